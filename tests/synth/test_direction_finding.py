import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from chequer.errors import InputError
from chequer.synth.direction.trials import sample_covariances
from chequer.synthesis import synthesise


def line(elements, method="chebyshev", steering=60, **keys):
    table = {"method": method, "steering_deg": [-steering, steering]} | keys
    return synthesise({"array": {"elements": elements, "spacing": 0.5}, "synthesis": table})


def noise(random, *shape):
    return (random.normal(size=shape) + 1j * random.normal(size=shape)) / 2**0.5


def samples(response, angles_deg, snr_db, random, snapshots=200):
    steps = np.arange(response.shape[1])
    vectors = np.exp(1j * np.pi * np.outer(steps, np.sin(np.radians(angles_deg))))
    waves = 10 ** (snr_db / 20) * noise(random, len(angles_deg), snapshots)
    return response @ (vectors @ waves + noise(random, len(steps), snapshots))


@pytest.fixture(scope="module")
def optimised(examples):
    return line(16, "given", matrix=examples / "compressive_4x16.csv", table_step_deg=30)


def test_the_bound_of_a_full_line_is_the_textbook_one():
    found = line(8, steering=0).direction_error(snr_db=[-5, 20], snapshots=50, trials=10)
    snr = 10 ** (np.array([-5, 20]) / 10)
    variance = 6 / (50 * snr * 8 * 63) * (1 + 1 / (8 * snr)) / np.pi**2
    assert found["error_bound_deg"] == pytest.approx(np.degrees(variance**0.5), rel=1e-4)


def test_both_estimators_meet_the_bound_until_ambiguities_take_over(optimised):
    found = optimised.direction_error(snr_db=[-12, 10, 60], trials=1500)
    for estimator in ("music", "mvdr"):
        ratios = np.divide(found[f"{estimator}_error_deg"], found["error_bound_deg"])
        assert ratios[0] > 5
        assert ratios[1:] == pytest.approx(1, abs=0.08)


def test_the_trials_agree_with_snapshots_drawn_one_by_one(examples):
    result = line(16, "given", 0, matrix=examples / "compressive_4x16.csv")
    random = np.random.default_rng(5)
    found = [result.find_directions(samples(result.phi, [0], 5, random, 20)) for _ in range(300)]
    expected = result.direction_error(snr_db=5, snapshots=20)["music_error_deg"][0]
    assert np.sqrt(np.mean(np.square(found))) == pytest.approx(expected, rel=0.12)


@pytest.mark.parametrize("snapshots", [2, 9])
def test_drawn_covariances_have_the_mean_and_variance_of_wisharts(snapshots):
    b = np.array([2, 1j, -0.5])
    drawn = sample_covariances(np.tile(b, (40_000, 1)), snapshots, np.random.default_rng(0))
    truth = np.eye(3) + np.outer(b, b.conj())
    assert drawn.mean(axis=0) == pytest.approx(truth, abs=0.06)
    powers = truth.diagonal().real
    assert drawn.var(axis=0) == pytest.approx(np.outer(powers, powers) / snapshots, rel=0.06)


def test_the_optimised_matrix_has_a_fifth_of_a_small_arrays_error_and_beats_the_rest(optimised):
    def error(result):
        return result.direction_error(snr_db=30, search="view", trials=600)["mvdr_error_deg"][0]

    rivals = [line(16, method, subarrays=4) for method in ("codebook", "random")]
    assert error(optimised) / error(line(4)) == pytest.approx(0.2, abs=0.02)
    assert error(line(16)) < error(optimised) < min(map(error, rivals))


@pytest.mark.parametrize("estimator", ["music", "mvdr"])
def test_two_sources_within_a_beamwidth_are_told_apart(optimised, estimator):
    taken = samples(optimised.phi, [-23, -19], 30, np.random.default_rng(1))
    found = optimised.find_directions(taken, 2, estimator=estimator)
    assert found == pytest.approx([-23, -19], abs=0.1)


@given(st.floats(-60, 60), st.integers(0, 99))
@settings(max_examples=8, deadline=None, derandomize=True)
def test_a_board_that_mixes_and_errs_is_no_hindrance_once_it_is_known(optimised, angle, seed):
    random = np.random.default_rng(seed)
    response = noise(random, 4, 4) @ (optimised.phi * (1 + 0.1 * noise(random, 4, 16)))
    found = optimised.through(response).find_directions(samples(response, [angle], 40, random))
    assert found == pytest.approx([angle], abs=0.02)


def test_a_boards_loss_costs_snr_only_if_the_noise_comes_after_it():
    ideal = line(4, "butler")
    lossy = ideal.through(ideal.phi * 10 ** (-6 / 20))

    def bound(result, snr_db, where):
        return result.direction_error(snr_db=snr_db, noise=where, trials=20)["error_bound_deg"]

    assert bound(lossy, 10, "ports") == pytest.approx(bound(ideal, 4, "ports"), rel=1e-3)
    assert bound(lossy, 10, "elements") == pytest.approx(bound(ideal, 10, "ports"), rel=1e-3)


def test_a_circle_finds_a_source_behind_it():
    array = {"geometry": "circular", "elements": 7, "spacing": 0.45}
    keys = {"method": "random", "subarrays": 5, "steering_deg": [-180, 180]}
    result = synthesise({"array": array, "synthesis": keys})
    wave = np.exp(2j * np.pi * result.positions @ [np.sin(3.14), np.cos(3.14)])
    assert result.find_directions(result.phi @ wave) == pytest.approx(np.degrees(3.14), abs=1e-3)
    found = result.direction_error(snr_db=20, trials=1000)
    assert found["music_error_deg"] == pytest.approx(found["error_bound_deg"], rel=0.15)


def test_the_spec_asks_for_curves_and_sets_a_goal(tmp_path):
    keys = {"snr_db": [20, 0], "trials": 50, "max_error_deg": 0.001}
    result = line(4, direction_finding=keys)
    result.write(tmp_path)
    table = np.genfromtxt(tmp_path / "direction_finding.csv", delimiter=",", names=True)
    assert table["snr_db"].tolist() == [0, 20]
    assert table["music_rms_deg"][1] == result.figures["direction_finding"]["music_error_deg"]
    assert (tmp_path / "direction_finding.png").stat().st_size > 10_000
    assert "raise max_error_deg" in result.missed_goals[0]


@pytest.mark.parametrize(
    ("arguments", "options", "words"),
    [
        ([np.ones((9, 4))], {}, "Give 4 rows"),
        ([np.zeros((4, 9))], {}, "all zero"),
        ([[["a"]]], {}, "not an array of numbers"),
        ([np.ones((4, 9)), 4], {}, "from 1 to 3"),
        ([np.ones((4, 2))], {"estimator": "mvdr"}, "at least 4 snapshots"),
        ([np.ones((4, 9))], {"estimator": "musik"}, "Did you mean 'music'"),
    ],
)
def test_bad_samples_are_refused(optimised, arguments, options, words):
    with pytest.raises(InputError, match=words):
        optimised.find_directions(*arguments, **options)


def test_one_port_cannot_find_directions():
    with pytest.raises(InputError, match="two or more"):
        line(4, steering=0, subarrays=1, direction_finding={})
