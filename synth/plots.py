"""Pictures of a design's subarray patterns, steered patterns and steering-by-angle map."""

import math
from pathlib import Path

import numpy as np

from chequer.arrays import Complex, Real
from chequer.synth.chart import COLOURS, Axis, Curve, draw_curves, draw_map
from chequer.synth.grid import evenly, lobe_width
from chequer.synth.metrics import decibels, power_sum
from chequer.synth.steered import SteeredArray

MOST_MAP_ROWS = 500
_LEVEL = "Power against the steering direction (dB)"


def write_plots(design: SteeredArray, folder: Path, source: str) -> None:
    """`source` says, in each title, which model gave the patterns."""
    goal = design.goal
    step = max(lobe_width(design.array, goal) / 24, (goal.view[1] - goal.view[0]) / 3000)
    nulls = [null.direction for null in goal.hard_nulls] + [n.span[0] for n in goal.soft_nulls]
    marked = _in_view(design, np.array(nulls, float))
    pattern = np.union1d(evenly(goal.view, step, fewest=601), marked[marked <= goal.view[1]])
    ports = design.response @ design.array.response(goal.radians(pattern))
    x = Axis(_axis_name(design, "Pattern"), *goal.view)
    plots = (
        ("subarray_patterns", "Subarray patterns", _subarrays),
        ("steered_patterns", "Steered patterns", _steered),
        ("steering_map", "Pattern of every beam", _map),
    )
    for name, title, draw in plots:
        draw(folder / f"{name}.png", f"{title} ({source})", x, design, pattern, ports)


def _subarrays(
    path: Path, title: str, x: Axis, design: SteeredArray, pattern: Real, ports: Complex
) -> None:
    power = abs(ports) ** 2 / power_sum(design.array, design.goal, design.response).mean()
    curves = []
    for k, levels in enumerate(decibels(power)):
        label, dash = f"y{k + 1}" if k < 16 else None, (0, 8, 3, 16)[k // 10 % 4]
        curves.append(Curve(pattern, levels, label, COLOURS[k % 10], dash=dash))
    curves.append(Curve(pattern, total := decibels(power.sum(axis=0)), "power sum", "black", 2.7))
    steered = design.goal.within(pattern, design.goal.steering)
    ends = np.flatnonzero(np.diff(steered, prepend=False, append=False)).reshape(-1, 2)
    ends[:, 1] -= 1
    y = Axis("Power against the mean power sum (dB)", _floor_db(design), max(5.0, total.max() + 2))
    draw_curves(path, title, x, y, curves, ("steering range", pattern[ends]))


def _steered(
    path: Path, title: str, x: Axis, design: SteeredArray, pattern: Real, ports: Complex
) -> None:
    goal, table = design.goal, design.table
    count = 5 if np.ptp(goal.steering) > 4 * goal.sidelobe_start else 3
    chosen = abs(table.directions - np.linspace(*goal.steering, count)[:, None]).argmin(axis=1)
    curves, top = [], 3.0
    for k, colour in zip(sorted(set(chosen)), COLOURS, strict=False):
        levels = decibels(abs(table.weights[k] @ ports) ** 2)
        curves.append(Curve(pattern, levels, goal.label(float(table.directions[k])), colour, 2))
        top = max(top, levels.max() + 1)
    if np.isfinite(worst := np.fmax.reduce(design.sweep.metrics.sll_db)):
        label = f"SLL {worst:.2f} dB"
        curves.append(Curve(np.array(goal.view), np.full(2, worst), label, "black", dash=6))
    draw_curves(path, title, x, Axis(_LEVEL, _floor_db(design), top), curves)


def _map(
    path: Path, title: str, x: Axis, design: SteeredArray, pattern: Real, ports: Complex
) -> None:
    goal, sweep = design.goal, design.sweep
    rows = abs(sweep.directions - np.linspace(*goal.steering, MOST_MAP_ROWS)[:, None]).argmin(1)
    columns = np.searchsorted(pattern, np.linspace(*goal.view, 640)).clip(max=len(pattern) - 1)
    margin = 0 if np.ptp(goal.steering) else lobe_width(design.array, goal) / 2
    y = Axis(_axis_name(design, "Steering"), goal.steering[0] - margin, goal.steering[1] + margin)
    levels = decibels(abs(sweep.weights[rows] @ ports[:, columns]) ** 2)
    draw_map(path, title, x, y, Axis(_LEVEL, _floor_db(design), 0), levels)


def _floor_db(design: SteeredArray) -> float:
    deepest = max((max(region.depth_db) for region in design.goal.regions), default=0)
    level = np.fmin(np.fmax.reduce(design.sweep.metrics.sll_db), 0) - max(20, deepest + 5)
    return 10.0 * math.floor(level / 10)


def _in_view(design: SteeredArray, directions: Real) -> Real:
    first = design.goal.view[0]
    return first + np.maximum(design.goal.past(directions, first), 0)


def _axis_name(design: SteeredArray, kind: str) -> str:
    return f"{kind} direction, u = sin θ" if design.goal.unit == "u" else f"{kind} angle θ (°)"
