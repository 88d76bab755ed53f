"""Where lines end: square, or in a round or chamfered cap."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import shapely
from shapely import LineString, Polygon

from chequer.arrays import Real
from chequer.layout.geometry.board import Point, Shape

_STRAIGHT = 1.5e-6  # a vertex this near to its neighbours' chord is the rounding of a grid
_SQUARE = math.radians(55), math.radians(110)  # the turns at the corners of an end, or a taper's
_PARALLEL = math.radians(2)
_NARROWEST = 10e-6
_DEEPEST_CAP = 0.75  # widths


@dataclass(frozen=True)
class LineEnd:
    """A `cap` of that depth lies beyond it. It is `plain` if a length of line lies behind it."""

    centre: Point
    outward: Point
    width: float
    plain: bool = True
    cap: float = 0.0

    def strip(self, start: float, end: float, width: float | None = None) -> Polygon:
        """The rectangle between two distances outwards, as wide as the line by default."""
        axis = LineString(np.array(self.centre) + np.outer([start, end], self.outward))
        return axis.buffer((width or self.width) / 2, cap_style="flat")


def point(vector: Real) -> Point:
    return float(vector[0]), float(vector[1])


def left_of(vector: Real | Point) -> Real:
    return np.array([-vector[1], vector[0]])


def heading(vector: Real) -> Point:
    """The unit vector, on a multiple of 45° if it is within rounding of one."""
    eighths = math.atan2(vector[1], vector[0]) / (math.pi / 4)
    angle = (round(eighths) if abs(eighths - round(eighths)) < 2e-3 else eighths) * math.pi / 4
    return round(math.cos(angle), 15) + 0.0, round(math.sin(angle), 15) + 0.0


def chord(shape: Shape, at: Real, along: Real, reach: float) -> tuple[float, float] | None:
    """How far the shape runs back and forth from `at` without a break, if it holds that point."""
    cut = shape.intersection(LineString(at + np.outer([-reach, reach], along)))
    for part in shapely.get_parts(shapely.line_merge(cut)):
        distances = (shapely.get_coordinates(part) - at) @ along
        if distances.min() <= 0 <= distances.max():
            return float(distances.min()), float(distances.max())
    return None


def line_ends(copper: Shape) -> list[LineEnd]:
    """From left to right, and from the bottom up."""
    ends = []
    for piece in shapely.get_parts(shapely.orient_polygons(copper)):
        shapely.prepare(piece)
        for ring in shapely.get_rings(piece):
            corners = shapely.get_coordinates(ring.simplify(_STRAIGHT))[:-1]
            ends += [end for end in _ends_of(corners, piece) if end.width > _NARROWEST]
    return sorted(ends, key=lambda end: np.round(end.centre, 6).tolist())


def _ends_of(corners: Real, piece: Polygon) -> Iterator[LineEnd]:
    """Side k runs from corner k to the next, with the copper on its left."""
    sides = np.roll(corners, -1, axis=0) - corners
    lengths, count = np.hypot(*sides.T), len(corners)
    turns = np.angle((sides @ [1, 1j]) / np.roll(sides @ [1, 1j], 1))
    square = (_SQUARE[0] < turns) & (turns < _SQUARE[1])

    def is_plain(end: LineEnd) -> bool:
        return bool(piece.covers(end.strip(-0.6 * end.width, -0.02 * end.width, 0.6 * end.width)))

    for k in np.flatnonzero(turns > 0):
        after = (k + 1) % count
        if square[k] and square[after] and abs(turns[k] - turns[after]) < math.radians(25):
            centre, outward = point(corners[k] + sides[k] / 2), heading(-left_of(sides[k]))
            end = LineEnd(centre, outward, float(lengths[k]))
            slanted = (
                abs(turns[k] + turns[after] - math.pi) < _PARALLEL < abs(turns[k] - math.pi / 2)
            )
            if not slanted:
                yield LineEnd(centre, outward, end.width, is_plain(end))
                continue
        # A cap leads from the side that arrives at this corner round to one that runs back.
        if lengths[k - 1] < 1.5 * lengths[k] and turns[k] < _SQUARE[0] / 3:
            continue
        run = (k + np.arange(min(count - 1, 400))) % count
        run = run[: np.append(turns[run] > 0, False).argmin()]
        back = run[abs(np.cumsum(turns[run]) - math.pi) < _PARALLEL]
        if not back.size:
            continue
        last = back[lengths[back].argmax()]
        along = np.array(heading(sides[k - 1]))
        width = float((corners[last] - corners[k]) @ left_of(along))
        depths = (corners[run[: list(run).index(last) + 1]] - corners[k]) @ along
        plane = min(depths[0], depths[-1])
        cap = float(depths.max() - plane)
        if min(lengths[k - 1], lengths[last]) > 0.3 * width > 0 and cap < _DEEPEST_CAP * width:
            centre = point(corners[k] + plane * along + width / 2 * left_of(along))
            if is_plain(end := LineEnd(centre, point(along), width, cap=cap)):
                yield end
