"""The feed network as a GDS cell with named ports, for the user's own layout script."""

import math
from dataclasses import dataclass

import gdstk

from chequer.layout.geometry.bare import bare
from chequer.layout.geometry.board import Board, Port
from chequer.layout.writers.artwork import Artwork
from chequer.layout.writers.contours import nanometres
from chequer.layout.writers.gds import TOP_COPPER, bare_library


@dataclass(frozen=True)
class CellPort:
    """The end of a 50 Ω line, in micrometres, with gdsfactory's names for its fields.

    `orientation` is the direction in degrees that points away from the network: 90 is +y.
    """

    name: str
    center: tuple[float, float]
    width: float
    orientation: float
    layer: tuple[int, int] = (TOP_COPPER, 0)


@dataclass(frozen=True, eq=False)
class BareCell:
    """Lines, couplers and terminations, without connectors, radiators, ground plane or outline.

    `ports` are x1…xN and y1…yM, at the reference planes of `Design.feed`. Where the board fans out
    to its connectors, they are at the inner ends of those equal lines.
    """

    cell: gdstk.Cell
    """A `gdstk.Cell`, in micrometres."""
    ports: dict[str, CellPort]
    """A `CellPort` for each name."""


def bare_cell(board: Board) -> BareCell:
    (cell,) = bare_library(Artwork(board), network := bare(board)).cells
    assert isinstance(cell, gdstk.Cell)
    return BareCell(cell, {port.name: _port(port) for port in network.ports})


def _port(port: Port) -> CellPort:
    x, y, width = (nanometres([*port.centre, port.width]) / 1e3).tolist()
    angle = math.degrees(math.atan2(port.outward[1], port.outward[0])) % 360
    return CellPort(port.name, (x, y), width, angle)
