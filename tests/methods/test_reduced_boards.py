"""The sparse, multi-coset and fixed delta-sigma examples, through to copper."""

import numpy as np
import pytest

import chequer


@pytest.mark.parametrize("name", ["sparse_mask", "multi_coset"])
def test_selected_elements_get_equal_lines_to_radiators_in_their_places(examples, name):
    design = chequer.build(examples / f"{name}.toml", jobs=1)  # raises if a design rule is broken
    wanted = chequer.synthesise(examples / f"{name}.toml").positions[:, 0] * 0.299792458 / 5.5
    ports = {port.name: port for port in design._build.board.ports}
    drawn = np.array([ports[f"x{n + 1}"].centre[0] for n in range(len(wanted))])
    assert drawn - drawn[0] == pytest.approx(wanted - wanted[0], abs=1e-5)
    assert design.response == pytest.approx(design.response[0, 0] * np.eye(len(wanted)), abs=1e-3)
    assert abs(design.response[0, 0]) > 0.95 and not design.missed_goals


def test_a_fixed_delta_sigma_beam_gets_its_four_phases(examples):
    design = chequer.build(examples / "delta_sigma_fixed.toml", jobs=1)
    ratios = design.response / design.phi
    assert ratios == pytest.approx(np.full(ratios.shape, ratios.mean()), rel=0.02)
    assert not design.missed_goals
