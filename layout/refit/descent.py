"""Least squares between end stops, for thousands of knobs, where a Jacobian is dear.

Each Jacobian is factorised for one damped step that respects the stops. That step strays from the
curved valley of small errors, so the same factors then lead it back, for the price of a response.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import LinAlgError, cho_factor, cho_solve

from chequer.arrays import Real

Single = NDArray[np.float32]
Measured = tuple[Real, Callable[[], Single]]
"""The errors at some settings, and a function that gives the Jacobian there."""

_LEAST_DAMPING, _MOST_DAMPING = 1e-3, 1e3
_PASSES = 3  # in search of the knobs that a step takes to their stops
_CORRECTIONS = 3
_SMALL_GAIN, _PATIENCE = 0.02, 3  # so many steps in a row that gain so little end the descent


@dataclass
class Descent:
    """Levenberg and Marquardt's, on a model that `anchor` makes exact at the settings given."""

    measure: Callable[[Real], Measured]
    report: Callable[[], None]
    settings: Real
    damping: float = 1.0

    def run(
        self, anchor: Callable[[Real], None], low: Real, high: Real, enough: float, steps: int
    ) -> None:
        """Until no error exceeds `enough`, or steps gain little, or the `steps` are spent."""
        anchor(self.settings)
        (errors, jacobian), linear, idle = self.measure(self.settings), None, 0
        for _ in range(steps):
            if abs(errors).max() < enough or self.damping > _MOST_DAMPING:
                return
            self.report()
            linear = linear or _Linear(jacobian(), low - self.settings, high - self.settings)
            move, expected = linear.step(errors, self.damping)
            size = float(np.linalg.norm(errors))
            hoped = size - float(np.linalg.norm(expected))
            anchor(
                moved := self.settings + self._corrected(linear, move, expected, size - 0.8 * hoped)
            )
            found = self.measure(moved)
            gain = size - float(np.linalg.norm(found[0]))
            if min(gain, hoped) <= 0:
                anchor(self.settings)
                self.damping *= 6
                continue
            self.settings, (errors, jacobian), linear = moved, found, None
            change = 0.3 if gain > 0.6 * hoped else 1 if gain > 0.25 * hoped else 3
            self.damping = max(change * self.damping, _LEAST_DAMPING)
            if (idle := idle + 1 if gain < _SMALL_GAIN * size else 0) == _PATIENCE:
                return

    def _corrected(self, linear: "_Linear", move: Real, expected: Real, good: float) -> Real:
        """`move`, bent towards the `expected` errors until their norm is `good`."""
        errors = self.measure(self.settings + move)[0]
        for _ in range(_CORRECTIONS):
            if (size := np.linalg.norm(errors)) <= good:
                break
            other = linear.without(errors - expected, move)
            if np.linalg.norm(errors := self.measure(self.settings + other)[0]) >= size:
                break
            move = other
        return move


class _Linear:
    """The errors to first order, for moves between `low` and `high`.

    It keeps J Jᵀ over the knobs that are free, and its factors. Single precision halves their
    cost, and is enough since they only steer: each step is judged by its true errors.
    """

    def __init__(self, jacobian: Single, low: Real, high: Real) -> None:
        self._jacobian, self._low, self._high = jacobian, low, high
        self._free = (low < 0) & (high > 0)
        self._gram = self._gram_of(self._free)

    def step(self, errors: Real, damping: float) -> tuple[Real, Real]:
        """The damped move by the primal-dual active set method, and the errors that it leaves."""
        move, free = np.zeros(len(self._low)), (self._low < 0) & (self._high > 0)
        for _ in range(_PASSES):
            self._factorise(free, damping)
            wanted = self._against(errors + self._effect(np.where(free, 0, move)))
            move = wanted.clip(self._low, self._high)
            if np.array_equal(free := move == wanted, self._free):
                break
        return move, errors + self._effect(move)

    def without(self, stray: Real, move: Real) -> Real:
        """`move`, changed so as to take away these errors too."""
        return (move + self._free * self._against(stray)).clip(self._low, self._high)

    def _effect(self, move: Real) -> Single:
        return self._jacobian @ move.astype(np.float32)

    def _against(self, errors: Real) -> Real:
        pull = cho_solve(self._factors, errors.astype(np.float32), check_finite=False)
        return -(pull @ self._jacobian).astype(float)

    def _factorise(self, free: NDArray[np.bool_], damping: float) -> None:
        if (freed := free & ~self._free).any():
            self._gram += self._gram_of(freed)
        if (stopped := self._free & ~free).any():
            self._gram -= self._gram_of(stopped)
        self._free = free
        while True:
            damped = self._gram.copy()
            damped.flat[:: len(damped) + 1] += damping
            try:
                self._factors = cho_factor(damped.T, overwrite_a=True, check_finite=False)
                return
            except LinAlgError:
                if not np.isfinite(damping := 4 * damping):
                    raise

    def _gram_of(self, knobs: NDArray[np.bool_]) -> Single:
        columns = self._jacobian.compress(knobs, axis=1)
        return columns @ columns.T
