import numpy as np
import pytest
from hypothesis import given, strategies as st

from chequer.network.figures import figures, passivity_loss_db
from chequer.network.response import live_inputs, receive, response, tile_matrix, transmit
from chequer.network.topology import Network, Tile


def random_network(seed):
    """Any tiles anywhere, with holes, on seven lanes."""
    rng, tiles = np.random.default_rng(seed), []
    for row in range(4):
        for place, lane in enumerate(range(rng.integers(2), 6, 2)):
            kind = rng.choice(["coupler", "coupler", "through", "crossover"])
            ratio_db = rng.uniform(-9, 9) if kind == "coupler" else None
            if place == 1 or rng.random() < 0.85:
                tiles.append(Tile(row, lane, kind, ratio_db, tuple(rng.uniform(-360, 0, 2))))
    return Network((1, 2, 3, 5), (4, 2), tuple(tiles), np.eye(2, dtype=complex))


def test_a_positive_ratio_favours_the_through_port_and_phases_act_on_the_inputs():
    tile = Tile(0, 0, "coupler", 20 * np.log10(4 / 3), (-90.0, 0.0))
    assert tile_matrix(tile) == pytest.approx(np.array([[-0.8, -0.6], [0.6j, -0.8j]]))


@given(st.integers(0, 10_000))
def test_the_response_is_the_product_of_the_row_matrices(dense_response, seed):
    network = random_network(seed)
    assert response(network) == pytest.approx(dense_response(network))


@given(st.integers(0, 10_000))
def test_transmission_is_reciprocal_and_no_power_goes_missing(seed):
    network = random_network(seed)
    assert pytest.approx(response(network)) == transmit(network)[0].T
    for arrived, ends in (receive(network), transmit(network)):
        power = (abs(np.vstack([arrived, *ends.values()])) ** 2).sum(axis=0)
        assert power == pytest.approx(1)


def test_a_dead_lane_stays_dead_in_a_through_tile_and_changes_sides_in_a_crossover():
    tiles = (
        Tile(0, 0, "through", None, (-10, 0)),
        Tile(1, 0, "crossover", None, (-10, 0)),
        Tile(2, 0, "coupler", 0.0, (0, -10)),
        Tile(3, 0, "through", None, (-10, -10)),
    )
    network = Network((0,), (0,), tiles, np.eye(1))
    live = {place for place, reached in live_inputs(network).items() if reached}
    assert live == {(0, 0), (1, 0), (2, 1), (3, 0), (3, 1)}
    loads = figures(network, np.ones((1, 1))).terminations
    assert [(load.side, load.row, load.lane) for load in loads] == [
        ("transmit", 2, 0),
        ("receive", 4, 1),
    ]


def test_the_figures_of_one_coupler():
    tile = Tile(0, 0, "coupler", 10 * np.log10(3), (-30.0, -120.0))
    got = figures(Network((0, 1), (0,), (tile,), np.eye(1)), tile_matrix(tile)[:1] * [1, 1.1])
    assert got.receive_loss_db == pytest.approx((1.249, 6.021), abs=1e-3)
    assert got.loss_db == pytest.approx(0, abs=1e-9)
    assert got.terminations[0].power == pytest.approx((0.25, 0.75))
    assert got.error == pytest.approx(0.05 / 0.75**0.5)
    assert got.phase_deg == (-120, -30)


@pytest.mark.parametrize("overlap", [0, 0.3, 1])
def test_two_beams_must_lose_one_plus_their_overlap(overlap):
    phi = np.array([[1e-200, 0], [7j * overlap, 7 * (1 - overlap**2) ** 0.5]])
    assert passivity_loss_db(phi) == pytest.approx(10 * np.log10(1 + overlap), abs=1e-9)
