"""Refit every coupler, divider and meander so that the whole drawn circuit gives Φ.

Tiles that are right one by one still miss together: lanes lose unequally, and small reflections
add up.
"""

from functools import lru_cache

import numpy as np

from chequer.arrays import Complex, Real
from chequer.layout.circuit import blocks, scatter
from chequer.layout.knobs import Knobs
from chequer.layout.models.line import at_design
from chequer.layout.plan import Plan
from chequer.layout.template import Template
from chequer.network.circuit.cascade import Block
from chequer.network.circuit.fitting import Adjustable, fitted
from chequer.progress import Progress, silent

_ENOUGH = 3e-4  # relative error of the worst entry: 0.003 dB, or 0.02°


def refit(
    plan: Plan,
    template: Template,
    phi: Complex,
    mixed: bool,
    *,
    offset: Complex | float = 0.0,
    ratio_db: tuple[float, float] | None = None,
    progress: Progress = silent,
) -> Plan:
    """The plan whose response, plus `offset`, is nearest to Φ after the best port weights.

    `offset` is how far a better model's response lies from the closed form's, for this plan.
    """
    knobs, medium, frequency = Knobs(plan, template, ratio_db), plan.medium, at_design(plan.medium)
    if not knobs.indices:
        return plan

    drawn = blocks(medium, plan.pieces, frequency)

    @lru_cache(maxsize=2)
    def turned(settings: bytes) -> list[Complex]:
        return scatter(medium, knobs.components(np.frombuffer(settings)), frequency)

    def whole(settings: Real) -> list[Block]:
        found = list(drawn)
        for index, s in zip(knobs.indices, turned(settings.tobytes()), strict=True):
            found[index] = Block(drawn[index].nodes, s)
        return found

    def nudged(settings: Real, step: float) -> list[Complex]:
        return [s[0] for s in turned((settings + step).tobytes())]

    def report(step: int) -> None:
        progress("Refitting the board", step, None)

    circuit = Adjustable(whole, nudged, plan.ports, knobs.indices, *knobs.bounds())
    return knobs.drawn(fitted(circuit, phi, mixed, _ENOUGH, offset, report))
