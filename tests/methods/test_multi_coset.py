import runpy
import sys
from collections import Counter
from itertools import combinations, permutations

import numpy as np
import pytest
from hypothesis import given, strategies as st

import chequer
from chequer.synth.multi_coset import (
    MultiCosetArray,
    coarray,
    flattest_pattern,
    range_azimuth,
    reconstruct,
    simulated_sweep,
)
from chequer.synth.multi_coset.conditioning import (
    aliasing,
    best_conditioned_pattern,
    noise_gain_db,
    worst_condition,
)
from chequer.synth.multi_coset.trials import recovery_rates

ARRAY = MultiCosetArray((0, 1, 2, 4, 5, 7), period=11, periods=16)
TABLES_7_1_AND_7_2 = [  # L, the pattern, its worst condition and that of the bunched one
    (7, (0, 1, 3), 1.66, 2.64),
    (7, (0, 1, 2, 4), 2.18, 3.60),
    (11, (0, 1, 2, 4, 7), 4.24, 17.54),
    (11, (0, 1, 2, 4, 5, 7), 5.17, 20.22),
    (13, (0, 1, 3, 9), 3.26, 15.85),
    (13, (0, 1, 2, 3, 4, 5, 7, 9, 10), 6.49, 33.25),
    (19, (0, 1, 2, 3, 5, 7, 12, 13, 16), 13.54, 1063.63),
    (19, (0, 1, 2, 3, 5, 7, 12, 13, 15, 16), 13.93, 1154.08),
]
TABLE_7_3 = [(21, 5), (21, 16), (23, 11), (23, 12), (31, 6), (31, 15), (31, 16), (35, 17)]


def spacings(pattern, period):
    return Counter((a - b) % period for a, b in permutations(pattern, 2))


def multi_coset(elements=28, **keys):
    array = {"elements": elements, "spacing": 0.5}
    return chequer.synthesise({"array": array, "synthesis": {"method": "multi_coset", **keys}})


def waves(sectors, rng, noise_power):
    """One wave from well inside each of these sectors of `ARRAY`, at offsets that differ."""
    offsets = rng.permutation(np.linspace(0.2, 0.8, len(sectors)))
    u = ((np.array(sectors) + offsets) / 11 * 2 + 1) % 2 - 1
    amplitudes = np.exp(2j * np.pi * rng.random(len(u)))
    noise = rng.normal(size=(96, 2)) @ [1, 1j] * np.sqrt(noise_power / 2)
    return u, amplitudes, np.exp(2j * np.pi * np.outer(ARRAY.positions, u)) @ amplitudes + noise


@pytest.mark.parametrize(("period", "pattern", "flat", "bunched"), TABLES_7_1_AND_7_2)
def test_kriegers_patterns_and_condition_numbers(period, pattern, flat, bunched):
    count = len(pattern)
    assert flattest_pattern(period, count) == pattern
    assert worst_condition(pattern, period, count - 1) == pytest.approx(flat, rel=0.01)
    assert worst_condition(range(count), period, count - 1) == pytest.approx(bunched, rel=0.01)


@pytest.mark.parametrize(("period", "cosets"), [*TABLE_7_3, (37, 9), (57, 8)])
def test_long_periods_get_flat_coarrays(period, cosets):
    flat = dict.fromkeys(range(1, period), cosets * (cosets - 1) / (period - 1))
    assert spacings(flattest_pattern(period, cosets), period) == flat


def test_the_chains_find_a_flat_pattern_from_a_bunched_one(monkeypatch):
    bunched = np.tile(np.arange(31) < 6, (coarray.CHAINS, 1)).astype(np.int8)
    monkeypatch.setattr(coarray, "_starts", lambda *_: bunched.copy())
    assert spacings(flattest_pattern(31, 6), 31) == dict.fromkeys(range(1, 31), 1)


@pytest.mark.parametrize(("period", "cosets"), [(7, 3), (8, 3), (9, 4), (10, 4)])
def test_the_best_conditioned_pattern_is_that_of_brute_force(period, cosets):
    supports = np.array(list(combinations(range(period), cosets - 1)))

    def worst(pattern):
        return np.linalg.cond(np.fft.fft(np.eye(period))[:, pattern][supports]).max()

    least = min(map(worst, combinations(range(period), cosets)))
    assert worst(best_conditioned_pattern(period, cosets, cosets - 1)) == pytest.approx(least)


def test_the_noise_gain_is_that_of_simulated_noise():
    noise = np.random.default_rng(0).normal(size=(7, 20_000, 2)) @ [1, 1j]
    matrix = aliasing((0, 1, 3), 7)  # a flat co-array serves every pair of sectors alike
    rebuilt = np.linalg.pinv(matrix[:, [2, 5]]) @ matrix @ noise
    gain_db = 20 * np.log10(np.linalg.norm(rebuilt) / np.linalg.norm(noise))
    assert noise_gain_db((0, 1, 3), 7, 2) == pytest.approx(gain_db, abs=0.1)


@given(
    sectors=st.lists(st.integers(0, 10), min_size=1, max_size=3, unique=True),
    recovery=st.sampled_from(["music", "soft", "softer", "l1"]),
    seed=st.integers(0, 1000),
)
def test_the_image_is_that_of_the_filled_array(sectors, recovery, seed):
    u, amplitudes, signals = waves(sectors, np.random.default_rng(seed), 1e-3)
    image = reconstruct(ARRAY, signals, 1e-3, recovery=recovery)
    x, window = 0.5 * (np.arange(176) - 87.5), np.hamming(176) / np.hamming(176).sum()
    filled = window * (np.exp(2j * np.pi * np.outer(x, u)) @ amplitudes)
    assert abs(image.values[0] - filled @ np.exp(-2j * np.pi * np.outer(x, image.u))).max() < 0.04
    assert list(image.supports[0]) == sorted(sectors) and not image.failed[0]


def test_crowded_scenes_are_flagged_and_noise_alone_is_not():
    rng = np.random.default_rng(0)
    crowded = [waves(rng.permutation(11)[:9], rng, 1e-3)[2] for _ in range(40)]
    assert reconstruct(ARRAY, crowded, 1e-3, most_sectors=4).failed.all()
    empty = reconstruct(ARRAY, [waves([], rng, 1.0)[2] for _ in range(40)], 1.0)
    assert not empty.failed.any() and not empty.values.any()
    assert not reconstruct(ARRAY, np.zeros(96), 0.0).failed[0]


def test_l1_separates_coherent_sectors():
    signals = np.exp(2j * np.pi * np.outer(ARRAY.positions, [1 / 11, 7 / 11])) @ [1, 0.8j]
    assert list(reconstruct(ARRAY, signals, 1e-4, recovery="l1").supports[0]) == [0, 3]


def test_softer_music_recovers_more_at_low_snr():
    array = MultiCosetArray((0, 1, 2, 3, 5, 7, 12, 13, 16), 19, 20)
    music, softer = (recovery_rates(array, 7, [-15, 3, 20], name) for name in ("music", "softer"))
    assert softer[1] > music[1] + 0.2 and softer[0] < 0.05 and music[2] == softer[2] == 1


def test_the_radar_example_finds_every_target(examples, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", ["example", "-o", str(tmp_path / "image.png")])
    runpy.run_path(str(examples / "multi_coset_image.py"))
    assert capsys.readouterr().out.startswith("77 of 77 targets found, 0 false, 0 of 128")


def test_an_echo_is_placed_by_its_delay_and_its_bearing():
    hertz, x = np.linspace(9.95e9, 10.05e9, 32)[:, None], ARRAY.positions * 0.0299792458
    paths = 5010 + np.hypot(5010 * 0.3 - x, 5010 * np.sqrt(1 - 0.3**2))
    sweep = np.exp(-2j * np.pi * hertz * paths / 299_792_458)
    [(distance, u, _)] = range_azimuth(ARRAY, hertz, sweep, 1e-4, nearest=5000).targets()
    assert distance == pytest.approx(5010, abs=0.75) and u == pytest.approx(0.3, abs=0.003)
    assert abs(simulated_sweep(ARRAY, hertz.ravel(), [5010, 0.3, 1], 200)[0] - sweep).max() < 0.05


def test_a_spec_keeps_the_patterns_points_of_the_lattice(tmp_path):
    result = multi_coset(23, period=7, cosets=3)
    points = [0, 1, 3, 7, 8, 10, 14, 15, 17]
    assert result.positions[:, 0] == pytest.approx(0.5 * (np.array(points) - 10))
    assert np.array_equal(result.phi, np.eye(9)) and "last 2 of the 23" in result.warnings[0]
    result.write(tmp_path)
    table = np.genfromtxt(tmp_path / "elements.csv", delimiter=",", names=True)
    assert list(7 * table["period"] + table["coset"]) == points


@pytest.mark.parametrize(("elements", "most"), [(16, 4), (16, 13), (64, 8), (8, 3), (3, 2)])
def test_a_number_of_receivers_picks_the_period(elements, most):
    assert 0.7 * most <= len(multi_coset(elements, subarrays=most).positions) <= most


def test_a_pattern_that_confuses_sectors_is_warned_of():
    result = multi_coset(32, period=8, pattern=[4, 0, 2])
    assert any("look alike to this pattern" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: multi_coset(), "Give period and cosets"),
        (lambda: multi_coset(period=7, cosets=7), "below the period"),
        (lambda: multi_coset(period=7, pattern=[0, 1, 7]), "from 0 to one less"),
        (lambda: multi_coset(period=7, pattern="flat", cosets=3), "not a pattern"),
        (lambda: multi_coset(period=31, cosets=6), "fewer than a period"),
        (lambda: multi_coset(period=7, cosets=3, sectors=3), "2 occupied sectors at most"),
        (lambda: multi_coset(47, period=47, cosets=28, pattern="condition"), "too many"),
        (lambda: flattest_pattern(5, 9), "9 cosets"),
        (lambda: MultiCosetArray((0, 3, 1), 7, 2), "rising order"),
        (lambda: reconstruct(ARRAY, np.ones(95), 1), "96 elements"),
        (lambda: reconstruct(ARRAY, np.full(96, np.nan), 1), "row 1, column 1"),
        (lambda: reconstruct(ARRAY, np.zeros(96), 1, recovery="musik"), "Did you mean 'music'"),
        (lambda: range_azimuth(ARRAY, [1, 2, 4], np.ones((3, 96)), 1), "even steps"),
    ],
)
def test_bad_requests_are_explained(call, message):
    with pytest.raises(chequer.InputError, match=message):
        call()
