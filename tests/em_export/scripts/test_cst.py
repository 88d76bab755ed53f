"""The macro is read back into the history list that it would make."""

import re
from collections import defaultdict

import numpy as np
import pytest

from chequer.em_export.scripts.cst import cst_macro


def history(macro):
    """The statements of the steps that Main calls, in order."""
    bodies = dict(re.findall(r"^Sub (\w+)\(.*?\r\n(.*?)^End Sub\r\n", macro, re.M | re.S))
    statements = []
    for step in re.findall(r"^    (Step\d+)", bodies["Main"], re.M):
        *lines, last = bodies.pop(step).splitlines()
        assert re.fullmatch(r'    EndStep "[^"]+"', last)
        for line in lines:
            verb, text = re.fullmatch(r'    (Emit|EmitPoints) "([^"]+)"', line).groups()
            pairs = (".LineTo '" + pair.replace(",", "', '") + "'" for pair in text.split(" "))
            statements += [text.strip()] if verb == "Emit" else pairs
    assert not any(name.startswith("Step") for name in bodies)
    return statements


def model(structure):
    """For each object, its `With` blocks or lone calls, as lists of arguments by method."""
    found, block = defaultdict(list), None
    for statement in history(cst_macro(structure)):
        if statement == "End With":
            block = None
        elif statement.startswith("With "):
            assert block is None
            found[statement[5:]].append(block := {})
        else:
            method, text = re.fullmatch(
                r"([\w.]+)((?: '[^']*'(?:, '[^']*')*)?)", statement
            ).groups()
            values = [
                float(value) if re.fullmatch(r"-?\d[\d.e-]*", value) else value
                for value in re.findall("'([^']*)'", text)
            ]
            assert method.startswith(".") == (block is not None)
            if block is None:
                found[method].append(values)
            else:
                assert "Create" not in block
                block.setdefault(method[1:], []).extend(values)
    return found


def by_name(blocks):
    return {block["Name"][0]: block for block in blocks}


def outline(prism):
    assert prism["LineTo"][-2:] == prism["Point"]
    assert (prism["Uvector"], prism["Vvector"]) == ([1, 0, 0], [0, 1, 0])
    return np.reshape(prism["LineTo"], (-1, 2))


def test_copper_and_mask(structure, assert_same_copper):
    cst, height = model(structure), 1e3 * structure.medium.substrate.height
    layers = {"copper": (height, 0.035)}
    if structure.medium.masked:
        layers["mask"] = height + 0.035, 0.02
        assert by_name(cst["Brick"])["mask"]["Zrange"] == pytest.approx([height, height + 0.02])
        assert ["board:mask", "copper:piece1"] in cst["Solid.Insert"]
    assert {prism["Material"][0] for prism in cst["Extrude"]} == set(layers)
    for material, (z, thickness) in layers.items():
        prisms = [prism for prism in cst["Extrude"] if prism["Material"] == [material]]
        assert_same_copper([outline(prism) for prism in prisms], structure)
        for prism in prisms:
            assert prism["Origin"] + prism["Height"] == pytest.approx([0, 0, z, thickness])


def test_vias_and_resistors(structure):
    cst, height = model(structure), 1e3 * structure.medium.substrate.height
    for barrel, via in zip(cst["Cylinder"], structure.vias, strict=True):
        built = barrel["Xcenter"] + barrel["Ycenter"] + barrel["OuterRadius"] + barrel["Zrange"]
        assert built == pytest.approx(
            [*np.multiply(via.centre, 1e3), via.diameter * 500, 0, height]
        )
        assert ["board:substrate", f"parts:{barrel['Name'][0]}"] in cst["Solid.Insert"]
    films = [brick for brick in cst["Brick"] if brick["Component"] == ["parts"]]
    for film, resistor in zip(films, structure.resistors, strict=True):
        (left, right), (bottom, top) = film["Xrange"], film["Yrange"]
        assert [left, bottom, right, top] == pytest.approx(1e3 * np.array(resistor.gap.bounds))
        assert film["Zrange"] == pytest.approx([height, height])
        per_square, _ = by_name(cst["Material"])[film["Material"][0]]["OhmicSheetImpedance"]
        sides = right - left, top - bottom
        squares = sides[resistor.axis] / sides[1 - resistor.axis]
        assert per_square * squares == pytest.approx(resistor.resistance)


def test_ports_keep_their_order_and_planes(structure, assert_same_ports):
    ports = model(structure)["Port"]
    windows = [
        (*p["Xrange"], p["Yrange"][0], p["Zrange"][1], -p["ReferencePlaneDistance"][0])
        for p in ports
    ]
    assert_same_ports(windows, structure)
    for number, (built, port) in enumerate(zip(ports, structure.ports, strict=True), 1):
        assert built["PortNumber"] == [number]
        assert built["Orientation"] == [{1: "ymax", -1: "ymin"}[port.outward]]


def test_stack_boundaries_and_sweep(structure):
    cst, substrate = model(structure), structure.medium.substrate
    left, bottom, right, top = 1e3 * np.array(structure.domain)
    bricks, materials = by_name(cst["Brick"]), by_name(cst["Material"])
    for name, span in ("ground", (-0.035, 0)), ("substrate", (0, 1e3 * substrate.height)):
        built = bricks[name]["Xrange"] + bricks[name]["Yrange"] + bricks[name]["Zrange"]
        assert built == pytest.approx([left, right, bottom, top, *span], abs=1e-4)
    laminate = materials[bricks["substrate"]["Material"][0]]
    assert laminate["Epsilon"] + laminate["TanD"] == [
        substrate.permittivity,
        substrate.loss_tangent,
    ]
    solids = cst["Brick"] + cst["Extrude"] + cst["Cylinder"]
    assert len(by_name(solids)) == len(solids)
    assert all("Create" in block for block in solids + cst["Material"] + cst["Port"])
    assert all(
        s["Material"][0] in materials and s["Component"] in cst["Component.New"] for s in solids
    )
    highest = max(prism["Origin"][2] + prism["Height"][0] for prism in cst["Extrude"])
    ceiling = highest + cst["Background"][0]["ZmaxSpace"][0]
    assert ceiling == pytest.approx(1e3 * structure.ceiling, abs=1e-4)
    walls = cst["Boundary"][0]
    assert walls.pop("Zmin") == ["electric"]
    assert list(walls.values()) == [["open"]] * 5
    assert (cst["Units"][0]["Geometry"], cst["Units"][0]["Frequency"]) == (["mm"], ["GHz"])
    assert np.multiply(cst["Solver.FrequencyRange"][0], 1e9) == pytest.approx(structure.sweep[:2])
    assert f".SetNSamples {structure.sweep[2]}\r\n" in cst_macro(structure)


def test_users_text_stays_text(awkward, hostile):
    plain, macro = (cst_macro(s).encode("ascii").split(b"\r\n") for s in (awkward, hostile))
    changed = [line for line, before in zip(macro, plain, strict=True) if line != before]
    assert len(changed) == 3
    for line in changed:
        assert re.fullmatch(rb"""' \w+: "[ -~]*"|    Emit "  \.Label '\w+'\"""", line)
    assert all(len(line) < 1000 and line.decode().isprintable() for line in macro)


def test_dipoles_stand_in_air_on_their_own_ground(dipoles, assert_same_ground):
    cst = model(dipoles)
    assert_same_ground([outline(x) for x in cst["Extrude"] if x["Origin"][2] < 0], dipoles)
    assert "ground" not in by_name(cst["Brick"]) and cst["Boundary"][0]["Zmin"] == ["open"]
    spaces = [cst["Background"][0][f"{a}{end}Space"][0] for a in "XYZ" for end in ("min", "max")]
    assert spaces == pytest.approx([40, 40, 0, 40, 40, 40], abs=0.1)
    assert cst["Monitor"][0]["MonitorValue"] == [3]
