"""Specs that are wrong are explained before any work starts."""

import numpy as np
import pytest

from chequer.errors import InputError
from chequer.spec.document import read_spec
from chequer.synthesis import synthesise

FREE = {"elements": None, "spacing": None}
DEGREES = {"sidelobe_start_u": None, "sidelobe_start_deg": 25}


def no_work(*_):
    pytest.fail("the optimiser started")


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"subarays": 2}, "subarrays"),
        ({"subarrays": 5}, "no more ports than elements"),
        ({"steering_u": [-30, 30]}, "For degrees"),
        ({"steering_u": [0.2, -0.2]}, "runs backwards"),
        ({"steering_u": None}, "steering_u or steering_deg"),
        ({"steering_deg": [-5, 5]}, "not both"),
        ({"steering_u": None, "steering_deg": [0, 120]}, "behind the array"),
        ({"steering_u": None, "steering_deg": [0, 120], **DEGREES}, "leaves the field of view"),
        ({"view_deg": [-180, 180], **DEGREES}, "front from back"),
        ({"sidelobe_start_u": 1.5}, "no sidelobes are left"),
        ({"sidelobe_start_u": 0.002}, "on top of the main beam"),
        ({"hard_nulls": [{"u": 0.1}]}, "inside the steering range"),
        ({"hard_nulls": [{"u": 0.9}], "subarrays": 4}, "room for 3"),
        ({"hard_nulls": [{"u": 0.9}], "array": {"spacing": 1}}, "cannot tell the hard null"),
        ({"hard_nulls": [{"u": 0.23}]}, "cannot tell the hard null at u = 0.23 from u = 0.2,"),
        ({"hard_nulls": [{"u": 0.9, "level_db": 60}]}, "level_db"),
        ({"soft_nulls": [{"u": 0, "depth_db": 10}]}, "would never apply"),
        ({"masks": [{"u": [-0.1, 0.1], "depth_db": 10}]}, "would never apply"),
        ({"array": {"spacing": 0.9}}, "grating lobe .* below 0.833 wavelengths"),
        ({"array": {"spacing": 0.9, "element": "cosine"}, "max_sll_db": -15}, "grating lobe"),
        ({"array": {"spacing": 150}}, "wavelengths across"),
        ({"array": {"spacing": "50 mm"}}, "no frequency"),
        ({"array": {"spacing": -1}}, "above zero"),
        ({"array": {"spacing": True}}, "not a length"),
        ({"array": {"elements": 512, "spacing": 0.5}, "subarrays": 16}, "limit of 4096"),
        ({"array": {"geometry": "circular"}}, "sidelobe_start_deg"),
        ({"array": {"first_element_deg": 9}}, "circular"),
        ({"method": "SSL"}, "Did you mean 'sll'"),
        ({"array": {"rows": 2}}, "only with geometry"),
        ({"array": {"rows": 2, "geometry": "planar"}}, "scan plane only"),
        ({"array": {"element": "cosine", "cosine_exponent": [1, 2]}}, "2 values for 4"),
        ({"array": {"element": "cosine", "facing_deg": 180}}, "next to nothing"),
        ({"array": FREE | {"positions": [0, 0.5, 0.5]}}, "x2 and x3"),
        ({"array": FREE | {"positions": [0, 0.5, 1.2]}, "ignore_grating_lobes": True}, "evenly"),
        ({"array": {"positions": [0, 1]}}, "Remove one"),
        ({"array": {"patterns": {"files": list("abcd")}}}, "phase_centre"),
        ({"array": {"patterns": {"files": "missing.ffd"}}}, "missing.ffd does not exist"),
        ({"top": {"bandwidth": "10"}}, "not a bandwidth.*10 %"),
        ({"top": {"format": 2, "novelty": 1}}, "Upgrade"),
        ({"top": {"phi": "phi.csv"}}, "takes the place"),
    ],
)
def test_is_refused_with_its_cause(spec, changes, words):
    with pytest.raises(InputError, match=words):
        synthesise(spec(**changes), progress=no_work)


@pytest.mark.parametrize("option", [{"seed": -1}, {"seed": 0.5}, {"jobs": 0}])
def test_bad_options_are_refused(spec, option):
    with pytest.raises(InputError, match=next(iter(option))):
        synthesise(spec(), progress=no_work, **option)


def test_a_grating_lobe_that_the_elements_weaken_is_a_warning(spec):
    result = synthesise(spec({"spacing": 0.9, "element": "cosine"}))
    u = 1 / 0.9 - 0.2
    floor_db = 10 * np.log10((1 - u**2) / (1 - 0.2**2))
    assert "grating lobe" in result.warnings[0]
    assert result.figures["sll_db"] >= floor_db - 0.01


def test_sidelobes_that_rival_the_beam_are_a_missed_goal_with_its_cause(spec):
    result = synthesise(spec({"elements": 8, "spacing": 0.5}, subarrays=3, hard_nulls=[{"u": 0.3}]))
    assert "takes 3.7 dB from the beam at u = 0.2" in result.warnings[0]
    assert "They rival the beam" in result.missed_goals[0]


def test_a_ripple_out_of_reach_is_a_missed_goal_also_on_the_board(spec):
    array = {"spacing": 0.5, "element": "cosine", "cosine_exponent": 3}
    result = synthesise(spec(array, steering_u=[-0.8, 0.8], power_ripple_db=0.02))
    for design in (result, result.through(result.phi)):
        assert sum("Power-sum ripple is" in goal for goal in design.missed_goals) == 1


def test_lengths_with_units_are_turned_into_wavelengths(spec):
    positions = ["-50 mm", 0, ["5cm", 0], "1 λ"]
    result = synthesise(spec(FREE | {"positions": positions}, {"frequency": "2.99792458 GHz"}))
    assert result.positions == pytest.approx(np.array([[-0.5, 0], [0, 0], [0.5, 0], [1, 0]]))


def test_directions_may_be_given_in_either_unit(spec, small):
    edge = float(np.degrees(np.arcsin(0.2)))
    result = synthesise(spec(steering_u=None, steering_deg=[-edge, edge]))
    assert result.figures["sll_db"] == pytest.approx(small.figures["sll_db"], abs=0.002)


def test_a_circle_steers_across_its_back_as_across_its_front(spec):
    array = {"geometry": "circular", "elements": 8, "spacing": 0.5, "element": "cosine"}
    goal = {"subarrays": 3, "steering_u": None, "sidelobe_start_u": None, "sidelobe_start_deg": 55}
    front, back = (
        synthesise(spec(array, **goal, steering_deg=[centre - 30, centre + 30])).figures
        for centre in (0, 180)
    )
    assert front["sll_db"] < -10
    # The ends of the view make the two grids differ, which moves the beamwidth by about 0.05°.
    for key, within in {"sll_db": 0.05, "beamwidth_deg": 0.08, "squint_deg": 0.05}.items():
        assert back[key] == pytest.approx(front[key], abs=within)


def test_files_are_named_relative_to_the_spec(tmp_path):
    (tmp_path / "spec.toml").write_text('phi = "data/phi.csv"\n', encoding="utf-8")
    assert read_spec(tmp_path / "spec.toml").phi == tmp_path / "data" / "phi.csv"
    with pytest.raises(InputError, match="nothing to synthesise"):
        synthesise(tmp_path / "spec.toml")


def test_every_example_is_a_valid_spec(examples):
    assert [read_spec(path) for path in examples.glob("*.toml")]
