"""The script's tables and its de-embedding, and a real run where EMERGE_PYTHON names EMerge's."""

import os
import subprocess
import sys
from types import SimpleNamespace
from unittest.mock import MagicMock

import numpy as np
import pytest
import skrf
from scipy.constants import c

from chequer.em_export.model.sheet import equivalent_sheet
from chequer.em_export.model.structure import component_structure
from chequer.em_export.scripts.emerge import emerge_script
from chequer.layout.components.track import Straight
from chequer.layout.models.line import at_design, microstrip, width_for


@pytest.fixture
def load(tmp_path, monkeypatch):
    def names_of(structure, *options):
        path = tmp_path / "model.py"
        path.write_text(emerge_script(structure), encoding="ascii")
        monkeypatch.setitem(sys.modules, "emerge", SimpleNamespace(C0=c, __version__="0"))
        monkeypatch.setattr(sys, "argv", [str(path), *options])
        names = {"__file__": str(path), "__name__": "model"}
        exec(compile(path.read_bytes(), str(path), "exec"), names)
        return names

    return names_of


def test_tables_hold_the_equivalent_sheet(structure, load, assert_same_copper, assert_same_ports):
    names, sheet = load(structure), equivalent_sheet(structure.medium)
    assert_same_copper(names["COPPER"], structure, sheet.growth)
    assert (names["PERMITTIVITY"], names["LOSS_TANGENT"]) == (
        sheet.permittivity,
        sheet.loss_tangent,
    )
    half, top = names["PORT_WIDTH"] / 2, names["PORT_HEIGHT"]
    windows = [(x - half, x + half, wall, top, lead) for _, x, wall, lead in names["PORTS"]]
    assert_same_ports(windows, structure)
    assert len(names["VIAS"]) == len(structure.vias)
    wanted = [(resistor.resistance, "xy"[resistor.axis]) for resistor in structure.resistors]
    assert [row[4:] for row in names["RESISTORS"]] == wanted


def test_a_film_is_given_its_width_across_the_current(template, load):
    names = load(component_structure("divider", template.medium, template.divider(0.0)))
    names["em"] = emerge = MagicMock()
    names["solve"]([3e9], 3, (0, 0, 1, 1), [], [], resistors=names["RESISTORS"])
    _, impedance, width, length = emerge.Simulation().mw.bc.LumpedElement.call_args.args
    chip, growth = template.divider(0.0).resistor, equivalent_sheet(template.medium).growth
    expected = 100, chip.body_width, chip.land_gap - 2 * growth
    assert (impedance(3e9), width, length) == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("finite", [False, True])
def test_the_boxes_fill_the_domain_and_only_its_walls_absorb(finite, dipoles, awkward, load):
    names, boxes = load(dipoles if finite else awkward), []

    def solid(*arguments):
        low = np.array(arguments[3])
        boxes.append(extent := np.append(low, low + arguments[:3]))
        order = "left", "front", "bottom", "right", "back", "top"
        areas = dict(zip(order, np.tile(np.prod(arguments[:3]) / arguments[:3], 2), strict=True))
        return MagicMock(extent=extent, faces=lambda *faces: sum(map(areas.get, faces)))

    names["em"] = emerge = MagicMock(**{"geo.Box": solid})
    domain = tuple(names[key] for key in ("LEFT", "BOTTOM", "RIGHT", "TOP"))
    names["solve"]([3e9], 3, domain, names["COPPER"], [], ground=names["GROUND"])
    x, y, z = 1e-3 * np.array([*np.diff(np.reshape(domain, (2, 2)).T)[:, 0], names["CEILING"]])
    z -= 1e-3 * names["FLOOR"]
    assert sum(np.prod(box[3:] - box[:3]) for box in boxes) == pytest.approx(x * y * z)
    (absorbing,) = emerge.Simulation().mw.bc.AbsorbingBoundary.call_args.args
    assert absorbing == pytest.approx(2 * z * (x + y) + (1 + finite) * x * y)
    assert len(names["GROUND"]) >= finite and (names["FLOOR"] < 0) == finite


def solver_of(inside, structure):
    """In place of EMerge: `inside` between the reference planes, behind leads 3 % slow."""

    def solve(frequencies, density, domain, outlines, ports, vias=(), resistors=(), ground=()):
        medium = structure.medium
        gamma = 1.03 * microstrip(medium, width_for(medium), frequencies).gamma[:, None]
        if ports[0][0] == "top":
            return np.exp(-gamma * 1e-3 * np.ptp(outlines[0], axis=0)[1])[..., None] * (
                1 - np.eye(2)
            )
        walls = [structure.domain[3 if port.outward > 0 else 1] for port in structure.ports]
        leads = np.exp(-gamma * abs(np.subtract(walls, [p.centre[1] for p in structure.ports])))
        return inside * leads[:, :, None] * leads[:, None, :]

    return solve


@pytest.mark.parametrize("points", [None, 1])
def test_touchstone_holds_what_lies_between_the_planes(structure, load, tmp_path, points):
    count = len(structure.ports)
    inside = np.random.default_rng(0).normal(size=(count, count, 2)) @ [0.3, 0.3j]
    names = load(structure, *(["--points", "1"] if points else []))
    names["solve"] = solver_of(inside, structure)
    names["main"]()
    network = skrf.Network(tmp_path / f"model.s{count}p")
    assert network.f == pytest.approx(
        at_design(structure.medium) if points else structure.frequencies
    )
    assert abs(network.s - inside).max() < 1e-5


def test_users_text_stays_text(hostile, load, tmp_path):
    names = load(hostile)
    assert names["NAME"] == names["LAMINATE"] == names["PORTS"][0][0] == hostile.name
    names["solve"] = solver_of(np.eye(3), hostile)
    names["main"]()
    assert skrf.Network(tmp_path / "model.s3p").s.shape == (19, 3, 3)


@pytest.mark.skipif("EMERGE_PYTHON" not in os.environ, reason="EMERGE_PYTHON is not set")
def test_emerge_agrees_with_the_line_model(template, tmp_path):
    medium, length = template.medium, 20e-3
    line = component_structure("line", medium, Straight(width_for(medium), length))
    (tmp_path / "model.py").write_text(emerge_script(line), encoding="ascii")
    command = [os.environ["EMERGE_PYTHON"], "model.py", "--points", "1", "--density", "3"]
    subprocess.run(command, cwd=tmp_path, check=True)
    s = skrf.Network(tmp_path / "model.s2p").s[0]
    gamma = microstrip(medium, width_for(medium), at_design(medium)).gamma.item()
    assert abs(s[1, 0] - np.exp(-gamma * length)) < 0.02
    assert abs(s[0, 0]) < 0.03
