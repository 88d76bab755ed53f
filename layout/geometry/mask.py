"""Where there is no solder mask.

Mask on a line slows it, by an amount that depends on a thickness which fabs do not control. So
RF copper is bare unless the board asks for `masked_lines`, and so is the laminate beside it,
where the fringing field is. Dams of mask keep the solder on the pads either way.
"""

import numpy as np
import shapely
from shapely import MultiPolygon, Point

from chequer.layout.geometry.board import Board, Side
from chequer.layout.geometry.lettering import lettering
from chequer.layout.geometry.merge import polygons_in, union_by_layers, union_of
from chequer.layout.technology.fab import MASK_EXPANSION

LARGEST_VIA = 1e-3
"""Plated holes up to this diameter are vias, and are covered; larger ones take screws."""

_BARE_HEIGHTS = 1.5
_LEAST_BARE_MARGIN = 0.3e-3
_NARROWEST_RIBBON = 0.6e-3  # of mask between two bare lines
_NARROWEST_OPENING = 0.3e-3
_CHORD_ERROR = 10e-6


def bare_margin(board: Board) -> float:
    """How far the opening reaches beyond the edge of a bare line."""
    return max(_BARE_HEIGHTS * board.substrate.height, _LEAST_BARE_MARGIN)


def mask_openings(board: Board, side: Side) -> MultiPolygon:
    """The parts of one side that get no mask."""
    pads = [pad.shape for part in board.parts for pad in part.pads if pad.side == side]
    lands = _widened([*pads, *_screw_lands(board)], MASK_EXPANSION)
    mask = board.outline
    if side == "top" and not board.masked_lines:
        mask &= _beside_bare_lines(board) | _dams(board)
    elif not board.masked_lines:
        arms = [piece.shape for piece in board.copper if piece.radiates]
        mask -= _widened(arms, bare_margin(board))
    # A web narrower than a dam would lift off, and land where it pleases.
    web = 0.49 * board.fab.min_mask_dam
    cores = shapely.buffer(_patches(mask - lands), -web, join_style="mitre")
    lasting = union_by_layers(shapely.buffer(cores, web, join_style="mitre"))
    openings = polygons_in(board.outline - lasting)
    return MultiPolygon([part for part in openings if part.area > _CHORD_ERROR * part.length])


def silkscreen(board: Board, openings: MultiPolygon) -> MultiPolygon:
    """The ink of the labels, less any that would fall in the top mask's `openings`."""
    ink = union_of([lettering(label) for label in board.labels])
    return MultiPolygon(polygons_in((ink & board.outline) - openings))


def _widened(shapes: list[shapely.Geometry], distance: float) -> shapely.Geometry:
    return union_of(shapely.buffer(np.array(shapes, object), distance, join_style="mitre"))


def _dams(board: Board) -> shapely.Geometry:
    """Mask that stays among bare lines: on ground, round a resistor, across a connector's line."""
    dam = MASK_EXPANSION + board.fab.min_mask_dam
    lines = {piece.name: piece.shape for piece in board.copper}
    launches = union_of([lines[p.copper] for p in board.ports if p.copper in lines])
    ringed = [c.shape for c in board.copper if c.net == "ground" and c.side == "top"]
    bars = []
    for part in board.parts:
        for pad in part.pads:
            if part.kind == "connector" and pad.net == "signal":
                ring = _widened([pad.shape], dam) - _widened([pad.shape], MASK_EXPANSION)
                bars.append(ring & launches)
            elif pad.side == "top":
                ringed.append(pad.shape)
    return _widened(ringed, dam) | _widened(bars, MASK_EXPANSION)


def _screw_lands(board: Board) -> list[shapely.Geometry]:
    """Each large hole, with its ring of top copper if it is plated: a screw must reach metal."""
    rings = [c.shape for c in board.copper if c.net == "ground" and c.side == "top"]
    lands = []
    for hole in board.holes:
        if hole.plated and hole.diameter <= LARGEST_VIA:
            continue
        centre, radius = Point(hole.centre), hole.diameter / 2
        reach = [ring.boundary.distance(centre) for ring in rings if ring.contains(centre)]
        if hole.plated and reach:
            radius = min(max(radius, *reach), hole.diameter)
        lands.append(centre.buffer(radius))
    return lands


def _patches(mask: shapely.Geometry) -> np.ndarray:
    """The mask's separate patches: offsetting them singly is much faster than all at once."""
    return np.array(polygons_in(mask), dtype=object)


def _beside_bare_lines(board: Board) -> shapely.Geometry:
    """What the signal copper and its margin leave. The margin gives way to the labels."""
    lines = [c.shape for c in board.copper if c.net == "signal" and c.side == "top"]
    coarse = shapely.simplify(np.array(lines, dtype=object), _CHORD_ERROR, preserve_topology=False)
    reach = bare_margin(board) + _NARROWEST_RIBBON / 2
    wide = union_of(shapely.buffer(coarse, reach, quad_segs=6))
    cores = _patches(board.outline.buffer(2 * reach) - wide)
    cores = shapely.simplify(cores, _CHORD_ERROR, preserve_topology=False)
    swollen = shapely.buffer(cores, (_NARROWEST_RIBBON + _NARROWEST_OPENING) / 2, quad_segs=4)
    joined = _patches(union_by_layers(swollen))
    patches = shapely.buffer(joined, -_NARROWEST_OPENING / 2, quad_segs=2)
    patches = shapely.simplify(patches, _CHORD_ERROR, preserve_topology=False)
    plates = _widened(
        [lettering(label).oriented_envelope for label in board.labels], board.fab.min_mask_dam
    )
    shapely.prepare(plates)
    under = shapely.buffer(coarse[shapely.dwithin(plates, coarse, MASK_EXPANSION)], MASK_EXPANSION)
    return MultiPolygon(polygons_in(patches)) | (plates - union_of(under))
