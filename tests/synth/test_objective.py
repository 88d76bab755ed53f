from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy.optimize import rosen, rosen_der

from chequer.synth.array import AntennaArray, line
from chequer.synth.descent import Curvature, descend, together, walk
from chequer.synth.goal import Goal, Region
from chequer.synth.grid import sample
from chequer.synth.objective import Directions, PowerBand, SidelobeNorm, excess_gain
from chequer.synth.pairs import PairNorm


def noise(random, *shape):
    return random.normal(size=shape) + 1j * random.normal(size=shape)


def assert_gradient(function, phi, random):
    gradient = function(phi)[1]
    assert gradient.any(axis=(1, 2)).all()
    for _ in range(3):
        step = 1e-7 * noise(random, *phi.shape)
        slopes = (function(phi + step)[0] - function(phi - step)[0]) / 2
        for own, along, slope in zip(gradient, step, slopes, strict=True):
            scale = np.linalg.norm(own) * np.linalg.norm(along)
            assert np.vdot(own, along).real == pytest.approx(slope, abs=1e-5 * scale)


@given(
    st.integers(0, 999),
    st.sampled_from([2, 4, 16, 18, 512, 514]),
    st.sampled_from([(5, 9), (90, 150), (120, 400)]),
)
def test_norm_has_the_value_of_its_definition_and_the_gradient_of_finite_differences(seed, p, grid):
    random = np.random.default_rng(seed)
    emphasis = random.choice([0.0, 1.0, 4.0], size=grid)
    steering, pattern, slopes = (noise(random, count, 6) for count in (*grid, grid[0]))
    lobes = SidelobeNorm(Directions(steering), Directions(pattern), PairNorm(emphasis, p))
    stack = noise(random, 3, 6, 3)
    values, gradients = lobes.norm(stack)
    for phi, value in zip(stack.swapaxes(1, 2), values, strict=True):
        beams = phi @ steering.T
        levels = abs(beams.conj().T @ phi @ pattern.T) * np.sqrt(emphasis)
        levels /= (abs(beams) ** 2).sum(axis=0)[:, None]
        expected = levels.max() * np.linalg.norm(levels.ravel() / levels.max(), p)
        assert value == pytest.approx(np.log(expected), abs=1e-7)
    assert_gradient(lobes.norm, stack, random)
    assert_gradient(replace(lobes, slopes=Directions(slopes)).norm, stack, random)

    single = (Directions(each.astype(np.complex64)) for each in (steering, pattern))
    rough = SidelobeNorm(*single, PairNorm(emphasis, p, np.float32)).norm(stack)
    assert rough[0] == pytest.approx(values, abs=1e-5)
    assert rough[1] == pytest.approx(gradients, abs=1e-3 * abs(gradients).max())


@given(st.integers(0, 999))
def test_penalties_have_the_gradients_of_finite_differences(seed):
    random = np.random.default_rng(seed)
    band, phi = PowerBand(Directions(noise(random, 20, 6) / 6), 0.2), noise(random, 2, 6, 3)
    multipliers = random.normal(size=(2, 20))
    assert_gradient(lambda at: band.penalty(at, multipliers, 30), phi, random)
    assert_gradient(lambda at: excess_gain(at, 1.0), phi, random)


@pytest.mark.parametrize("size", [5, 300])
def test_the_curvature_is_the_sum_of_its_updates(size):
    random = np.random.default_rng(0)
    curvature, plain = Curvature(size, 2.0), 2 * np.eye(size)
    for step in range(150):
        one, other, vector = random.normal(size=(3, size))
        assert curvature.times(vector) == pytest.approx(plain @ vector, abs=1e-9)
        curvature.add(one, other)
        plain += np.outer(one, other) + np.outer(other, one)
        if step % 20 == 3:
            curvature.scale(0.5)
            plain *= 0.5


def test_descent_finds_the_bottom_of_rosenbrocks_valley_alone_and_in_company():
    def alone(x):
        return descend(lambda x: (rosen(x), rosen_der(x)), x, Curvature(8, 1), 300, 0, 25)

    def stacked(points, _):
        return np.array([*map(rosen, points)]), np.array([*map(rosen_der, points)])

    starts = np.zeros(8), np.full(8, 1.5)
    ends = together(stacked, [walk(x, Curvature(8, 1), 300, 0, 25) for x in starts])
    for start, (end, _) in zip(starts, ends, strict=True):
        assert end == pytest.approx(np.ones(8), abs=1e-6)
        assert end.tolist() == alone(start).tolist()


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
