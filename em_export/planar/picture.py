"""A picture of the currents on the copper."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.colors import Normalize

from chequer.em_export.planar.leads import direction
from chequer.em_export.planar.problem import Problem
from chequer.em_export.planar.solver import Solution
from chequer.errors import InputError, suggestion
from chequer.files.pictures import png_figure
from chequer.layout.models.line import Z0, width_for
from chequer.units import format_frequency

_SCALE_DB = -35, 10
_MOST_PANELS = 4
_LABEL_BOX = {"facecolor": "0.88", "edgecolor": "none", "pad": 1}


def draw_currents(
    problem: Problem, solution: Solution, path: Path, ports: Sequence[str | int] | None = None
) -> None:
    """A panel for each of the `ports`, by name or index: by default the last four.

    0 dB is the mean current density of the incident wave on a 50 Ω line.
    """
    if (currents := solution.currents) is None:
        raise InputError("The solution holds no currents. Solve it with `currents=True`.")
    names = [port.name for port in problem.ports]
    wanted = names[-_MOST_PANELS:] if ports is None else list(ports)
    shown = [names[p] if p in range(len(names)) and isinstance(p, int) else str(p) for p in wanted]
    for name in shown or [""]:
        if name not in names:
            raise InputError(f"There is no port {name!r} to draw. {suggestion(name, names)}")

    corners = currents.corners[: currents.model.drawn] * 1e3
    low, high = corners.min(axis=(0, 1)), corners.max(axis=(0, 1))
    margin = 0.06 * (high - low).max()
    width, height = high - low + 2 * margin
    columns = len(shown) if height > width * len(shown) / 2 else min(len(shown), 2)
    columns = 1 if width > 2 * height else min(columns, _MOST_PANELS)
    rows = -(-len(shown) // columns)
    inches = min(13 / (columns * width), 9 / (rows * height))
    size = max(inches * columns * width, 3) + 1.8, max(inches * rows * height, 2.5) + 0.9 * rows
    with png_figure(path, size, 130, layout="compressed") as figure:
        panels = figure.subplots(rows, columns, sharex=True, sharey=True, squeeze=False).ravel()
        incident = 1 / np.sqrt(Z0) / width_for(problem.medium)
        for axes, name in zip(panels, shown, strict=False):
            density = np.linalg.norm(currents.density[names.index(name), : len(corners)], axis=1)
            cells = PolyCollection(
                list(corners),
                cmap="inferno",
                norm=Normalize(*_SCALE_DB),
                edgecolors="face",
                linewidths=0.35,
            )
            cells.set_array(20 * np.log10(density / incident + 1e-9))
            axes.add_collection(cells)
            for port in problem.ports:
                x, y = np.array(port.centre) * 1e3 + 0.6 * margin * direction(port)
                weight = "bold" if port.name == name else "normal"
                label: dict[str, Any] = {
                    "ha": "center",
                    "va": "center",
                    "parse_math": False,
                    "bbox": _LABEL_BOX,
                }
                axes.text(x, y, port.name, size=7, weight=weight, **label)
            axes.set(
                xlim=(low[0] - margin, high[0] + margin), ylim=(low[1] - margin, high[1] + margin)
            )
            axes.set(aspect=1, facecolor="0.88")
            axes.set_title(f"{name} driven", parse_math=False)
        for axes in panels[len(shown) :]:
            axes.set_visible(False)
        for axes in panels:
            axes.set(xlabel="x (mm)", ylabel="y (mm)")
            axes.label_outer()
        at = format_frequency(problem.medium.frequency)
        figure.colorbar(cells, ax=panels, shrink=0.7, label=f"Simulated current at {at} (dB)")
