"""Files as people save them, and a round trip and garbage for each reader of binary files."""

import contextlib
import json
import warnings

import h5py
import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings, strategies as st
from hypothesis.extra.numpy import arrays
from scipy.io import savemat

from chequer import InputError, read_phi
from chequer.readers.farfield import read_far_field
from chequer.spec.document import read_spec

PHI = np.array([[1 + 2j, 0.5j, -1], [0.25, -1j, 2 + 1j]])
ROWS = "y1,1+2j,0.5j,-1\ny2,0.25,-1j,2+1j\n"
CUT = "0,1.5,0.5\n10,1.25,1.5\n"


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("variants")

    def write(content, name="file.csv"):
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return folder / name

    return write


@pytest.mark.parametrize(
    "text",
    [
        f"port,x1,x2,x3\n,-,-,-\n{ROWS}",
        f"```csv\n{ROWS}```\n",
        "|port|x1|x2|x3|\n|---|---|---|---|\n|y1|1+2j|0.5j|-1|\n|y2|0.25|-1j|2+1j|\n",
    ],
)
def test_rules_and_fences_are_not_data(saved, text):
    assert (read_phi(saved(text)) == PHI).all()


@pytest.mark.parametrize(
    "text",
    [
        f"{ROWS}Total,1.25+2j,-0.5j,1+1j",
        f"{ROWS}Mittelwert,0.625+1j,-0.25j,0.5+0.5j",
        "x1,x2,x3,Sum\n1+2j,0.5j,-1,2.5j\n0.25,-1j,2+1j,2.25",
    ],
)
def test_totals_are_left_out_with_a_warning(saved, text):
    with pytest.warns(UserWarning, match="only sums up"):
        assert (read_phi(saved(text)) == PHI).all()


def test_a_sum_beam_is_kept_and_a_doubtful_total_refused(saved):
    assert read_phi(saved(f"{ROWS}Sum,1j,1j,1j")).shape == (3, 3)
    with pytest.raises(InputError, match="'Total' may be a summary"):
        read_phi(saved(f"{ROWS}Total,1j,1j,1j"))


def test_the_phases_show_that_commas_in_the_magnitudes_are_decimal(saved):
    phi = read_phi(saved("mag (dB);phase (deg);mag (dB);phase (deg)\n-6,021;90,0;-1,000;0,0\n"))
    assert phi[0] == pytest.approx([0.5j, 0.8913], abs=1e-4)


def test_a_sheet_of_notes_is_passed_over(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Measured by Ann, revision", 2])
    book.create_sheet("Phi").append(["1+2j", "0.5j", -1])
    book.save(tmp_path / "book.xlsx")
    assert (read_phi(tmp_path / "book.xlsx") == PHI[:1]).all()


def test_a_specs_name_is_never_garbled_silently(saved):
    def name(content):
        return read_spec(saved(b'phi = "a.csv"\nname = "' + content + b'"', "spec.toml")).name

    assert name("Re\u0301seau".encode()) == "Réseau"
    with pytest.warns(UserWarning, match="line 2 was read in the Western code page"):
        assert name("Φ ".encode() + "Réseau".encode("cp1252")) == "Φ Réseau"


def test_a_patterns_row_of_units_counts(saved):
    field = read_far_field(saved(f"angle,magnitude,phase\n[deg],-,[rad]\n{CUT}"))
    assert field.e_theta == pytest.approx([1.5 * np.exp(0.5j), 1.25 * np.exp(1.5j)])
    with pytest.raises(InputError, match="decimals or thousands"):
        read_far_field(saved(f'angle,re,im\n{CUT}20,"1,500",0'))


def save_v73(path, phi):
    with h5py.File(path, "w", userblock_size=512) as file:
        file["Phi"] = np.ascontiguousarray(phi.T).view([("real", float), ("imag", float)])
        file["Phi"].attrs["MATLAB_class"] = np.bytes_("double")
    path.write_bytes(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM" + path.read_bytes()[128:])


def save_xlsx(path, phi):
    book = openpyxl.Workbook()
    for row in phi.tolist():
        book.active.append([f"{z.real!r}{z.imag:+}i" for z in row])  # as Excel's COMPLEX gives
    book.save(path)


SAVERS = {
    "a.npy": np.save,
    "a.npz": np.savez_compressed,
    "v7.mat": lambda path, phi: savemat(path, {"Phi": phi}, do_compression=True),
    "v73.mat": save_v73,
    "a.xlsx": save_xlsx,
    "a.json": lambda path, phi: path.write_text(json.dumps(phi.astype(str).tolist())),
}
ENTRIES = st.complex_numbers(min_magnitude=1e-6, max_magnitude=1e6)


@pytest.mark.parametrize("name", SAVERS)
@settings(max_examples=12)
@given(phi=arrays(complex, st.sampled_from([(1, 2), (2, 2), (2, 5), (3, 4)]), elements=ENTRIES))
def test_any_matrix_reads_back_exactly(saved, name, phi):
    SAVERS[name](path := saved(b"", name), phi)
    assert (read_phi(path) == phi).all()


@pytest.mark.parametrize("name", SAVERS)
@given(at=st.floats(0, 1), junk=st.binary(min_size=1, max_size=8))
def test_a_damaged_file_is_refused_or_a_sound_matrix(saved, name, at, junk):
    SAVERS[name](path := saved(b"", name), PHI)
    data = path.read_bytes()
    start = int(at * len(data))
    path.write_bytes(data[:start] + junk + data[start + len(junk) :])
    with contextlib.suppress(InputError), warnings.catch_warnings(action="ignore"):
        assert np.isfinite(read_phi(path)).all()


@given(
    field=arrays(complex, 5, elements=ENTRIES),
    style=st.sampled_from([(",", "."), (";", ","), ("\t", ","), ("\t", ".")]),
    encoding=st.sampled_from(["utf-8-sig", "utf-16", "cp1252"]),
)
def test_any_pattern_reads_back_exactly(saved, field, style, encoding):
    separator, point = style
    rows = [(10 * k, z.real, z.imag) for k, z in enumerate(field.tolist())]
    lines = [separator.join(repr(cell).replace(".", point) for cell in row) for row in rows]
    text = "\r\n".join([separator.join(["Angle (°)", "Re", "Im"]), *lines])
    assert (read_far_field(saved(text.encode(encoding))).e_theta == field).all()
