"""Gerber, drill and placement files, against shapes worked out from the formats' specifications."""

import math

import pytest
from pytest import approx

from chequer import InputError
from chequer.readers.copper import read_copper
from chequer.readers.copper.content import Selection
from chequer.readers.copper.drill import read_drill
from chequer.readers.copper.placement import OPEN, read_placement, resistance_of

PI, ROOT2 = math.pi, math.sqrt(2)
HEAD = "%FSLAX32Y32*%\n%MOMM*%\n"
SQUARE = "G36*X0Y0D02*G01X400D01*Y400D01*X0D01*Y0D01*G37*"
ROUNDED = (  # as KiCad writes a pad
    "%AMRoundRect*\n0 Rectangle with rounded corners*\n0 $1 Rounding radius*\n"
    "4,1,4,$2,$3,$4,$5,$6,$7,$8,$9,$2,$3,0*\n"
    "1,1,$1+$1,$2,$3*\n1,1,$1+$1,$4,$5*\n1,1,$1+$1,$6,$7*\n1,1,$1+$1,$8,$9*\n"
    "20,1,$1+$1,$2,$3,$4,$5,0*\n20,1,$1+$1,$4,$5,$6,$7,0*\n"
    "20,1,$1+$1,$6,$7,$8,$9,0*\n20,1,$1+$1,$8,$9,$2,$3,0*%\n"
    "%ADD10RoundRect,0.5X-2X-1X2X-1X2X1X-2X1X0*%"
)
FLASH = "D10*X0Y0D03*"


@pytest.fixture
def saved(tmp_path):
    def write(text, name="a.gbr"):
        (path := tmp_path / name).write_text(text, "utf-8")
        return path

    return write


@pytest.mark.parametrize(
    ("body", "area", "bounds"),
    [
        ("%ADD10C,2X1*%D10*X100Y-100D03*", 0.75 * PI, (0, -2, 2, 0)),
        ("%ADD10P,2X4X0X1*%" + FLASH, 2 - PI / 4, (-1, -1, 1, 1)),
        ("%ADD10O,1X3*%" + FLASH, 2 + PI / 4, (-0.5, -1.5, 0.5, 1.5)),
        ("%ADD10P,2X3X90*%" + FLASH, 0.75 * 3**0.5, (-(0.75**0.5), -0.5, 0.75**0.5, 1)),
        ("%ADD10C,2*%G54D10*X0Y0D02*G1X500D1*", 10 + PI, (-1, -1, 6, 1)),
        ("%ADD10R,2X1*%D10*X0Y0D02*X300Y400D01*", 2 + 3 + 8, (-1, -0.5, 4, 4.5)),
        ("%ADD10C,1*%D10*G75*X300Y0D02*G2X-300I-300J0D01*", 3.25 * PI, (-3.5, -3.5, 3.5, 0.5)),
        ("%ADD10C,1*%D10*G75*X300Y0D02*G03X300Y0I-300D01*", 6 * PI, (-3.5, -3.5, 3.5, 3.5)),
        ("G74*G36*X0Y0D02*X300D01*G03X0Y300I300J0D01*G01Y0D01*G37*", 2.25 * PI, (0, 0, 3, 3)),
        ("G74*G36*X0Y0D02*Y300D01*G02X300Y0I0J300D01*G01X0D01*G37*", 2.25 * PI, (0, 0, 3, 3)),
        (
            SQUARE + "%ADD10R,2X2*%%ADD11R,1X1*%%LPC*%D10*X200Y200D03*%LPD*%D11*D03*",
            13,
            (0, 0, 4, 4),
        ),
        (SQUARE + "%ADD10C,2X1*%D10*X200Y200D03*", 16, (0, 0, 4, 4)),
        (SQUARE + "%ADD10C,0*%D10*X0Y0D02*X900D01*", 16, (0, 0, 4, 4)),
        (ROUNDED + FLASH, 14 + PI / 4, (-2.5, -1.5, 2.5, 1.5)),
        ("%AMBAR*21,1,4,2,3,0,90*%%ADD10BAR*%" + FLASH, 8, (-1, 1, 1, 5)),
        ("%AMBAR*20,1,1,0,0,3,4,0*%%ADD10BAR*%" + FLASH, 5, (-0.4, -0.3, 3.4, 4.3)),
        ("%AMOCT*5,1,4,3,0,$1x2,90*1,0,1,0,3*%%ADD10OCT,1*%" + FLASH, 2 - PI / 4, (-1, 2, 1, 4)),
    ],
)
@pytest.mark.parametrize(("unit", "mm"), [("MM", 1), ("IN", 25.4)])
def test_gerber_objects_have_their_shapes(saved, body, area, bounds, unit, mm):
    path = saved(f"%FSLAX32Y32*MO{unit}*%\n{body}\nM02*\n")
    copper = read_copper(path, Selection()).copper
    assert copper.area * 1e6 / mm**2 == approx(area, rel=3e-3)
    assert [edge * 1e3 / mm for edge in copper.bounds] == approx(bounds, abs=2e-3)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"{HEAD}%SRX2Y1I5J0*%{SQUARE}%SR*%M02*", "line 3: SRX2Y1I5J0 steps and repeats"),
        (f"{HEAD}\n%LR45*%{SQUARE}M02*", "line 4: LR45 mirrors, turns"),
        (f"{HEAD}%IPNEG*%{SQUARE}M02*", "negative"),
        (f"%FSLIX32Y32*%%MOMM*%{SQUARE}M02*", "incremental"),
        (f"%FSLAX32Y32*%{SQUARE}M02*", "does not state its unit"),
        (f"{HEAD}{SQUARE}", "cut short"),
        (f"{HEAD}{SQUARE[:-4]}M02*", "region.*G37"),
        (f"{HEAD}\n\nD11*X0Y0D03*M02*", "line 5 .*undefined aperture 11"),
        (f"{HEAD}X1Q2D01*M02*", "line 3 .*no Gerber statement"),
        (f"{HEAD}%AMTH*7,0,0,2,1,0.2,0*%%ADD10TH*%{FLASH}M02*", "thermal"),
        (f"%TF.FileFunction,Soldermask,Top*%{HEAD}{SQUARE}M02*", "not copper"),
    ],
)
def test_what_would_be_misread_is_refused(saved, text, message):
    with pytest.raises(InputError, match=rf"a\.gbr.*{message}"):
        read_copper(saved(text), Selection())


def holes(path):
    return [
        tuple(round(v * 1e3, 4) for v in (*via.centre, via.diameter)) for via in read_drill(path)
    ]


def test_only_plated_holes_are_vias(saved):
    mixed = (
        "M48\nMETRIC\n; #@! TA.AperFunction,Plated,PTH,ViaDrill\nT1C0.400\n"
        "; #@! TA.AperFunction,NonPlated,NPTH,ComponentDrill\nT2C3.0\n%\nG90\nG05\n"
        "T1\nX1.5Y-2.0\nX5.0Y0.0G85X6.0Y0.0\nT2\nX9.0Y9.0\nM30\n"
    )
    assert holes(saved(mixed, "a.drl")) == [(1.5, -2, 0.4), *((x, 0, 0.4) for x in (5, 5.5, 6))]
    inches = "M48\n;FILE_FORMAT=2:4\nINCH,LZ\nT1C0.02\n%\nT1\nX01Y005\nM30\n"
    assert holes(saved(inches, "a.drl")) == [(25.4, 12.7, 0.508)]
    assert holes(saved(inches, "a-NPTH.drl")) == []
    assert holes(saved(f"{HEAD}%ADD10C,0.3*%D10*X100Y200D03*M02*")) == [(1, 2, 0.3)]
    with pytest.raises(InputError, match=r"a\.drl.*decimal points"):
        read_drill(saved("M48\nMETRIC\nT1C0.4\n%\nT1\nX15Y2\nM30\n", "a.drl"))


@pytest.mark.parametrize(
    "text",
    [
        'Ref,Val,Package,PosX,PosY,Rot,Side\n"R1","70R7","R_0402",2.54,-5.08,90,top\n'
        "R2,1k,R_0402,0,0,0,bottom\n",
        "Pick and place\n\nDesignator;Comment;Mid X;Mid Y\nR1;70,7 Ω;2,54mm;-5,08mm\n",
        "Designator,Comment,Center-X(mil),Center-Y(mil)\nR1,70.7 1%,100,-200\n",
    ],
)
def test_placement_files_of_other_tools(saved, text):
    (part,) = read_placement(saved(text, "a.csv"))
    assert (part.name, part.resistance, part.at) == ("R1", 70.7, approx((2.54e-3, -5.08e-3)))


def test_values_of_resistors():
    values = {"50": 50, "0R": 0, "R47": 0.47, "4k7": 4700, "1M": 1e6, "DNP": OPEN, "1,000": None}
    values |= {"100 ohm": 100, "10pF": None, "-5": None, "5m": None}
    assert {text: resistance_of(text) for text in values} == values
