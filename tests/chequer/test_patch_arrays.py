"""Patch arrays, solved and tuned whole on a coarse mesh."""

import json

import numpy as np
import pytest

import chequer
from chequer import InputError
from chequer.em_export.planar.solver import PlanarSolver
from chequer.layout.half_space import half_space_for, main_lobe
from chequer.readers.farfield import read_far_field
from chequer.stages.whole_array import solve_array

BOARD = {"substrate": "RO4350B", "height": "0.508 mm"}
COARSE = {"tune": True, "refinement": 0.6, "jobs": 1}


def spec(folder, phi="1+0j,1+0j", frequency="10 GHz", board=BOARD, **array):
    (folder / "phi.csv").write_text(phi)
    array = {"elements": 2, "spacing": 0.6, "element": "patch"} | array
    return {"phi": folder / "phi.csv", "frequency": frequency, "array": array, "board": board}


@pytest.fixture(scope="module")
def planar(tmp_path_factory):
    folder = tmp_path_factory.mktemp("planar")
    design = chequer.build(spec(folder, geometry="planar", rows=3, spacing=0.7), **COARSE)
    design.write(folder / "out")
    return design, folder / "out"


def test_the_sidelobes_and_pointing_of_a_uniform_aperture_are_the_textbooks():
    space = half_space_for(6)
    u, v = space.uv
    gains = 100 * (np.sinc(6 * (u - 0.31)) * np.sinc(4 * (v + 0.043))) ** 2
    lobe = main_lobe(space, gains, 0.25, pencil=True)
    assert (lobe.u, lobe.v) == pytest.approx((0.31, -0.043), abs=0.002)
    assert lobe.gain == pytest.approx(100, rel=0.005)
    assert 10 * np.log10(lobe.sidelobes(gains)[1]) == pytest.approx(-13.26, abs=0.1)


def test_a_planar_array_is_matched_at_broadside_on_a_mesh_that_it_was_not_tuned_on(planar):
    design, _ = planar
    summary = design.summary()
    assert summary["verified"] and design.missed_goals == ()
    (beam,) = summary["radiation"]["pattern"]["beams"]
    finer = solve_array(design._build.layout.plan, "finer", PlanarSolver(1.0, 1))
    gains = (abs(finer.fields[0]) ** 2).sum(axis=1)
    lobe = main_lobe(finer.space, gains, 0, pencil=True)
    assert abs(finer.solution.s.item()) < 0.2 and np.hypot(lobe.u, lobe.v) < np.sin(np.radians(3))
    assert 10 * np.log10(lobe.gain) == pytest.approx(beam["gain_dbi"], abs=0.3)
    # Six cells of 0.7 by 0.53 wavelengths, and the efficiency.
    power = summary["radiation"]["pattern"]["power"]
    aperture = 4 * np.pi * 6 * 0.7 * 0.53 * power["radiated"]
    assert beam["gain_dbi"] == pytest.approx(10 * np.log10(aperture), abs=0.7)
    assert 0.1 < power["laminate"] < 0.25
    assert 0 < summary["radiation"]["pattern"]["column_squint_deg_per_percent"] < 2


def test_the_far_field_file_holds_the_reported_gain_and_efficiency(planar):
    design, folder = planar
    found, reported = (
        read_far_field(folder / "far_fields" / "y1.ffs"),
        design.summary()["radiation"],
    )
    rows = np.loadtxt(folder / "far_fields" / "y1.ffs", comments="//", skiprows=30)
    gains = (rows[:, 2:] ** 2).sum(axis=1) * 2 * np.pi / 376.73
    assert found.frequency == 10e9
    assert 10 * np.log10(gains.max()) == pytest.approx(reported["gain_dbi"][0], abs=0.1)
    sines = np.sin(np.radians(rows[:, 1]))
    assert np.average(gains, weights=sines) == pytest.approx(reported["efficiency"][0], rel=0.04)


def test_pyaedt_converts_the_far_field_file_for_hfss(planar, tmp_path):
    misc = pytest.importorskip("ansys.aedt.core.visualization.advanced.misc")
    ours = planar[1] / "far_fields" / "y1.ffs"
    theirs = np.loadtxt(misc.convert_farfield_data(ours, tmp_path / "y1.ffd"), skiprows=4)
    rows = np.loadtxt(ours, comments="//", skiprows=30)
    assert np.array_equal(theirs, rows[np.lexsort((rows[:, 0], rows[:, 1])), 2:])


def test_the_report_leads_with_the_pattern_and_the_build_opens_again(planar, tmp_path):
    design, folder = planar
    page = (folder / "report.html").read_text("utf-8")
    assert page.index("whole_pattern.png") < page.index('id="board"') and "Not verified" not in page
    assert "Sidelobes over the half space" in page and "endless" in page
    chequer.build(folder).write(tmp_path)
    assert (tmp_path / "board.gds").read_bytes() == (folder / "board.gds").read_bytes()
    again = json.loads((tmp_path / "summary.json").read_bytes())["radiation"]
    assert again["gain_dbi"] == pytest.approx(design.summary()["radiation"]["gain_dbi"])


def test_the_yield_follows_the_patches_detuning(planar):
    """A patch's resonance goes nearly as 1/√εr."""
    tight = {"height": "0.01 %", "etch": "0.1 um", "copper": "0.1 %", "trials": 200}
    sure, loose = (chequer.tolerance(planar[1], permittivity=x, **tight) for x in ("0.1 %", "5 %"))
    assert sure.value == 1 and loose.value < 0.7
    assert loose.figures["detuning"].max() == pytest.approx(2.5, rel=0.2)
    far = loose.figures["detuning"] > 2
    assert loose.figures["mismatch_loss_db"][far].min() > 0.7 and not loose.passed[far].any()


def test_the_other_solvers_models_hold_the_patches_and_only_the_boards_port(planar):
    whole, feed = (
        (planar[1] / "em" / f"{x}_hfss.py").read_text("utf-8") for x in ("board", "feed")
    )
    assert "x1" in feed and "x1" not in whole and "y1" in whole


def test_each_port_of_a_given_phi_has_its_beam_and_a_poor_efficiency_is_told(tmp_path):
    board = {"substrate": "FR-4", "height": "0.71 mm"}
    design = chequer.build(spec(tmp_path, "1,1j\n1j,1", "2.45 GHz", board, spacing=0.5), **COARSE)
    beams = design.summary()["radiation"]["pattern"]["beams"]
    # y1 = x1 + j x2 is greatest for a wave from the left.
    assert [(beam["port"], np.sign(beam["peak_deg"])) for beam in beams] == [("y1", -1), ("y2", 1)]
    assert any("radiates only" in x and "to the laminate" in x for x in design.warnings)
    untuned = chequer.build(spec(tmp_path, "1,1j\n1j,1", "2.45 GHz", board), tune=False)
    assert any("radiates only" in x and "in its radiators" in x for x in untuned.warnings)


def test_columns_are_tapered_and_drawn_without_a_solver(tmp_path):
    keys = spec(tmp_path, geometry="planar", rows=6, column_sll_db=-25, row_spacing=0.7)
    design = chequer.build(keys, tune=False)
    widths = np.array(design.summary()["radiation"]["radiators"][0]["widths"])
    assert widths / widths.max() == pytest.approx([0.386, 0.727, 1, 1, 0.727, 0.386], abs=0.005)
    assert not design.summary()["verified"]
    for words in ("Build with --tune", "row_spacing has no effect"):
        assert any(words in warning for warning in design.warnings)


def test_an_array_that_does_not_suit_phi_is_left_out_with_a_warning(tmp_path):
    design = chequer.build(spec(tmp_path, elements=3), tune=False)
    assert design.summary()["radiation"] is None
    assert any("3 elements, but Φ has 2 columns" in warning for warning in design.warnings)


@pytest.mark.parametrize(
    ("array", "words"),
    [
        ({"column_sll_db": -20}, "only with geometry"),
        ({"geometry": "planar", "rows": 30}, "limit of 16"),
    ],
)
def test_bad_columns_are_refused(tmp_path, array, words):
    keys = spec(tmp_path, **array) | {
        "phi": None,
        "synthesis": {"method": "taylor", "subarrays": 1},
    }
    with pytest.raises(InputError, match=words):
        chequer.build({key: value for key, value in keys.items() if value})
