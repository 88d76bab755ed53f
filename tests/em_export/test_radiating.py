"""The far-field transform against a closed form, and a dipole in openEMS."""

from dataclasses import replace

import numpy as np
import pytest

import chequer
from chequer.em_export.model.radiating import at_origin, ground_of, radiators_structure
from chequer.em_export.model.structure import line_structure
from chequer.em_export.openems.deembed import residue
from chequer.em_export.openems.far_field import far_field
from chequer.em_export.openems.mesh import mesh_for
from chequer.em_export.openems.run import run_openems
from chequer.em_export.openems.solving import OpenEmsSolver
from chequer.em_export.openems.xml import openems_xml
from chequer.em_export.tuning.radiators import embedded, target_reflections
from chequer.layout.models.line import Medium, at_design
from chequer.layout.models.radiators import closed_form, sized
from chequer.layout.plan import Antenna
from chequer.layout.radiation import ANGLES
from chequer.layout.technology.fab import FabProfile
from chequer.layout.technology.substrate import find_substrate

ETA = 376.730313


def test_the_box_round_a_hertzian_dipole_gives_its_far_field():
    k, moment, place = 2 * np.pi, np.array([0.6, 0, 0.8]), np.array([0.1, -0.15, 0.05])
    record = {}
    for face in range(6):
        lines = [np.linspace(-0.6, 0.6, count) for count in (41, 45, 49)]
        lines[face // 2] = np.array([0.6 if face % 2 else -0.6])
        away = np.stack(np.meshgrid(*lines, indexing="ij"), axis=-1) - place
        r = np.linalg.norm(away, axis=-1, keepdims=True)
        unit, wave, near = (
            away / r,
            1j * k * np.exp(-1j * k * r) / (4 * np.pi * r),
            1 / (1j * k * r),
        )
        radial = unit * (unit @ moment)[..., None]
        e = ETA * wave * (radial - moment + (3 * radial - moment) * (near + near**2))
        h = wave * (1 + near) * np.cross(moment, unit)
        record |= {f"face{face}E": np.moveaxis(e, -1, 0), f"face{face}H": np.moveaxis(h, -1, 0)}
        record |= {f"face{face}E {axis}": line for axis, line in zip("xyz", lines, strict=True)}
    towards = np.random.default_rng(0).normal(size=(30, 3))
    towards /= np.linalg.norm(towards, axis=1, keepdims=True)
    across = towards * (towards @ moment)[:, None] - moment
    exact = 1j * k * ETA / (4 * np.pi) * across * np.exp(1j * k * towards @ place)[:, None]
    assert abs(far_field(record, 299792458, towards) - exact).max() < 0.005 * abs(exact).max()


def test_an_untuned_dipole_is_matched_and_radiates_what_it_accepts(
    thick_template, openems, tmp_path
):
    medium = thick_template.medium
    item, solver = sized("dipole", medium, thick_template.fab), OpenEmsSolver(density=2.5, jobs=1)
    (found,) = embedded(
        medium, [[Antenna("x1", item, (0.0, 0.0))]], replace(solver, cache=tmp_path)
    )
    radiation, reflection = found.radiation(), abs(found.s.item())
    assert reflection < 10 ** (-10 / 20)
    assert 0.92 < radiation.overlap.real.item() / (1 - reflection**2) < 1.01
    # Loosely, since a lone dipole's reflector is far from the closed form's half plane.
    front = abs(ANGLES) < np.radians(30)
    expected = closed_form(medium, item, [0.0], at_design(medium)).cut[0, front]
    assert abs(20 * np.log10(abs(radiation.cut[0, front] / expected))).max() < 3


def test_the_longer_arm_levels_a_dipoles_pattern(openems, tmp_path):
    """With equal arms it leans by 1.8 dB."""
    medium = Medium(find_substrate("FR-4", 1.6e-3), 2.45e9)
    lone = Antenna("x1", sized("dipole", medium, FabProfile()), (0.0, 0.0))
    (found,) = embedded(medium, [[lone]], OpenEmsSolver(density=2.5, jobs=1, cache=tmp_path))
    left, right = np.interp(np.radians([-45, 45]), ANGLES, abs(found.radiation().cut[0]))
    assert abs(20 * np.log10(right / left)) < 0.6


def test_dipoles_are_solved_on_the_ground_plane_of_their_board():
    array = {"elements": 2, "spacing": 0.6, "element": "dipole"}
    spec = {"frequency": "3 GHz", "array": array, "synthesis": {"method": "taylor", "subarrays": 1}}
    build = chequer.build(spec, tune=False, jobs=1)._build
    plan = build.layout.plan
    body = radiators_structure(plan.medium, at_origin(plan.antennas), ground_of(plan)).body
    assert np.ptp(np.reshape(body.slab, (2, 2)), axis=0) == pytest.approx(
        build.board.outline.bounds[2:]
    )


def test_an_unstable_run_counts_as_not_decayed(thick_template, openems):
    line = line_structure(thick_template.medium)
    xml = openems_xml(line, mesh_for(line, 2), 0, step_share=1.5)
    assert residue(run_openems(xml, openems, 1), line.frequencies) == np.inf


def test_the_radiators_are_detuned_against_their_coupling():
    s = 0.1j * (np.eye(4, k=1) + np.eye(4, k=-1))
    beam = np.full((1, 4), 0.5 + 0j)
    wanted = target_reflections(s, beam)
    assert abs(wanted).max() < 10 ** (-25 / 20)
    assert abs((beam @ (s + np.diag(wanted)) @ beam.T).item()) == pytest.approx(0.106, abs=0.002)
    assert not target_reflections(s, None).any()
