"""Ports, resistors and grounds, as they are found in copper drawn in millimetres."""

import math
import re

import gdstk
import numpy as np
import pytest
from hypothesis import given, strategies as st
from pytest import approx

from chequer import InputError
from chequer.readers.copper import read_copper
from chequer.readers.copper.content import Selection
from chequer.solution.ends import line_ends

W = 1.78
ENDS = ["0,0", "20,0"]


def box(left, bottom, right, top):
    return gdstk.rectangle((left, bottom), (right, top))


def line(length=20):
    return box(0, -W / 2, length, W / 2)


@pytest.fixture
def found(extracted):
    return lambda *shapes, **options: extracted(shapes, unit="mm", **options)


@given(
    degrees=st.floats(0, 360),
    width=st.floats(0.2, 4),
    cap=st.sampled_from(["flush", "round"]),
    bend=st.sampled_from([0, 7]),
)
def test_both_ends_of_a_bent_line_are_found_at_any_angle(degrees, width, cap, bend):
    points, angle = [(0, 0), (15, 0), (15, 15)], math.radians(degrees)
    path = gdstk.FlexPath(points, width, ends=cap, bend_radius=bend, tolerance=1e-3).rotate(angle)
    copper = read_copper(path, Selection(unit=1e-3)).copper
    ends = [end for end in line_ends(copper) if end.plain]
    first, last = sorted(ends, key=lambda end: math.hypot(*end.centre))
    turn = np.exp(1j * angle)
    for end, centre, outward in ((first, 0, -1), (last, 15 + 15j, 1j)):
        assert (
            abs(complex(*end.centre) * 1e3 - centre * turn)
            < 0.1 * width**0.5 * (cap == "round") + 5e-3
        )
        assert abs(complex(*end.outward) - outward * turn) < 3e-3
        assert end.width * 1e3 == approx(width, abs=5e-3)


def test_the_line_ends_that_are_offered_can_be_pasted(found):
    tee = line(), box(10 - W / 2, 0, 10 + W / 2, 12)
    with pytest.raises(InputError, match="no port is given or labelled") as refusal:
        found(*tee)
    offered = re.findall(r"--port (\S+)", str(refusal.value))
    assert offered == ["P1=0,0", "P2=10,12", "P3=20,0"]
    extraction = found(*tee, ports=offered)
    assert [port.outward for port in extraction.problem.ports] == [(-1, 0), (0, 1), (1, 0)]
    assert extraction.warnings == ()
    assert "10,12 mm have no port" in found(*tee, ports=ENDS).warnings[0]


def test_a_port_snaps_to_the_end_and_says_when_that_is_far(found):
    extraction = found(line(), ports={"in": (-0.3e-3, 0.2e-3), "out": ("18 mm", "10 mil")})
    first, second = extraction.problem.ports
    assert (first.name, first.centre, first.width) == ("in", approx((0, 0)), approx(W * 1e-3))
    assert second.centre == approx((20e-3, 0))
    (warning,) = extraction.warnings
    assert "'out' moved 2.02 mm" in warning


def test_round_and_tapered_ends_take_ports(found):
    track = gdstk.FlexPath([(0, 0), (20, 0)], W, ends="round", tolerance=1e-3)
    problem = found(track, ports=ENDS).problem
    assert problem.copper.area * 1e6 == approx(20 * W, rel=5e-3)
    taper = gdstk.Polygon([(-2, -0.5), (0, -W / 2), (0, W / 2), (-2, 0.5)])
    port = found(line(), taper, ports=["-2,0", "20,0"]).problem.ports[0]
    assert (port.width, port.outward) == (approx(1e-3), (-1, 0))


def test_a_port_in_mid_line_cuts_off_the_side_without_ports(found):
    extraction = found(line(), box(20, -8, 36, 8), ports=["0,0", "12,0.3"])
    assert np.multiply(extraction.problem.copper.bounds, 1e3) == approx(
        [0, -W / 2, 12, W / 2], abs=1e-3
    )
    assert extraction.problem.ports[1].outward == (1, 0)
    assert "go on beyond P2" in extraction.warnings[0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"ports": ["0,0", "10,9"]}, "'P2' at 10,9 mm is neither near.*\n.*--port P1=0,0"),
        ({"ports": ["0,0", "0.1,0"]}, "'P1' and 'P2' are both nearest"),
        ({"ports": ["a=0,0", "a=20,0"]}, "all named 'a'"),
        ({"ports": [*ENDS, "10,0"]}, "both sides have another port"),
        ({"ports": ["0,5,2,5"]}, "NAME=X,Y"),
        ({"ports": [(0, 0), (20, 0)]}, "numbers are in metres"),
        ({"resistors": ["10,0=50"]}, "resistor at 10,0 mm, from --resistor, is not in a gap"),
        ({"resistors": ["10,0"]}, "X,Y=OHMS"),
        ({"vias": ["10,5,0.4"]}, "via at 10,5 mm is not on copper"),
        ({"unit": "m"}, "spans 2e.04 × 1780 mm.*--unit"),
        ({"unit": "furlong"}, "Give mm, um"),
        ({"substrate": None}, "Name the laminate"),
        ({"height": 0.8}, "Did you mean '0.8 mm'"),
        ({"permittivity": 0.5}, "permittivity must be at least"),
        ({"frequency": None}, "Give a band or one frequency"),
        ({"band": ("3 GHz", "2 GHz")}, "lower end first"),
        ({"band": "2-3 GHz"}, "two ends"),
        ({"points": 5}, "needs a band"),
        ({"refinement": 9}, "refinement is 9"),
        ({"build": "nowhere"}, "holds no board"),
    ],
)
def test_bad_input_names_its_remedy(extracted, options, message):
    with pytest.raises(InputError, match=message):
        extracted(line(), **{"unit": "mm", "ports": ENDS} | options)


def test_a_load_needs_its_resistor_and_its_via(found):
    load, port, via = (line(10), box(10.48, -0.6, 12, 0.6)), ["0,0"], ["11.5,0,0.4"]
    with pytest.raises(InputError, match=r"no resistor(.|\n)*--resistor 10.24,0=50"):
        found(*load, ports=port, vias=via)
    with pytest.raises(InputError, match=r"land at 11.24,0 mm has no via.*--drill"):
        found(*load, ports=port, resistors=["10.24,0=50"])
    floating, empty = found(*load, ports=port).warnings
    assert "floating" in floating and "--resistor 10.24,0=50" in empty
    assert found(*load, ports=port, vias=via, resistors=["10.24,0=open"]).problem.resistors == ()

    extraction = found(*load, ports=port, vias=via, resistors=["10.3,0.55=49R9"])
    (chip,) = extraction.problem.resistors
    assert np.array(sorted([chip.start, chip.end])) * 1e3 == approx(
        np.array([[10, 0.345], [10.48, 0.345]])
    )
    assert (chip.resistance, chip.inductance, extraction.warnings) == (49.9, 0.1209e-9, ())


def test_far_ground_is_left_out_but_a_shorted_resonator_is_not(found):
    screw, fence = gdstk.ellipse((10, -9), 3), box(9, 1.5, 10, 2.5)
    resonator, launch = box(3, 6, 18, 6 + W), box(-3, -5, 3, -2)
    vias = ["10,-9,3.2", "9.5,2,0.4", "3.5,7,0.4", "1,-3.5,0.4"]
    extraction = found(line(), screw, fence, resonator, launch, ports=ENDS, vias=vias)
    assert (extraction.left_out, len(extraction.problem.vias), extraction.warnings) == (1, 3, ())
    assert extraction.problem.copper.area * 1e6 == approx(20 * W + 1 + 15 * W + 9)


def test_holes_and_parts_that_may_mislead_are_warned_of(found, tmp_path):
    (drill := tmp_path / "a.drl").write_text("M48\nMETRIC\nT1C0.4\n%\nT1\nX9.0Y0.0\nM30\n")
    drilled = gdstk.boolean(line(), gdstk.ellipse((9, 0), 0.2), "not")
    extraction = found(*drilled, ports=ENDS, drill=drill)
    assert len(extraction.problem.vias) == 1 and "9,0 mm short a line" in extraction.warnings[0]
    assert "one origin" in found(line(8), ports=["0,0", "8,0"], drill=drill).warnings[0]
    (parts := tmp_path / "a.csv").write_text("Ref,Val,PosX,PosY\nC1,1pF,5,1.2\nC2,1pF,50,50\n")
    assert "parts C1 are not" in found(line(), ports=ENDS, placement=parts).warnings[0]
    assert "far from the 50 Ω" in found(line(), ports=ENDS, height="0.203 mm").warnings[0]


def test_a_slot_in_the_ground_is_warned_of(found):
    labels = [gdstk.Label(name, (x, 0), layer=10) for name, x in (("p10", 0), ("p9", 20))]
    top = gdstk.rectangle((0, -W / 2), (20, W / 2), layer=1)
    ground = [gdstk.rectangle((x, -5), (x + 9.5, 5), layer=2) for x in (0.3, 10.2)]
    extraction = found(top, *ground, *labels)
    assert [port.name for port in extraction.problem.ports] == ["p9", "p10"]
    (warning,) = extraction.warnings
    assert "no bottom copper under the lines at 10,0 mm," in warning


@pytest.mark.parametrize("layer", [(4, 1), "4/1", [(4, 1)]])
def test_a_layer_may_be_named_as_gdstk_users_do(found, layer):
    top = gdstk.rectangle((0, -W / 2), (20, W / 2), layer=4, datatype=1)
    other = gdstk.rectangle((0, -5), (9, 5), layer=4)
    extraction = found(top, other, gdstk.Label("a", (0, 0), layer=7), layer=layer, label_layer=7)
    assert extraction.problem.copper.area * 1e6 == approx(20 * W)
