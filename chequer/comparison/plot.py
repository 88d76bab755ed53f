"""A comparison as bars: a panel for each figure, a row for each method."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from chequer.files.pictures import png_figure


def draw(
    figures: Mapping[str, Mapping[str, Any]],
    columns: Mapping[str, tuple[str, str, str]],
    heading: Sequence[str],
    path: Path,
) -> None:
    """The yardsticks, and any method with far more controls than the rest, are grey."""
    rows = list(figures.values())
    shown = [key for key in columns if any(row[key] is not None for row in rows)]
    usual = min(row["controls"] for row in rows)
    colours = [
        "0.7" if name.endswith("_array") or row["controls"] > 2 * usual else "C0"
        for name, row in figures.items()
    ]
    width, height = max(8.5, 2.2 + 1.6 * len(shown)), 1.3 + 0.32 * len(rows)
    with png_figure(path, (width, height), 110) as figure:
        panels = figure.subplots(1, len(shown), sharey=True, squeeze=False)[0]
        figure.subplots_adjust(2.1 / width, 0.15 / height, 0.99, 1 - 1 / height, wspace=0.12)
        for axes, key in zip(panels, shown, strict=True):
            name, unit, form = columns[key]
            known = [k for k, row in enumerate(rows) if row[key] is not None]
            values = [rows[k][key] for k in known]
            low, high = min(*values, 0), max(*values, 0)
            if key == "direction_error_deg" and min(values) > 0:
                axes.set(
                    xscale="log", xlim=(min(values) / 2, high * (2 * high / min(values)) ** 0.5)
                )
                unit += ", log scale"
            else:
                room = 0.6 * (high - low) or 1
                axes.set_xlim(low - room * (low < 0), high + room * (high > 0 or low == 0) * 0.8)
            bars = axes.barh(known, values, 0.65, color=[colours[k] for k in known])
            axes.bar_label(bars, [format(value, form) for value in values], padding=2, fontsize=8)
            axes.set_title(f"{name} ({unit})" if unit else name, fontsize=9)
            axes.tick_params(which="both", length=0, labelbottom=False)
        names = [f"{name}  {row['controls']} × {row['elements']}" for name, row in figures.items()]
        panels[0].set_yticks(range(len(rows)), names, fontsize=9)
        panels[0].set_ylim(len(rows) - 0.5, -0.5)
        figure.suptitle("\n".join(heading), fontsize=10, y=1 - 0.12 / height)
