"""Refit every coupler, divider and meander so that the whole drawn circuit gives Φ.

Tiles that are right one by one still miss together: lanes lose unequally, and small reflections
add up.
"""

from functools import lru_cache
from itertools import count

import numpy as np

from chequer.arrays import Complex, Real
from chequer.layout.circuit import blocks, scatter
from chequer.layout.knobs import Knobs
from chequer.layout.models.line import at_design
from chequer.layout.plan import Plan
from chequer.layout.refit.descent import Descent
from chequer.layout.refit.tabulated import TabulatedCircuit
from chequer.layout.template import Template
from chequer.network.circuit.cascade import Block
from chequer.network.circuit.fitting import Adjustable, fitted
from chequer.progress import Progress, silent

MANY_KNOBS = 200
"""From which a table of the model pays for itself: some 70 couplers."""
_TASK = "Refitting the board"
_ROUNDS = 3, 3, 3, 3  # the steps between two anchors of the table, with every knob
_LAST_ROUNDS = 1, 1  # with the couplers on the grid
_ROUGHLY, _ON_THE_GRID = 4e-3, 5e-3  # that is enough for each: the last is 0.04 dB, or 0.3°
_CAREFUL = 0.05  # a damping at which moves are too short for the table's error to tell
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
    if not (knobs := Knobs(plan, template, ratio_db)).indices:
        return plan
    fit = _by_table if len(knobs.indices) >= MANY_KNOBS else _by_model
    return knobs.drawn(fit(knobs, phi, mixed, offset, progress))


def _by_table(
    knobs: Knobs, phi: Complex, mixed: bool, offset: Complex | float, progress: Progress
) -> Real:
    """Steps are tried on a table of the model, which is smooth where a hump leaves the straight.

    What the table misses is easily made up for, so it is anchored to the model only every few
    steps. Along so many rows the couplers' rounding to the grid adds up to much of the goal for the
    error. So they are rounded first, and the meanders then make up for what they can.
    """
    circuit, taken = TabulatedCircuit(knobs, phi, mixed, offset), count()
    low, high, total = circuit.low, circuit.high, sum(_ROUNDS) + 1 + sum(_LAST_ROUNDS)
    descent = Descent(
        circuit.measure, lambda: progress(_TASK, next(taken), total), np.zeros(len(low))
    )
    for steps in _ROUNDS:
        further = descent.run(low, high, _ROUGHLY, steps)
        circuit.anchor(descent.settings, knobs.components(descent.settings))
        if not further:
            break
    descent.damping = max(descent.damping, _CAREFUL)
    descent.run(low, high, _ROUGHLY, 1)

    held = [knobs.plan.pieces[index].ratio_db is not None for index in knobs.indices]
    low, high = (np.where(held, descent.settings, stop) for stop in (low, high))
    for steps in _LAST_ROUNDS:
        pieces = knobs.drawn(descent.settings).pieces
        circuit.anchor(descent.settings, [pieces[index].component for index in knobs.indices])
        descent.damping = max(descent.damping, _CAREFUL)
        if not descent.run(low, high, _ON_THE_GRID, steps):
            break
    progress(_TASK, total, total)
    return descent.settings


def _by_model(
    knobs: Knobs, phi: Complex, mixed: bool, offset: Complex | float, progress: Progress
) -> Real:
    plan, medium, frequency = knobs.plan, knobs.plan.medium, at_design(knobs.plan.medium)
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
        progress(_TASK, step, None)

    circuit = Adjustable(whole, nudged, plan.ports, knobs.indices, *knobs.bounds())
    return fitted(circuit, phi, mixed, _ENOUGH, offset, report)
