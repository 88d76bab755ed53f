"""The keys that the released functions took as `**options` are still taken, with such values."""

import inspect

import numpy as np
import pytest

import chequer

from .surface import parameters
from .user import FROZEN, INPUTS, build_new, read_json, thaw

BUILD = {
    "name": "every option",
    "frequency": "3 GHz",
    "seed": 1,
    "jobs": 1,
    "ratio_db": (-4, 4),
    "phase_deg": (-180, 0),
    "excess_loss_db": 0.5,
    "mix_ports": False,
    "crossovers": False,
    "priority": ("rows", "couplers"),
    "max_termination_power": 0.5,
    "max_rows": 4,
    "substrate": "RO4350B",
    "height": "30 mil",
    "permittivity": 3.6,
    "loss_tangent": 0.004,
    "copper": "1 oz",
    "roughness": "1 um",
    "etch": "-10 um",
    "solder_mask": True,
    "max_size": ("300 mm", "300 mm"),
    "max_error_db": 0.2,
    "max_error_deg": 2,
    "min_return_loss_db": 12,
    "band_weights": "fixed",
    "max_band_error_db": 1,
    "max_band_error_deg": 10,
    "robust": False,
    "full_wave": False,
    "min_width": "0.16 mm",
    "min_gap": "0.16 mm",
    "min_drill": "0.3 mm",
    "min_annular_ring": "0.15 mm",
    "edge_clearance": "0.3 mm",
    "min_mask_dam": "0.1 mm",
    "min_hole_spacing": "0.3 mm",
    "width_tolerance": "20 um",
    "density": 4,
    "openems": "openEMS",
    "cache": "cache",
    "scheduler": "",
    "bandwidth": "1 %",
    "tolerance": {"trials": 10},
}
READING = {"variable": "phi", "form": "re-im", "element_ports": "1-2", "subarray_ports": [3]}
TOLERANCE = {
    "permittivity": 0.02,
    "height": "2 %",
    "etch": "10 um",
    "copper": "5 um",
    "resistance": "1 %",
    "local": {"etch": "2 um"},
    "distribution": "normal",
    "calibrated": False,
    "trials": 11,
    "max_error_db": 1,
    "max_error_deg": 10,
    "max_sll_db": -3,
    "min_return_loss_db": 5,
    "min_yield": "10 %",
}
DIRECTION_ERROR = {
    "snr_db": [10],
    "snapshots": 10,
    "trials": 10,
    "noise": "ports",
    "search": "view",
    "max_error_deg": 5,
}


@pytest.mark.parametrize(
    ("function", "keys"),
    [
        (chequer.build, [*BUILD, *READING, "tiles"]),
        (chequer.tile_limits, BUILD),
        (chequer.tolerance, TOLERANCE),
        (chequer.Synthesis.direction_error, DIRECTION_ERROR),
    ],
    ids=lambda value: value.__name__ if inspect.isfunction(value) else "",
)
def test_a_typed_signature_names_every_key(function, keys):
    """Or a type checker would reject a program that runs."""
    named = parameters(function)
    assert "VAR_KEYWORD" in named.values() or set(keys) <= set(named)


@pytest.mark.filterwarnings("ignore:Φ only selects")
def test_build_takes_every_option():
    summary = build_new([[1]], **BUILD).summary()
    assert (summary["name"], summary["seed"]) == ("every option", 1)
    assert summary["substrate"]["permittivity"] == 3.6
    assert summary["drc"]["rules"]["min_gap"] == pytest.approx(0.16e-3)
    assert summary["limits"]["max_rows"] == 4


def test_build_takes_the_options_for_reading_a_file(tmp_path):
    np.savez("pairs.npz", phi=[[1, 0, 0, 1]], other=[[1, 1]])
    pairs = {key: READING[key] for key in ("variable", "form")}
    assert build_new("pairs.npz", frequency="3 GHz", **pairs).phi.tolist() == [[1, 1j]]
    ports = {key: READING[key] for key in ("element_ports", "subarray_ports")}
    feed = thaw("corrected", tmp_path) / "feed.s3p"
    assert build_new(feed, frequency="3 GHz", **ports).phi.shape == (1, 2)


def test_tile_limits_takes_every_option_and_suits_the_designer():
    limits = chequer.tile_limits(**BUILD)
    assert {"ratio_db", "phase_deg"} <= set(limits)
    network = chequer.design_network(INPUTS / "two.csv", **limits)
    assert build_new(network, frequency="3 GHz").missed_goals == ()


def test_tolerance_takes_every_option(tmp_path):
    found = chequer.tolerance(thaw("dipole", tmp_path), seed=1, jobs=1, **TOLERANCE).summary()
    assert (found["trials"], found["distribution"], found["calibrated"]) == (11, "normal", False)


def test_direction_error_takes_every_option(results):
    assert results.objects["Synthesis"].direction_error(**DIRECTION_ERROR)["snr_db"] == [10]


def test_the_options_above_are_all_that_were_released():
    keys = [key for key in read_json(FROZEN / "surface.json")["spec"] if "[]" not in key]

    def within(*tables):
        return {key.rpartition(".")[2] for key in keys if key.rpartition(".")[0] in tables}

    tables = {"array", "synthesis", "network", "board", "compare", "fab", "solver"}
    options = within("", "network", "board", "board.fab", "board.solver") - tables
    assert options - {"format", "phi"} == {*BUILD, *READING, "tiles"}
    assert within("tolerance") == set(TOLERANCE)
    assert within("synthesis(sll).direction_finding") == set(DIRECTION_ERROR)
