"""Tuning on the whole copper, by output space mapping (Bandler; Laue 8.5 does it tile by tile).

What the circuit model misses of a board changes little when the board changes a little. So that
difference is held fixed while the circuit is refitted, and the new copper is solved again.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import count

import numpy as np

from chequer.arrays import Complex, Real
from chequer.em_export.tuning.step import Refit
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
    wanted, leeway = [aimed_at(each, goal) for each in circuit], _Leeway(goal, circuit, s)
    weakest = np.linalg.norm(s[middle, len(goal.phi.T) :, : len(goal.phi.T)], axis=1).min()

    def miss_of(s: Complex) -> float:
        found = accuracy(s[middle], wanted[middle], goal.mixed)
        return found.error_over(goal.error_db, goal.error_deg)

    for number in count():
        misses.append(miss := miss_of(s))
        yield (this := Round(values, accuracy(s[middle], goal.phi, goal.mixed), miss))
        matched = this.accuracy.return_loss_db >= leeway.match_db
        in_need, late = min(misses) > goal.needed, number >= _MATCHING_ROUNDS
        last = number + 1 >= (MOST_ROUNDS_IN_NEED if in_need else MOST_ROUNDS)
        if (number and miss <= goal.enough and matched) or last or not len(values):
            return
        if late:
            leeway.put_up_with(s, miss)
        if number > _MATCHING_ROUNDS:
            wanted = [wanted[k] if k == middle else aimed_at(x, goal) for k, x in enumerate(s)]
        while True:
            step = Refit(model, goal, values, s, wanted, leeway.allowed, weakest * _FREE_LOSS)
            expected = miss_of(step.predicted(moved := model.on_grid(step.best(leeway.damping))))
            stuck = late and in_need and expected > max(goal.needed, 0.75 * miss)
            if not (stuck and leeway.widened(miss)):
                break
        if late and matched and expected >= (0.98 if in_need else 0.93) * min(misses):
            return
        s = solved(values := moved, frequencies)
        if miss_of(s) > expected + 0.25 * max(miss - expected, expected):
            leeway.damping *= _WARIER


class _Leeway:
    """What a step may spend: reflections and leaks, the ports' match, and its own length."""

    def __init__(self, goal: TuningGoal, circuit: Complex, s: Complex) -> None:
        self._goal, self._middle = goal, len(s) // 2
        spills = np.maximum(abs(circuit), _SPILL[1])
        if goal.match_only:
            spills = np.where(np.eye(s.shape[-1]), np.maximum(0.9 * spills, _AT_THE_EDGES), 1)
        spills[self._middle] = abs(s[self._middle]).clip(*_SPILL)
        self._spills: Real = spills
        self.match_db = goal.return_loss_db
        self.damping = _FIRST_DAMPING * float(np.sqrt(1 if goal.match_only else len(s)))

    @property
    def allowed(self) -> Real:
        """Of each entry of S."""
        most = np.ones(self._spills.shape)
        np.fill_diagonal(most[self._middle], _MARGIN * 10 ** (-self.match_db / 20))
        return np.minimum(self._spills, most)

    def put_up_with(self, s: Complex, miss: float) -> None:
        spilt = np.minimum(abs(s) if miss < _FAR else 1, _MOST_SPILL)
        self._spills = np.maximum(self._spills, spilt)

    def widened(self, miss: float) -> bool:
        """For a response that is stuck: first by match, then by bolder steps, if any is left."""
        goal = self._goal
        if self.match_db > (least := goal.least_match_db - _OVERDRAWN_DB):
            self.match_db = max(self.match_db - _MATCH_STEP_DB, least)
            self._spills = np.maximum(self._spills, _MARGIN * 10 ** (-self.match_db / 20))
            self._spills[np.arange(len(self._spills)) != self._middle] += goal.match_only
        elif miss < _NEAR * goal.needed and self.damping > _FIRST_DAMPING / 3:
            self.damping /= _WARIER
        else:
            return False
        return True


def aimed_at(s: Complex, goal: TuningGoal) -> Complex:
    """The response to restore on a board whose circuit has the S-matrix `s`."""
    response = s[goal.phi.shape[1] :, : goal.phi.shape[1]]
    return (
        port_weights(response, goal.phi, goal.mixed) @ response if goal.keep_circuit else goal.phi
    )
