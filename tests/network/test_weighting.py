import numpy as np
import pytest
from hypothesis import given, strategies as st

from chequer.network.circuit.accuracy import accuracy, errors
from chequer.network.circuit.cascade import Block, cascade, port_names
from chequer.network.circuit.weighting import received, weighted
from chequer.network.designer.design import design
from chequer.network.designer.retuning import retuned
from chequer.network.limits import Limits
from chequer.network.response import response

seeds = st.integers(0, 10**6)


def noise(rng, *shape):
    return rng.normal(size=shape) + 1j * rng.normal(size=shape)


@given(seeds, st.booleans())
def test_recomputed_weights_give_the_response_error_of_one_frequency(seed, mixed):
    rng = np.random.default_rng(seed)
    phi, s = noise(rng, 2, 5), 0.03 * noise(rng, 3, 7, 7)
    s[:, 5:, :5] += noise(rng, 3, 2, 1) * phi
    found = errors(weighted(s[:, 5:, :5], phi, mixed)[0], phi)
    each = [accuracy(matrix, phi, mixed) for matrix in s]
    assert found.error_db == pytest.approx([one.error_db for one in each])
    assert found.error_deg == pytest.approx([one.error_deg for one in each])


def test_fixed_weights_see_ports_drift_apart_but_not_a_common_delay():
    phi = np.array([[1, 1j, -1], [1, -1, 1j]])
    common = np.array([0.5j, 1, -2])[:, None, None]
    responses = common * phi * np.exp(1j * np.radians([[[0], [-8]], [[0], [0]], [[0], [6]]]))
    fixed = errors(weighted(responses, phi, False, 1)[0], phi, across_rows=True)
    assert fixed.error_deg == pytest.approx([4, 0, 3], abs=1e-9)
    assert fixed.deviation_deg == pytest.approx([4, 0, 3], abs=1e-9)
    assert fixed.vector_error == pytest.approx(np.sin(np.radians([4, 0, 3])), abs=1e-9)
    assert errors(weighted(responses, phi, False)[0], phi).vector_error.max() < 1e-9


def test_a_weak_entry_counts_against_its_rows_peak():
    phi = np.array([[2, 0, 2]], complex)
    found = errors(phi + np.array([[0, 0.1j, 0]]), phi)
    assert (found.vector_error, found.error_db, found.error_deg) == pytest.approx((0.05, 0, 0))


@given(seeds, st.booleans(), st.sampled_from([None, 1]), st.booleans())
def test_slopes_match_differences(seed, mixed, fixed_at, echoes):
    rng = np.random.default_rng(seed)
    phi, s, nudge = noise(rng, 2, 4), 0.2 * noise(rng, 2, 3, 6, 6), 1e-6 * noise(rng, 2, 3, 6, 6)
    antennas, slope = 0.1 * noise(rng, 3, 4, 4) if echoes else None, noise(rng, 2, 3, 2, 4)

    def cost(s):
        responses, to_ports = received(s, 4, antennas)
        realised, back = weighted(responses, phi, mixed, fixed_at)
        return np.vdot(slope, realised).real, to_ports(back(slope))

    change = (cost(s + nudge)[0] - cost(s - nudge)[0]) / 2
    assert np.vdot(cost(s)[1], nudge).real == pytest.approx(change, rel=1e-4, abs=1e-11)


def test_echoes_are_those_of_a_cascade_with_the_antennas():
    rng = np.random.default_rng(0)
    s, antennas, ports = 0.2 * noise(rng, 1, 5, 5), 0.2 * noise(rng, 1, 3, 3), port_names(3, 2)
    both = np.block([[0 * antennas, 0 * antennas], [np.eye(3)[None], antennas]])
    blocks = [Block(("a", "b", "c", *ports[:3]), both), Block(ports, s)]
    whole = cascade(blocks, ("a", "b", "c", *ports[3:]), np.array([1e9]))
    assert received(s, 3, antennas)[0] == pytest.approx(whole.s[:, 3:, :3])


def test_a_retuned_network_is_exact_and_follows_its_new_settings():
    phi, limits = np.array([[1, 0.8j, -0.5]]), Limits()
    network = design(phi, limits, slack=3)
    places = {(t.row, t.lane): t.ratio_db for t in network.tiles if t.ratio_db is not None}
    wanted = {place: 0.8 * ratio + 0.3 for place, ratio in places.items()}
    moved = retuned(network, wanted, {}, phi, limits)
    assert moved.weights @ response(moved) == pytest.approx(phi, abs=1e-4)
    ratios = [tile.ratio_db for tile in moved.tiles if tile.ratio_db is not None]
    before, after = (np.subtract(r, [*wanted.values()]) for r in ([*places.values()], ratios))
    assert np.linalg.norm(after) < np.linalg.norm(before)
    assert retuned(network, wanted, {}, np.array([[1, 0, 0.0]]), Limits((0, 0))) is None
