"""Lines of one width: straight, stepped sideways, or meandered.

Each starts at the origin, and both enters and leaves towards −y.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import gdstk

from chequer.layout.components.polygons import MICRONS, to_shape
from chequer.layout.geometry.board import Shape

CHORD_ERROR = 1e-3
"""How far a bend's polygon may stray from the true arc, in line widths."""


@dataclass(frozen=True)
class Straight:
    width: float
    length: float


@dataclass(frozen=True)
class Jog:
    """Two opposite bends that move a line by `offset` in x."""

    width: float
    radius: float
    offset: float

    @property
    def angle(self) -> float:
        return math.acos(max(1 - abs(self.offset) / (2 * self.radius), 0))

    @property
    def run(self) -> float:
        """The straight part between the bends."""
        return max(abs(self.offset) - 2 * self.radius, 0)

    @property
    def length(self) -> float:
        return round(2 * self.radius * math.sin(self.angle), 9)


@dataclass(frozen=True)
class Meander:
    """A phase shifter that works like a trombone.

    ╰──────╮     Only the straight `leg` changes with the phase. Every lane of a row has the
    ╭──────╯     same bends, so an error in their model, or in their etching, delays all lanes
    ╰──────╮     alike and leaves the response as it was.
    ╭──────╯
    """

    width: float
    radius: float
    humps: int
    leg: float

    @property
    def length(self) -> float:
        """Along the lane, not along the copper."""
        return 4 * self.radius * self.humps


@dataclass(frozen=True)
class Detour(Meander):
    """A meander of one wide hump, which also moves its line by `offset` in x.

    ╰────────────╮     Its legs lie `rise` further apart than a meander's, since long legs that
                 │     are close reflect. Its bends are narrower than its straights, by as much
           ╭─────╯     as gives them the same impedance.
    """

    offset: float
    rise: float
    bend_width: float

    @property
    def length(self) -> float:
        return round(4 * self.radius + self.rise, 9)

    @property
    def straights(self) -> tuple[float, float, float]:
        return abs(self.offset) + self.leg, self.rise, self.leg


def straight(line: Straight) -> Shape:
    half, length = line.width / 2 * MICRONS, line.length * MICRONS
    return to_shape([gdstk.rectangle((-half, -length), (half, 0))])


def jog(line: Jog) -> Shape:
    turn = math.copysign(line.angle, line.offset)
    return track(line.width, line.radius, [turn, -turn], line.run)


def meander(line: Meander) -> Shape:
    turns = [math.pi / 2] + [math.pi * (-1) ** k for k in range(1, 2 * line.humps)] + [math.pi / 2]
    return track(line.width, line.radius, turns, line.leg)


def detour(line: Detour) -> Shape:
    turns = [math.copysign(math.pi / 2, line.offset) * way for way in (1, -1, -1, 1)]
    return track(line.bend_width, line.radius, turns, line.straights, line.width)


def track(
    width: float,
    radius: float,
    turns: Sequence[float],
    between: float | Sequence[float],
    straight_width: float | None = None,
) -> Shape:
    """Bends by `turns` (anticlockwise radians), with straights of length `between` in the gaps."""
    straights = [0, *between] if isinstance(between, Sequence) else [0] + [between] * len(turns)
    edges = []
    for side in (0.5, -0.5):
        left, wider = side * width, side * ((straight_width or width) - width)
        edge = gdstk.Curve((left * MICRONS, 0), tolerance=CHORD_ERROR * width * MICRONS)
        heading = -math.pi / 2
        for turn, length in zip(turns, straights, strict=False):
            if length > 0:
                for step in filter(None, (1j * wider, length, -1j * wider)):
                    move = step * MICRONS * complex(math.cos(heading), math.sin(heading))
                    edge.segment((move.real, move.imag), relative=True)
            sense = math.copysign(1, turn)
            start = heading - sense * math.pi / 2
            edge.arc((radius - sense * left) * MICRONS, start, start + turn)
            heading += turn
        edges.append(edge.points())
    return to_shape([gdstk.Polygon([*edges[0], *edges[1][::-1]])])


TRACKS: dict[type, Callable[[Any], Shape]] = {
    Straight: straight,
    Jog: jog,
    Detour: detour,
    Meander: meander,
}
