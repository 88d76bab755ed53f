"""The sides of a board, and where its screws go."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely
from scipy.constants import c
from shapely import STRtree

from chequer.layout.assembly.drawing import draw_antennas, draw_pieces
from chequer.layout.components.branchline import Branchline
from chequer.layout.components.dipole import Dipole
from chequer.layout.components.divider import Divider
from chequer.layout.components.load import Load
from chequer.layout.components.patch import Patch
from chequer.layout.components.track import Jog, Meander
from chequer.layout.geometry.board import Point
from chequer.layout.geometry.grid import on_grid
from chequer.layout.models.line import Medium, guided_wavelength
from chequer.layout.models.patch import usual_width
from chequer.layout.plan import Antenna, Frame, Launch, Piece, Plan
from chequer.layout.sizing.dividers import ARM_GROWTH

SCREW_HOLE, SCREW_PAD = 3.2e-3, 6e-3  # M3
_INSET, _SCREW_PITCH = 4e-3, 0.1
_GROUND_BEYOND = 4.0  # substrate heights of ground plane beyond the outermost line
_BESIDE_CONNECTOR = 2.5e-3  # which keeps its lands off the rounded corner
# In wavelengths: from the outermost dipole's middle, and from the patches' edges.
_BEYOND_DIPOLES, _BEYOND_PATCHES = 0.29, 0.12


def surroundings(medium: Medium, antennas: Sequence[Antenna]) -> tuple[float, float, float, float]:
    """The left and right of the board that radiators need, the top of its ground, and its top."""
    drawn = draw_antennas(antennas).copper
    left, _, right, top = shapely.total_bounds([piece.shape for piece in drawn]).tolist()
    wavelength = c / medium.frequency
    # None of this follows a single radiator's length, so that tuning leaves the outline as it is.
    if isinstance(first := antennas[0].radiator, Dipole):
        beyond, edge = _BEYOND_DIPOLES * wavelength, antennas[0].origin[1]
        left = antennas[0].origin[0] + first.centre - beyond
        right = antennas[-1].origin[0] + first.centre + beyond
        return left, right, edge, top + max(0.01 * wavelength, 1e-3)
    beyond = _BEYOND_PATCHES * wavelength
    if isinstance(first, Patch):
        top = antennas[0].origin[1] + first.lead + guided_wavelength(medium) / 2
        wider = max(first.width - on_grid(usual_width(medium)), 0) / 2
        left, right = left + wider, right - wider
    return left - beyond, right + beyond, top + beyond, top + beyond


def heights(plan: Plan) -> tuple[float, float, float]:
    """The y of the board's lower edge, of the top of its ground, and of its upper edge."""
    launches = _rooms([piece for piece in plan.pieces if isinstance(piece.component, Launch)])
    _, bottom, _, top = shapely.total_bounds(launches).tolist()
    return bottom, *(surroundings(plan.medium, plan.antennas)[2:] if plan.antennas else (top, top))


def board_size(plan: Plan) -> Point:
    frame, (bottom, _, top) = frame_of(plan), heights(plan)
    return round(frame.right - frame.left, 9), round(top - bottom, 9)


def framed(plan: Plan) -> Plan:
    """With the narrowest frame that has screws down both sides, however the plan is tuned."""
    height, (bottom, _, top) = plan.medium.substrate.height, heights(plan)
    rooms = _rooms(plan.pieces)
    launch = np.array([isinstance(piece.component, Launch) for piece in plan.pieces])
    margins = np.where(launch, _BESIDE_CONNECTOR, max(_GROUND_BEYOND * height, 2.5e-3))
    lefts, _, rights, _ = shapely.bounds(rooms).T
    sides = [(lefts - margins).min(), (rights + margins).max()]
    if plan.antennas:
        left, right, _, _ = surroundings(plan.medium, plan.antennas)
        sides, top = (
            [min(sides[0], left), max(sides[1], right)],
            plan.antennas[0].origin[1] - SCREW_PAD,
        )
    keep_off = SCREW_PAD / 2 + np.where(launch, 1e-3, max(3.2 * height, 1.5e-3))
    screws: list[Point] = []
    for k, outward in enumerate((-1, 1)):
        sides[k] = round(sides[k], 4)
        while not (ys := _screws(rooms, keep_off, x := sides[k] - outward * _INSET, bottom, top)):
            sides[k] += outward * 0.5e-3
        screws += [(round(x, 6), y) for y in ys]
    spare = math.ceil((sides[1] - sides[0]) * 1e3 - 1e-6) / 1e3 - (sides[1] - sides[0])
    frame = Frame(round(sides[0] - spare / 2, 6), round(sides[1] + spare / 2, 6), tuple(screws))
    return replace(plan, frame=frame)


def _screws(
    rooms: np.ndarray, keep_off: np.ndarray, x: float, bottom: float, top: float
) -> list[float]:
    """The free places nearest to an even row, or none if they would not hold the board."""
    ys = np.arange(bottom + _INSET, max(top - _INSET, bottom + _INSET) + 1e-9, 0.5e-3)
    near = shapely.distance(rooms, shapely.LineString([(x, bottom), (x, top + 1)])) < keep_off
    distances = shapely.distance(rooms[near, None], shapely.points(x, ys))
    free, length = ys[(distances >= keep_off[near, None]).all(axis=0)], top - bottom
    if not len(free) or (length > 0.06 and np.ptp(free) < 0.4 * length):
        return []
    found: list[float] = []
    for wanted in np.linspace(bottom, top, math.ceil(length / _SCREW_PITCH) + 1):
        y = round(float(free[abs(free - wanted).argmin()]), 6)
        found += [y] * (not found or y - found[-1] > 2 * SCREW_PAD)
    return found


def _rooms(pieces: Sequence[Piece]) -> np.ndarray:
    """A box that each piece stays in."""
    origins = np.tile([piece.origin for piece in pieces], 2)
    signs = np.array([[-1 if piece.turned else 1] for piece in pieces])
    return shapely.box(*(origins + signs * [_bounds(piece) for piece in pieces]).round(9).T)


def _bounds(piece: Piece) -> tuple[float, float, float, float]:
    """About its own origin, and unturned."""
    match item := piece.component:
        case Launch():
            half = item.connector.width / 2
            local = -half, -item.connector.depth, half, 0.0
        case Branchline():
            half = 0.65 * item.through_width
            local = -half, -item.length, item.span + half, 0.0
        case Divider():
            left, right = (
                max(
                    item.breadth(each) + ARM_GROWTH * each.arm_length / 2,
                    each.port + each.leg_width,
                )
                for each in item.halves
            )
            local = -left, -item.length, right, 0.0
        case Load():
            local = -0.65 * item.breadth, -1.1 * item.length, 0.65 * item.breadth, 0.0
        case _:
            moved = item.offset if isinstance(item, Jog) else 0.0
            if isinstance(item, Meander):
                moved = item.side * replace(item, extra=piece.most_extra or item.extra).reach
            half = item.width / 2
            local = min(moved, 0) - half, -item.length, max(moved, 0) + half, 0.0
    return local


def frame_of(plan: Plan) -> Frame:
    """The plan's own, or format 1's, whose margin grows until a screw fits in each corner."""
    if plan.frame is not None:
        return plan.frame
    height, drawing = plan.medium.substrate.height, draw_pieces(plan)
    left, bottom, right, top = shapely.total_bounds([piece.shape for piece in drawing.copper])
    keep_off, least = max(3 * height, 1.5e-3), max(6 * height, 3e-3)
    if plan.antennas:
        sides = surroundings(plan.medium, plan.antennas)
        lines = [piece.shape for piece in drawing.copper if piece.side == "top"]
        left, right = shapely.total_bounds(lines)[::2]
        left, right = min(left, sides[0] + least), max(right, sides[1] - least)
        top = plan.antennas[0].origin[1] - SCREW_PAD
    obstacles = STRtree([*(x.shape for x in drawing.copper), *(p.body for p in drawing.parts)])
    length = max(reach := round(top - bottom, 9), 2 * _INSET)
    count = math.ceil(length / _SCREW_PITCH) + 1 if length > 2 * _INSET + SCREW_PAD else 1
    ys = np.linspace(_INSET, length - _INSET, count).round(6).tolist()
    for margin in np.arange(least, 0.2, 1e-3):
        width = math.ceil((right - left + 2 * margin) * 1e3 - 1e-6) / 1e3
        start = -round((width - right - left) / 2, 6)
        spots = [(start + x, bottom + y) for x in (_INSET, width - _INSET) for y in ys]
        taken = obstacles.query(shapely.points(spots), "dwithin", SCREW_PAD / 2 + keep_off)[0]
        if all(min(y, reach - y) >= 2 * _INSET for y in np.tile(ys, 2)[taken]):
            break
    return Frame(start, start + width, tuple(s for k, s in enumerate(spots) if k not in taken))
