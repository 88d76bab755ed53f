"""What is past a limit is refused before the work: in little memory, and with the limit named."""

import tracemalloc
import zipfile
import zlib
from struct import pack

import ezdxf
import gdstk
import numpy as np
import psutil
import pytest
import shapely
from scipy.io import savemat

import chequer
from chequer.cli import main
from chequer.em_export.planar import limits, solver as planar
from chequer.em_export.planar.problem import EdgePort, Problem
from chequer.errors import InputError
from chequer.readers.copper import read_copper
from chequer.readers.copper.content import Selection
from chequer.readers.copper.drill import read_drill
from chequer.readers.copper.placement import read_placement
from chequer.readers.farfield import read_far_field
from chequer.readers.phi import read_phi, write_phi
from chequer.readers.touchstone import read_touchstone
from chequer.spec.board import BoardSection
from chequer.spec.document import read_spec
from chequer.spec.materials import materials


def spec(elements, keys):
    return f"[array]\nelements = {elements}\nspacing = 0.5\n[synthesis]\n" + keys.replace(";", "\n")


SLL = "subarrays = 2;steering_u = 0;sidelobe_start_u = 0.3;"
SPECS = {
    "butler": (spec(512, 'method = "butler"'), "512 ports, beyond the limit of 256"),
    "dft": (spec(512, 'method = "dft";subarrays = 300'), "limit of 256"),
    "contiguous": (spec(512, 'method = "contiguous";subarrays = 512'), "limit of 256"),
    "thinned": (spec(512, 'method = "thinned";subarrays = 400'), "limit of 256"),
    "random": (spec(512, 'method = "random";subarrays = 500'), "limit of 256"),
    "codebook": (spec(512, 'method = "codebook";subarrays = 64'), "limit of 16384"),
    "sll": (spec(512, SLL.replace("2", "9")), "limit of 4096.*at most 8 subarrays"),
    "nulls": (spec(8, SLL + "[[synthesis.hard_nulls]];u = 1;" * 300), "at most 256"),
    "jobs": ("jobs = 100000\n" + spec(8, SLL), "limit of 1024"),
    "dotted key": ("a." * 100_000 + "a = 1", "line 1: a key has more parts than the limit of 16"),
    "quoted key": ("\n" + '"a,b" . ' * 9_000 + "a = 1", "line 2: a key has more parts"),
    "inline key": ("x = {" + "a." * 100_000 + "a = 1}", "more parts"),
    "dotted header": ("[" + "a." * 400_000 + "a]", "more parts"),
    "long header": ("[" + "a" * 800_000 + "]", "limit of 1000 characters"),
    "blank header": ("[" + " " * 800_000 + "a]", "limit of 1000 characters"),
    "keys": ("".join(f"k{n} = 1\n" for n in range(10_000)), "more keys than the limit"),
    "nesting": ("a = " + "[" * 100_000, "more lists and tables"),
    "values": ("a = [" + "1," * 300_000 + "]", "more values"),
}


@pytest.fixture
def in_little_memory():
    tracemalloc.start()
    yield
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 400e6  # a file's buffer is as large as its limit, though never touched


@pytest.mark.parametrize("name", SPECS)
def test_a_spec_past_a_limit_exits_with_2(name, tmp_path, capsys):
    text, told = SPECS[name]
    (path := tmp_path / "spec.toml").write_text(text)
    with pytest.raises(InputError, match=f"spec.toml.*{told}"):
        read_spec(path)
    with pytest.raises(SystemExit) as ended:
        main(["synth", str(path), "-o", str(tmp_path / "out")])
    assert ended.value.code == 2 and len(capsys.readouterr().err) < 600


@pytest.mark.parametrize(
    ("elements", "keys", "shape", "is_known_before"),
    [
        (256, 'method = "butler"', "256 × 256", True),
        (64, 'method = "taylor"', "64 × 64", True),
        (256, SLL, "2 × 256", True),
        (200, 'method = "thinned";subarrays = 40', "40 × 40", True),
        (45, 'method = "multi_coset";period = 5;cosets = 4', "36 × 36", False),
    ],
)
def test_a_matrix_too_large_for_a_board_is_not_designed(
    elements, keys, shape, is_known_before, tmp_path
):
    (path := tmp_path / "spec.toml").write_text(spec(elements, keys))
    tasks = []
    with pytest.raises(InputError, match=f"{shape}, beyond the limit of 32 × 128 for a board"):
        chequer.build(path, frequency="3 GHz", progress=lambda task, *_: tasks.append(task))
    assert bool(tasks) != is_known_before


def test_the_largest_real_specs_are_within_the_limits(tmp_path):
    weights = ",\n".join(["0.12345678901234567"] * 1600)
    planar = spec(40, f'method = "sparse";reference_weights = [{weights}]')
    planar = planar.replace("[synthesis]", 'geometry = "planar"\nrows = 40\n[synthesis]')
    for text in (f"# {'=.a' * 2000}\n{planar}", spec(512, 'method = "butler";subarrays = 256')):
        (path := tmp_path / "spec.toml").write_text(text)
        assert read_spec(path).array.count in (512, 1600)


@pytest.mark.skipif(not hasattr(psutil, "RLIMIT_AS"), reason="this system has no such cap")
def test_the_planar_solver_counts_a_cap_on_memory():
    process = psutil.Process()
    usual = process.rlimit(psutil.RLIMIT_AS)
    process.rlimit(psutil.RLIMIT_AS, (process.memory_info().vms + 10**8, usual[1]))
    try:
        free = limits.free_memory()
    finally:
        process.rlimit(psutil.RLIMIT_AS, usual)
    assert free == pytest.approx(1e8, rel=0.2)


def test_wide_copper_past_the_solvers_limits_is_not_even_meshed(monkeypatch):
    medium, _ = materials(BoardSection(substrate="RO4350B", height="0.254 mm"), 18e9)

    def check(side):
        sheet = shapely.box(0, -side / 2, side, side / 2) | shapely.box(-0.01, -3e-4, 0, 3e-4)
        port = EdgePort("A", (-0.01, 0), (-1, 0), 6e-4)
        planar.check(Problem("sheet", medium, sheet, (port,)), [18e9], planar.PlanarSolver(jobs=1))

    monkeypatch.setattr(limits, "free_memory", lambda: 1e9)
    check(0.04)
    monkeypatch.delattr(planar, "model_of")
    for side, told in ((3.0, "Check its unit of length"), (0.3, "1.0 GB is free")):
        with pytest.raises(InputError, match=told):
            check(side)


def copper(path):
    return read_copper(path, Selection())


GERBER = "%FSLAX46Y46*%%MOMM*%"
TEXTS = {
    "word.csv": (read_phi, "1" * 1_000_000, "a word or a gap"),
    "gap.csv": (read_phi, "1" + " " * 1_000_000 + "1", "a word or a gap"),
    "wide.csv": (read_phi, "1," * 40_000, "more columns"),
    "empty.csv": (read_phi, "1" + "," * 400_000, "more columns"),
    "tall.csv": (read_phi, "1\n" * 40_000, "more rows"),
    "full.csv": (read_phi, ("1," * 500 + "\n") * 500, "more cells"),
    "long.json": (read_phi, "[[" + "1," * 500_000 + "1]]", "more entries"),
    "long.s1p": (read_touchstone, "# Hz S RI R 50\n" + "1 0 0\n" * 200_000, "more frequencies"),
    "wide.s999p": (read_touchstone, "# Hz S RI R 50\n1 0 0\n", "more ports"),
    "lines.s2p": (read_touchstone, "\n" * 2_100_000, "more lines"),
    "long.ffd": (read_far_field, "0\n" * 2_100_000, "more lines"),
    "dense.ffd": (read_far_field, "0 " * 12_100_000, "more values"),
    "traces.csv": (read_far_field, "angle_deg" + ",re" * 100_000, "more columns"),
    "long.gbr": (copper, GERBER + "D03*" * 600_000 + "M02*", "more statements"),
    "sides.gbr": (copper, GERBER + "%ADD10P,1X999999999*%D10*X0Y0D03*M02*", "3 to 1000"),
    "repeats.drl": (
        read_drill,
        "M48\nMETRIC\nT1C1.0\n%\nT1\nX1.Y1.\nR999999999X1.\nM30",
        "repeats",
    ),
    "parts.csv": (read_placement, "Ref,Val,X,Y\n" + "R1,50,0,0\n" * 110_000, "more lines"),
}


@pytest.mark.parametrize("name", TEXTS)
def test_a_text_past_a_limit_is_refused(name, tmp_path, in_little_memory):
    reader, text, told = TEXTS[name]
    (path := tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=f"{name}.*{told}"):
        reader(path)


def test_the_largest_matrix_is_within_the_limits_however_it_is_laid_out(tmp_path):
    phi = np.random.default_rng(0).normal(size=(32, 128, 2)) @ [1, 1j]
    write_phi(phi, path := tmp_path / "phi.csv")
    assert (read_phi(path) == phi).all()
    lines = [f"{m},{n},{z.real},{z.imag}" for (m, n), z in np.ndenumerate(phi)]
    for text in ("\n".join(["Beam,Element,re,im", *lines]), str(phi.tolist())):
        path.write_text(text)
        assert (read_phi(path) == phi).all()


def test_small_layouts_that_flatten_to_billions_are_refused(tmp_path, in_little_memory):
    library, drawing = gdstk.Library(), ezdxf.new(units=4)
    cell = library.new_cell("0").add(gdstk.rectangle((0, 0), (1, 1)))
    drawing.blocks.new("0").add_circle((0, 0), 1)
    for level in range(1, 4):
        grid = gdstk.Reference(cell, columns=100, rows=100, spacing=(2, 2))
        cell = library.new_cell(str(level)).add(grid)
        drawing.blocks.new(str(level)).add_blockref(str(level - 1), (0, 0)).grid((100, 100), (2, 2))
    drawing.modelspace().add_blockref("3", (0, 0))
    library.write_gds(tmp_path / "a.gds")
    drawing.saveas(tmp_path / "a.dxf")
    for name in ("a.gds", "a.dxf"):
        with pytest.raises(InputError, match=f"{name} has more shapes.*200,000"):
            copper(tmp_path / name)


def test_a_struct_is_not_unpacked_past_the_limit(tmp_path):
    savemat(path := tmp_path / "a.mat", {"s": {"Phi": np.eye(2)}})
    data = path.read_bytes()
    packed = zlib.compress(pack("<II", 14, 2_000_000_000) + data[136:])
    path.write_bytes(data[:128] + pack("<II", 15, len(packed)) + packed)
    with pytest.raises(InputError, match="the struct s has more bytes"):
        read_phi(path)


def test_a_workbook_of_far_cells_or_endless_text_is_refused(tmp_path, in_little_memory):
    book = pytest.importorskip("openpyxl").Workbook()
    for row in range(1, 2000):
        book.active.cell(row, 16_000, 1)
    book.save(path := tmp_path / "a.xlsx")
    with pytest.raises(InputError, match="more cells, with gaps"):
        read_phi(path)
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings2.xml", bytes(33_000_000))
    with pytest.raises(InputError, match="more bytes of text"):
        read_phi(path)
