"""Least squares between end stops, for thousands of knobs, where a Jacobian is dear.

A Jacobian serves for damped steps that respect the stops, until it is stale. A step strays from the
curved valley of small errors, so the same factors then lead it back, for the price of a response.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import LinAlgError, cho_factor, cho_solve
from scipy.linalg.blas import ssyrk

from chequer.arrays import Real

Single = NDArray[np.float32]
Measured = tuple[Real, Callable[[], Single]]
"""The errors at some settings, and a function that gives their slopes there, knob by knob."""

_LEAST_DAMPING = 1e-3
_PASSES = 3  # in search of the knobs that a step takes to their stops
_CORRECTIONS = 3
_STALE = 0.012  # the knobs' RMS move, up to which a Jacobian serves for further steps
_SMALL_GAIN = 0.01  # of the errors' norm, for each step


@dataclass
class Descent:
    """Levenberg and Marquardt's. The model may be changed between two runs."""

    measure: Callable[[Real], Measured]
    report: Callable[[], None]
    settings: Real
    damping: float = 1.0
    _linear: "_Linear | None" = field(default=None, init=False)

    def run(self, low: Real, high: Real, enough: float, steps: int) -> bool:
        """Until no error exceeds `enough` or the `steps` are spent. False if more are of no use."""
        errors, jacobian = self.measure(self.settings)
        first = size = float(np.linalg.norm(errors))
        for step in range(steps):
            if abs(errors).max() < enough:
                return step > 0
            self.report()
            room = low - self.settings, high - self.settings
            if self._linear is None or self._linear.distance(self.settings) > _STALE:
                self._linear = _Linear(jacobian(), self.settings, *room)
            move, expected = self._linear.step(errors, self.damping, *room)
            hoped = size - float(np.linalg.norm(expected))
            move, found = self._corrected(self._linear, move, expected, size - 0.8 * hoped)
            gain = size - float(np.linalg.norm(found[0]))
            if min(gain, hoped) <= 0:
                self.damping *= 6
                if self._linear.distance(self.settings):
                    self._linear = None
                continue
            self.settings, (errors, jacobian) = self.settings + move, found
            change = 0.3 if gain > 0.6 * hoped else 1 if gain > 0.25 * hoped else 3
            self.damping, size = max(change * self.damping, _LEAST_DAMPING), size - gain
        return size < (1 - _SMALL_GAIN * steps) * first

    def _corrected(
        self, linear: "_Linear", move: Real, expected: Real, good: float
    ) -> tuple[Real, Measured]:
        """`move`, bent towards the `expected` errors until their norm is `good`."""
        found = self.measure(self.settings + move)
        for _ in range(_CORRECTIONS):
            if (size := np.linalg.norm(found[0])) <= good:
                break
            other = linear.without(found[0] - expected, move)
            if np.linalg.norm((new := self.measure(self.settings + other))[0]) >= size:
                break
            move, found = other, new
        return move, found


class _Linear:
    """The errors to first order, for moves between `low` and `high`.

    It keeps J Jᵀ over the knobs that are free, and its factors. Single precision halves their
    cost, and is enough since they only steer: each step is judged by the errors that it leaves.
    """

    def __init__(self, slopes: Single, settings: Real, low: Real, high: Real) -> None:
        self._slopes, self._settings = slopes, settings
        self._free = (low < 0) & (high > 0)
        self._gram = ssyrk(1, slopes[self._free].T, lower=True)

    def distance(self, settings: Real) -> float:
        """From those at which the slopes were taken, as the RMS over the knobs."""
        return float(np.sqrt(np.mean((settings - self._settings) ** 2)))

    def step(self, errors: Real, damping: float, low: Real, high: Real) -> tuple[Real, Real]:
        """The damped move by the primal-dual active set method, and the errors that it leaves."""
        self._low, self._high = low, high
        move, free = np.zeros(len(low)), (low < 0) & (high > 0)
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
        return move.astype(np.float32) @ self._slopes

    def _against(self, errors: Real) -> Real:
        pull = cho_solve(self._factors, errors.astype(np.float32), check_finite=False)
        return -(self._slopes @ pull).astype(float)

    def _factorise(self, free: NDArray[np.bool_], damping: float) -> None:
        for sign, knobs in ((1, free & ~self._free), (-1, self._free & ~free)):
            if knobs.any():
                columns = self._slopes[knobs].T
                self._gram = ssyrk(sign, columns, 1, self._gram, lower=True, overwrite_c=True)
        self._free = free
        while True:
            damped = self._gram.copy("F")
            damped[np.diag_indices_from(damped)] += damping
            try:
                self._factors = cho_factor(damped, lower=True, overwrite_a=True, check_finite=False)
                return
            except LinAlgError:
                if not np.isfinite(damping := 4 * damping):
                    raise
