"""`fit.png`: some measured paths, with the circuit model before and after the fit."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from chequer.arrays import Complex, Real
from chequer.calibration.fit import Fit
from chequer.files.pictures import png_figure

_MOST_CURVES = 4


def draw_fit(f: Real, s: Complex, fit: Fit, names: Sequence[str], path: Path) -> None:
    """The strongest paths to the first subarray port, and the largest reflections."""
    y1, level = names.index("y1"), abs(s).mean(axis=0)
    paths = [(y1, n) for n in sorted(np.argsort(-level[y1, :y1], kind="stable")[:_MOST_CURVES])]
    ports = np.argsort(-level.diagonal(), kind="stable")[:2]
    panels = {
        "Transmission (dB)": paths,
        "Phase against the design (°)": paths,
        "Reflection (dB)": [(port, port) for port in sorted(ports)],
    }
    with png_figure(path, (11, 3.9), 100) as figure:
        figure.subplots_adjust(0.065, 0.13, 0.985, 0.88, 0.27)
        figure.suptitle("Measured (dots); circuit model, fitted (solid) and as designed (dashed)")
        for place, (title, entries) in enumerate(panels.items(), 1):
            axes = figure.add_subplot(1, 3, place, xlabel="Frequency (GHz)", ylabel=title)
            for colour, (a, b) in enumerate(entry for entry in entries if level[entry] > 0):
                curves = np.array([network[:, a, b] for network in (s, fit.s, fit.s_as_designed)])
                shown = 20 * np.log10(np.maximum(abs(curves), 1e-3))
                if "Phase" in title:
                    shown = np.angle(curves * curves[2].conj(), deg=True)
                labels = (None, "–".join(dict.fromkeys((names[b], names[a]))), None)
                for curve, style, label in zip(shown, (".", "-", "--"), labels, strict=True):
                    axes.plot(f / 1e9, curve, style, color=f"C{colour}", lw=1, ms=4, label=label)
            axes.grid(alpha=0.4)
            axes.legend(fontsize="small")
