"""Files from a network analyser, put together or refused."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given, strategies as st

from chequer import InputError
from chequer.calibration import calibrate
from chequer.calibration.measurement import read_measurement
from chequer.calibration.ports import numbering, wiring
from chequer.network.circuit.cascade import labelled, port_names

NAMES = port_names(4, 2)
PATHS = list(product(range(4), (4, 5)))
F = np.linspace(2.9e9, 3.1e9, 5)


@pytest.fixture
def whole():
    s = np.random.default_rng(1).normal(0, 0.1, (len(F), 6, 6, 2)) @ [1, 1j]
    network = labelled(s + s.transpose(0, 2, 1), NAMES, F)
    network.port_names = None
    return network


def read(*sources, ports=None, frequency=3e9):
    needed = np.zeros((6, 6), bool)
    needed[:4, 4:] = True
    return read_measurement(sources, NAMES, frequency, needed, numbering(ports, NAMES))


@pytest.mark.parametrize(
    "pattern", ["{a}_{b}", "2x4 board-{a}{b}", "{A} {B} again", "P{i}P{j}", "s_port{i}-port{j}"]
)
def test_pairs_are_placed_by_their_names(whole, save, pattern):
    for k, pair in enumerate(PATHS):
        i, j = pair[:: (-1) ** k]
        a, b = NAMES[i], NAMES[j]
        name = pattern.format(a=a, b=b, A=a.upper(), B=b.upper(), i=i + 1, j=j + 1)
        folder = save(whole, name, [i, j]).parent
    for source in (folder, folder / "*.s2p"):
        found = read(source)
        np.testing.assert_allclose(found.feed.s, whole.s * found.known, atol=1e-12)
        assert found.known.sum() == 6 + 2 * len(PATHS)


def test_a_multiport_is_placed_by_order_comments_name_or_list(whole, save):
    order = [4, 5, 3, 2, 1, 0]
    shuffled, names = whole.subnetwork(order), [NAMES[port] for port in order]
    quarters = save(whole, "y2_y1_x1_x2", [5, 4, 0, 1]), save(whole, "x3x4y1y2", [2, 3, 4, 5])
    results = [
        read(save(whole, "plain")),
        read(save(shuffled, "shuffled"), ports=",".join(names)),
        read(save(labelled(shuffled.s, names, F), "commented")),
        read(*quarters),
    ]
    for found in results:
        np.testing.assert_allclose(found.feed.s[:, 4:], whole.s[:, 4:], atol=1e-12)


def test_zeros_from_a_one_way_analyser_are_not_averaged_in(whole, save):
    for i, j in PATHS:
        pair = whole.subnetwork([j, i])
        pair.s[:, :, 1] = 0
        folder = save(pair, f"{NAMES[j]}_{NAMES[i]}").parent
    found = read(folder)
    np.testing.assert_allclose(found.feed.s, whole.s * found.known, atol=1e-12)
    assert found.known[:4, 4:].all() and found.known.diagonal().tolist() == [0, 0, 0, 0, 1, 1]


def test_a_delay_keeps_its_level_between_two_points(save):
    s = 0.4 * np.exp(-2j * np.pi * F * 5e-9)[:, None, None] * np.ones((6, 6))
    found = read(save(labelled(s, NAMES, F), "line"), frequency=3.02e9)
    assert found.feed.f[found.centre] == 3.02e9
    assert found.feed.s[found.centre, 4, 0] == pytest.approx(0.4 * np.exp(-2j * np.pi * 15.1))
    assert "50 MHz are too wide" in found.warnings[0]


@given(st.permutations(range(15)), st.integers(1, 5), st.sampled_from(["", "_", "-", " "]))
def test_any_ports_in_a_name_are_read_in_order(tmp_path_factory, order, count, between):
    names, chosen = port_names(12, 3), order[:count]
    path = tmp_path_factory.getbasetemp() / f"3x12_{between.join(names[k] for k in chosen)}.ts"
    file = labelled(np.zeros((1, count, count)), ["port"] * count, F[:1])
    assert wiring(path, file, names, None) == chosen


def test_missing_pairs_are_named(built, measured, save):
    files = [save(measured, f"P{i + 1}P{j + 1}", [i, j]) for i, j in PATHS[:-3] + PATHS[-2:-1]]
    with pytest.raises(InputError, match=r"port pairs x3–y2, x4–y2. .* like x3_y2.s2p"):
        calibrate(built, files)


@pytest.mark.parametrize(
    ("name", "ports", "options", "told"),
    [
        ("board", range(4), {}, r"board.s4p has 4 ports, but the board has 6 ports \(x1 to x4, y1"),
        ("board", [0, 4], {}, "board.s2p has 2 ports, .* like x1_y2.s2p"),
        ("P1P7", [0, 4], {}, "ports 1 and 7, but the board has 6"),
        ("x5_y1", [0, 4], {}, "x5_y1.s2p: the board has no port 'x5'"),
        ("x1_x1", [0, 4], {}, "names port x1 twice"),
        ("board", None, {"ports": "x1,y1"}, "6 ports, but --ports lists 2"),
        ("board", None, {"ports": "1,2"}, "--ports: the board has no port '1'"),
        ("board", None, {"height": 0.8}, "Did you mean '0.8 mm'"),
        ("board", None, {"connector_delay_ps": float("nan")}, "picoseconds"),
    ],
)
def test_wrong_ports_and_options_are_named(built, whole, save, name, ports, options, told):
    with pytest.raises(InputError, match=told):
        calibrate(built, save(whole, name, ports), **options)


def test_wrong_sweeps_and_empty_files_are_named(built, whole, save, tmp_path):
    with pytest.raises(InputError, match=r"low.s6p .* to 2.95 GHz, which misses .* 3 GHz"):
        calibrate(built, save(whole[:2], "low"))
    with pytest.raises(InputError, match=r"b.s6p has 3 points .*a.s6p has 5 points"):
        calibrate(built, [save(whole, "a"), save(whole[1:4], "b")])
    with pytest.raises(InputError, match="no Touchstone file in"):
        calibrate(built, tmp_path / "*.s2p")
    with pytest.raises(InputError, match="Name a folder that `chequer build` wrote"):
        calibrate(tmp_path, save(whole, "a"))
    whole.s[:, 5] = whole.s[:, :, 5] = 0
    with pytest.raises(InputError, match="nothing reaches y2"):
        calibrate(built, save(whole, "dead"))
