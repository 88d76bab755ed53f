"""The scikit-rf cascade and the wave solver, against the matrix product and each other."""

import numpy as np
import pytest
from hypothesis import given, strategies as st

from chequer.network.circuit.accuracy import accuracy
from chequer.network.circuit.cascade import Block, cascade, join
from chequer.network.circuit.sensitivity import solve_waves
from chequer.network.response import response, tile_matrix
from chequer.network.topology import Network, Tile

LANES = 6
PORTS = [f"0/{lane}" for lane in (1, 2, 3, 4)] + ["3/4", "3/2"]


def circuit(seed, reflection=0.0):
    rng = np.random.default_rng(seed)
    tiles = [
        Tile(row, lane, "coupler", rng.uniform(-6, 6), tuple(rng.uniform(-180, 180, 2)))
        for row in range(3)
        for lane in range(row % 2, LANES - 1, 2)
    ]
    blocks = []
    for tile in tiles:
        k, stray = tile_matrix(tile), rng.normal(size=(4, 4, 2)) @ [1, 1j]
        s = np.block([[0 * k, k.T], [k, 0 * k]]) + reflection * (stray + stray.T)
        nodes = [f"{tile.row + down}/{tile.lane + side}" for down in (0, 1) for side in (0, 1)]
        blocks.append(Block(tuple(nodes), s[None]))
    nodes = [node for block in blocks for node in block.nodes]
    ends = [node for node in nodes if nodes.count(node) == 1 and node not in PORTS]
    blocks += [Block((node,), np.full((1, 1, 1), reflection, complex)) for node in ends]
    return Network((1, 2, 3, 4), (4, 2), tuple(tiles), np.eye(2)), blocks


@given(st.integers(0, 10**6))
def test_the_cascade_of_ideal_tiles_is_the_matrix_product(seed):
    network, blocks = circuit(seed)
    feed = cascade(blocks, PORTS, np.array([1e9]))
    assert feed.port_names == PORTS
    assert abs(feed.s[0, 4:, :4] - response(network)).max() < 1e-12
    assert abs(feed.s[0, :4, :4]).max() < 1e-12


@pytest.mark.parametrize("seed", range(4))
def test_a_wide_cascade_is_what_scikit_rf_gives_node_by_node(seed):
    rng = np.random.default_rng(seed)
    ends = rng.permutation([f"inner {k // 2}" for k in range(100)] + [f"x{k}" for k in range(20)])
    groups = [tuple(dict.fromkeys(group)) for group in ends.reshape(-1, 6).tolist()] + [("a", "b")]
    blocks = [
        Block(nodes, rng.normal(0, 0.2, (3, len(nodes), len(nodes), 2)) @ [1, 1j])
        for nodes in groups
    ]
    plain = join(blocks)
    assert abs(cascade(blocks, plain.nodes, np.arange(1, 4.0)).s - plain.s).max() < 1e-10


def test_s_is_indexed_out_then_in():
    isolator = Block(("a", "b"), np.array([[[0, 0], [1, 0]]], complex))
    pad = Block(("b", "c"), np.array([[[0, 0.5], [0.5, 0]]], complex))
    s = cascade([pad, isolator], ["a", "c"], np.array([1e9])).s[0]
    assert s.tolist() == [[0, 0], [0.5, 0]]


def test_a_loose_end_is_an_error():
    with pytest.raises(ValueError, match="not joined"):
        cascade(circuit(0)[1][:-1], PORTS, np.array([1e9]))


@given(st.integers(0, 10**6))
def test_waves_give_the_cascade_and_its_derivative(seed):
    _, blocks = circuit(seed, reflection=0.03)
    waves = solve_waves(blocks, PORTS)
    assert abs(waves.s - cascade(blocks, PORTS, np.array([1e9])).s[0]).max() < 1e-12
    ds = np.add.outer(*[np.arange(4) * (1 + 2j)] * 2) * 1e-8
    blocks[4] = Block(blocks[4].nodes, blocks[4].s + ds)
    moved = cascade(blocks, PORTS, np.array([1e9])).s[0] - waves.s
    assert abs(waves.change(4, ds, slice(None), slice(None)) - moved).max() < 1e-12


def test_figures_of_a_hand_made_matrix():
    phi = np.array([[1, 1j, 0.01], [1, -1, 1]])
    s = np.diag([0.1, 0, 0, 0, 0.01]).astype(complex)
    s[3, :3] = 0.5j * phi[0] * [10 ** (0.4 / 20), np.exp(1j * np.radians(3)), 2]
    s[4, :3], s[3, 4] = 0.1 * phi[1], 0.001
    found = accuracy(s, phi, mixed=False)
    assert (found.error_db, found.error_deg) == pytest.approx((0.2, 1.5))
    assert (found.return_loss_db, found.isolation_db) == pytest.approx((20, 60))
    assert found.transmit_loss_db == pytest.approx(-10 * np.log10(0.03))
    assert found.stray_db == pytest.approx(-40, abs=0.5)
    assert found.weights[1] == pytest.approx([0, 10])
    assert accuracy(s, phi, mixed=False, driven=[3, 4]).return_loss_db == pytest.approx(40)
    s[3:, :3] = [[1, 2j], [0.5, 1]] @ phi
    assert accuracy(s, phi, mixed=True).error_db < 1e-9 < 1 < accuracy(s, phi, mixed=False).error_db
