"""The finished board: the pieces in an outline, with ground plane, mounting holes and legends."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely
from scipy.constants import c
from shapely import STRtree, box

from chequer.layout.assembly.drawing import draw_antennas, draw_pieces, joints
from chequer.layout.components.dipole import Dipole
from chequer.layout.geometry.board import Board, Copper, Drawing, Hole, Point
from chequer.layout.geometry.legends import legends
from chequer.layout.geometry.transform import gathered, moved
from chequer.layout.models.line import Medium, guided_wavelength
from chequer.layout.plan import Antenna, Plan
from chequer.layout.template import rf_spacing
from chequer.units import format_frequency

_SCREW_HOLE, _SCREW_PAD, _SCREW_INSET = 3.2e-3, 6e-3, 4e-3  # M3
_SCREW_PITCH = 0.1
_CORNER = 2e-3
_GROUND_BEYOND = 6.0  # substrate heights of ground plane beyond the outermost line
# In wavelengths: from the outermost dipole's middle, and from the patches' edges.
_BEYOND_DIPOLES, _BEYOND_PATCHES = 0.29, 0.12


def surroundings(medium: Medium, antennas: Sequence[Antenna]) -> tuple[float, float, float, float]:
    """The left and right of the board that radiators need, the top of its ground, and its top."""
    drawn = draw_antennas(antennas).copper
    left, _, right, top = shapely.total_bounds([piece.shape for piece in drawn]).tolist()
    wavelength = c / medium.frequency
    # None of this follows a radiator's length, so that tuning leaves the outline as it is.
    if isinstance(first := antennas[0].radiator, Dipole):
        beyond, edge = _BEYOND_DIPOLES * wavelength, antennas[0].origin[1]
        left = antennas[0].origin[0] + first.centre - beyond
        right = antennas[-1].origin[0] + first.centre + beyond
        return left, right, edge, top + max(0.01 * wavelength, 1e-3)
    beyond = _BEYOND_PATCHES * wavelength
    top = antennas[0].origin[1] + first.lead + guided_wavelength(medium) / 2 + beyond
    return left - beyond, right + beyond, top, top


def extent(plan: Plan) -> tuple[Drawing, Point, float, dict[Point, bool]]:
    """The drawing in its place, the board's size, the top of its ground, and where screws fit."""
    height = plan.medium.substrate.height
    drawing = draw_pieces(plan)
    left, bottom, right, top = shapely.total_bounds([piece.shape for piece in drawing.copper])
    keep_off, least = max(3 * height, 1.5e-3), max(_GROUND_BEYOND * height, 3e-3)
    edge = top
    if plan.antennas:
        *sides, edge, top = surroundings(plan.medium, plan.antennas)
        lines = [piece.shape for piece in drawing.copper if piece.side == "top"]
        left, right = shapely.total_bounds(lines)[::2]
        left, right = min(left, sides[0] + least), max(right, sides[1] - least)
    # The margin grows until a screw fits in every corner.
    for margin in np.arange(least, 0.2, 1e-3):
        width = math.ceil((right - left + 2 * margin) * 1e3 - 1e-6) / 1e3
        placed = moved(drawing, (round((width - right - left) / 2, 6), -bottom))
        size = width, round(top - bottom, 9)
        obstacles = STRtree([*(x.shape for x in placed.copper), *(p.body for p in placed.parts)])
        # Screws keep behind the radiators.
        reach = plan.antennas[0].origin[1] - bottom - _SCREW_PAD if plan.antennas else size[1]
        free = {
            spot: not obstacles.query(
                shapely.Point(spot), "dwithin", _SCREW_PAD / 2 + keep_off
            ).size
            for spot in _screw_places((width, max(reach, 2 * _SCREW_INSET)))
        }
        if all(clear for (_, y), clear in free.items() if min(y, reach - y) < 2 * _SCREW_INSET):
            break
    return placed, size, round(edge - bottom, 9), free


def assemble(plan: Plan, name: str) -> Board:
    height = plan.medium.substrate.height
    placed, size, edge, free = extent(plan)
    outline = box(_CORNER, _CORNER, size[0] - _CORNER, size[1] - _CORNER).buffer(_CORNER, 8)
    # The allowance covers the chords of the rounded corners.
    plane = outline.buffer(-plan.fab.edge_clearance - 10e-6, 8)
    if edge < size[1]:
        plane &= box(0, 0, size[0], edge)
    ground = Drawing((Copper("ground plane", plane, "ground", "bottom"),))
    whole = gathered([placed, ground, *(_screw(spot) for spot, clear in free.items() if clear)])
    substrate = plan.medium.substrate
    facts = f"{format_frequency(plan.medium.frequency)} {substrate.name} {height * 1e3:g} mm"
    board = Board(
        name=name,
        frequency=plan.medium.frequency,
        substrate=substrate,
        fab=plan.fab,
        outline=outline,
        copper=whole.copper,
        joints=joints(plan),
        holes=whole.holes,
        parts=whole.parts,
        ports=tuple(sorted(whole.ports, key=lambda port: plan.ports.index(port.name))),
        labels=(),
        rf_spacing=rf_spacing(plan.medium),
        masked_lines=plan.medium.masked,
        etch=plan.medium.etch,
    )
    return replace(board, labels=legends(board, [name[:32], facts]))


def _screw_places(size: Point) -> list[Point]:
    """Down both sides, no further apart than `_SCREW_PITCH`."""
    count = math.ceil(size[1] / _SCREW_PITCH) + 1
    count = max(count, 2) if size[1] > 2 * _SCREW_INSET + _SCREW_PAD else 1
    ys = np.linspace(_SCREW_INSET, size[1] - _SCREW_INSET, count).round(6).tolist()
    return [(x, y) for x in (_SCREW_INSET, round(size[0] - _SCREW_INSET, 6)) for y in ys]


def _screw(centre: Point) -> Drawing:
    pad = shapely.Point(centre).buffer(_SCREW_PAD / 2, 16)
    name = f"screw at {centre[0] * 1e3:.0f}, {centre[1] * 1e3:.0f} mm"
    return Drawing((Copper(name, pad, "ground"),), (Hole(centre, _SCREW_HOLE),))
