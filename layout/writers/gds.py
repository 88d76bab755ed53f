"""GDSII, with a user unit of 1 µm and a database unit of 1 nm, or more on a very large board."""

import math
from collections.abc import Mapping, Sequence
from datetime import datetime
from pathlib import Path

import gdstk
import numpy as np
import shapely

from chequer.layout.geometry.board import Board
from chequer.layout.writers.artwork import Artwork
from chequer.layout.writers.contours import MOST_VERTICES, Contour, nanometres
from chequer.layout.writers.names import identifier

TOP_COPPER, BOTTOM_COPPER, PLATED_HOLES, OUTLINE, UNPLATED_HOLES, PORTS = 1, 2, 3, 4, 5, 10
PARTS = 11

_FIXED_TIME = datetime(2000, 1, 1)
_HOLE_CHORD_ERROR = 1.0  # µm
_LABEL_INSET = 1.0  # µm, so that a port's label is inside its line and not on the edge


def gds_library(board: Board) -> gdstk.Library:
    """The board as one flat cell."""
    return _library(Artwork(board))


def bare_library(artwork: Artwork, network: Board) -> gdstk.Library:
    """The artwork's board, made `bare`, as one flat cell with a label on each resistor."""
    library = _empty(identifier(network.name, "_feed"), network)
    cell = _cell(library, network, {TOP_COPPER: _bare_copper(artwork, network)})
    for part in network.parts:
        x, y = nanometres(part.centre) / 1e3
        cell.add(gdstk.Label(part.reference, (x, y), layer=PARTS))
    return library


def write_gds(artwork: Artwork, path: Path) -> None:
    write_library(_library(artwork), path)


def write_library(library: gdstk.Library, path: Path) -> None:
    library.write_gds(path, max_points=MOST_VERTICES, timestamp=_FIXED_TIME)


def _empty(name: str, board: Board) -> gdstk.Library:
    """Coordinates have 32 bits, which in nanometres end at 2.147 m."""
    decades = math.ceil(math.log10(max(board.outline.bounds) / 2.1))
    return gdstk.Library(name, unit=1e-6, precision=float(f"1e{max(decades, 0) - 9}"))


def _library(artwork: Artwork) -> gdstk.Library:
    library = _empty(identifier(artwork.board.name), artwork.board)
    layers = {
        TOP_COPPER: artwork.top_copper.contours,
        BOTTOM_COPPER: artwork.bottom_copper.contours,
        OUTLINE: (artwork.outline,),
    }
    _cell(library, artwork.board, layers)
    return library


def _bare_copper(artwork: Artwork, network: Board) -> Sequence[Contour]:
    """The board's own polygons, which are slow to make, unless radiators or tapers must go."""
    if len(network.joints) != len(artwork.board.joints) or any(p.tip for p in network.ports):
        return Artwork(network).top_copper.contours
    whole = artwork.top_copper.contours
    inside = shapely.point_on_surface([shapely.Polygon(contour * 1e-9) for contour in whole])
    pieces = shapely.STRtree([piece.shape for piece in network.copper])
    return [whole[k] for k in np.unique(pieces.query(inside, "dwithin", 1e-7)[0])]


def _cell(
    library: gdstk.Library, board: Board, layers: Mapping[int, Sequence[Contour]]
) -> gdstk.Cell:
    cell = library.new_cell(library.name)
    for layer, contours in layers.items():
        cell.add(*(gdstk.Polygon((contour / 1e3).tolist(), layer) for contour in contours))
    for hole in board.holes:
        layer = PLATED_HOLES if hole.plated else UNPLATED_HOLES
        x, y = nanometres(hole.centre) / 1e3
        radius = hole.diameter / 2 * 1e6
        cell.add(gdstk.ellipse((x, y), radius, tolerance=_HOLE_CHORD_ERROR, layer=layer))
    for port in board.ports:
        x, y = nanometres(port.centre) / 1e3
        at = (x - _LABEL_INSET * port.outward[0], y - _LABEL_INSET * port.outward[1])
        cell.add(gdstk.Label(port.name, at, layer=PORTS))
    return cell
