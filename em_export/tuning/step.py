"""One step of a feed's tuning: the circuit, corrected to the solved copper, and its best refit."""

import numpy as np

from chequer.arrays import Complex, Real
from chequer.em_export.tuning.descent import Linear, least
from chequer.em_export.tuning.tunable import Tunable, TuningGoal
from chequer.network.circuit.fitting import mismatch_of

# Weights in the fit, against 1 for the relative error of an entry of Φ:
_SPILL_WEIGHT, _LOSS_WEIGHT, _EDGE_WEIGHT, _WALL_WEIGHT = 0.3, 0.4, 0.6, 2.0
_WALL_DB = 0.6  # above the least match stands a stiff hold on it
_TAIL = 0.006  # faults beyond this count by their fourth power, so that the worst goes first


class Refit:
    """The circuit, made to give `s` at the dimensions `here`.

    It is fitted to the responses `wanted`, with reflections and leaks up to what is `allowed`, and
    no port that passes less than the `weakest` wave.
    """

    def __init__(
        self,
        model: Tunable,
        goal: TuningGoal,
        here: Real,
        s: Complex,
        wanted: list[Complex],
        allowed: Real,
        weakest: float,
    ) -> None:
        self._model, self._goal, self._here = model, goal, here
        self._wanted, self._weakest = wanted, weakest
        elements, circuit = goal.phi.shape[1], model.s(here, goal.frequencies)
        paths, spills = np.zeros(s.shape[1:], bool), np.eye(s.shape[-1], dtype=bool)
        paths[elements:, :elements] = True
        spills[elements:, elements:] = np.tri(len(goal.phi), dtype=bool)
        self._entries = np.hstack([np.nonzero(paths), np.nonzero(spills)])
        self._allowed, self._own = allowed[:, spills], np.equal(*np.nonzero(spills))
        # On a long board the two models differ most in a phase that a port's paths share.
        shared = (s * circuit.conj() * paths).sum(axis=-1, keepdims=True)
        self._turn = np.exp(1j * np.angle(shared) * paths)
        self._offset = s - self._turn * circuit

    def predicted(self, values: Real) -> Complex:
        return self._turn * self._model.s(values, self._goal.frequencies) + self._offset

    def best(self, damping: float) -> Real:
        model, here = self._model, self._here
        low, high = ((bound - here) / model.scale for bound in (model.low, model.high))
        steps = least(self._near, np.minimum(low, 0), np.maximum(high, 0), damping)
        return here + steps * model.scale

    def _near(self, steps: Real) -> Linear:
        """The faults at these steps, and the way to their slopes."""
        model, (rows, columns) = self._model, self._entries
        values = self._here + steps * model.scale
        s = self.predicted(values)[:, rows, columns]

        def slopes() -> Real:
            rates = model.slopes(values, self._goal.frequencies, self._entries)
            rates *= self._turn[:, rows, columns] * model.scale[:, None, None]
            return self._faults(s, rates)[1]

        return self._faults(s, np.zeros((1, *s.shape), complex))[0], slopes

    def _faults(self, s: Complex, rates: Complex) -> tuple[Real, Real]:
        """What the fit lowers, from the entries, and how it follows their `rates`."""
        goal, middle, parts = self._goal, len(s) // 2, []
        for k, wanted in enumerate(self._wanted):
            passed, spilt = np.split(s[k], [goal.phi.size])
            passing, spilling = np.split(rates[:, k], [goal.phi.size], axis=1)
            passed, passing = passed.reshape(wanted.shape), passing.reshape(-1, *wanted.shape)
            if k == middle or not goal.match_only:
                weight = 1.0 if k == middle else _EDGE_WEIGHT
                mismatch = mismatch_of(passed, wanted, goal.mixed)
                errors = mismatch.errors, mismatch.slopes(passing)
                parts.append([weight * self._as_goals(each, wanted) for each in errors])
            along = (spilling * np.exp(-1j * np.angle(spilt))).real.T
            parts.append(_beyond(_SPILL_WEIGHT, abs(spilt) - self._allowed[k], along))
            if k == middle:
                over = abs(spilt[self._own]) - 10 ** (-(goal.least_match_db + _WALL_DB) / 20)
                parts.append(_beyond(_WALL_WEIGHT, over, along[self._own]))
                power = (abs(passed) ** 2).sum(axis=1)
                gains = (passing * passed.conj()).real.sum(axis=2) / power
                lost = np.log(self._weakest / np.sqrt(power))
                parts.append(_beyond(_LOSS_WEIGHT, lost, -gains.T))
        faults, slopes = map(np.concatenate, zip(*parts, strict=True))
        tail = np.hypot(1, faults / _TAIL)
        return faults * tail, (2 * tail - 1 / tail)[:, None] * slopes

    def _as_goals(self, errors: Real, wanted: Complex) -> Real:
        """From real and imaginary parts to amplitude and phase, weighted as the goals are."""
        real, imaginary = np.split(errors, 2)
        turned = ((real + 1j * imaginary).T * np.exp(-1j * np.angle(wanted.ravel()))).T
        stricter = np.radians(self._goal.error_deg) / (self._goal.error_db * np.log(10) / 20)
        return np.concatenate([stricter * turned.real, turned.imag]) / np.sqrt(stricter)


def _beyond(weight: float, excess: Real, slopes: Real) -> list[Real]:
    """Those of the faults that are above 0, and their slopes."""
    return [weight * excess[excess > 0], weight * slopes[excess > 0]]
