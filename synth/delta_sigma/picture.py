"""One beam's codes, and its pattern in and beyond visible space."""

from pathlib import Path

import numpy as np

from chequer.arrays import Complex
from chequer.synth.delta_sigma.quantiser import Quantiser
from chequer.synth.metrics import decibels
from chequer.synth.pictures import draw_hemisphere, panels
from chequer.synth.steered import SteeredArray


def write_picture(
    path: Path,
    design: SteeredArray,
    beam: int,
    quantiser: Quantiser,
    ideal: Complex,
    start_v: float | None,
) -> None:
    """`ideal` is 1 × rows × columns: the weights asked for in row `beam` of the table."""
    coded, spacing = quantiser.code(ideal), quantiser.spacing[1]
    rounded = quantiser.rounding().code(ideal)
    mosaic, heights = ("a;c", (1.7, 3.8)) if start_v is None else ("ab;cc", (3.5, 3.3))
    with panels(path, mosaic, heights) as axes:
        codes, count = axes["a"], 2**quantiser.bits
        if start_v is None:
            codes.plot(np.arange(ideal.size) + 1, coded.codes.ravel(), ".-", lw=0.5)
            codes.set(xlabel="Element", ylabel="Code", yticks=range(0, count, count // 4))
        else:
            codes.imshow(coded.codes[0], cmap="twilight", vmin=0, vmax=count, origin="lower")
            codes.set(xlabel="Column", ylabel="Row")
            draw_hemisphere(axes["b"], design, beam, start_v)
        codes.set_title(f"{quantiser.bits}-bit codes, γ = {quantiser.gamma:g}")

        pattern, u = axes["c"], np.linspace(-0.5, 0.5, 4001) * max(1 / spacing, 2)
        phases = np.exp(2j * np.pi * spacing * np.outer(np.arange(ideal.shape[2]), u))
        peak = abs(ideal[0].sum(axis=0) @ phases).argmax()
        for name, weights, colour in (
            ("rounded", rounded.weights, "0.75"),
            ("ideal", ideal, "C1"),
            ("delta-sigma", coded.weights, "C0"),
        ):
            power = abs(weights[0].sum(axis=0) @ phases) ** 2
            pattern.plot(u, decibels(power / power[peak]), color=colour, lw=1, label=name)
        pattern.axvspan(-1, 1, color="0.95", zorder=0, label="visible")
        pattern.set(xlim=u[[0, -1]], ylim=(-50, 8), xlabel="u", ylabel="Array factor (dB)")
        pattern.legend(loc="upper center", ncols=4, fontsize=8.5, frameon=False)
