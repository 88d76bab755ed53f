"""Pictures of a design's subarray patterns, steered patterns and steering-by-angle map."""

import math
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes

from chequer.arrays import Real
from chequer.files.pictures import png_figure
from chequer.synth.grid import evenly, lobe_width
from chequer.synth.metrics import decibels, power_sum
from chequer.synth.steered import SteeredArray

MOST_MAP_ROWS = 500


def write_plots(design: SteeredArray, folder: Path, source: str) -> None:
    """`source` says, in each title, which model gave the patterns."""
    goal = design.goal
    step = max(lobe_width(design.array, goal) / 24, (goal.view[1] - goal.view[0]) / 3000)
    nulls = [null.direction for null in goal.hard_nulls] + [n.span[0] for n in goal.soft_nulls]
    marked = _in_view(design, np.array(nulls, float))
    pattern = np.union1d(evenly(goal.view, step, fewest=601), marked[marked <= goal.view[1]])
    ports = design.response @ design.array.response(goal.radians(pattern))
    plots = {"subarray_patterns": _subarrays, "steered_patterns": _steered, "steering_map": _map}
    for name, draw in plots.items():
        with png_figure(folder / f"{name}.png", (8, 4.5), 110) as figure:
            axes = figure.add_axes((0.09, 0.11, 0.73, 0.81))
            title = draw(axes, design, pattern, ports)
            axes.set(xlim=goal.view, xlabel=_axis_name(design, "Pattern"))
            axes.set_title(f"{title} ({source})", fontsize=11, y=1.0)


def _subarrays(axes: Axes, design: SteeredArray, pattern: Real, ports: np.ndarray) -> str:
    power = abs(ports) ** 2 / power_sum(design.array, design.goal, design.response).mean()
    for port, levels in enumerate(decibels(power), 1):
        style = ("-", "--", ":", "-.")[(port - 1) // 10 % 4]
        axes.plot(pattern, levels, style, lw=1, label=f"y{port}" if port <= 16 else None)
    axes.plot(pattern, decibels(power.sum(axis=0)), color="black", lw=1.8, label="power sum")
    steered = design.goal.within(pattern, design.goal.steering)
    axes.fill_between(
        pattern, -300, 300, where=steered, color="0.92", lw=0, zorder=0, label="steering range"
    )
    top = max(5.0, decibels(power.sum(axis=0)).max() + 2)
    _finish(axes, "Power against the mean power sum (dB)", (_floor_db(design), top))
    return "Subarray patterns"


def _steered(axes: Axes, design: SteeredArray, pattern: Real, ports: np.ndarray) -> str:
    goal, table = design.goal, design.table
    count = 5 if np.ptp(goal.steering) > 4 * goal.sidelobe_start else 3
    chosen = abs(table.directions - np.linspace(*goal.steering, count)[:, None]).argmin(axis=1)
    top = 3.0
    for k in np.unique(chosen):
        levels = decibels(abs(table.weights[k] @ ports) ** 2)
        axes.plot(pattern, levels, lw=1.2, label=goal.label(float(table.directions[k])))
        top = max(top, levels.max() + 1)
    if np.isfinite(worst := np.fmax.reduce(design.sweep.metrics.sll_db)):
        axes.axhline(worst, color="black", ls="--", lw=1, label=f"SLL {worst:.2f} dB")
    _finish(axes, "Power against the steering direction (dB)", (_floor_db(design), top))
    return "Steered patterns"


def _map(axes: Axes, design: SteeredArray, pattern: Real, ports: np.ndarray) -> str:
    goal, sweep = design.goal, design.sweep
    rows = abs(sweep.directions - np.linspace(*goal.steering, MOST_MAP_ROWS)[:, None]).argmin(1)
    columns = np.searchsorted(pattern, np.linspace(*goal.view, 640)).clip(max=len(pattern) - 1)
    margin = 0 if np.ptp(goal.steering) else lobe_width(design.array, goal) / 2
    image = axes.imshow(
        decibels(abs(sweep.weights[rows] @ ports[:, columns]) ** 2),
        extent=(*goal.view, goal.steering[0] - margin, goal.steering[1] + margin),
        origin="lower",
        aspect="auto",
        interpolation="nearest",
        vmin=_floor_db(design),
        vmax=0,
    )
    axes.set_ylabel(_axis_name(design, "Steering"))
    scale = axes.figure.add_axes((0.85, 0.11, 0.025, 0.81))
    axes.figure.colorbar(image, cax=scale, label="Power against the steering direction (dB)")
    return "Pattern of every beam"


def _finish(axes: Axes, label: str, limits: tuple[float, float]) -> None:
    axes.set(ylabel=label, ylim=limits)
    axes.grid(alpha=0.3)
    axes.legend(loc="upper left", bbox_to_anchor=(1.0, 1.0), frameon=False, fontsize=8.5)


def _floor_db(design: SteeredArray) -> float:
    deepest = max((max(region.depth_db) for region in design.goal.regions), default=0)
    level = np.fmin(np.fmax.reduce(design.sweep.metrics.sll_db), 0) - max(20, deepest + 5)
    return 10.0 * math.floor(level / 10)


def _in_view(design: SteeredArray, directions: Real) -> Real:
    first = design.goal.view[0]
    return first + np.maximum(design.goal.past(directions, first), 0)


def _axis_name(design: SteeredArray, kind: str) -> str:
    return f"{kind} direction, u = sin θ" if design.goal.unit == "u" else f"{kind} angle θ (°)"
