"""Structures that radiate: a whole array with its feed network, or its radiators alone."""

from collections.abc import Sequence
from dataclasses import replace

import shapely
from scipy.constants import c
from shapely import MultiPolygon, box

from chequer.em_export.model.structure import (
    PROBE_DISTANCE,
    Body,
    Bounds,
    LinePort,
    Structure,
    medium_of,
    near_the_lines,
    structure_of,
)
from chequer.layout.assembly.drawing import draw_antennas
from chequer.layout.assembly.frame import frame_of, heights, surroundings
from chequer.layout.components.dipole import Dipole
from chequer.layout.geometry.board import Board, Copper, Drawing
from chequer.layout.geometry.merge import merged, polygons_in
from chequer.layout.models.line import Medium
from chequer.layout.models.radiators import quality
from chequer.layout.plan import Antenna, Plan

Ground = tuple[float, float, float]
"""A board's left, lower and right edge, from where its first radiator is fed."""

AIR = 0.4
"""Free-space wavelengths between the board and each wall."""
_TRAPPED = 7.0  # periods of echoes between a network and radiators that reflect off their band
_BEHIND = 0.45  # wavelengths of ground plane behind radiators that are solved alone


def array_structure(board: Board, antennas: Sequence[Antenna]) -> Structure:
    """The whole board, with a port in place of each connector. The board grows to hold them."""
    whole = _from_its_connectors(board)
    antennas = placed(board, antennas)
    left, _, right, top = board.outline.bounds
    below = [piece for piece in board.copper if piece.side == "bottom"]
    slab = left, _lower_edge(whole.medium, whole.ports), right, top
    return _in_air(whole, slab, _edge_of_ground(board), below, antennas, _TRAPPED)


def walled_array_structure(board: Board) -> Structure:
    """The whole board for wave ports: its lines run on to the lower wall, and its ground too.

    Under patches the ground reaches all four walls. Dipoles need its edge, and air below.
    """
    whole, air = _from_its_connectors(board), AIR * c / board.frequency
    arms = [piece.shape for piece in board.copper if piece.side == "bottom" and piece.radiates]
    left, _, right, top = board.outline.bounds if arms else whole.core
    wall, body = whole.domain[1], None
    if arms:
        ground = merged([box(left, wall, right, _edge_of_ground(board)), *arms])
        body = Body((left, wall, right, top), ground, -air, (), 0.0)
    domain = left - air, wall, right + air, top + air
    ceiling = max(whole.ceiling, board.substrate.height + air)
    return replace(whole, domain=domain, ceiling=ceiling, body=body, radiates=True)


def _edge_of_ground(board: Board) -> float:
    return max(p.shape.bounds[3] for p in board.copper if p.side == "bottom" and not p.radiates)


def _from_its_connectors(board: Board) -> Structure:
    ports = [LinePort(p.name, p.centre, -1, p.width) for p in board.ports if p.outward[1] < 0]
    return structure_of(board.name, medium_of(board), near_the_lines(board), ports)


def at_origin(antennas: Sequence[Antenna]) -> tuple[Antenna, ...]:
    """Moved there, their solves are cached whatever their feed."""
    left = antennas[0].origin[0]
    return tuple(replace(a, origin=(round(a.origin[0] - left, 9), 0.0)) for a in antennas)


def placed(board: Board, antennas: Sequence[Antenna]) -> list[Antenna]:
    """The antennas of a plan, in the coordinates of its board."""
    places = {port.name: port.centre for port in board.ports}
    return [replace(antenna, origin=places[antenna.port]) for antenna in antennas]


def ground_of(plan: Plan) -> Ground:
    frame, (x, y) = frame_of(plan), plan.antennas[0].origin
    return round(frame.left - x, 9), round(heights(plan)[0] - y, 9), round(frame.right - x, 9)


def radiators_structure(
    medium: Medium, antennas: Sequence[Antenna], ground: Ground | None = None
) -> Structure:
    """The radiators in their places, each with a port, on their `ground` or else its rim."""
    drawing = draw_antennas(antennas)
    ports = [LinePort(a.port, a.origin, -1, a.radiator.line_width) for a in antennas]
    left, right, edge, top = surroundings(medium, antennas)
    (x, y), behind = antennas[0].origin, _BEHIND * c / medium.frequency
    if ground is not None:
        left, behind, right = min(left, x + ground[0]), -ground[1], max(right, x + ground[2])
    bottom = min(y - behind, _lower_edge(medium, ports))
    above = Drawing(tuple(piece for piece in drawing.copper if piece.side == "top"))
    whole = structure_of("radiators", medium, above, ports)
    return _in_air(whole, (left, bottom, right, top), edge, drawing.copper, antennas)


def line_end(medium: Medium, port: LinePort) -> float:
    """The y at which a port's line ends in its 50 Ω."""
    return port.centre[1] - 2 * PROBE_DISTANCE * medium.substrate.height


def _lower_edge(medium: Medium, ports: Sequence[LinePort]) -> float:
    return min(line_end(medium, port) for port in ports) - 4 * medium.substrate.height


def _in_air(
    whole: Structure,
    slab: Bounds,
    edge: float,
    copper: Sequence[Copper],
    antennas: Sequence[Antenna],
    trapped: float = 0.0,
) -> Structure:
    """`whole` on a finite slab, whose ground plane ends at y = `edge`."""
    medium, (left, bottom, right, top) = whole.medium, slab
    air = AIR * c / medium.frequency
    end = min(line_end(medium, port) for port in whole.ports)
    arms = [piece.shape for piece in copper if piece.radiates]
    cavities = tuple(
        (a.origin[0] + x0, a.origin[1] + y0, a.origin[0] + x1, a.origin[1] + y1)
        for a in antennas
        if not isinstance(a.radiator, Dipole)
        for x0, y0, x1, y1 in a.radiator.plates
    )
    ground = merged([box(left, bottom, right, edge), *arms])
    ringing = trapped + 3 + 0.8 * quality(medium, antennas[0].radiator)
    return replace(
        whole,
        copper=MultiPolygon(polygons_in(shapely.clip_by_rect(whole.copper, left, end, right, top))),
        domain=(left - air, bottom - air, right + air, top + air),
        ceiling=medium.substrate.height + air,
        body=Body(slab, ground, -air, cavities, ringing),
        radiates=True,
    )
