"""A band across the board in which lines may have humps, and how they share the room."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from chequer.layout.placement.columns import Row, extents
from chequer.layout.routing.humps import longest_reach
from chequer.layout.template import Template


@dataclass(frozen=True)
class Lane:
    """A line's `room` to the left and the right, and whether a neighbour has `shared` it."""

    wire: int
    x: float
    room: tuple[float, float]
    shared: tuple[bool, bool]


@dataclass(frozen=True, eq=False)
class Band:
    """It has room for `humps` bends of `radius`, or if that is None for as many as are needed."""

    lanes: tuple[Lane, ...]
    radius: float
    humps: int | None

    def reaches(self) -> list[float]:
        """What each line can count on, if every hump points away from the middle."""
        return [
            max(lane.room[outward], 0 if lane.shared[not outward] else lane.room[not outward])
            for k, lane in enumerate(self.lanes)
            for outward in [2 * k >= len(self.lanes)]
        ]

    def sides(
        self, needed: Mapping[int, float], within: tuple[float, float]
    ) -> dict[int, tuple[int, float]]:
        """For each wire that `needed` a reach, its side (∓1) and the most that it may reach.

        Humps keep `within` those x if they can, and else point outwards, so that twins mirror.
        """

        def cost(k: int, side: int, before: int) -> float:
            lane = self.lanes[k]
            reach = needed.get(lane.wire, 0.0)
            shares = lane.shared[0] and (before, side) == (1, 0)
            taken = reach + (needed.get(self.lanes[k - 1].wire, 0.0) if shares else 0)
            beyond = (lane.x + reach - within[1]) if side else (within[0] - lane.x + reach)
            inward = side != (2 * k >= len(self.lanes))
            crowded = taken / max(lane.room[side], 1e-9)
            return (
                1e3 * max(crowded - 1, 0) + 1e3 * max(beyond, 0) + 0.1 * crowded**2 + 1e-4 * inward
            )

        best: list[tuple[float, tuple[int, ...]]] = [(0.0, ()), (0.0, ())]
        for k in range(len(self.lanes)):
            best = [
                min(
                    (sum_ + cost(k, side, last), (*way, side))
                    for last, (sum_, way) in enumerate(best)
                )
                for side in (0, 1)
            ]
        chosen, found = min(best)[1], {}
        for k, (lane, side) in enumerate(zip(self.lanes, chosen, strict=True)):
            if (reach := needed.get(lane.wire)) is not None:
                room, other = lane.room[side], k + 2 * side - 1
                if lane.shared[side] and chosen[other] != side and self.lanes[other].wire in needed:
                    room = (room + reach - needed[self.lanes[other].wire]) / 2
                inside = within[1] - lane.x if side else lane.x - within[0]
                found[lane.wire] = 2 * side - 1, min(room, max(inside, reach))
        return found


def band_of(
    wires: Sequence[int],
    xs: Sequence[float],
    humped: Sequence[bool],
    obstacles: Sequence[tuple[float, float]],
    radius: float,
    humps: int | None,
    template: Template,
    within: tuple[float, float],
) -> Band:
    """For the wires at `xs` that are `humped`, between the others and the `obstacles`' edges.

    The outermost may reach a lane further, or as far as the board is wide anyway, `within` those x.
    """
    spacing, half = template.spacing, template.spacing.width / 2
    outer = max(template.lane_pitch - spacing.width - spacing.gap, 2 * radius)
    longest = longest_reach(template.medium, radius)
    things = [
        (x - half, x + half, own, wire) for wire, x, own in zip(wires, xs, humped, strict=True)
    ]
    things = sorted(
        [*things, *((*edges, False, -1) for edges in obstacles)], key=lambda t: t[0] + t[1]
    )
    things = [(-math.inf, -math.inf, False, -1), *things, (math.inf, math.inf, False, -1)]
    lanes = []
    for before, (left, right, own, wire), after in zip(
        things, things[1:], things[2:], strict=False
    ):
        if own:
            free = (left - before[1] - spacing.gap, after[0] - right - spacing.gap)
            to_left, to_right = (
                min(max(outer, edge) if x == math.inf else max(x, 0), longest)
                for x, edge in zip(free, (left - within[0], within[1] - right), strict=True)
            )
            lanes.append(Lane(wire, (left + right) / 2, (to_left, to_right), (before[2], after[2])))
    return Band(tuple(lanes), radius, humps)


def band_beside(row: Row, template: Template, fixed: set[int], within: tuple[float, float]) -> Band:
    """That of the wires which pass between a row's parts."""
    wires, xs, obstacles = [], [], []
    for item, slots in zip(row.items, row.slots, strict=True):
        if item.part is not None:
            left = min(slots[slot] - reach for slot, reach in extents(item, template, 0))
            right = max(slots[slot] + reach for slot, reach in extents(item, template, 1))
            obstacles.append((left, right))
        elif item.port is None and (wire := item.above[0][1]) is not None:
            wires.append(wire)
            xs.append(slots[0])
    spacing = template.spacing
    humps = max(int((row.height - spacing.lead) / (4 * spacing.radius)), 0)
    humped = [humps > 0 and wire not in fixed for wire in wires]
    return band_of(wires, xs, humped, obstacles, spacing.radius, humps, template, within)
