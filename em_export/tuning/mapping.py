"""Tuning on the whole copper, by output space mapping (Bandler; Laue 8.5 does it tile by tile).

What the circuit model misses of a board changes little when the board changes a little. So that
difference is held fixed while the circuit is refitted, and the new copper is solved again.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import count

import numpy as np

from chequer.arrays import Complex, Real
from chequer.em_export.tuning.step import Step
from chequer.em_export.tuning.tunable import Tunable, TuningGoal
from chequer.network.circuit.accuracy import Accuracy, accuracy, port_weights

MOST_ROUNDS, MOST_ROUNDS_IN_NEED = 8, 14
_MATCHING_ROUNDS = 2  # later steps only hold the match and the band, so that the response settles
_SPILL = 10 ** (-40 / 20), 10 ** (-30 / 20)
"""A reflection or leak may grow to the first, and is brought down to the second."""
_MOST_SPILL, _FAR = 10 ** (-26 / 20), 2.5
"""Later steps put up with this much, and spend it on a response that misses by the second."""
_AT_THE_EDGES = 10 ** (-13.5 / 20)
_MATCH_STEP_DB = 2.5
_OVERDRAWN_DB = 1.5  # by which the soft hold on the match may go under its least
_NEAR = 2.5  # times the error that is needed, from where bolder steps may get there
_FREE_LOSS = 10 ** (-0.1 / 20)  # which tuning may add to the worst port's before it counts
_MARGIN = 0.6  # of the reflection that the goal allows, since the fit holds it only softly
_FIRST_DAMPING = 0.07  # of a step, against 1 for the relative error of an entry of Φ
_WARIER = 2.0  # the damping's factor after a step that fell short of its prediction


@dataclass(frozen=True, eq=False)
class Round:
    """Dimensions, and what the field solver found for exactly those. `miss` is met up to 1."""

    values: Real
    accuracy: Accuracy
    miss: float


def tuning_rounds(
    model: Tunable, solved: Callable[[Real, Real], Complex], goal: TuningGoal
) -> Iterator[Round]:
    """The dimensions as given, then each correction, until one is good or no longer better.

    `solved` takes dimensions and frequencies to the S-parameters of the whole copper.
    """
    values, frequencies, middle = model.start, goal.frequencies, len(goal.frequencies) // 2
    circuit, s, misses = model.s(values, frequencies), solved(values, frequencies), []
    wanted = [aimed_at(each, goal) for each in circuit]
    allowed = np.maximum(abs(circuit), _SPILL[1])
    if goal.match_only:
        allowed = np.where(np.eye(s.shape[-1]), np.maximum(0.9 * allowed, _AT_THE_EDGES), 1)
    allowed[middle] = abs(s[middle]).clip(*_SPILL)

    weakest = np.linalg.norm(s[middle, len(goal.phi.T) :, : len(goal.phi.T)], axis=1).min()

    def miss_of(s: Complex) -> float:
        found = accuracy(s[middle], wanted[middle], goal.mixed)
        return found.error_over(goal.error_db, goal.error_deg)

    damping, match_db = (
        _FIRST_DAMPING * np.sqrt(1 if goal.match_only else len(s)),
        goal.return_loss_db,
    )
    for number in count():
        misses.append(miss := miss_of(s))
        yield (this := Round(values, accuracy(s[middle], goal.phi, goal.mixed), miss))
        matched, in_need = this.accuracy.return_loss_db >= match_db, min(misses) > goal.needed
        last = number + 1 >= (MOST_ROUNDS_IN_NEED if in_need else MOST_ROUNDS)
        if (number and miss <= goal.enough and matched) or last or not len(values):
            return
        if number >= _MATCHING_ROUNDS:
            allowed = np.maximum(allowed, np.minimum(abs(s) if miss < _FAR else 1, _MOST_SPILL))
        if number > _MATCHING_ROUNDS:
            wanted = [wanted[k] if k == middle else aimed_at(x, goal) for k, x in enumerate(s)]
        while True:
            most = np.ones(s.shape)
            np.fill_diagonal(most[middle], _MARGIN * 10 ** (-match_db / 20))
            fit = Step(
                model, goal, values, s, wanted, np.minimum(allowed, most), weakest * _FREE_LOSS
            )
            expected = miss_of(fit.predicted(moved := model.on_grid(fit.best(damping))))
            stuck = number >= _MATCHING_ROUNDS and expected > max(goal.needed, 0.75 * miss)
            if stuck and in_need and match_db > goal.least_match_db - _OVERDRAWN_DB:
                match_db = max(match_db - _MATCH_STEP_DB, goal.least_match_db - _OVERDRAWN_DB)
                allowed = np.maximum(allowed, _MARGIN * 10 ** (-match_db / 20))
                allowed[np.arange(len(s)) != middle] += goal.match_only
            elif stuck and in_need and miss < _NEAR * goal.needed and damping > _FIRST_DAMPING / 3:
                damping /= _WARIER
            else:
                break
        promising = expected < (0.98 if in_need else 0.93) * min(misses)
        if number >= _MATCHING_ROUNDS and matched and not promising:
            return
        s = solved(values := moved, frequencies)
        if miss_of(s) > expected + 0.25 * max(miss - expected, expected):
            damping *= _WARIER


def aimed_at(s: Complex, goal: TuningGoal) -> Complex:
    """The response to restore on a board whose circuit has the S-matrix `s`."""
    response = s[goal.phi.shape[1] :, : goal.phi.shape[1]]
    return (
        port_weights(response, goal.phi, goal.mixed) @ response if goal.keep_circuit else goal.phi
    )
