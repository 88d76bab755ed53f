"""A sparse array's elements among those of the filled one, and its pattern."""

from pathlib import Path

import numpy as np

from chequer.arrays import Real
from chequer.synth.metrics import decibels
from chequer.synth.pictures import draw_hemisphere, panels
from chequer.synth.sparse.problem import PatternGoal
from chequer.synth.sparse.quadrant import Quadrant
from chequer.synth.steered import SteeredArray


def write_picture(
    path: Path,
    design: SteeredArray,
    array: Quadrant,
    filled: Quadrant,
    problem: PatternGoal,
    start_v: float | None,
) -> None:
    """`filled` carries the reference's weights, if the problem has one."""
    (places, weights), points = array.unfolded(), filled.unfolded()[0]
    weights = weights / abs(weights).max()
    mosaic, heights = ("a;c", (2, 3.5)) if start_v is None else ("ab;cc", (3.5, 3))
    with panels(path, mosaic, heights) as axes:
        layout = axes["a"]
        layout.plot(*points.T, "+", color="0.65", ms=5)
        if start_v is None:
            layout.stem(places[:, 0], weights, basefmt=" ")
            layout.set(ylabel="Amplitude")
        else:
            layout.scatter(places[:, 0], places[:, 1], s=8 + 70 * abs(weights), zorder=3)
            layout.set(aspect="equal", ylabel="z (λ)")
            draw_hemisphere(axes["b"], design, len(design.table.directions) // 2, start_v)
        layout.set(xlabel="x (λ)", title=f"{array.count} elements in place of {filled.count} (+)")

        end = max(
            part.directions[:, 0].max() for part in (problem.reference, *problem.masks) if part
        )
        cut = np.column_stack([np.linspace(0, end, 2001), np.zeros(2001)])
        pattern, levels = axes["c"], _levels_db(array, cut)
        pattern.plot(cut[:, 0], levels, label="sparse")
        if problem.reference:
            pattern.plot(cut[:, 0], _levels_db(filled, cut), "--", lw=1, label="reference")
        floor = np.median(levels) - 20
        for mask in problem.masks[-1:]:
            rows = np.flatnonzero(mask.directions[:, 1] == 0)
            rows = rows[mask.directions[rows, 0].argsort()]
            limits = decibels(mask.limits[rows] ** 2)
            pattern.plot(mask.directions[rows, 0], limits, color="black", lw=1, label="mask")
            floor = min(floor, limits.min(initial=0) - 10)
        pattern.set(xlim=(0, end), ylim=(floor, 3), xlabel="|u − u₀|", ylabel="Array factor (dB)")
        pattern.grid(alpha=0.3)
        pattern.legend(loc="upper right", ncols=3)


def _levels_db(array: Quadrant, directions: Real) -> Real:
    return decibels((array.pattern(directions) / array.shares.sum()) ** 2)
