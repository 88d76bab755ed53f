"""Solved copper against closed forms, measurements, and the laws that it must keep."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy.constants import c, mu_0
from shapely import LineString, Point, affinity, box, union_all

from chequer.em_export.planar import system
from chequer.em_export.planar.problem import Chip, EdgePort, Problem, Via
from chequer.em_export.planar.radiation import far_field, losses
from chequer.em_export.planar.solver import solve, sweep
from chequer.layout.models.line import (
    Medium,
    chain,
    guided_wavelength,
    microstrip,
    scattering,
    width_for,
)
from chequer.layout.models.statics import mutual_elastance
from chequer.layout.technology.substrate import Substrate, find_substrate

MM = 1e-3
DUROID = Substrate("Duroid", 2.2, 0.0009, 0.794 * MM, 17e-6)


def solved(problem, solver, frequency=None):
    return solve(problem, [frequency or problem.medium.frequency], solver).s[0]


def closed_form(medium, width, length):
    return scattering(chain(microstrip(medium, width, np.array([medium.frequency])), length))[0]


def sheens_patch(substrate=DUROID, frequency=7.5e9):
    copper = box(0, 0, 12.45 * MM, 16 * MM) | box(2.09 * MM, -8 * MM, 4.55 * MM, 0)
    port = EdgePort("1", (3.32 * MM, -8 * MM), (0, -1), 2.46 * MM)
    return Problem("patch", Medium(substrate, frequency), copper, (port,))


@pytest.mark.parametrize("permittivity", [2.2, 3.55, 6.15, 10.2])
@pytest.mark.parametrize("frequency", [2e9, 8e9])
def test_a_line_has_the_closed_forms_impedance_delay_and_loss(
    permittivity, frequency, line, solver
):
    medium = Medium(Substrate("any", permittivity, 0.004, 0.635 * MM, 35e-6, 1e-6), frequency)
    length = 2.25 * guided_wavelength(medium)
    s, expected = (
        solved(line(medium, length), solver),
        closed_form(medium, width_for(medium), length),
    )
    assert abs(s[0, 0]) < 0.01  # 1 % of impedance
    assert abs(np.angle(s[1, 0] / expected[1, 0], deg=True)) < 0.003 * 810
    assert np.log(abs(s[1, 0])) == pytest.approx(np.log(abs(expected[1, 0])), rel=0.1)


@pytest.mark.parametrize(
    ("width", "changes"),
    [
        (0.3, {}),
        (5.0, {}),
        (0.5, {"masked": True}),
        (0.5, {"etch": -60e-6}),
        (2.0, {"etch": 40e-6}),
    ],
)
def test_other_widths_with_mask_and_etch(width, changes, medium, line, solver):
    medium = replace(medium, **changes)
    s = solved(line(medium, 40 * MM, width * MM), solver)
    assert abs(s - closed_form(medium, width * MM, 40 * MM)).max() < 0.012


def test_a_line_at_28_ghz(line, solver):
    medium = Medium(find_substrate("RO4350B", 0.254 * MM), 28e9)
    s = solved(line(medium, 8 * MM), solver)
    assert abs(s - closed_form(medium, width_for(medium), 8 * MM)).max() < 0.015


@given(angle=st.floats(0, 2 * np.pi), x=st.floats(-0.3, 0.3))
@settings(max_examples=6)
def test_a_line_may_point_anywhere(angle, x, medium, line, solver):
    straight, along = line(medium, 20 * MM), np.array([np.cos(angle), np.sin(angle)])
    copper = affinity.translate(affinity.rotate(straight.copper, angle, (0, 0), True), x)
    ports = tuple(
        replace(port, centre=tuple(port.centre[0] * along + (x, 0)), outward=tuple(sign * along))
        for port, sign in zip(straight.ports, (-1, 1), strict=True)
    )
    turned = replace(straight, copper=copper, ports=ports)
    assert abs(solved(turned, solver) - solved(straight, solver)).max() < 3e-4


def test_neighbouring_ports_couple_only_between_their_planes(medium, solver):
    medium = replace(medium, frequency=1e9)
    width, length, substrate = width_for(medium), guided_wavelength(medium) / 4, medium.substrate
    pitch = 2 * width
    copper = union_all([box(0, y - width / 2, length, y + width / 2) for y in (0, pitch)])
    ends = [((x, y), (1 if x else -1, 0)) for y in (0, pitch) for x in (0, length)]
    ports = tuple(EdgePort(str(number), *end, width) for number, end in enumerate(ends))
    s = solved(Problem("pair", medium, copper, ports), solver)
    magnetic, electric = (
        mutual_elastance(filling, substrate.height, width, np.array(pitch))
        for filling in (1.0, substrate.permittivity)
    )
    speed = 4 * length * medium.frequency
    magnetic, electric = magnetic * speed / (50 * c**2), electric / (50 * speed)
    assert abs(s[2, 0]) == pytest.approx((magnetic + electric) / 2, rel=0.1)
    assert abs(s[3, 0]) == pytest.approx((magnetic - electric) / 2 * np.pi / 2, rel=0.1)


def test_an_open_end_is_longer_by_hammerstads_extension(medium, line, solver):
    medium = Medium(replace(medium.substrate, copper_thickness=0.0), 2e9)
    through, height = line(medium, 20 * MM), medium.substrate.height
    reflection = solved(replace(through, ports=through.ports[:1]), solver)[0, 0]
    beta, u = 2 * np.pi / guided_wavelength(medium), width_for(medium) / height
    effective = (beta * c / (2 * np.pi * medium.frequency)) ** 2
    expected = 0.412 * height * (effective + 0.3) * (u + 0.264) / (effective - 0.258) / (u + 0.8)
    found = -np.angle(reflection / solved(through, solver)[1, 0] ** 2) / (2 * beta)
    assert found == pytest.approx(expected, rel=0.2)


def test_a_vias_inductance_grows_with_the_logarithm_of_its_radius(medium, line, solver):
    medium = replace(medium, frequency=1e9)
    through, height, radii = (
        line(medium, 20 * MM),
        medium.substrate.height,
        np.array([0.1, 0.25]) * MM,
    )
    found = []
    for radius in radii:
        s = solved(replace(through, vias=(Via((10 * MM, 0), 2 * radius),)), solver)
        found.append(abs(25 * s[1, 0] / s[0, 0]) / (2 * np.pi * medium.frequency))
    # Between two plates the field round a post is that of an endless wire.
    assert found[0] - found[1] == pytest.approx(mu_0 * height / (2 * np.pi) * np.log(2.5), rel=0.1)
    diagonal = np.hypot(radii, height)
    flux = height * np.log((height + diagonal) / radii) + 1.5 * (radii - diagonal)
    assert found == pytest.approx(mu_0 / (2 * np.pi) * flux, rel=0.3)  # Goldfarb and Pucel


@given(
    gap=st.floats(0.15, 2.5),
    width=st.floats(0.2, 1.7),
    land=st.floats(0.5, 3),
    ohms=st.floats(5, 500),
    refinement=st.sampled_from([0.6, 1.0, 1.5]),
)
@settings(max_examples=12)
def test_all_the_current_passes_through_a_series_resistor(
    gap, width, land, ohms, refinement, medium, line, solver
):
    through, start, end = line(medium, 10 * MM, land * MM), (4 * MM, 0), ((4 + gap) * MM, 0)
    chip = Chip("R1", start, end, width * MM, ohms)
    copper = through.copper - box(start[0], -1, end[0], 1)
    s = solved(
        replace(through, copper=copper, resistors=(chip,)),
        replace(solver, refinement=refinement),
        1e7,
    )
    assert abs(s[1, 0]) == pytest.approx(100 / (100 + ohms), rel=2e-3)


def test_a_resistor_to_ground_has_its_own_parasitics(medium, line, solver):
    stub = line(medium, 4 * MM)
    chip = Chip("R1", (2 * MM, 0), (2.5 * MM, 0), 0.5 * MM, 30.0, 400e-9, 100e-12)
    copper = stub.copper - box(2 * MM, -1, 2.5 * MM, 1)
    load = Problem("load", medium, copper, stub.ports[:1], (chip,), (Via((3.3 * MM, 0), 0.4 * MM),))
    reflection, jw = solved(load, solver, 1e7)[0, 0], 2j * np.pi * 1e7
    expected = 1 / (1 / (30 + jw * 400e-9) + jw * 100e-12)
    assert 50 * (1 + reflection) / (1 - reflection) == pytest.approx(expected, rel=0.01)


def test_a_wilkinson_divides_matches_and_isolates(medium, solver):
    wide, narrow, gap = width_for(medium), width_for(medium, 70.7), 0.5 * MM
    quarter = np.pi / 2 / microstrip(medium, narrow, np.array([3e9])).gamma.imag.item()
    radius = (2 * quarter + gap + wide) / (2 * np.pi)
    ring = Point(0, 0).buffer(radius + narrow / 2, 32) - Point(0, 0).buffer(radius - narrow / 2, 32)
    tops = [(side * 8 * MM, radius + 8 * MM) for side in (-1, 1)]
    arms = [LineString([(np.sign(x) * 1.2 * MM, radius), (x, y)]) for x, y in tops]
    copper = union_all(
        [
            ring,
            box(-wide / 2, -radius - 5 * MM, wide / 2, -radius),
            *(arm.buffer(wide / 2, cap_style="flat") for arm in arms),
        ]
    ) - box(-gap / 2, 0, gap / 2, 1)
    ports = (
        EdgePort("1", (0, -radius - 5 * MM), (0, -1), wide),
        *(
            EdgePort(name, arm.coords[1], tuple(np.subtract(*arm.coords[::-1])), wide)
            for name, arm in zip("23", arms, strict=True)
        ),
    )
    chip = Chip("R1", (-gap / 2, radius), (gap / 2, radius), 0.5 * MM, 100.0)
    s = solved(Problem("Wilkinson", medium, copper, ports, (chip,)), solver)
    assert abs(s[1:, 0]) == pytest.approx(np.sqrt(0.5), abs=0.012)
    assert abs(s[1, 0] - s[2, 0]) < 2e-3
    assert max(*abs(s.diagonal()), abs(s[2, 1])) < 0.1


@given(seed=st.integers(0, 2**32 - 1))
@settings(max_examples=8)
def test_any_copper_is_reciprocal_and_passive_and_its_power_balances(seed, medium, solver):
    rng = np.random.default_rng(seed)
    medium = replace(medium, substrate=replace(medium.substrate, loss_tangent=0.0))
    widths, bend = rng.uniform(0.4, 3, 3) * MM, rng.uniform(-5, 5, 2) * MM
    starts = np.array([(-1, 0), (1, 0), (0, 1)])
    arms = [
        LineString([16 * MM * start, 9 * MM * start, bend]).buffer(width / 2, cap_style="flat")
        for start, width in zip(starts, widths, strict=True)
    ]
    pad = rng.uniform(-4, 4, 2) * MM
    copper = union_all([*arms, Point(bend).buffer(2 * MM), Point(pad).buffer(3 * MM, 2)])
    ports = tuple(
        EdgePort(str(start), tuple(16 * MM * start), tuple(start), width)
        for start, width in zip(starts, widths, strict=True)
    )
    problem = Problem("tee", medium, copper, ports, vias=(Via(tuple(pad), 0.5 * MM),) * (seed % 2))
    found = solve(problem, [3e9], solver, currents=True)
    s, lost = found.s[0], losses(found.currents)
    assert abs(s - s.T).max() < 1e-4
    assert np.linalg.norm(s, 2) < 1
    assert lost.radiated + lost.surface_wave + lost.copper == pytest.approx(lost.supplied, rel=0.02)
    assert 1 - np.sum(abs(s) ** 2, axis=0) == pytest.approx(lost.supplied, abs=0.02)


@pytest.mark.parametrize(("permittivity", "frequency"), [(2.2, 7.5e9), (10.2, 3.6e9)])
def test_what_a_lossless_patch_accepts_leaves_as_waves(permittivity, frequency, solver):
    patch = sheens_patch(Substrate("ideal", permittivity, 0.0, 0.794 * MM, 0.0), frequency)
    found = solve(patch, [frequency], solver, currents=True)
    lost = losses(found.currents)
    assert lost.radiated + lost.surface_wave == pytest.approx(lost.supplied, rel=2e-3)
    assert lost.supplied == pytest.approx(1 - abs(found.s[0, 0]) ** 2, abs=0.015)
    assert lost.surface_wave > 0.04 * lost.supplied


def test_the_far_fields_phase_follows_the_copper(solver):
    patch, shift = sheens_patch(), np.array([13.0, -29.0]) * MM
    port = replace(patch.ports[0], centre=tuple(patch.ports[0].centre + shift))
    moved = replace(patch, copper=affinity.translate(patch.copper, *shift), ports=(port,))
    theta, phi = np.radians([0, 35, 60]), np.radians([0, 100, 230])
    here, there = (
        far_field(solve(each, [7.5e9], solver, currents=True).currents, theta, phi)[0]
        for each in (patch, moved)
    )
    path = np.sin(theta) * (shift @ [np.cos(phi), np.sin(phi)])
    assert abs(there - here * np.exp(2j * np.pi * 7.5e9 / c * path)[:, None]).max() < 0.02
    assert 6 < 20 * np.log10(abs(here[0, 0])) < 8  # dBi: this mode's current runs along x
    assert abs(here[0, 1]) < 0.3 * abs(here[0, 0])


def test_sheens_patch_resonates_where_it_was_measured(solver):
    """Sheen, Ali, Abouzahra and Kong, 1990."""
    found = sweep(sheens_patch(), np.linspace(7e9, 8e9, 201), solver)
    assert found.frequencies[abs(found.s[:, 0, 0]).argmin()] == pytest.approx(7.5e9, rel=0.015)


def test_sheens_filter_cuts_off_where_it_was_measured(solver):
    width, ends = 2.413 * MM, (-8 * MM, 10.54 * MM)
    places = 5.65 * MM + width / 2, 14.67 * MM - width / 2
    lines = [box(x - width / 2, 0, x + width / 2, y) for x, y in zip(places, ends, strict=True)]
    ports = tuple(
        EdgePort(str(y), (x, y), (0, y), width) for x, y in zip(places, ends, strict=True)
    )
    copper = union_all([box(0, 0, 20.32 * MM, 2.54 * MM), *lines])
    problem = Problem("filter", Medium(DUROID, 5.5e9), copper, ports)
    found = sweep(problem, np.linspace(4.5e9, 6.5e9, 401), solver)
    corner = found.frequencies[np.argmax(abs(found.s[:, 1, 0]) ** 2 < 0.5)]
    assert corner == pytest.approx(5.45e9, rel=0.025)


def test_the_grid_gives_what_direct_integration_gives(solver, monkeypatch, tmp_path):
    on_the_grid = solved(sheens_patch(), solver)
    monkeypatch.setattr(system, "_REACH", 200.0)
    assert abs(solved(sheens_patch(), replace(solver, cache=tmp_path)) - on_the_grid).max() < 3e-3
