"""A divider beyond the ratio whose textbook arms can be etched."""

import numpy as np
import pytest

from chequer.em_export.planar.parts import solve_component
from chequer.em_export.planar.solver import PlanarSolver
from chequer.layout.models.line import Medium
from chequer.layout.sizing.dividers import matched_divider, split_db
from chequer.layout.technology.fab import FabProfile
from chequer.layout.technology.substrate import find_substrate

MEDIUM, FAB = Medium(find_substrate("RO4350B", 0.254e-3), 18e9), FabProfile()


def test_it_has_its_ratio_in_the_field_solver_and_can_be_etched():
    assert matched_divider(MEDIUM, FAB, -5.0) is None
    item = matched_divider(MEDIUM, FAB, -5.0, stretched=True)
    s = solve_component(MEDIUM, item, PlanarSolver(jobs=1))
    assert split_db(s) == pytest.approx(-5.0, abs=0.8)
    assert 20 * np.log10(abs(s[0, 0])) < -11  # the tuner matches the tree as a whole
    widths = [half.arm_width for half in item.halves]
    assert min(widths) >= FAB.min_width and 2 * item.ring_radius - max(widths) >= FAB.min_gap


def test_it_does_not_reach_any_ratio():
    assert matched_divider(MEDIUM, FAB, 9.0, stretched=True) is None
