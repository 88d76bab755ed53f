"""GDS written by KLayout, and DXF by ezdxf and KLayout, against areas in closed form."""

import math

import ezdxf
import gdstk
import klayout.db as db
import pytest
import shapely
from pytest import approx

from chequer import InputError
from chequer.readers.copper import read_copper
from chequer.readers.copper.content import Selection


def read(source, **selection):
    return read_copper(source, Selection(**selection))


def area(source, **selection):
    return read(source, **selection).copper.area * 1e6


def layout(dbu=0.001):
    """A ring and a path in a child cell, placed turned and mirrored, and as an array."""
    made = db.Layout()
    made.dbu = dbu
    top, child, copper = made.create_cell("top"), made.create_cell("child"), made.layer(7, 2)
    ring = db.DPolygon(db.DBox(0, 0, 4000, 3000))
    ring.insert_hole(db.DBox(1000, 1000, 3000, 2000))
    child.shapes(copper).insert(ring)
    points = [db.DPoint(4000, 500), db.DPoint(8000, 500), db.DPoint(8000, 2500)]
    child.shapes(copper).insert(db.DPath(points, 1000))
    child.shapes(made.layer(20, 0)).insert(db.DText("in", 8000, 2500))
    top.insert(db.DCellInstArray(child.cell_index(), db.DCplxTrans(1, 90, True, -10000, 0)))
    steps = db.DVector(10000, 0), db.DVector(0, 5000), 2, 3
    top.insert(db.DCellInstArray(child.cell_index(), db.DTrans(), *steps))
    return made


@pytest.mark.parametrize("dbu", [0.001, 0.25])
def test_a_gds_hierarchy_is_flattened_in_its_own_unit(tmp_path, dbu):
    layout(dbu).write(str(path := tmp_path / "a.gds"))
    file = read(path, label_layer="20")
    assert file.copper.area * 1e6 == approx(7 * (10 + 6))
    assert [len(piece.interiors) for piece in file.copper.geoms] == [1] * 7
    assert min(label.at for label in file.labels) == approx((-7.5e-3, 8e-3))
    assert read(path).other_label_layers == ("20/0",)


def test_several_cells_or_layers_must_be_chosen_from(tmp_path):
    made = layout()
    spare = made.create_cell("spare")
    for layer, width in ((1, 1000), (3, 2000)):
        spare.shapes(made.layer(layer, 0)).insert(db.DBox(0, 0, width, 1000))
    made.write(str(path := tmp_path / "a.gds"))
    for selection, message in [
        ({}, "top cells spare, top.*--cell spare"),
        ({"cell": "spar"}, "Did you mean 'spare'"),
        ({"cell": "spare"}, "layers 1/0, 3/0.*--layer 1/0"),
        ({"cell": "spare", "layers": ("4",)}, "no shapes on layer '4'. Choose from 1/0, 3/0"),
    ]:
        with pytest.raises(InputError, match=message):
            read(path, **selection)
    assert area(path, cell="spare", layers=("3",)) == approx(2)
    assert read(path, cell="spare", layers=("1/0",)).vias == ()


def test_a_library_has_its_unit_and_the_rest_are_in_micrometres():
    library = gdstk.Library(unit=1e-3)
    cell = library.new_cell("a").add(square := gdstk.rectangle((0, 0), (100, 100)))
    assert area(library) == approx(1e4)
    assert [area(cell), area(square), area([square])] == approx([0.01] * 3)
    assert area(cell, unit=25.4e-6) == approx(2.54**2)


def test_broken_files_are_refused_by_name(tmp_path):
    layout().write(str(whole := tmp_path / "whole.gds"))
    for name, data, message in [
        ("cut.gds", whole.read_bytes()[:200], "cut.gds is damaged"),
        ("empty.gds", b"", "empty.gds is empty"),
        ("a.png", b"\x89PNG\r\n\x1a\n\0\0\0", "a.png is not a known layout"),
        ("a.zip", b"PK\x03\x04", "Unpack"),
        ("cut.dxf", b"0\nSECTION\n2\nENTITIES\n0\nLINE\n10\n", "cut.dxf is damaged"),
    ]:
        (tmp_path / name).write_bytes(data)
        with pytest.raises(InputError, match=message):
            read(tmp_path / name)
    library = gdstk.Library()
    library.new_cell("top").add(gdstk.Reference("lost"), gdstk.rectangle((0, 0), (1, 1)))
    library.write_gds(whole)
    with pytest.raises(InputError, match="places 'lost', which is missing"):
        read(whole)
    with pytest.raises(InputError, match="Cannot solve a Polygon"):
        read(shapely.box(0, 0, 1, 1))


SQUARE = [(0, 0), (10, 0), (10, 10), (0, 10)]


@pytest.fixture
def dxf(tmp_path):
    def write(draw, units=4, fmt="asc"):
        drawing = ezdxf.new(units=units)
        draw(drawing.modelspace())
        drawing.saveas(path := tmp_path / "a.dxf", fmt=fmt)
        return path

    return write


def square(space):
    space.add_lwpolyline(SQUARE, close=True)


def bulged(space):
    space.add_lwpolyline([(0, 0, 0), (10, 0, 1), (10, 4, 0), (0, 4, 0)], "xyb", close=True)


def island_in_a_hole(space):
    for _ in range(2):
        square(space)
    for radius in (4, 2):
        space.add_circle((5, 5), radius)


def overlapping(space):
    square(space)
    space.add_lwpolyline([(5, 0), (15, 0), (15, 5), (5, 5)], close=True)
    space.add_lwpolyline([(0, 0), (2, 0), (2, 2), (0, 2)], close=True)


def hatched(space):
    hatch = space.add_hatch()
    hatch.paths.add_polyline_path(SQUARE)
    hatch.paths.add_edge_path().add_arc((5, 5), 3)


def loose(space):
    space.add_line((0, 4), (10, 4.001))
    space.add_arc((10, 2), 2, -90, 90)
    for _ in range(2):
        space.add_line((0, 0), (10, 0))
    space.add_line((0, 4), (0, 0))


def wide(space):
    space.add_lwpolyline([(0, 0), (10, 0), (10, 5)], dxfattribs={"const_width": 2})


def wide_arc(space):
    space.add_lwpolyline([(5, 0, 1), (-5, 0, 0)], "xyb", dxfattribs={"const_width": 2})


def solid(space):
    space.add_solid([(0, 0), (3, 0), (0, 2), (3, 2)])


def blocks(space):
    bulged(space.doc.blocks.new("inner"))
    space.doc.blocks.new("outer").add_blockref("inner", (0, 0), {"xscale": -2, "rotation": 30})
    space.add_blockref("outer", (0, 0), {"layer": "Cu"}).grid((2, 1), (50, 0))


@pytest.mark.parametrize(
    ("draw", "expected"),
    [
        (bulged, 40 + 2 * math.pi),
        (island_in_a_hole, 100 - 12 * math.pi),
        (overlapping, 125),
        (hatched, 100 - 9 * math.pi),
        (loose, 40 + 2 * math.pi),
        (wide, 30),
        (wide_arc, 10 * math.pi),
        (solid, 6),
        (blocks, 4 * (40 + 2 * math.pi)),
    ],
)
def test_dxf_entities_have_their_areas(dxf, draw, expected):
    assert area(dxf(draw)) == approx(expected, rel=1e-3)


def test_a_dxf_needs_a_unit(dxf):
    assert area(dxf(square, units=1)) == approx(254**2)
    assert area(dxf(square, fmt="bin")) == approx(100)
    with pytest.raises(InputError, match=r"\$INSUNITS.*--unit mm"):
        read(path := dxf(square, units=0))
    path.write_bytes(b"\xef\xbb\xbf" + path.read_bytes().replace(b"\n", b" \r\n"))
    assert area(path, unit=1e-3) == approx(100)


def test_klayouts_dxf_is_its_gds(tmp_path):
    for name in ("a.gds", "a.dxf"):
        layout().write(str(tmp_path / name))
    with pytest.raises(InputError, match="--unit"):
        read(tmp_path / "a.dxf")
    gds, dxf = read(tmp_path / "a.gds"), read(tmp_path / "a.dxf", unit=1e-6)
    assert (gds.copper ^ dxf.copper).area < 1e-6 * gds.copper.area
    assert len(dxf.labels) == 7


def test_outlines_that_enclose_nothing_for_sure_are_refused(dxf):
    def divided(space):
        for ends in [*zip(SQUARE, SQUARE[1:] + SQUARE[:1], strict=True), SQUARE[::2]]:
            space.add_line(*ends)

    with pytest.raises(InputError, match="layer 0: an outline is open at 0,0 mm"):
        read(dxf(lambda space: space.add_lwpolyline(SQUARE)))
    with pytest.raises(InputError, match="3 lines meet at 0,0 mm"):
        read(dxf(divided))
    assert "taken as holes" in read(dxf(island_in_a_hole)).warnings[0]


def test_dxf_text_at_a_line_end_is_a_port(dxf, extracted):
    def line(space):
        space.add_lwpolyline([(0, 0), (20, 0)], dxfattribs={"const_width": 1.8})
        space.add_text("in").set_placement((-1, 0.5))
        space.add_mtext("out", {"insert": (20, 0)})
        space.add_text("Drawn by me").set_placement((10, 9))

    ports = extracted(dxf(line)).problem.ports
    assert [(port.name, port.outward) for port in ports] == [("in", (-1, 0)), ("out", (1, 0))]
