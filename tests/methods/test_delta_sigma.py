import numpy as np
import pytest
import skrf
from hypothesis import given, strategies as st

import chequer
from chequer.synth.delta_sigma.coupling import dipole_impedance, scan_matched, unmatched
from chequer.synth.delta_sigma.noise import visible_power
from chequer.synth.delta_sigma.quality import compared
from chequer.synth.delta_sigma.quantiser import Beamformer, Quantiser


def delta_sigma(elements=32, array=None, **keys):
    array = {"elements": elements, "spacing": 0.125} | (array or {})
    keys = {"method": "delta_sigma", "steering_u": [-0.5, 0.5]} | keys
    return chequer.synthesise({"frequency": "3 GHz", "array": array, "synthesis": keys})


def read(path):
    return np.atleast_2d(np.loadtxt(path, delimiter=",", skiprows=1))


@pytest.mark.parametrize(
    ("ratio", "gamma", "sqnr_db", "loss_db"),
    [
        (2, 1.07, 23.6, 0.9),
        (3, 1.09, 26.8, 1.2),
        (4, 1.15, 28.9, 1.4),
        (5, 1.19, 30.7, 1.6),
        (6, 1.23, 32.6, 1.8),
    ],
)
def test_kriegers_table_4_1(ratio, gamma, sqnr_db, loss_db):
    keys = {"density_ratio": ratio, "gamma": gamma, "search": False, "steering_u": [-1, 1]}
    result = delta_sigma(40, {"spacing": 0.5}, **keys)
    assert len(result.positions) == 40 * ratio
    assert result.figures["delta_sigma"]["sqnr_db"] == pytest.approx(sqnr_db, abs=1)
    assert result.figures["delta_sigma"]["efficiency_loss_db"] == pytest.approx(loss_db, abs=0.3)


@given(u=st.floats(-1, 1), bits=st.integers(2, 4))
def test_the_running_sum_of_the_errors_stays_bounded(u, bits):
    quantiser = Quantiser((0.1, 0.1), 1.5, bits, search=False)
    ideal = Beamformer(quantiser, np.ones((1, 200))).ideal(np.array([[u, 0]]))
    plain = quantiser.code(ideal).weights
    assert abs(plain) == pytest.approx(1.5)
    assert abs(np.cumsum(plain - ideal)).max() < 3.1
    searched = Quantiser((0.1, 0.1), 1.5, bits).code(ideal).weights
    noise = visible_power(np.vstack([plain, searched]) - ideal, (0.1, 0.1))
    assert noise[1] <= noise[0] * 1.001


@pytest.mark.parametrize("rows", [1, 5])
def test_visible_power_is_the_mean_over_the_view(rows):
    weights = np.random.default_rng(0).normal(size=(1, rows, 7, 2)) @ [1, 1j]
    axis = (np.arange(400) + 0.5) / 200 - 1
    v = axis if rows > 1 else np.zeros(1)
    across = np.exp(2j * np.pi * 0.3 * np.outer(v, range(rows)))
    field = across @ weights[0] @ np.exp(2j * np.pi * 0.2 * np.outer(range(7), axis))
    mean = (abs(field[np.hypot(axis, v[:, None]) <= 1]) ** 2).mean()
    assert visible_power(weights, (0.3, 0.2)) == pytest.approx([mean], rel=2e-3)


def test_the_symmetric_kernel_overtakes_the_split_one_as_the_density_rises():
    def sqnr_db(kernel, spacing):
        quantiser = Quantiser((spacing, spacing), 1.6, kernel=kernel, search=False)
        beams = np.random.default_rng(0).uniform(-0.7, 0.7, (8, 2))
        return compared(quantiser, Beamformer(quantiser, np.ones((32, 32))).ideal(beams)).sqnr_db()

    assert sqnr_db("split", 0.5) > sqnr_db("symmetric", 0.5) + 1
    assert sqnr_db("symmetric", 1 / 16) > sqnr_db("split", 1 / 16) + 5
    assert sqnr_db("split", 1 / 16) > sqnr_db("none", 1 / 16) + 15


def test_the_match_is_what_scikit_rf_makes_of_its_lines_and_reactances():
    x = 0.2 * np.arange(6)
    impedance, beam = dipole_impedance(x), np.exp(-2j * np.pi * 0.3 * x)
    feed = scan_matched(impedance, beam)
    band = skrf.Frequency(1, 1, 1, "GHz")
    network = skrf.Network(frequency=band, z=50 * impedance[None], z0=50)
    medium = skrf.media.DefinedGammaZ0(band, z0_port=50, z0=50, gamma=1j)
    for n in range(6):
        section = medium.resistor(50j * feed.reactance[n]) ** medium.line(
            90, "deg", z0=50 * feed.line[n]
        )
        network = skrf.network.connect(network, n, section, 0)
    weights = np.vstack([feed.line * beam, np.random.default_rng(0).normal(size=(3, 6))])
    reflected = np.linalg.norm(weights @ network.s[0].T, axis=1) / np.linalg.norm(weights, axis=1)
    assert feed.efficiency(weights) == pytest.approx(1 - reflected**2, abs=1e-6)
    assert reflected[0] < 1e-6 and unmatched(impedance).efficiency(beam[None])[0] < 0.95


def test_a_coupling_file_takes_the_place_of_the_dipole_model(tmp_path):
    z = 50 * dipole_impedance(0.125 * np.arange(8))[None]
    skrf.Network(frequency=skrf.Frequency(3, 3, 1, "GHz"), z=z).write_touchstone(tmp_path / "a.s8p")
    from_file = delta_sigma(8, {"coupling": str(tmp_path / "a.s8p")}, gamma=1.2)
    modelled = delta_sigma(8, gamma=1.2, dipole_coupling="unmatched")
    assert from_file.figures["delta_sigma"] == pytest.approx(modelled.figures["delta_sigma"])
    assert from_file.figures["sll_db"] == pytest.approx(modelled.figures["sll_db"], abs=0.01)


def test_the_codes_point_the_beams_in_both_planes(tmp_path):
    array = {"geometry": "planar", "rows": 10, "spacing": 0.2}
    result = delta_sigma(12, array, bits=3, table_v=[0.4], table_step_u=0.25)
    result.write(tmp_path)
    table, (x, _, z) = read(tmp_path / "codes.csv"), result.positions.T
    assert table.shape == (10, 123) and set(table[:, 3:].ravel()) == set(range(8))
    u, v = (axis.ravel() for axis in np.meshgrid(*[np.linspace(-1, 1, 41)] * 2))
    waves = np.exp(2j * np.pi * (np.outer(x - x[0], u) + np.outer(z - z[0], v)))
    fields = np.exp(2j * np.pi * table[:, 3:] / 8) @ waves
    peaks = abs(fields).argmax(axis=1)
    assert np.column_stack([u[peaks], v[peaks]]) == pytest.approx(table[:, :2])
    turned = fields[range(10), peaks] * np.exp(-1j * np.radians(table[:, 2]))
    assert abs(np.angle(turned, deg=True)).max() < 5


def test_a_fixed_beam_is_one_row_of_four_phases(examples, tmp_path):
    result = chequer.synthesise(examples / "delta_sigma_fixed.toml")
    result.write(tmp_path)
    codes = read(tmp_path / "codes.csv")[:, 3:]
    assert result.phi == pytest.approx(1j**codes / np.sqrt(codes.size))
    angles = np.linspace(-90, 90, 721)
    waves = np.exp(2j * np.pi * np.outer(result.positions[:, 0], np.sin(np.radians(angles))))
    assert angles[abs(result.phi @ waves).argmax()] == pytest.approx(25, abs=2)


def test_equal_amplitudes_give_a_taper():
    keys = {"taper": "taylor", "taper_sll_db": -30, "steering_u": [0.3, 0.3], "density_ratio": 8}
    result = delta_sigma(20, {"spacing": 0.5}, **keys)
    assert np.ptp(abs(result.phi)) < 1e-12 and result.figures["sll_db"] < -22


def test_a_board_leaves_the_codes_alone():
    result = delta_sigma(12, gamma=1.2)
    errors = np.diag(np.exp(0.1j * np.random.default_rng(0).normal(size=12)))
    ratios = result.through(errors).weights / result.weights
    assert ratios == pytest.approx(np.tile(ratios[:, :1], 12))


def test_gamma_follows_the_goals():
    knee = delta_sigma().figures["delta_sigma"]
    frugal = delta_sigma(max_efficiency_loss_db=1).figures["delta_sigma"]
    assert frugal["efficiency_loss_db"] <= 1 < knee["efficiency_loss_db"]
    assert knee["rounded_sqnr_db"] < frugal["sqnr_db"] < knee["sqnr_db"]
    long = {"elements": 80, "density_ratio": 8, "table_step_u": 0.13}
    knee = delta_sigma(**long).figures["delta_sigma"]
    quiet = delta_sigma(**long, min_sqnr_db=knee["sqnr_db"] + 0.5)
    assert not quiet.missed_goals and quiet.figures["delta_sigma"]["gamma"] > knee["gamma"]
    assert "under the goal of 60 dB" in delta_sigma(gamma=1.2, min_sqnr_db=60).missed_goals[0]


def test_a_half_wave_array_is_filled_in_with_a_warning():
    result = delta_sigma(4, {"spacing": 0.5})
    assert np.diff(result.positions[:, 0]) == pytest.approx([0.125] * 15)
    assert "density_ratio" in result.warnings[0]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"bits": 1}, "bits"),
        ({"taper_sll_db": -30}, "uniform taper"),
        ({"kernel": "split"}, "planar"),
        ({"density_ratio": 16, "elements": 200}, "800 elements"),
        ({"dipole_coupling": "matched", "array": {"element": "dipole"}}, "printed radiators"),
        ({"steering_u": None, "steering_deg": [0, 120]}, "behind the array"),
    ],
)
def test_bad_requests_are_explained(keys, message):
    with pytest.raises(chequer.InputError, match=message):
        delta_sigma(**keys)
