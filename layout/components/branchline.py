"""The branchline coupler."""

from dataclasses import dataclass

import gdstk

from chequer.layout.components.polygons import MICRONS, to_shape
from chequer.layout.geometry.board import Shape


@dataclass(frozen=True)
class Branchline:
    """A coupler in a slot of fixed `span` and `length`, with port 1 at the origin.

    1           2       The through arms run down the lanes and the cross arms join them.
    │           │       The span is the lane pitch whatever the ratio, so the ports never
    ┢━━━━━━━━━━━┪       move: a branchline stays matched as long as Y·cot θ of its two arms
    ┃           ┃       sums to zero, so `arm_length` (between the cross arms' centres) and
    ┡━━━━━━━━━━━┩       the two widths are enough to make up for the junctions.
    │           │
    3           4
    """

    line_width: float
    span: float
    length: float
    through_width: float
    cross_width: float
    arm_length: float


def branchline(coupler: Branchline) -> Shape:
    def bar(x: float, y: float, width: float, height: float) -> gdstk.Polygon:
        return gdstk.rectangle(
            ((x - width / 2) * MICRONS, (y - height / 2) * MICRONS),
            ((x + width / 2) * MICRONS, (y + height / 2) * MICRONS),
        )

    middle = -coupler.length / 2
    bars = []
    for side, x in ((-1, 0.0), (1, coupler.span)):
        y = middle + side * coupler.arm_length / 2
        bars += [
            bar(x, middle, coupler.line_width, coupler.length),
            bar(x, middle, coupler.through_width, coupler.arm_length),
            bar(coupler.span / 2, y, coupler.span, coupler.cross_width),
        ]
    return to_shape(bars)
