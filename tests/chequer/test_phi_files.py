import contextlib
import json
import pickle
import sys

import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy.io import savemat
from scipy.sparse import csc_array

from chequer.errors import InputError
from chequer.readers.phi import read_phi

PHI = np.array([[0.5 + 0.1j, 0.25j, -1.5], [-0.75j, 2, 0.5j]])


def save_v73(path, **arrays):
    """MATLAB's layout: a 512-byte header, then HDF5 with columns first and named parts."""
    h5py = pytest.importorskip("h5py")
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, array in arrays.items():
            stored = np.ascontiguousarray(array.T).view([("real", float), ("imag", float)])
            file.create_dataset(name, data=stored).attrs["MATLAB_class"] = np.bytes_("double")
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


def save_xlsx(path, **sheets):
    book = pytest.importorskip("openpyxl").Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append([str(v).strip("()") if isinstance(v, complex) else v for v in row])
    book.save(path)


def save_json(path, **arrays):
    path.write_text(
        json.dumps({k: np.dstack([v.real, v.imag]).tolist() for k, v in arrays.items()})
    )


SAVERS = {
    "a.npz": np.savez_compressed,
    "v5.mat": lambda path, **arrays: savemat(path, arrays),
    "v4.mat": lambda path, **arrays: savemat(path, arrays, format="4"),
    "v73.mat": save_v73,
    "a.xlsx": save_xlsx,
    "a.json": save_json,
}


@pytest.mark.parametrize("name", SAVERS)
def test_one_array_is_found_and_several_need_a_name(tmp_path, name):
    path = tmp_path / name
    SAVERS[name](path, Phi=PHI)
    assert (read_phi(path) == PHI).all()
    SAVERS[name](path, other=2 * PHI, Phi=PHI)
    assert (read_phi(path, variable="phi") == PHI).all()
    with pytest.raises(InputError, match="--variable"):
        read_phi(path)
    with pytest.raises(InputError, match="Did you mean 'Phi'"):
        read_phi(path, variable="Pho")


@pytest.mark.parametrize("name", SAVERS)
def test_a_truncated_file_is_refused(tmp_path, name):
    path = tmp_path / name
    SAVERS[name](path, Phi=PHI)
    whole = path.read_bytes()
    for share in (0.3, 0.6, 0.9):
        path.write_bytes(whole[: int(share * len(whole))])
        with pytest.raises(InputError, match=name):
            read_phi(path)


def test_matlab_scalars_structs_and_sparse(tmp_path):
    savemat(tmp_path / "a.mat", {"f": 3e9, "note": "text", "design": {"Phi": PHI, "n": 3}})
    savemat(tmp_path / "b.mat", {"Phi": csc_array(PHI)})
    assert (read_phi(tmp_path / "a.mat") == PHI).all()
    assert (read_phi(tmp_path / "b.mat") == PHI).all()


def test_parts_in_two_arrays(tmp_path):
    path = tmp_path / "a.npz"
    np.savez(path, phi_imag=PHI.imag, phi_real=PHI.real)
    assert (read_phi(path) == PHI).all()
    np.savez(path, a=abs(PHI), b=np.angle(PHI))
    np.testing.assert_allclose(read_phi(path, variable="a,b", form="mag-rad"), PHI, atol=1e-15)


@pytest.mark.parametrize(
    "data",
    [
        [[str(z) for z in row] for row in PHI.tolist()],
        [[{"re": z.real, "im": z.imag} for z in row] for row in PHI.tolist()],
        {"real": PHI.real.tolist(), "imag": PHI.imag.tolist(), "frequency": 3e9},
    ],
)
def test_json_shapes(tmp_path, data):
    (tmp_path / "a.json").write_text(json.dumps(data), encoding="utf-8-sig")
    assert (read_phi(tmp_path / "a.json") == PHI).all()


def test_a_sheet_with_title_labels_and_a_bad_cell(tmp_path):
    rows = [["Feed"], [], [None, "x1", "x2", "x3"], ["y1", *PHI[0]], ["y2", *PHI[1]]]
    save_xlsx(tmp_path / "a.xlsx", Feed=rows)
    assert (read_phi(tmp_path / "a.xlsx") == PHI).all()
    rows[4][3] = "=COMPLEX(1,2)"
    save_xlsx(tmp_path / "a.xlsx", Feed=rows)
    with pytest.raises(InputError, match="row 5, column 4: the formula has no saved value"):
        read_phi(tmp_path / "a.xlsx")


def test_a_missing_extra_says_how_to_install_it(tmp_path, monkeypatch):
    save_v73(tmp_path / "a.mat", Phi=PHI)
    monkeypatch.setitem(sys.modules, "h5py", None)
    with pytest.raises(InputError, match="pip install h5py"):
        read_phi(tmp_path / "a.mat")


class Witness:
    """Leaves a file behind if it is ever unpickled."""

    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return self.path.touch, ()


@pytest.mark.parametrize("name", ["a.npy", "b.npy", "b.npz", "b.mat", "b.s2p"])
def test_nothing_is_unpickled(tmp_path, name):
    witness = Witness(tmp_path / "unpickled")
    (tmp_path / name).write_bytes(pickle.dumps(witness))
    np.save(tmp_path / "a.npy", np.array([witness, witness]))
    with pytest.raises(InputError):
        read_phi(tmp_path / name)
    assert not witness.path.exists()


def test_npy_and_its_size_limit(tmp_path):
    np.save(tmp_path / "a.npy", np.asfortranarray(PHI))
    assert (read_phi(tmp_path / "a.npy") == PHI).all()
    np.savez_compressed(tmp_path / "a.npz", np.zeros((1000, 1000)))
    with pytest.raises(InputError, match="far more than the largest"):
        read_phi(tmp_path / "a.npz")


@given(
    st.recursive(
        st.none() | st.floats() | st.integers() | st.text("12+j"),
        lambda inner: st.lists(inner) | st.dictionaries(st.sampled_from(["re", "im", "a"]), inner),
    )
)
def test_any_json_is_refused_or_a_sound_matrix(tmp_path_factory, data):
    path = tmp_path_factory.getbasetemp() / "garbage.json"
    path.write_text(json.dumps(data))
    with contextlib.suppress(InputError):
        assert np.isfinite(read_phi(path)).all()
