"""A printed dipole with an integrated balun (Edward and Rees; Laue 8.3).

::

      ◄────────── length ──────────►
      ┌────────────┐ ┌────────────┐   ─ height    bottom copper: two arms on a stem,
      └───────┐  ╭─┼─┼─╮  ┌───────┘   ─ feed      parted by a slot
              │  ┊ │ │ ┊  │
              │  ┊ │ │    │                       top copper: the feed line crosses the
    ──────────┘  ┊ └─┘    └──────────  0          slot and ends in an open quarter wave
        ground   ● origin

The edge of the ground plane is the reflector, and the beam lies towards +y.
"""

import math
from dataclasses import dataclass

from shapely import affinity, box

from chequer.layout.components.track import Segment, track
from chequer.layout.geometry.board import Copper, Drawing


@dataclass(frozen=True)
class Dipole:
    """`stem` is the width of both legs and the slot, and `stub` the copper beyond the slot.

    The middle of the arms lies `skew` to the right of the slot.
    """

    line_width: float
    radius: float
    stub: float
    slot: float
    stem: float
    height: float
    arm_width: float
    length: float
    feed: float
    skew: float = 0.0

    @property
    def centre(self) -> float:
        """How far the slot lies to the right of the feed line."""
        return self.radius

    @property
    def breadth(self) -> float:
        return self.length

    @property
    def to_feed_point(self) -> float:
        """Along the copper, from the origin to the slot."""
        return self.feed + (math.pi / 2 - 1) * self.radius

    @property
    def feed_range(self) -> tuple[float, float]:
        """Where the line may cross the slot and still have ground beneath it."""
        return 1.5 * self.radius, self.height + self.arm_width / 2 - 1.5 * self.line_width


def dipole(item: Dipole, name: str) -> Drawing:
    half, turn, x = item.line_width / 2, item.feed - item.radius, item.centre
    back = max(item.stub - math.pi / 2 * item.radius, half)
    bend = affinity.affine_transform(
        track([Segment(item.line_width, math.pi * item.radius, math.pi)]),
        [1, 0, 0, -1, 0, turn],
    )
    # The straights reach a nanometre into the bend, whose ends lie on the drawing grid.
    end = turn + 1e-9
    line = bend | box(-half, 0, half, end) | box(2 * x - half, turn - back, 2 * x + half, end)
    top = item.height + item.arm_width / 2
    middle = x + item.skew
    arms = box(middle - item.length / 2, top - item.arm_width, middle + item.length / 2, top)
    stem = box(x - item.stem / 2, -item.line_width, x + item.stem / 2, top)
    metal = (arms | stem) - box(x - item.slot / 2, 0, x + item.slot / 2, 2 * top)
    return Drawing(
        (
            Copper(name, line.simplify(2e-9)),
            Copper(f"{name} arms", metal.simplify(0), "ground", "bottom", radiates=True),
        )
    )
