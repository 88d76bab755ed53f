"""Sparse arrays, judged by patterns summed here from the positions and weights that they report."""

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy.optimize import linprog
from scipy.special import j1

import chequer
from chequer.synth.sparse.problem import Mask, PatternGoal, reference_pattern
from chequer.synth.sparse.pursuit import basis_pursuit, reweighted_pursuit
from chequer.synth.sparse.quadrant import Quadrant, basis, folded, grid

U = np.linspace(-1, 1, 8001)


def sparse(elements=20, array=None, **keys):
    array = {"elements": elements, "spacing": 0.5} | (array or {})
    return chequer.synthesise({"array": array, "synthesis": {"method": "sparse", **keys}})


def patterns(result, u=U):
    return result.weights @ result.phi @ np.exp(2j * np.pi * np.outer(result.positions[:, 0], u))


def decibels(field):
    return 20 * np.log10(abs(field) + 1e-15)


def least_gap(result):
    gaps = np.linalg.norm(result.positions[:, None] - result.positions, axis=2)
    return gaps[np.triu_indices(len(gaps), 1)].min()


def test_twelve_elements_match_the_chebyshev_pattern_of_twenty(examples, tmp_path):
    result = chequer.synthesise(examples / "sparse_chebyshev.toml")
    ratio = 10**1.5
    argument = np.cosh(np.arccosh(ratio) / 19) * np.cos(np.pi * U / 2)
    dolph = np.polynomial.Chebyshev.basis(19)(argument) / ratio
    found = patterns(result)[0]
    assert len(result.positions) <= 12 and not result.missed_goals
    assert decibels(found[argument < 1]).max() == pytest.approx(-30, abs=0.5)
    error = 100 * np.linalg.norm(found - dolph) / np.linalg.norm(dolph)
    assert error == pytest.approx(result.figures["sparse"]["pattern_error_percent"], abs=0.01)
    assert error <= 1

    result.write(tmp_path)
    table = np.genfromtxt(tmp_path / "elements.csv", delimiter=",", names=True)
    assert table["x_mm"] == pytest.approx(result.positions[:, 0] * 299.792458 / 5.5, abs=1e-3)
    assert table["amplitude"] == pytest.approx(abs(result.weights[0] / result.weights.max()))


def test_the_planar_error_is_that_of_the_closed_form(examples):
    result = chequer.synthesise(examples / "sparse_planar.toml")
    axis = np.linspace(-2.25, 2.25, 10)
    filled = np.stack(np.meshgrid(axis, axis), axis=-1).reshape(-1, 2)
    places = np.vstack([filled, result.positions[:, [0, 2]]])
    phases = 2 * np.pi * np.linalg.norm(places[:, None] - places, axis=2) + 1e-12
    gram, difference = 2 * j1(phases) / phases, np.append(np.full(100, -0.01), result.weights.real)
    error = 100 * np.sqrt(difference @ gram @ difference / gram[:100, :100].mean())
    assert error == pytest.approx(result.figures["sparse"]["pattern_error_percent"], abs=0.01)
    assert error <= 10 and len(result.positions) <= 41
    assert least_gap(result) >= 0.5 and abs(result.positions).max() <= 2.25


def test_a_steered_planar_mask_holds_over_the_hemisphere():
    array = {"geometry": "planar", "rows": 6, "element": "cosine"}
    keys = {"sidelobe_start_u": 0.3, "sidelobe_start_v": 0.4, "steering_u": [0, 0.3]}
    result = sparse(8, array, max_sll_db=-20, **keys)
    u, v = np.meshgrid(np.linspace(-1, 1, 201), np.linspace(-1, 1, 201))
    x, _, z = result.positions.T
    waves = np.exp(2j * np.pi * (np.outer(x, u) + np.outer(z, v)))
    levels = decibels(result.weights @ waves * np.sqrt(np.maximum(1 - u**2 - v**2, 0)).ravel())
    beams = np.sin(np.radians(result.steering_deg))[:, None]
    worst = levels[(abs(u.ravel() - beams) >= 0.3) | (abs(v.ravel()) >= 0.4)].max()
    assert worst <= -20 and len(x) < 32
    assert worst == pytest.approx(result.figures["sparse"]["hemisphere_sll_db"], abs=0.15)


@settings(max_examples=8)
@given(
    elements=st.integers(10, 24),
    level=st.integers(-35, -15),
    steering=st.floats(0, 0.4),
    spacing=st.floats(0.3, 0.55),
)
def test_every_beam_keeps_under_the_mask(elements, level, steering, spacing):
    start = 4.4 / elements
    keys = {"sidelobe_start_u": start, "steering_u": [-steering, 0], "min_spacing": spacing}
    result = sparse(elements, max_sll_db=level, **keys)
    outside = abs(U - np.sin(np.radians(result.steering_deg))[:, None]) >= start
    assert decibels(patterns(result))[outside].max() <= level and not result.missed_goals
    assert least_gap(result) >= spacing - 1e-9 and len(result.positions) < elements


def test_a_mask_and_a_null_hold_in_their_own_directions():
    shape = {"masks": [{"u": [-0.7, -0.5], "depth_db": 10}], "max_sll_db": -20}
    null = {"soft_nulls": [{"u": 0.8, "depth_db": 20}], "steering_u": [0.05, 0.1]}
    result = sparse(sidelobe_start_u=0.15, **shape, **null)
    assert decibels(patterns(result, np.linspace(-0.7, -0.5, 401))).max() <= -30
    assert decibels(patterns(result, [0.8])).max() <= -40


def test_the_robustness_bound_costs_elements():
    free, bound = (sparse(max_sll_db=-20, max_weight_norm=norm) for norm in (1, 0.25))
    assert np.linalg.norm(bound.weights) <= 0.25 < np.linalg.norm(free.weights)
    assert len(free.positions) < 16 <= len(bound.positions)  # ‖w‖² ≥ 1/K


def test_more_elements_give_lower_sidelobes_up_to_dolphs_limit():
    results = [sparse(12, subarrays=count, sidelobe_start_u=0.2) for count in (3, 5, 8)]
    assert [len(result.positions) for result in results] == [3, 5, 8]
    levels = [result.figures["sll_db"] for result in results]
    # Eight elements spread evenly over the aperture, with Dolph's weights, are one of the choices.
    dolph = -decibels(np.cosh(7 * np.arccosh(1 / np.cos(np.pi * 0.2 * 5.5 / 7))))
    assert levels[0] > levels[1] > levels[2] and levels[2] < dolph + 0.2


def test_printed_elements_meet_the_mask_despite_their_coupling(examples):
    result = chequer.synthesise(examples / "sparse_mask.toml")
    assert result.figures["masked_sll_db"] <= -20 and len(result.positions) <= 9


def test_a_pattern_out_of_reach_is_reported_and_the_spacing_still_holds():
    result = sparse(16, max_sll_db=-40, min_spacing=1.0)
    assert least_gap(result) >= 1 - 1e-9
    assert "over the goal of -40 dB" in result.missed_goals[0] and not result.checks[0].met
    few = sparse(reference="uniform", subarrays=6)
    assert len(few.positions) <= 6 and "Pattern error" in few.missed_goals[0]


def test_basis_pursuit_agrees_with_a_linear_program():
    sites = grid(np.array([3.0, 0]), 0.25, 0.5)
    directions = np.column_stack([np.linspace(0.15, 1, 40), np.zeros(40)])
    problem = PatternGoal(sites[-1], 0.5, masks=(Mask(directions, np.full(40, 0.1)),))
    prices = 1 + sites[:, 0]
    rows, ones = basis(sites, directions), np.ones(len(sites))
    limits = np.block([[rows, -rows], [-rows, rows]]), np.full(80, 0.1)
    exact = linprog(np.tile(prices, 2), *limits, np.append(ones, -ones)[None], [1])
    assert prices @ abs(basis_pursuit(problem, sites, prices)) == pytest.approx(exact.fun, 1e-3)


def test_reweighting_recovers_a_planted_array():
    planted = Quadrant(np.array([[0.5, 0], [1.75, 0], [3.0, 0]]), np.array([0.5, 0.3, 0.2]))
    problem = PatternGoal(np.array([3.0, 0]), 0.5, reference_pattern(planted, 0.01))
    found = reweighted_pursuit(problem, grid(problem.half_size, 0.25, 0.5))
    assert found.sites == pytest.approx(planted.sites)
    assert found.shares == pytest.approx(planted.shares, abs=0.01)
    assert folded(*planted.unfolded()).shares == pytest.approx(planted.shares)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({}, "Say what the sparse array must do"),
        ({"reference": "uniform", "reference_sll_db": -30}, "reference_sll_db needs"),
        ({"max_sll_db": -20, "tolerance": 0.1}, "against a reference"),
        ({"reference_weights": [1, 2]}, "2 values for 20"),
        ({"reference_weights": list(range(20))}, "from either end"),
        ({"max_sll_db": -20, "min_spacing": 50}, "min_spacing is 50 wavelengths"),
        ({"max_sll_db": -20, "max_weight_norm": 0.1}, "at least 100.0 elements"),
        ({"max_sll_db": -20, "sidelobe_start_u": 1.5}, "no sidelobes"),
        ({"max_sll_db": -20, "elements": 400}, "beyond the limit"),
        ({"max_sll_db": -20, "array": {"geometry": "circular"}}, "evenly spaced"),
    ],
)
def test_bad_requests_are_explained(keys, message):
    with pytest.raises(chequer.InputError, match=message):
        sparse(**keys)
