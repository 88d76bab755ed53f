import numpy as np
from hypothesis import given, settings, strategies as st
from scipy.optimize import least_squares

from chequer.em_export.tuning.descent import least


@settings(max_examples=20, deadline=None)
@given(st.integers(0, 2**16))
def test_the_cost_is_near_that_which_scipy_reaches(seed):
    rng = np.random.default_rng(seed)
    mix, wanted, high = rng.normal(size=(5, 20)), rng.normal(size=5) / 3, rng.uniform(0, 0.3, 20)

    def near(x):
        return np.sin(mix @ x) - wanted, lambda: np.cos(mix @ x)[:, None] * mix

    def faults(x):
        return np.append(near(x)[0], 0.5 * x)

    found = least(near, -high, high, 0.5)
    best = least_squares(faults, 0 * high, bounds=(-high, high)).fun
    assert (abs(found) <= high + 1e-12).all()
    assert faults(found) @ faults(found) < 1.1 * best @ best
