"""The tuning loop, with a stand-in solver whose laminate differs from the model's."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
import skrf

import chequer
from chequer import InputError
from chequer.em_export.model.tiles import closed_form, tile_structures
from chequer.em_export.openems.solving import OpenEmsSolver
from chequer.em_export.tuning import tiles as tuning
from chequer.em_export.tuning.correction import spill
from chequer.layout.assembly.outline import assemble
from chequer.layout.circuit import feed_network, sweep
from chequer.layout.drc import check
from chequer.layout.models.line import at_design
from chequer.layout.storage import read_plan
from chequer.layout.template import tile_template
from chequer.network.circuit.accuracy import accuracy

PHI = np.array([[1, 0.8j, -0.5], [0.4, 1, 0.9j]])
OPTIONS = {"frequency": "3 GHz", "jobs": 1}


def truly(plan):
    substrate = replace(plan.medium.substrate, permittivity=3.72, height=0.84e-3)
    return replace(plan, medium=replace(plan.medium, substrate=substrate))


def true_accuracy(plan):
    return accuracy(feed_network(truly(plan), at_design(plan.medium)).s[0], PHI, False)


def true_tiles(plan):
    frequencies = sweep(3e9, len(plan.ports))
    return {
        key: closed_form(truly(plan).medium, tile, frequencies)
        for key, tile in plan.tiles().items()
    }


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("built")
    chequer.build(PHI, **OPTIONS).write(folder)
    return folder


def test_the_loop_tunes_out_what_the_model_misses(built, monkeypatch):
    by_name = {}

    def structures(plan):
        found = tile_structures(plan)
        by_name.update({found[key].name: s for key, s in true_tiles(plan).items()})
        return found

    monkeypatch.setattr(tuning, "tile_structures", structures)
    monkeypatch.setattr(
        tuning,
        "solve",
        lambda jobs, *_: [SimpleNamespace(s=by_name[j.structure.name]) for j in jobs],
    )
    plan = read_plan(built).plan
    best, tiles = tuning.tuned(
        plan, tile_template(plan.medium, plan.fab), PHI, False, OpenEmsSolver()
    )
    before, after = true_accuracy(plan), true_accuracy(best)
    assert before.error_deg > 2 and before.return_loss_db < 27
    assert after.error_db < 0.05 and after.error_deg < 0.5 and after.return_loss_db > 28
    assert all(
        abs(spill(best.tiles()[key], tile.s[40])).max() < 0.03 for key, tile in tiles.items()
    )
    assert check(assemble(best, "tuned")) == ()


def save_tiles(plan, folder, change=lambda network: network):
    band = skrf.Frequency.from_f(sweep(3e9, 5), unit="Hz")
    for key, structure in tile_structures(plan).items():
        network = skrf.Network(frequency=band, s=true_tiles(plan)[key], z0=50)
        change(network).write_touchstone(folder / f"{structure.name}_hfss")


@pytest.fixture
def folder(built, tmp_path):
    (tmp_path / "layout.json").write_bytes((built / "layout.json").read_bytes())
    return tmp_path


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
