from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy.optimize import rosen, rosen_der

from chequer.synth.array import AntennaArray, line
from chequer.synth.descent import descend, initial_curvature
from chequer.synth.goal import Goal, Region
from chequer.synth.grid import sample
from chequer.synth.objective import PowerBand, SidelobeNorm, excess_gain


def noise(random, *shape):
    return random.normal(size=shape) + 1j * random.normal(size=shape)


def assert_gradient(function, phi, random):
    gradient = function(phi)[1]
    assert gradient.any()
    for _ in range(3):
        step = 1e-7 * noise(random, *phi.shape)
        slope = (function(phi + step)[0] - function(phi - step)[0]) / 2
        scale = np.linalg.norm(gradient) * np.linalg.norm(step)
        assert np.vdot(gradient, step).real == pytest.approx(slope, abs=1e-5 * scale)


@given(st.integers(0, 999), st.sampled_from([2, 16, 512]), st.sampled_from([(5, 9), (120, 200)]))
def test_norm_has_the_value_of_its_definition_and_the_gradient_of_finite_differences(seed, p, grid):
    random = np.random.default_rng(seed)
    emphasis = random.choice([0.0, 1.0, 4.0], size=grid)
    lobes = SidelobeNorm(noise(random, 6, grid[0]), noise(random, 6, grid[1]), emphasis)
    phi = noise(random, 3, 6)
    beams = phi @ lobes.steering
    levels = abs(beams.conj().T @ phi @ lobes.pattern) * np.sqrt(emphasis)
    levels /= (abs(beams) ** 2).sum(axis=0)[:, None]
    expected = levels.max() * np.linalg.norm(levels.ravel() / levels.max(), p)
    assert lobes.norm(phi, p)[0] == pytest.approx(np.log(expected), abs=1e-7)
    assert_gradient(lambda at: lobes.norm(at, p), phi, random)
    squint_free = replace(lobes, slopes=noise(random, 6, grid[0]))
    assert_gradient(lambda at: squint_free.norm(at, p), phi, random)


@given(st.integers(0, 999))
def test_penalties_have_the_gradients_of_finite_differences(seed):
    random = np.random.default_rng(seed)
    band, phi = PowerBand(noise(random, 6, 20) / 6, 0.2), noise(random, 3, 6)
    multipliers = random.normal(size=20)
    assert_gradient(lambda at: band.penalty(at, multipliers, 30), phi, random)
    assert_gradient(lambda at: excess_gain(at, 1.0), phi, random)


def test_descent_finds_the_bottom_of_rosenbrocks_valley():
    found = descend(
        lambda x: (rosen(x), rosen_der(x)), np.zeros(8), initial_curvature(8, 1), 300, 0, 25
    )
    assert found == pytest.approx(np.ones(8), abs=1e-6)


@given(st.floats(-0.9, 0), st.floats(0, 0.9), st.floats(0.01, 0.7), st.floats(-1, 1))
def test_the_grid_holds_every_flank_and_null(first, last, start, null):
    goal = Goal("u", (first, last), start, (-1, 1), soft_nulls=(Region((null, null), (9, 9)),))
    steering, pattern = sample(AntennaArray(line(6, 0.5)), goal, 4)
    assert steering[[0, -1]] == pytest.approx([first, last], abs=1e-9)
    wanted = np.r_[steering - start, steering + start, null, -1, 1]
    wanted = wanted[abs(wanted) <= 1]
    assert abs(wanted[:, None] - pattern).min(axis=1).max() < 1e-9
    assert np.diff(pattern).max() <= 2 / 3 / 4


def test_the_deepest_region_holds_and_angles_wrap():
    masks = Region((150, 210), (10, 20)), Region((-170, -100), (-10, -10), steering=(0, 5))
    goal = Goal("deg", (-90, 90), 30, (-180, 180), period=360, masks=masks)
    pattern = np.array([10.0, 30, 150, -180, -150, -120, -100])
    assert goal.emphasis(np.array([0.0, 10]), pattern) == pytest.approx(
        np.array([[0, 1, 10, 10**1.5, 100, 0.1, 1], [0, 0, 10, 10**1.5, 100, 1, 1]])
    )
