"""The figures of merit against closed forms."""

import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy.optimize import brentq
from scipy.signal.windows import chebwin
from scipy.special import diric, j0

from chequer.synth.array import AntennaArray, circle, coupling_from_scattering, line
from chequer.synth.elements import Cosine
from chequer.synth.goal import Goal, HardNull, Region
from chequer.synth.metrics import hard_null_db, measure, ripple_db


def beam(array, goal, direction, taper=1.0, aimed=None):
    aim = np.array([direction if aimed is None else aimed])
    excitation = taper * array.response(goal.radians(aim)).conj().T
    return measure(array, goal, np.array([direction]), excitation)


def test_a_wave_from_positive_u_reaches_the_right_hand_element_first():
    left, right = AntennaArray(line(2, 0.5)).response(np.radians([30.0]))[:, 0]
    assert right / left == pytest.approx(1j)


def test_a_circle_runs_clockwise_with_the_spacing_as_its_chord():
    assert circle(4, 2**0.5, np.pi / 2) == pytest.approx(
        np.array([[1, 0], [0, -1], [-1, 0], [0, 1]])
    )


@given(st.integers(8, 40), st.floats(-0.5, 0.5))
def test_uniform_line(count, u):
    metrics = beam(AntennaArray(line(count, 0.5)), Goal("u", (u, u), 2 / count, (-1, 1)), u)
    first_lobe = abs(diric(np.pi * np.linspace(2, 4, 2001) / count, count)).max()
    half = brentq(lambda x: diric(np.pi * x, count) ** 2 - 0.5, 0, 2 / count)
    assert metrics.sll_db[0] == pytest.approx(20 * np.log10(first_lobe), abs=0.005)
    assert metrics.half_power[0] == pytest.approx([u - half, u + half], abs=1e-3 * half)
    assert metrics.peak[0] == pytest.approx(u, abs=1e-5)
    assert metrics.directivity_dbi[0] == pytest.approx(10 * np.log10(count))
    assert metrics.taper_efficiency_db[0] == pytest.approx(0, abs=1e-9)


def test_chebyshev_taper():
    taper = chebwin(16, 50)
    metrics = beam(AntennaArray(line(16, 0.5)), Goal("u", (0, 0), 0.28, (-1, 1)), 0.0, taper)
    assert metrics.sll_db[0] == pytest.approx(-50, abs=0.01)
    efficiency = taper.sum() ** 2 / (16 * taper @ taper)
    assert metrics.taper_efficiency_db[0] == pytest.approx(10 * np.log10(efficiency))


def test_the_flank_of_the_main_beam_counts_exactly_where_the_sidelobes_start():
    metrics = beam(AntennaArray(line(8, 0.5)), Goal("u", (-0.3, 0.3), 0.1234, (-1, 1)), 0.0177)
    assert metrics.sll_db[0] == pytest.approx(20 * np.log10(diric(np.pi * 0.1234, 8)))


def test_squint_is_where_the_beam_really_points():
    goal = Goal("deg", (0, 30), 30, (-90, 90), period=360)
    assert beam(AntennaArray(line(8, 0.5)), goal, 20.0, aimed=22.5).peak[0] == pytest.approx(
        22.5, abs=0.002
    )


def test_a_ring_has_a_bessel_pattern_also_across_the_back():
    array = AntennaArray(circle(32, 0.25))
    radius = np.hypot(*array.positions[0])
    metrics = beam(array, Goal("deg", (0, 180), 18, (-180, 180), period=360), 178.0)
    half = np.degrees(brentq(lambda x: j0(4 * np.pi * radius * np.sin(x / 2)) ** 2 - 0.5, 0, 0.3))
    assert metrics.sll_db[0] == pytest.approx(20 * np.log10(0.402759), abs=0.005)
    assert metrics.half_power[0] == pytest.approx([178 - half, 178 + half], abs=0.005)


@pytest.mark.parametrize("exponent", [0.5, 1, 3])
def test_cosine_elements_far_apart_add_their_directivities(exponent):
    array = AntennaArray(line(2, 40.0), Cosine(np.full(2, exponent), np.zeros(2)))
    metrics = beam(array, Goal("u", (0, 0), 0.1, (-1, 1)), 0.0)
    assert metrics.directivity_dbi[0] == pytest.approx(10 * np.log10(8 * exponent + 4), abs=0.01)


def test_power_sum_and_null_depths_of_two_elements():
    array, both = AntennaArray(line(2, 0.5)), np.ones((1, 2), complex)
    nulls = {"hard_nulls": (HardNull(0.9, -9),), "soft_nulls": (Region((0.8, 0.8), (9, 9)),)}
    goal = Goal("u", (0, 0.5), 0.3, (-1, 1), **nulls)
    assert ripple_db(array, goal, both) == pytest.approx(10 * np.log10(2) / 2)
    leak = np.cos(0.45 * np.pi) ** 2 / (0.5 + 1 / np.pi)
    assert hard_null_db(array, goal, both)[0] == pytest.approx(10 * np.log10(leak), abs=0.005)
    soft = beam(array, goal, 0.0).soft_null_db[0, 0]
    assert soft == pytest.approx(20 * np.log10(np.cos(0.4 * np.pi)))


def test_coupling_is_the_voltage_division_of_the_impedance_matrix():
    z = np.array([[73 + 42j, -12 - 30j], [-12 - 30j, 60 + 5j]])
    s = (z - 50 * np.eye(2)) @ np.linalg.inv(z + 50 * np.eye(2))
    assert coupling_from_scattering(s) == pytest.approx(2 * 50 * np.linalg.inv(z + 50 * np.eye(2)))
