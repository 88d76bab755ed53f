"""The tuning loop, with a stand-in solver whose laminate differs from the model's."""

import shutil
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
import skrf
from hypothesis import given, settings, strategies as st

import chequer
from chequer import InputError
from chequer.em_export.model.tiles import closed_form, sample_line, tile_file_name
from chequer.em_export.tuning.correction import spill
from chequer.em_export.tuning.mapping import tuning_rounds
from chequer.em_export.tuning.tunable import TuningGoal
from chequer.layout.assembly.outline import assemble
from chequer.layout.circuit import feed_network, sweep
from chequer.layout.dimensions import Dimensions
from chequer.layout.drc import check
from chequer.layout.models.line import at_design
from chequer.layout.storage import read_plan
from chequer.layout.template import template_for
from chequer.layout.variation.deviation import Deviation, deviated
from chequer.network.circuit.accuracy import accuracy

PHI = np.array([[1, 0.8j, -0.5], [0.4, 1, 0.9j]])
OPTIONS = {"frequency": "3 GHz", "jobs": 1}


def truly(plan):
    substrate = replace(plan.medium.substrate, permittivity=3.74, height=0.84e-3)
    return replace(plan, medium=replace(plan.medium, substrate=substrate))


def true_accuracy(plan, phi=PHI):
    return accuracy(feed_network(truly(plan), at_design(plan.medium)).s[0], phi, False)


def true_tiles(plan):
    """By the names of their models."""
    frequencies, line = sweep(3e9, len(plan.ports)), sample_line(plan.medium)
    tiles = {tile_file_name(plan, key, tile): tile for key, tile in plan.tiles().items()}
    return {
        name: closed_form(truly(plan).medium, pieces, frequencies)
        for name, pieces in (tiles | {line.name: [line]}).items()
    }


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("built")
    chequer.build(PHI, **OPTIONS).write(folder)
    return folder


@pytest.fixture(scope="module")
def dimensions(built):
    plan = read_plan(built).plan
    return Dimensions(plan, template_for(plan.medium, plan.fab, roomy=True))


def tuned(dimensions, band=0.0):
    def solved(values, frequencies):
        calls.append(len(frequencies))
        return feed_network(truly(dimensions.plan(values)), frequencies).s

    calls, frequencies = [], 3e9 * np.unique([1 - band, 1, 1 + band])
    limits = {"error_db": 0.02, "error_deg": 0.2, "keep_circuit": bool(band)}
    goal = TuningGoal(phi=PHI, mixed=False, frequencies=frequencies, **limits)
    return list(tuning_rounds(dimensions, solved, goal)), calls


def test_the_loop_tunes_out_what_the_model_misses(dimensions):
    rounds, calls = tuned(dimensions)
    before, after = (true_accuracy(dimensions.plan(rounds[k].values)) for k in (0, -1))
    assert before.error_deg > 2 and before.return_loss_db < 27
    assert after.error_db < 0.02 and after.error_deg < 0.2 and after.return_loss_db > 28
    assert after.isolation_db > 28 and after.transmit_loss_db < before.transmit_loss_db + 0.1
    assert len(calls) == len(rounds) <= 5
    assert check(assemble(dimensions.plan(rounds[-1].values), "tuned")) == ()


def test_the_edges_of_a_band_come_nearer_to_the_circuits_response(dimensions):
    rounds, _ = tuned(dimensions, 0.05)
    edges = 3e9 * np.array([0.95, 1.05])
    designed = feed_network(dimensions.plan(dimensions.start), edges).s[:, 3:, :3]

    def apart(values):
        found = feed_network(truly(dimensions.plan(values)), edges).s
        return max(
            accuracy(*pair, False).error_over(1, 8.7) for pair in zip(found, designed, strict=True)
        )

    centre_only = tuned(dimensions)[0][-1]
    assert apart(rounds[-1].values) < 0.75 * min(apart(centre_only.values), apart(dimensions.start))


def test_the_slopes_match_differences_of_the_scikit_rf_cascade(dimensions):
    frequencies = np.array([2.9e9, 3e9])
    start = 0.9 * dimensions.start + 0.05 * (dimensions.low + dimensions.high)  # off the bounds
    step = 1e-5 * dimensions.scale * np.random.default_rng(0).normal(size=len(start))
    up, down = (feed_network(dimensions.plan(start + x), frequencies).s for x in (step, -step))
    expected = np.tensordot(step, dimensions.slopes(start, frequencies), 1)
    assert abs((up - down) / 2 - expected).max() < 0.01 * abs(expected).max()
    assert len(set(dimensions.names)) == len(start)


@settings(max_examples=6)
@given(st.integers(0, 2**16))
def test_dimensions_at_their_bounds_keep_the_design_rules_and_the_ports(dimensions, seed):
    ends = np.random.default_rng(seed).random(len(dimensions.start)) < 0.7
    values = dimensions.on_grid(np.where(ends, dimensions.high, dimensions.low))
    board, before = (assemble(dimensions.plan(x), "corner") for x in (values, dimensions.start))
    assert check(board) == ()
    gaps = (np.diff([port.centre for port in b.ports], axis=0) for b in (board, before))
    assert next(gaps) == pytest.approx(next(gaps), abs=1e-9)


def save_tiles(plan, folder, change=lambda network: network):
    band = skrf.Frequency.from_f(sweep(3e9, 5), unit="Hz")
    tiles = true_tiles(plan)
    for script in (folder / "em/tiles").glob("*_hfss.py"):
        network = skrf.Network(frequency=band, s=tiles[script.stem.removesuffix("_hfss")], z0=50)
        change(network).write_touchstone(folder / script.stem)


@pytest.fixture
def folder(built, tmp_path):
    return shutil.copytree(built, tmp_path / "built")


def test_the_users_own_tiles_correct_the_board(folder):
    plan = read_plan(folder).plan
    save_tiles(plan, folder, lambda network: network[31:50:2])
    design = chequer.build(PHI, tiles=folder, **OPTIONS)
    design.write(folder / "again")
    assert "user's tiles" in design.model
    assert (
        true_accuracy(read_plan(folder / "again").plan).error_deg
        < true_accuracy(plan).error_deg / 3
    )


def test_the_users_own_tiles_correct_dividers(tmp_path, monkeypatch):
    """This solver finds all copper narrower, which upsets the split of unequal arms."""
    monkeypatch.setitem(globals(), "truly", partial(deviated, by=Deviation(etch=-80e-6)))
    phi = np.array([[1, 0.8, 0.6]])
    chequer.build(phi, **OPTIONS).write(tmp_path)
    plan = read_plan(tmp_path).plan
    save_tiles(plan, tmp_path)
    assert sorted(path.suffix for path in tmp_path.glob("*_hfss.*")) == [".s2p", ".s3p", ".s3p"]
    corrected = chequer.build(phi, tiles=tmp_path, **OPTIONS)._build.layout.plan
    before, after = true_accuracy(plan, phi), true_accuracy(corrected, phi)
    assert after.error_db < before.error_db / 3 and after.error_deg < 0.3

    def worst_spill(plan):
        medium = truly(plan).medium
        tiles = plan.tiles().values()
        return max(abs(spill(t, closed_form(medium, t, at_design(medium))[0])).max() for t in tiles)

    assert worst_spill(corrected) < worst_spill(plan) and after.return_loss_db > 22


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda network: network[:20], "includes 3 GHz"),
        (lambda network: skrf.Network(frequency=network.frequency, s=-network.s), "de-embedded"),
    ],
)
def test_unusable_tiles_are_named(folder, change, words):
    save_tiles(read_plan(folder).plan, folder, change)
    with pytest.raises(InputError, match=rf"row0_lane.*{words}"):
        chequer.build(PHI, tiles=folder, **OPTIONS)


def test_missing_tiles_and_another_network_are_named(folder):
    with pytest.raises(InputError, match="no Touchstone file of the tile row0"):
        chequer.build(PHI, tiles=folder, **OPTIONS)
    with pytest.raises(InputError, match="another network"):
        chequer.build([[1, 1]], tiles=folder, **OPTIONS)
