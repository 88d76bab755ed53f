"""Each file is read back with a library that did not write it, and compared with the `Board`."""

import csv
import json
import os
import pickle
import shutil
import subprocess
import sys
import zipfile
from dataclasses import replace
from pathlib import Path

import ezdxf
import klayout.db as db
import numpy as np
import pytest
import shapely
from gerbonara import ExcellonFile, GerberFile, LayerStack
from gerbonara.utils import MM
from matplotlib.image import imread
from shapely import Point, Polygon, affinity

from chequer.layout.writers.artwork import Artwork
from chequer.layout.writers.assembly import reflow_files
from chequer.layout.writers.fabrication import write_fabrication
from chequer.layout.writers.gds import gds_library, write_gds
from chequer.layout.writers.kicad.project import page_frame
from chequer.layout.writers.picture import write_picture
from chequer.layout.writers.tags import plate, resistor_tags

LAYERS = ("F_Cu", "B_Cu", "F_Mask", "B_Mask", "F_Paste", "F_Silkscreen", "Edge_Cuts")


@pytest.fixture(scope="module")
def folder(board, tmp_path_factory):
    folder = tmp_path_factory.mktemp("fabrication")
    write_fabrication(board, folder)
    return folder


def in_mm(shape):
    return affinity.scale(shape, 1e3, 1e3, origin=(0, 0))


def drawn(board, side):
    copper = in_mm(shapely.union_all([c.shape for c in board.copper if c.side == side]))
    return copper - Point(5, 57).buffer(1.6 + 0.3)


def holes_of(board, plated):
    holes = [(*h.centre, h.diameter) for h in board.holes if h.plated == plated]
    return in_order(np.array(holes) * 1e3)


def in_order(rows):
    return np.array(sorted(np.round(rows, 3).tolist()))


def read_gds(folder):
    layout = db.Layout()
    layout.read(str(folder / "board.gds"))
    return layout


def gds_polygons(folder, layer):
    layout = read_gds(folder)
    return [
        Polygon([(p.x / 1e6, p.y / 1e6) for p in shape.polygon.each_point_hull()])
        for shape in layout.top_cell().shapes(layout.layer(layer, 0)).each()
    ]


def dxf_polygons(folder, layer):
    entities = ezdxf.readfile(folder / "board.dxf").modelspace().query(f'*[layer=="{layer}"]')
    assert all(entity.dxftype() == "LWPOLYLINE" and entity.closed for entity in entities)
    return [Polygon(entity.get_points("xy")) for entity in entities]


def gerber_polygons(folder, layer):
    objects = GerberFile.open(folder / f"gerber/board-{layer}.gbr").objects
    primitives = [primitive for each in objects for primitive in each.to_primitives(MM)]
    assert all(primitive.polarity_dark for primitive in primitives)
    # Gerber reaches a hole by a cut-in, which the buffer heals.
    return [Polygon(primitive.to_arc_poly().outline).buffer(0) for primitive in primitives]


@pytest.mark.parametrize(
    ("read", "layer", "side"),
    [
        (gds_polygons, 1, "top"),
        (gds_polygons, 2, "bottom"),
        (dxf_polygons, "TOP_COPPER", "top"),
        (dxf_polygons, "BOTTOM_COPPER", "bottom"),
        (gerber_polygons, "F_Cu", "top"),
        (gerber_polygons, "B_Cu", "bottom"),
    ],
)
def test_each_format_holds_the_drawn_copper(board, folder, read, layer, side):
    polygons, expected = read(folder, layer), drawn(board, side)
    assert all(polygon.is_valid for polygon in polygons)
    assert (shapely.union_all(polygons) ^ expected).area < 5e-5 * expected.area
    assert all(in_mm(board.outline).buffer(1e-9).covers(polygon) for polygon in polygons)
    for polygon in polygons:
        assert np.hypot(*np.diff(polygon.exterior.coords, axis=0).T).min() >= 0.005


def test_the_gds_lines_merge_into_one_conductor_with_the_couplers_hole(folder):
    layout = read_gds(folder)
    region = db.Region(layout.top_cell().begin_shapes_rec(layout.layer(1, 0)))
    conductors = sorted(region.merged().each(), key=lambda polygon: polygon.area())
    assert conductors[-1].holes() == 1
    assert len(conductors) == 1 + 4 + 2 + 1  # lines, connectors' lands, loads' grounds, washer
    assert not any(polygon.holes() for polygon in region.each())


def test_the_gds_has_its_units_ports_holes_and_outline(board, folder):
    layout = read_gds(folder)
    assert (layout.dbu, len(layout.top_cells())) == (pytest.approx(0.001), 1)
    library = gds_library(board)
    assert (library.unit, library.precision) == (1e-6, 1e-9)
    assert np.ravel(library.top_level()[0].bounding_box()) == pytest.approx([0, 0, 45e3, 62e3])
    copper = shapely.union_all(gds_polygons(folder, 1))
    texts = db.Texts(layout.top_cell().begin_shapes_rec(layout.layer(10, 0)))
    labels = {text.string: Point(text.x / 1e6, text.y / 1e6) for text in texts.each()}
    for port in board.ports:
        assert copper.contains(labels[port.name])
        assert labels[port.name].distance(in_mm(Point(port.centre))) < 0.002
    for layer, plated in ((3, True), (5, False)):
        circles = [
            (*p.centroid.coords[0], 2 * shapely.minimum_bounding_radius(p))
            for p in gds_polygons(folder, layer)
        ]
        assert in_order(circles) == pytest.approx(holes_of(board, plated), abs=0.002)
    assert gds_polygons(folder, 4)[0].equals(shapely.box(0, 0, 45, 62))


def test_the_dxf_is_sound_and_in_millimetres(board, folder):
    drawing = ezdxf.readfile(folder / "board.dxf")
    audit = drawing.audit()
    assert not audit.errors + audit.fixes
    assert drawing.units == ezdxf.units.MM
    assert "DXF files are in millimetres" in (folder / "fabrication.txt").read_text("utf-8")
    circles = drawing.modelspace().query('CIRCLE[layer=="DRILL"]')
    drills = [(*circle.dxf.center.vec2, 2 * circle.dxf.radius) for circle in circles]
    assert in_order(drills) == pytest.approx(holes_of(board, True))
    assert dxf_polygons(folder, "OUTLINE")[0].equals(shapely.box(0, 0, 45, 62))


def test_klayout_reads_the_same_copper_from_the_dxf(board, folder):
    options, layout = db.LoadLayoutOptions(), db.Layout()
    options.dxf_unit, options.dxf_polyline_mode = 1000, 2
    layout.read(str(folder / "board.dxf"), options)
    (layer,) = (k for k in layout.layer_indexes() if layout.get_info(k).name == "TOP_COPPER")
    area = db.Region(layout.top_cell().begin_shapes_rec(layer)).merged().area() * layout.dbu**2
    assert area / 1e6 == pytest.approx(drawn(board, "top").area, rel=1e-4)


@pytest.mark.parametrize(("name", "plated"), [("board.drl", True), ("board-NPTH.drl", False)])
def test_drills_line_up_with_the_copper(board, folder, name, plated):
    drills = ExcellonFile.open(folder / "gerber" / name).objects
    assert {drill.unit for drill in drills} == {MM}
    assert {drill.tool.plated for drill in drills} == {plated}
    found = in_order([(drill.x, drill.y, drill.tool.diameter) for drill in drills])
    assert found == pytest.approx(holes_of(board, plated), abs=0.0011)
    for layer in ("F_Cu", "B_Cu"):
        copper = shapely.union_all(gerber_polygons(folder, layer))
        for x, y, diameter in found:
            ring = Point(x, y).buffer(diameter / 2 + 0.148)
            assert copper.covers(ring) if plated else not copper.intersects(ring)


def test_every_gerber_has_x2_attributes_that_the_job_file_repeats(folder):
    job = json.loads((folder / "gerber/board-job.gbrjob").read_text("ascii"))
    assert [entry["Path"] for entry in job["FilesAttributes"]] == [f"board-{n}.gbr" for n in LAYERS]
    for entry in job["FilesAttributes"]:
        attributes = GerberFile.open(folder / "gerber" / entry["Path"]).file_attrs
        assert ",".join(attributes[".FileFunction"]) == entry["FileFunction"]
        assert attributes[".ProjectId"][1] == job["GeneralSpecs"]["ProjectId"]["GUID"]
    assert job["GeneralSpecs"]["Size"] == {"X": 45, "Y": 62}
    (core,) = (layer for layer in job["MaterialStackup"] if layer["Type"] == "Dielectric")
    assert (core["Material"], core["Thickness"]) == ("RO4003C", 0.813)


def test_the_outline_is_a_closed_line_of_real_width(folder):
    lines = GerberFile.open(folder / "gerber/board-Edge_Cuts.gbr").objects
    assert all(line.aperture.diameter > 0 for line in lines)
    enclosed = shapely.polygonize([shapely.LineString([line.p1, line.p2]) for line in lines])
    assert enclosed.area == pytest.approx(45 * 62)


def test_paste_mask_and_legend_are_where_they_belong(board, folder):
    paste, openings, legend = (
        shapely.union_all(gerber_polygons(folder, name))
        for name in ("F_Paste", "F_Mask", "F_Silkscreen")
    )
    pads = [pad.shape for part in board.parts if part.kind == "resistor" for pad in part.pads]
    assert (paste ^ in_mm(shapely.union_all(pads))).area < 1e-4
    assert openings.covers(paste)
    assert openings.contains(Point(30, 53))
    assert not openings.contains(Point(22.5, 37))
    assert legend.area > 5
    assert not legend.intersects(openings)


def test_the_zip_is_a_whole_order(folder):
    with zipfile.ZipFile(folder / "gerber/board.zip") as archive:
        packed = {name: archive.read(name) for name in archive.namelist()}
    loose = [*(folder / "gerber").glob("board*[!p]"), folder / "fabrication.txt"]
    assert packed == {path.name: path.read_bytes() for path in loose}
    stack = LayerStack.open(folder / "gerber/board.zip")
    assert {("top", "copper"), ("bottom", "copper"), ("top", "mask")} <= set(stack.graphic_layers)
    assert np.ravel(stack.board_bounds()) == pytest.approx([0, 0, 45, 62], abs=0.051)


@pytest.mark.skipif(not shutil.which("gerbv"), reason="gerbv is not installed")
@pytest.mark.parametrize("layer", ["F_Cu", "F_Mask"])
def test_gerbv_draws_what_gerbonara_reads(folder, tmp_path, layer):
    command = ["gerbv", "-x", "png", "-D", "508", "-B", "0", "-o", tmp_path / "layer.png"]
    command.append(folder / f"gerber/board-{layer}.gbr")
    result = subprocess.run(command, capture_output=True, text=True, timeout=60)
    # Older versions of gerbv skip X2 attributes, as the format intends, but mention each.
    complaints = [line for line in result.stderr.splitlines() if line and "found %T" not in line]
    assert (result.returncode, complaints) == (0, [])
    lit = np.count_nonzero(imread(tmp_path / "layer.png")[..., :3].max(axis=2) > 0.1)
    assert lit * 0.05**2 == pytest.approx(
        shapely.union_all(gerber_polygons(folder, layer)).area, rel=0.05
    )


def read_csv(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def test_the_bom_and_placement_list_the_parts(board, folder):
    assert [(r["Designator"], r["Quantity"], r["MPN"]) for r in read_csv(folder / "bom.csv")] == [
        ("J1, J2", "2", "142-0701-881"),
        ("R1, R2", "2", "FC0603E50R0BTBS"),
    ]
    rows = read_csv(folder / "placement.csv")
    assert [row["Designator"] for row in rows] == ["R1", "R2"]
    for row, part in zip(rows, board.parts[2:], strict=True):
        # At 0° pad 1 is on the left.
        centre = float(row["Mid X"]), float(row["Mid Y"])
        first = affinity.rotate(Point(centre[0] - 0.8, centre[1]), float(row["Rotation"]), centre)
        assert in_mm(part.pads[0].shape).contains(first)


def test_the_pair_for_an_online_assembler_lists_the_same_parts(board, folder):
    """JLCPCB asks for these headings, no part in one file alone, and 200 designators a line."""
    bom, cpl = (read_csv(folder / f"assembly/{name}.csv") for name in ("bom", "cpl"))
    assert [(r["Comment"], r["Designator"], r["Footprint"]) for r in bom] == [
        ("FC0603E50R0BTBS", "R1,R2", "R0603")
    ]
    headings = "Designator", "Mid X", "Mid Y", "Layer", "Rotation"
    assert cpl == [{key: r[key] for key in headings} for r in read_csv(folder / "placement.csv")]
    many = [replace(board.parts[2], reference=f"R{k}") for k in range(1, 451)]
    many[7] = replace(many[7], value="100R", part_number="another")
    texts = reflow_files(replace(board, parts=(*board.parts[:2], *many)))
    bom, cpl = (list(csv.DictReader(text.splitlines())) for text in texts.values())
    lines = [row["Designator"].split(",") for row in bom]
    assert list(map(len, lines)) == [200, 200, 49, 1]
    assert sorted(name for line in lines for name in line) == sorted(r["Designator"] for r in cpl)
    assert reflow_files(replace(board, parts=board.parts[:2])) == {}


def test_a_resistor_without_silkscreen_is_named_in_the_picture(board, tmp_path):
    tags = resistor_tags(board)
    assert [tag.text for tag in tags] == ["R1", "R2"]
    for tag, part in zip(tags, board.parts[2:], strict=True):
        assert 0 < plate(tag).distance(part.body) < 3e-3
    printed = replace(board, labels=(*board.labels, *tags))
    assert resistor_tags(printed) == ()
    whites = []  # a tag's plate is pure white, and the silkscreen is not
    for each in (board, printed):
        write_picture(Artwork(each), tmp_path / "board.png")
        whites.append((imread(tmp_path / "board.png")[..., :3] == 1).all(axis=-1).sum())
    assert whites[0] > whites[1] + 500


def test_the_notes_follow_the_board(make_board, folder, tmp_path):
    write_fabrication(replace(make_board("5880", 254e-6, 75e-5, 10e9), masked_lines=True), tmp_path)
    usual, thin = ((each / "fabrication.txt").read_text("utf-8") for each in (folder, tmp_path))
    for words in ("0.813 mm RO4003C", "bare of mask", "4 x 0.500 mm", "125 mW"):
        assert words in usual
        assert words not in thin
    for words in ("0.254 mm RT/duroid 5880", "mask covers", "PTFE", "1-72", "flat plate"):
        assert words in thin
        assert words not in usual


def test_the_picture_shows_mask_and_copper_in_proportion(board, folder):
    red, green, blue = np.moveaxis(imread(folder / "board.png")[..., :3], 2, 0)
    mask = (green > red + 0.1) & (green > blue)
    rows, columns = (np.flatnonzero(mask.any(axis=axis)) for axis in (1, 0))
    assert np.ptp(columns) / np.ptp(rows) == pytest.approx(45 / 62, rel=0.01)

    def is_copper(x, y):
        pixel = (
            round(rows[-1] - y / 62 * np.ptp(rows)),
            round(columns[0] + x / 45 * np.ptp(columns)),
        )
        return red[pixel] > blue[pixel] + 0.4

    assert [is_copper(30, 53), is_copper(15, 55), is_copper(10, 12.5)] == [True, False, True]


def test_other_processes_write_the_same_bytes(board, folder, tmp_path):
    script = (
        "import pickle, sys; from chequer.layout.writers.fabrication import write_fabrication; "
        "write_fabrication(pickle.load(sys.stdin.buffer), sys.argv[1])"
    )
    for seed in ("1", "4"):
        environment = os.environ | {"PYTHONHASHSEED": seed, "TZ": f"UTC+{seed}"}
        command = [sys.executable, "-c", script, tmp_path / seed]
        subprocess.run(command, input=pickle.dumps(board), env=environment, check=True)
        for path in filter(Path.is_file, folder.rglob("*")):
            assert (tmp_path / seed / path.relative_to(folder)).read_bytes() == path.read_bytes(), (
                path
            )


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize(
    "name", ["=1+1", "a*%\nM02*", "Größe, Φ 天线 📡", r"$\frac$ \u0041", "", "x" * 300, "\udc80\0"]
)
def test_the_users_text_stays_text(board, folder, tmp_path, name):
    parts = tuple(replace(part, value=name) for part in board.parts)
    substrate = replace(board.substrate, name=f"{name}!")
    paths = write_fabrication(replace(board, name=name, parts=parts, substrate=substrate), tmp_path)
    assert set(paths) == set(filter(Path.is_file, tmp_path.rglob("*")))
    shown = " ".join(name.replace("\udc80\0", "").split())
    gerber = GerberFile.open(tmp_path / "gerber/board-F_Cu.gbr")
    project, _, _ = gerber.file_attrs[".ProjectId"]
    assert project.encode("ascii").decode("unicode_escape") == (shown or "board")
    assert gerber_polygons(tmp_path, "F_Cu") == gerber_polygons(folder, "F_Cu")
    assert read_gds(tmp_path).top_cell().name.replace("_", "").isalnum()
    notes = (tmp_path / "fabrication.txt").read_text("utf-8")
    assert notes.splitlines()[0] == f"FABRICATION NOTES: {shown}"
    for table in ("bom.csv", "placement.csv"):
        assert read_csv(tmp_path / table)[0]["Value"] == ("'=1+1" if name == "=1+1" else shown)


def test_a_board_of_three_metres_does_not_overflow_32_bits(board, tmp_path):
    large = replace(board, outline=shapely.box(0, 0, 1.5, 2.9))
    write_gds(Artwork(large), tmp_path / "board.gds")
    (layout := db.Layout()).read(str(tmp_path / "board.gds"))
    assert layout.top_cell().dbbox().top == pytest.approx(2.9e6)
    assert abs(page_frame(large).local(large.outline.exterior.coords)).max() < 1.5
