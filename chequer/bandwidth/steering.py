"""A synthesis's beams away from the design frequency."""

from collections.abc import Callable

import numpy as np
from scipy.interpolate import CubicSpline

from chequer.arrays import Complex
from chequer.layout.circuit import sweep
from chequer.layout.models.radiators import closed_form_of, reflection_sign, to_feed_point
from chequer.layout.plan import Plan
from chequer.synth.wideband import Steering
from chequer.synthesis.result import Synthesis, steered_array


def steering_of(
    synthesis: Synthesis | None, plan: Plan | None = None, radiators: Complex | None = None
) -> Steering | None:
    """The steering table of a synthesis, or of its `through` a board, on the ports of Φ.

    If the `plan` has radiators, their match and coupling follow the frequency. `radiators` is
    their S-parameters over the plan's sweep, in place of those of the closed form.
    """
    if synthesis is None:
        return None
    design = steered_array(synthesis)
    if not np.isfinite(design.table.metrics.masked_sll_db).any():
        return None
    ports, table = design.response, design.table
    realised = design.phi @ np.linalg.pinv(ports) @ ports
    weights = table.weights @ ports @ np.linalg.pinv(realised)
    antennas = _antennas(plan, radiators) if plan and plan.antennas else None
    return Steering(design.array, design.goal, table.directions, weights, antennas)


def _antennas(plan: Plan, s: Complex | None) -> Callable[[float], tuple[Complex, Complex]]:
    medium = plan.medium
    swept = sweep(medium.frequency, len(plan.ports))
    if s is None:
        radiation = closed_form_of(plan, swept)
        assert radiation is not None
        s = radiation.s
    sign = reflection_sign(plan.antennas[0].radiator)
    lines = np.transpose([to_feed_point(medium, each.radiator, swept) for each in plan.antennas])
    currents = lines[:, :, None] * np.eye(s.shape[-1]) + sign * s / lines[:, None, :]
    spline = CubicSpline(swept / medium.frequency, np.stack([currents, s], axis=1))
    return lambda scale: tuple(spline(np.clip(scale, *spline.x[[0, -1]])))
