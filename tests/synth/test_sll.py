"""What the optimiser reaches, measured without the product's own metrics."""

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy.signal.windows import chebwin

from chequer.spec.document import read_spec
from chequer.synth import sll
from chequer.synthesis import synthesise

U = np.linspace(-1, 1, 1601)


def ports(result, angles):
    return result.phi @ np.exp(2j * np.pi * result.positions @ [np.sin(angles), np.cos(angles)])


def beams(result, steering):
    """Element excitations under conjugate weights, and the ripple of the power sum."""
    signals = ports(result, np.arcsin(steering))
    power_db = 10 * np.log10((abs(signals) ** 2).sum(axis=0))
    return signals.conj().T @ result.phi, np.ptp(power_db) / 2


def example(examples, name, **changes):
    spec = read_spec(examples / f"{name}.toml")
    synthesis = spec.synthesis.model_copy(update=changes)
    return synthesise(spec.model_copy(update={"synthesis": synthesis}), jobs=1)


@pytest.mark.filterwarnings("ignore:This window is not suitable")
def test_as_many_ports_as_elements_gives_the_chebyshev_taper(examples):
    result = example(examples, "sll_chebyshev")
    optimum_db = 20 * np.log10(np.cosh(3 * np.arccosh(1 / np.cos(np.pi / 4))))
    assert result.figures["sll_db"] == pytest.approx(-optimum_db, abs=0.005)
    tapers = abs(beams(result, U)[0])
    tapers /= tapers.max(axis=1, keepdims=True)
    assert abs(tapers - chebwin(4, optimum_db)).max() < 1e-3
    half_power = np.cosh(np.arccosh(10 ** (optimum_db / 20) / 2**0.5) / 3)
    width = 4 / np.pi * np.arccos(half_power * np.cos(np.pi / 4))
    assert result.figures["beamwidth_u"] == pytest.approx([width, width], abs=1e-4)


@pytest.mark.parametrize(
    ("strict", "level_db", "ripple_db"), [(0, -13.35, 0.02), (1, -13.27, 0.01)]
)
def test_hard_null_on_a_circle_beats_laue(examples, strict, level_db, ripple_db):
    result = example(examples, "sll_hard_null", starts=1, strict_ripple=strict)
    pattern, steering = np.arange(-180, 180, 0.25), np.arange(-130, 130.1, 0.25)
    signals = ports(result, np.radians(steering))
    power = (abs(signals) ** 2).sum(axis=0)
    levels = abs(signals.conj().T @ ports(result, np.radians(pattern))) / power[:, None]
    worst_db = 20 * np.log10(
        levels[abs((pattern - steering[:, None] + 180) % 360 - 180) >= 50].max()
    )
    assert worst_db <= level_db
    assert result.figures["sll_db"] == pytest.approx(worst_db, abs=0.005)
    assert np.ptp(10 * np.log10(power)) / 2 <= ripple_db
    assert abs(ports(result, np.array([np.pi]))).max() < 1e-12
    assert any("strict_ripple" in warning for warning in result.warnings) != strict


def test_a_soft_null_lies_its_depth_below_the_sidelobes(spec, line_patterns):
    nulls = [{"u": 0.1, "depth_db": 15}]
    array = {"elements": 8, "spacing": 0.5}
    result = synthesise(spec(array, subarrays=4, steering_u=[-0.5, 0.5], soft_nulls=nulls))
    steering = U[abs(U) <= 0.5]
    levels = line_patterns(beams(result, steering)[0], 0.5, steering, U)
    levels[abs(U - steering[:, None]) < 0.35 - 1e-9] = -np.inf
    null_db = levels[:, abs(U - 0.1).argmin()].max()
    assert null_db == pytest.approx(levels.max() - 15, abs=0.05)
    assert result.figures["soft_nulls"] == [
        {"u": 0.1, "level_db": pytest.approx(null_db, abs=0.02)}
    ]


def test_a_mask_holds_only_for_the_beams_that_it_names(spec, line_patterns):
    masks = [{"u": [0.6, 1], "depth_db": [6, 14], "steering_u": [-0.2, -0.15]}]
    result = synthesise(spec({"elements": 8, "spacing": 0.5}, subarrays=3, masks=masks))
    steering, far = np.array([-0.2, -0.15, 0.2]), np.linspace(0.6, 1, 201)
    levels = line_patterns(beams(result, steering)[0], 0.5, steering, far)
    over = (levels + np.linspace(6, 14, 201)).max(axis=1) - result.figures["masked_sll_db"]
    assert -0.1 < over[:2].max() < 0.01
    assert over[2] > 3


@settings(max_examples=8)
@given(st.integers(3, 7), st.floats(0.3, 0.6), st.floats(0, 0.3), st.sampled_from([0.02, 0.1, 1]))
def test_the_figures_are_true_and_the_ripple_is_kept(spec, line_patterns, n, d, reach, ripple):
    start, steering = min(1.2 / (n * d), 0.9), np.linspace(-reach / 2, reach, 201)
    goal = {"steering_u": [-reach / 2, reach], "sidelobe_start_u": start, "power_ripple_db": ripple}
    result = synthesise(spec({"elements": n, "spacing": d}, **goal))
    excitations, ripple_db = beams(result, steering)
    pattern = np.r_[U, steering - start, steering + start].clip(-1, 1)
    levels = line_patterns(excitations, d, steering, pattern)
    worst_db = levels[abs(pattern - steering[:, None]) > start - 1e-9].max()
    assert result.figures["sll_db"] == pytest.approx(worst_db, abs=0.03)
    assert ripple_db <= ripple
    assert not result.missed_goals
    gram = result.phi @ result.phi.conj().T
    assert abs(gram[0, 1]) < 1e-9 * abs(gram[0, 0])


def test_sidelobes_that_can_vanish_do_not_outweigh_the_ripple(spec):
    result = synthesise(spec({"elements": 8, "spacing": 0.5}, sidelobe_start_u=1.2))
    assert result.figures["sll_db"] < -80
    assert not result.missed_goals


def test_close_spacing_does_not_turn_superdirective(spec):
    result = synthesise(spec({"elements": 8, "spacing": 0.15}, sidelobe_start_u=0.5))
    assert result.figures["taper_efficiency_db"][0] > -16
    assert np.linalg.norm(result.phi) ** 2 < 4


def test_starts_in_several_heats_do_as_well_as_in_one(spec, monkeypatch):
    whole = synthesise(spec(starts=9)).figures["sll_db"]
    monkeypatch.setattr(sll, "HEAT_BYTES", 1)
    assert synthesise(spec(starts=9)).figures["sll_db"] == pytest.approx(whole, abs=0.01)


@pytest.mark.parametrize("threshold", ["THREADS_FROM", "FORKS_FROM"])
def test_the_result_depends_on_the_seed_and_not_on_the_jobs(spec, threshold, monkeypatch):
    monkeypatch.setattr(sll, threshold, 0)
    monkeypatch.setattr(sll, "SIDE_BY_SIDE", 1)
    one, two = (synthesise(spec(starts=3), jobs=jobs, seed=5).phi for jobs in (1, 2))
    assert one.tobytes() == two.tobytes()
    assert one.tobytes() != synthesise(spec(starts=3), seed=6).phi.tobytes()


def test_progress_runs_to_its_total(spec):
    last = {}
    synthesise(spec(starts=2), progress=lambda task, *counts: last.update({task: counts}))
    assert len(last) == 2
    assert all(done == total for done, total in last.values())
