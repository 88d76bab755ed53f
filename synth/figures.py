"""A design's worst figures over its steering range."""

from typing import Any

import numpy as np

from chequer.arrays import Real
from chequer.synth.goal import Goal
from chequer.synth.steered import Beams, SteeredArray

AMBIGUOUS_DB = -0.5
"""Sidelobes above this miss the goal even of a spec that sets no limit."""


def degrees(goal: Goal, directions: Real) -> Real:
    return np.degrees(goal.radians(directions))


def beamwidth_deg(goal: Goal, beams: Beams) -> Real:
    return np.diff(degrees(goal, beams.metrics.half_power))[:, 0]


def squint_deg(goal: Goal, beams: Beams) -> Real:
    return degrees(goal, beams.metrics.peak) - degrees(goal, beams.directions)


def figures(design: SteeredArray) -> dict[str, Any]:
    """Plain numbers and lists; None where a figure is not defined. A pair is least and greatest."""
    goal, sweep, metrics = design.goal, design.sweep, design.sweep.metrics
    widths = np.diff(metrics.half_power)
    return {
        "elements": design.array.size,
        "subarrays": len(design.phi),
        "weights": "own" if design.rule else "optimised" if design.optimised else "conjugate",
        "sll_db": _worst(metrics.sll_db),
        "masked_sll_db": _worst(metrics.masked_sll_db),
        "ripple_db": _rounded(design.ripple_db),
        "beamwidth_deg": _range(beamwidth_deg(goal, sweep)),
        "beamwidth_u": _range(widths) if goal.unit == "u" else None,
        "squint_deg": _worst(abs(squint_deg(goal, sweep))),
        "directivity_dbi": _range(metrics.directivity_dbi),
        "taper_efficiency_db": _range(metrics.taper_efficiency_db),
        "soft_nulls": [
            {goal.unit: null.span[0], "level_db": _worst(levels)}
            for null, levels in zip(goal.soft_nulls, metrics.soft_null_db.T, strict=True)
        ],
        "hard_nulls": [
            {goal.unit: null.direction, "level_db": _rounded(level)}
            for null, level in zip(goal.hard_nulls, design.hard_null_db, strict=True)
        ],
    }


def design_warnings(design: SteeredArray) -> list[str]:
    """What a user should know about a design that meets its goals."""
    found = []
    ports, elements = design.phi.shape
    sizes = np.linalg.svd(design.phi, compute_uv=False)
    if (useful := int((sizes > 0.01 * sizes[0]).sum())) < ports:
        found.append(
            f"Of the {ports} ports, the weakest {ports - useful} would carry under -40 dB of the "
            f"signal. subarrays = {useful} should do nearly as well, on a smaller board."
        )
    efficiency = design.sweep.metrics.taper_efficiency_db.min()
    if efficiency < 10 * np.log10(ports / elements) - 6:
        found.append(
            f"The taper efficiency falls to {efficiency:.1f} dB: the elements' signals largely "
            "cancel, which costs gain and makes the patterns sensitive to errors. Widen the main "
            "beam or the spacing."
        )
    return found


def _rounded(value: float) -> float:
    return round(float(value), 5) + 0.0


def _range(values: Real) -> list[float] | None:
    known = values[np.isfinite(values)]
    return [_rounded(known.min()), _rounded(known.max())] if len(known) else None


def _worst(values: Real) -> float | None:
    ends = _range(values)
    return None if ends is None else ends[1]
