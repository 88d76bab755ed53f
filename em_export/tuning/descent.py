"""Damped least squares within bounds, for many more unknowns than faults."""

from collections.abc import Callable

import numpy as np

from chequer.arrays import Real
from chequer.network.circuit.fitting import bounded_step

Linear = tuple[Real, Callable[[], Real]]
"""Faults, and a function for their slopes, which cost more."""

_MOST_TRIALS, _FIRST_CAUTION = 20, 4.0
_SETTLED = 0.005  # of the cost, that a step must save


def least(near: Callable[[Real], Linear], low: Real, high: Real, damping: float) -> Real:
    """The x of least |faults|² + |damping · x|², by Levenberg and Marquardt's method from 0."""
    x, (faults, slopes) = np.zeros(len(low)), near(np.zeros(len(low)))
    cost, caution, jacobian = float(faults @ faults), _FIRST_CAUTION, None
    for _ in range(_MOST_TRIALS):
        jacobian = slopes() if jacobian is None else jacobian
        # The damping draws the step to 0, and the caution to where it is.
        weight = damping**2 + caution * cost
        centre = caution * cost / weight * x
        there = faults + jacobian @ (centre - x)
        tried = centre + bounded_step(jacobian, there, low - centre, high - centre, weight)
        found = near(tried)
        left = float(found[0] @ found[0] + damping**2 * tried @ tried)
        saved = 1 - left / cost if cost else 0.0
        if saved > 0:
            x, (faults, slopes), cost, jacobian = tried, found, left, None
        if abs(saved) < _SETTLED:
            break
        caution = caution / 2 if saved > 0 else 8 * caution
    return x
