import json

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy.optimize import approx_fprime

from chequer.errors import InputError
from chequer.synth.codebook.coherence import coherence, lower_bound, lower_bounds
from chequer.synth.codebook.forces import bcasc, cbgc
from chequer.synth.codebook.packing import least_coherent, log_norm
from chequer.synth.codebook.starts import gaussian
from chequer.synthesis import synthesise


def spec(elements=7, array=None, **keys):
    return {
        "array": {"elements": elements, "spacing": 0.5} | (array or {}),
        "synthesis": {"method": "codebook", "subarrays": 4} | keys,
    }


def cosines(matrix):
    unit = matrix / np.linalg.norm(matrix, axis=0)
    return abs(unit.conj().T @ unit)[np.triu_indices(matrix.shape[1], 1)]


@pytest.mark.parametrize(
    ("size", "laue"),
    [((2, 8), 0.75), ((3, 16), 0.6202), ((4, 9), 0.3953), ((4, 20), 0.5), ((5, 43), 0.4956)],
)
def test_the_lower_bounds_are_those_of_table_5_2(size, laue):
    assert lower_bound(*size) == pytest.approx(laue, abs=5e-5)


def test_the_bound_for_two_words_more_than_a_basis_beats_welch():
    bounds = lower_bounds(5, 7)
    assert bounds["Welch"] < bounds["Bukh–Cox"] == pytest.approx(0.26447408)  # Game of Sloanes


@pytest.mark.parametrize(
    ("size", "best_known"),
    [
        ((2, 6), 0.5**0.5),  # the octahedron on the Bloch sphere
        ((2, 12), ((1 + 5**-0.5) / 2) ** 0.5),  # the icosahedron
        ((4, 9), 0.401850),
        ((4, 16), 5**-0.5),
        ((4, 20), 0.5),
        ((6, 37), 0.408248),
    ],
)
def test_the_default_finds_the_best_known_packing(size, best_known):
    assert cosines(least_coherent(*size, starts=30)).max() == pytest.approx(best_known, abs=2e-5)


@settings(max_examples=12, deadline=None, derandomize=True)
@given(st.integers(2, 5), st.integers(0, 12), st.integers(0, 99))
def test_no_codebook_beats_the_bound_and_all_beat_chance(length, more, seed):
    words = least_coherent(length, length + more, starts=2, seed=seed)
    chance = gaussian(length, length + more, np.random.default_rng(seed))
    assert np.linalg.norm(words, axis=0) == pytest.approx(1)
    assert lower_bound(length, length + more) - 1e-9 <= cosines(words).max() < coherence(chance)


def test_the_gradient_is_that_of_the_norm():
    x = np.random.default_rng(1).normal(size=42)
    slope = approx_fprime(x, lambda y: log_norm(y, 3, 8)[0], 1e-7)
    assert log_norm(x, 3, 8)[1] == pytest.approx(slope, abs=1e-5)


@pytest.mark.parametrize("settle", [cbgc, bcasc])
def test_the_published_algorithms_reach_an_equiangular_frame(settle):
    words = settle(gaussian(4, 7, np.random.default_rng(0)), most_steps=300)
    assert cosines(words) == pytest.approx(8**-0.5, abs=2e-4)


def test_phi_turns_the_orthogonal_directions_into_the_written_codewords(tmp_path):
    synthesise(spec(16)).write(tmp_path)
    phi, words = (
        np.loadtxt(tmp_path / f"{name}.csv", dtype=complex, delimiter=",")
        for name in ("phi", "codebook")
    )
    u = np.arange(-8, 8) / 8
    assert phi @ np.exp(1j * np.pi * np.outer(np.arange(16) - 7.5, u)) == pytest.approx(words)
    assert cosines(words) == pytest.approx(5**-0.5, abs=1e-5)
    own = json.loads((tmp_path / "summary.json").read_text("utf-8"))["figures"]["codebook"]
    assert own["coherence"] == pytest.approx(cosines(words).max())
    assert own["coherence"] < own["steering_coherence"] < 1


def test_a_circle_has_its_codewords_round_the_horizon():
    result = synthesise(spec(6, {"geometry": "circular"}, subarrays=5, optimiser="CBGC"))
    angles = np.radians(result.figures["codebook"]["codeword_directions"])
    vectors = np.exp(2j * np.pi * result.positions @ [np.sin(angles), np.cos(angles)])
    assert cosines(result.phi @ vectors) == pytest.approx(0.2, abs=1e-4)


def test_an_array_too_small_for_its_codewords_is_refused():
    with pytest.raises(InputError, match="cannot tell 16 directions apart"):
        synthesise(spec(16, {"geometry": "circular", "spacing": 0.05}))


def test_more_draws_give_a_less_ambiguous_random_matrix_and_a_seed_repeats_it():
    one, many, again = (synthesise(spec(16, method="random", draws=k)) for k in (1, 30, 30))
    assert np.array_equal(many.phi, again.phi)
    levels = [result.figures["random"]["steering_coherence"] for result in (many, one)]
    assert levels[0] < levels[1]
    assert many.phi.imag.any()
    assert not synthesise(spec(method="random", entries="real")).phi.imag.any()
