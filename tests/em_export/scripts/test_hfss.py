"""The script is run against a stand-in for PyAEDT that records what it would build."""

import inspect
import itertools
import runpy
import sys
from types import SimpleNamespace

import numpy as np
import pytest

from chequer.em_export.scripts.hfss import hfss_script


class Material:
    __slots__ = ("conductivity", "dielectric_loss_tangent", "permittivity")


class Materials(dict):
    def add_material(self, name):
        return self.setdefault(name, Material())


class Modeler:
    def __init__(self):
        self.model_units, self.objects = None, {}

    def _add(self, name, material, **shape):
        assert name not in self.objects
        assert self.model_units == "mm"
        self.objects[name] = SimpleNamespace(name=name, material=material, **shape)
        return self.objects[name]

    def create_box(self, origin, sizes, name, material):
        faces = {
            f"{end}_face_{axis}": SimpleNamespace(id=(name, end, axis))
            for end, axis in itertools.product(("top", "bottom"), "xyz")
        }
        return self._add(name, material, corners=[*origin, *np.add(origin, sizes)], **faces)

    def create_polyline(self, points, *, cover_surface, close_surface, name, material):
        assert cover_surface and close_surface and points[0] != points[-1]
        return self._add(name, material, points=np.array(points))

    def create_cylinder(self, orientation, origin, radius, height, *, name, material):
        assert orientation == "Z"
        return self._add(name, material, barrel=(*origin, radius, height))

    def sweep_along_vector(self, assignment, sweep_vector):
        self.objects[assignment].swept = sweep_vector

    def unite(self, assignment):
        assert len({self.objects[name].material for name in assignment}) == 1
        return assignment[0]


class Hfss:
    """Each method takes a part of the parameters of PyAEDT's, in the same places."""

    solves = True

    def __init__(
        self, project, design, solution_type, *, non_graphical, new_desktop, close_on_exit
    ):
        assert solution_type == "Modal"
        self.modeler, self.materials = Modeler(), Materials()
        self.ports, self.resistors, self.events = {}, [], []
        Hfss.last = self

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self.events.append("closed")

    def change_material_override(self, material_override):
        self.override = material_override

    def assign_radiation_boundary_to_faces(self, assignment, name):
        self.open = assignment

    def insert_infinite_sphere(self, *, phi_stop, phi_step, theta_step, name):
        self.sphere = phi_stop

    def assign_finite_conductivity(self, assignment, material, *, is_internal, name):
        self.ground = assignment, material

    def assign_lumped_rlc_to_sheet(self, assignment, start_direction, name, *, resistance):
        self.resistors.append((self.modeler.objects[assignment], start_direction, resistance))

    def wave_port(self, assignment, *, integration_line, impedance, name, renormalize, deembed):
        assert impedance == 50 and renormalize
        self.ports[name] = self.modeler.objects[assignment].points, integration_line, deembed

    def create_setup(self, name, **kwargs):
        self.setup = name, kwargs

    def create_linear_count_sweep(
        self,
        setup,
        unit,
        start_frequency,
        stop_frequency,
        num_of_freq_points,
        name,
        save_fields,
        *,
        sweep_type,
    ):
        assert (setup, unit) == (self.setup[0], "GHz")
        self.sweep = name, (start_frequency * 1e9, stop_frequency * 1e9, num_of_freq_points)

    def save_project(self):
        self.events.append("saved")

    def analyze_setup(self, name):
        assert name == self.setup[0]
        self.events.append("solved")
        return self.solves

    def export_touchstone(self, setup, sweep, output_file, *, renormalization, impedance):
        assert (setup, sweep) == (self.setup[0], self.sweep[0])
        self.events.append(output_file)


@pytest.fixture
def run(tmp_path, monkeypatch):
    def execute(structure, *options):
        path = tmp_path / "model.py"
        path.write_text(hfss_script(structure), encoding="ascii")
        monkeypatch.setitem(sys.modules, "ansys.aedt.core", SimpleNamespace(Hfss=Hfss))
        monkeypatch.setattr(sys, "argv", [str(path), *options])
        names = runpy.run_path(str(path), run_name="__main__")
        Hfss.last.names = names
        return Hfss.last

    return execute


def swept(hfss, material):
    objects = hfss.modeler.objects.values()
    return [item for item in objects if item.material == material and hasattr(item, "swept")]


def test_copper_and_parts(structure, run, assert_same_copper):
    hfss, height = run(structure), 1e3 * structure.medium.substrate.height
    copper = swept(hfss, "chequer_copper")
    assert_same_copper([piece.points[:, :2] for piece in copper], structure)
    for piece in copper:
        assert piece.points[:, 2] == pytest.approx(height)
        assert piece.swept == [0, 0, 0.035]
    barrels = [item.barrel for item in hfss.modeler.objects.values() if hasattr(item, "barrel")]
    for barrel, via in zip(barrels, structure.vias, strict=True):
        assert barrel == pytest.approx(
            (*np.multiply(via.centre, 1e3), 0, via.diameter * 500, height)
        )
    for (film, current, ohms), resistor in zip(hfss.resistors, structure.resistors, strict=True):
        left, bottom, right, top = 1e3 * np.array(resistor.gap.bounds)
        assert film.points.min(axis=0) == pytest.approx([left, bottom, height])
        assert film.points.max(axis=0) == pytest.approx([right, top, height])
        along = [0, top - bottom, 0] if resistor.axis else [right - left, 0, 0]
        assert np.diff(current, axis=0)[0] == pytest.approx(along)
        assert np.mean(current, axis=0) == pytest.approx(film.points.mean(axis=0))
        assert ohms == resistor.resistance


def test_ports_keep_their_order_polarity_and_planes(structure, run, assert_same_ports):
    hfss = run(structure)
    assert list(hfss.ports) == sorted(hfss.ports)
    windows = []
    for corners, line, lead in hfss.ports.values():
        (left, wall, ground), (right, same_wall, top) = corners.min(axis=0), corners.max(axis=0)
        assert (ground, wall) == (0, same_wall)
        ends = [[(left + right) / 2, wall, z] for z in (0, 1e3 * structure.medium.substrate.height)]
        assert np.array(line) == pytest.approx(np.array(ends))
        windows.append((left, right, wall, top, lead))
    assert_same_ports(windows, structure)


def test_stack_boundaries_and_sweep(structure, run, tmp_path):
    hfss, substrate = run(structure), structure.medium.substrate
    objects, (left, bottom, right, top) = hfss.modeler.objects, structure.domain
    for name, z in ("air", structure.ceiling), ("substrate", substrate.height):
        corners = 1e3 * np.array([left, bottom, 0, right, top, z])
        assert objects[name].corners == pytest.approx(corners, abs=1e-4)
    laminate = hfss.materials[objects["substrate"].material]
    assert laminate.permittivity == substrate.permittivity
    assert laminate.dielectric_loss_tangent == substrate.loss_tangent
    assert {item.material for item in objects.values()} <= {None, "vacuum", *hfss.materials}
    assert hfss.ground == ([("air", "bottom", "z")], "chequer_copper")
    assert len({*hfss.open, *hfss.ground[0]}) == 6
    assert hfss.sweep[1] == pytest.approx(structure.sweep)
    assert hfss.setup[1]["Frequency"] == f"{structure.medium.frequency / 1e9}GHz"
    touchstone = str(tmp_path.resolve() / f"model.s{len(structure.ports)}p")
    assert hfss.events == ["saved", "solved", "saved", touchstone, "closed"]


def test_dipoles_stand_in_air_on_their_own_ground(dipoles, run, assert_same_ground):
    hfss = run(dipoles)
    below = [piece for piece in swept(hfss, "chequer_copper") if piece.points[0, 2] < 0]
    assert_same_ground([piece.points[:, :2] for piece in below], dipoles)
    air, slab = (np.array(hfss.modeler.objects[name].corners) for name in ("air", "substrate"))
    assert abs(air - slab) == pytest.approx([40, 0, 40, 40, 40, 40], abs=0.1)
    assert len(set(hfss.open)) == 6 and not hasattr(hfss, "ground") and hfss.sphere == 360


def test_mask_coats_substrate_and_copper_only_when_chosen(structure, run, assert_same_copper):
    hfss, height = run(structure), 1e3 * structure.medium.substrate.height
    caps = swept(hfss, "chequer_mask")
    assert bool(caps) == ("mask" in hfss.modeler.objects) == structure.medium.masked
    if caps:
        assert hfss.override
        assert hfss.modeler.objects["mask"].corners[2::3] == pytest.approx([height, height + 0.02])
        assert_same_copper([cap.points[:, :2] for cap in caps], structure)
        assert (caps[0].points[0, 2], caps[0].swept[2]) == pytest.approx((height + 0.035, 0.02))


def test_users_text_stays_text(hostile, run):
    names = run(hostile).names
    assert names["NAME"] == names["LAMINATE"] == names["PORTS"][0][0] == hostile.name


def test_no_touchstone_without_a_solution(awkward, run, monkeypatch):
    assert run(awkward, "--no-solve").events == ["saved", "closed"]
    monkeypatch.setattr(Hfss, "solves", False)
    with pytest.raises(SystemExit, match="did not solve"):
        run(awkward)
    assert Hfss.last.events == ["saved", "solved", "closed"]


def test_an_earlier_project_is_left_alone(awkward, run, tmp_path):
    (tmp_path / "model.aedt").touch()
    with pytest.raises(SystemExit, match="already exists"):
        run(awkward)


def test_the_stand_in_has_pyaedts_signatures():
    core = pytest.importorskip("ansys.aedt.core")
    from ansys.aedt.core.modeler.cad.object_3d import Object3d
    from ansys.aedt.core.modeler.modeler_3d import Modeler3D
    from ansys.aedt.core.modules import material, material_lib, setup_templates

    for ours, real in (Hfss, core.Hfss), (Modeler, Modeler3D), (Materials, material_lib.Materials):
        for name, method in inspect.getmembers(ours, inspect.isfunction):
            if name.startswith("_") and (ours, name) != (Hfss, "__init__"):
                continue
            signature = inspect.signature(getattr(real, name))
            given = inspect.signature(method).parameters.values()
            placed = [p.name for p in given if p.kind is p.POSITIONAL_OR_KEYWORD]
            named = [p.name for p in given if p.kind is p.KEYWORD_ONLY]
            assert placed == list(signature.parameters)[: len(placed)], name
            assert set(named) <= set(signature.parameters), name
            signature.bind(*placed, **dict.fromkeys(named))
    assert all(getattr(material.Material, name).fset for name in Material.__slots__)
    assert Modeler3D.model_units.fset
    assert all(
        hasattr(Object3d, f"{end}_face_{axis}") for end in ("top", "bottom") for axis in "xyz"
    )
    keys = {"Frequency", "MaxDeltaS", "MaximumPasses", "MinimumConvergedPasses"}
    assert keys <= set(setup_templates.HFSSDrivenDefault)
