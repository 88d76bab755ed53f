"""The feed matrix Φ: read from any kind of file, checked, and written.

files  ports  text                       a file's arrays, or its rows of cells
cells  measures  roles                   what one cell or label says
sheet  blocks  labels  totals  ordering  the numbers, apart from what surrounds them
titles  halves  forms  parts             from real numbers to complex weights
orientation  table                       from those to Φ
"""

import re
from collections.abc import Sequence
from functools import partial
from numbers import Number
from pathlib import Path
from typing import Any

import numpy as np

from chequer.arrays import Complex
from chequer.errors import InputError, suggestion
from chequer.files.tables import table_text
from chequer.readers.phi import files
from chequer.readers.phi.cells import number, plain
from chequer.readers.phi.files import Variable, Variables
from chequer.readers.phi.forms import Form, looks_polar, parse_form
from chequer.readers.phi.measures import Measure, measure_of, part_named
from chequer.readers.phi.orientation import upright
from chequer.readers.phi.parts import WeightPart, combined, is_pair
from chequer.readers.phi.roles import is_counter, is_position
from chequer.readers.phi.sheet import CellRow, LabelledTable
from chequer.readers.phi.table import from_numbers, half_from_grid, phi_from_grid
from chequer.readers.phi.text import MAX_CELLS, MAX_WORD, check_text_size, grid, named_texts
from chequer.readers.text import check_count, check_runs, decoded, read_bytes

__all__ = ["checked_phi", "read_phi", "write_phi"]

MAX_ROWS, MAX_COLUMNS = 32, 128
MAX_TEXT_BYTES, MAX_BINARY_BYTES = 2_000_000, 64_000_000

_BINARY = {".npy": "NumPy", ".npz": "NumPy", ".mat": "MATLAB", ".xlsx": "Excel", ".xlsm": "Excel"}


def read_phi(
    path: str | Path,
    *,
    variable: str | None = None,
    form: str | None = None,
    element_ports: str | Sequence[int] | None = None,
    subarray_ports: str | Sequence[int] | None = None,
    frequency: float | str | None = None,
) -> Complex:
    """Φ, M × N, from text, .npy, .npz, .mat, JSON, .xlsx or Touchstone.

    `variable` picks an array, key or sheet, or two of them as "a,b". `form` says how real numbers
    make complex ones, such as "mag-deg". The ports, counted from 1, and the `frequency` pick Φ out
    of a Touchstone file. What is ambiguous raises `InputError`; what is assumed gives a warning.

    >>> np.savetxt("taper.csv", [[0, 0, -6, 90]], delimiter=",")
    >>> chequer.read_phi("taper.csv", form="db-deg").round(2)
    array([[1.+0.j , 0.+0.5j]])
    """
    return read_phi_file(path, variable, form, element_ports, subarray_ports, frequency)[0]


def read_phi_file(
    path: str | Path,
    variable: str | None = None,
    form: str | None = None,
    element_ports: str | Sequence[int] | None = None,
    subarray_ports: str | Sequence[int] | None = None,
    frequency: float | str | None = None,
) -> tuple[Complex, str]:
    """`read_phi`, and one line that says how the file was read."""
    path, stated = Path(path), parse_form(form)
    source = str(path)

    def told(values: Complex, how: str, names: Sequence[str] = ()) -> tuple[Complex, str]:
        within = f" ({', '.join(names)})" * any(names)
        phi = checked_phi(values, source + within)
        return phi, f"{path.name}{within} as {len(phi)} × {phi.shape[1]}: {how}"

    if re.fullmatch(r"\.([syz]\d+p|ts)", path.suffix.lower()):
        from chequer.readers.phi.ports import phi_from_touchstone

        if variable or form:
            raise InputError(f"{source} is a Touchstone file. Leave out --variable and --form.")
        return told(*phi_from_touchstone(path, element_ports, subarray_ports, frequency))
    if element_ports is not None or subarray_ports is not None:
        raise InputError(f"{source} is not a Touchstone file, so it has no ports to choose.")
    try:
        variables, is_json = _variables(path)
        names = _chosen(variables, variable, source)
        loaded = {name: variables[name].load() for name in names}
    except InputError:
        raise
    except Exception as error:  # the libraries raise a dozen kinds for a damaged file
        raise InputError(
            f"{source} is damaged, or is not the kind of file that its name says "
            f"({str(error)[:80] or type(error).__name__}). Save it again."
        ) from error
    if len(names) == 2:
        return told(*_from_two(loaded, source, stated), names)
    [(name, value)], shown = loaded.items(), names * (len(variables) > 1)
    place = source + f" ({name})" * bool(shown)
    return told(*_from_one(value, name, place, stated, is_json), shown)


def checked_phi(values: object, source: str = "phi") -> Complex:
    """A copy of `values` as a complex M × N matrix fit for a network. A vector is one row."""
    phi = _array(values, source)
    if phi.size == 0:
        raise InputError(f"{source} is empty. Φ needs at least one row of numbers.")
    if phi.ndim not in (1, 2):
        shape = " × ".join(map(str, phi.shape)) or "a single number"
        raise InputError(f"{source} is {shape}, not a matrix. Φ has rows and columns only.")
    phi = np.atleast_2d(phi)
    rows, columns = phi.shape
    if not np.isfinite(phi).all():
        m, n = np.argwhere(~np.isfinite(phi))[0]
        kind = "NaN" if np.isnan(phi[m, n]) else "infinity"
        raise InputError(
            f"{source}, row {m + 1}, column {n + 1}: {kind} "
            "is not a finite number. Correct it, or write 0."
        )
    if rows > columns:
        raise InputError(
            f"{source} is {rows} × {columns}: more rows (subarray ports) than columns (elements). "
            + "Make one complex number of each pair of parts, and drop any column of ordinals. "
            * (not phi.imag.any(axis=0).all())
            + f"If each row is an element, transpose it to {columns} × {rows}."
        )
    if rows > MAX_ROWS or columns > MAX_COLUMNS:
        raise InputError(
            f"{source} is {rows} × {columns}, beyond the limit of {MAX_ROWS} × {MAX_COLUMNS}. "
            "Split the array into smaller feed networks."
        )
    for m, peak in enumerate(np.maximum(abs(phi.real), abs(phi.imag)).max(axis=1), 1):
        if peak == 0:
            raise InputError(
                f"{source}: row {m} is all zeros, so port y{m} would receive nothing. Remove it."
            )
        if not 1e-100 < peak < 1e100:
            raise InputError(f"{source}: row {m} peaks at {peak:.3g}. Scale it to about 1.")
    return phi


def write_phi(phi: Complex, path: str | Path) -> None:
    """CSV that `read_phi` and `numpy.loadtxt(dtype=complex, delimiter=",")` read back exactly."""
    rows = np.array(phi, dtype=complex, ndmin=2).tolist()
    text = table_text([f"{z.real!r}{z.imag:+}j" for z in row] for row in rows)
    Path(path).write_bytes(text.encode())


def _variables(path: Path) -> tuple[Variables, bool]:
    """What the file holds, and whether it is JSON. Its content counts for more than its name."""
    source, suffix = str(path), path.suffix.lower()
    data = read_bytes(path, max_bytes=MAX_BINARY_BYTES if suffix in _BINARY else MAX_TEXT_BYTES)
    if not data:
        raise InputError(f"{source} is empty. Φ needs at least one row of numbers.")
    if data.startswith(b"\x80") or suffix in (".pkl", ".pickle"):
        raise InputError(f"{source} is a pickle, which can run code. Save Φ with numpy.save.")
    if data.startswith(b"\xd0\xcf\x11\xe0") or suffix == ".ods":
        raise InputError(f"{source} is an .xls, .ods or locked workbook. Save it as .xlsx or CSV.")
    if data.startswith(b"PK\3\4") and b"xl/workbook" in data:
        return files.excel_variables(data, source), False
    if data.startswith((b"\x93NUMPY", b"PK\3\4", b"PK\5\6")):
        return files.numpy_variables(data, source), False
    if (data[126:128] in (b"IM", b"MI") and b"\0" in data[124:126]) or (
        suffix == ".mat" and b"\0" in data[:20]
    ):
        return files.matlab_variables(data, source), False
    text = decoded(data, source)
    check_runs(text, MAX_WORD, source)
    if suffix == ".json" or text.lstrip().startswith("{"):
        return files.json_variables(text, source), True
    check_text_size(text, source)
    return {
        name: Variable(partial(grid, lines, source), not any("type: scalar" in t for _, t in lines))
        for name, lines in named_texts(text).items()
    }, False


def _chosen(variables: Variables, variable: str | None, source: str) -> list[str]:
    """The one variable that holds Φ, or the two that hold its parts."""
    if not variables:
        raise InputError(f"{source} holds no numeric matrix. Save Φ in it as a plain array.")
    if variable is None:
        names = [name for name, found in variables.items() if found.candidate] or list(variables)
        parts = [name for name in names if not (is_counter(name) or is_position(name))]
        if len(names) == 1 or is_pair(list(map(part_named, parts))):
            return parts if len(names) > 1 else names
        raise InputError(
            f"{source} holds several arrays: {', '.join(map(repr, names[:20]))}. "
            "Name the one that is Φ with --variable, or the two that hold its parts, as a,b."
        )
    if list(variables) == [""]:
        raise InputError(f"{source} holds one array, which has no name. Leave out --variable.")
    names = []
    for asked in [variable] if variable in variables else variable.split(",", 1):
        alike = [name for name in variables if name.casefold() == asked.strip().casefold()]
        if asked not in alike and len(alike) != 1:
            raise InputError(f"{source} has no array {asked!r}. {suggestion(asked, variables)}")
        names.append(asked if asked in alike else alike[0])
    return list(dict.fromkeys(names))


def _is_grid(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(row, CellRow) for row in value)


def _from_one(
    value: Any, name: str, source: str, form: Form | None, is_json: bool
) -> tuple[Complex, str]:
    if _is_grid(value):
        return phi_from_grid(value, source, form, name)
    values = _array(value, source)
    if form is None and values.ndim == 3 and values.shape[2] == 2 and values.size:
        if not is_json or looks_polar(values.real[..., 0], values.real[..., 1]):
            raise InputError(
                f"{source} holds pairs of numbers. Say what they are with --form re-im or mag-deg."
            )
        form = parse_form("re-im")
    return _turned(*from_numbers(values, [name], source, form), [], source)


def _from_two(loaded: dict[str, Any], source: str, form: Form | None) -> tuple[Complex, str]:
    measures: list[Measure] = [measure_of(name) for name in loaded]
    if not is_pair([measure.part for measure in measures]):
        if not form or not form.parts:
            raise InputError(
                f"{source}: say what the two arrays are, with --form re-im or mag-deg."
            )
        measures = form.measures
    halves, tables = [], []
    for (name, value), measure in zip(loaded.items(), measures, strict=True):
        if _is_grid(value):
            half, table = half_from_grid(value, f"{source} ({name})", measure)
            tables.append(table)
        elif (values := _array(value, f"{source} ({name})")).imag.any() or not values.size:
            raise InputError(f"{source}: {name} is complex or empty. Name Φ with --variable.")
        else:
            half = WeightPart.of(np.atleast_2d(values.real), measure)
        halves.append(half)
    return _turned(*combined(halves, source, form), tables, source)


def _turned(
    values: Complex, words: str, tables: list[LabelledTable], source: str
) -> tuple[Complex, str]:
    if values.ndim != 2:
        return values, words
    phi, turned = upright(values, tables, [], source)
    return phi, f"{words}, {turned}"


def _array(values: Any, source: str) -> Complex:
    """Numbers of any depth from an array or nested lists, whose entries may be text."""
    if np.ma.is_masked(values):
        raise InputError(f"{source} has masked entries. Fill them, with 0 where not connected.")
    if hasattr(values, "toarray"):
        values = values.toarray()
    if hasattr(values, "__array__"):
        values = np.asarray(values)
        if values.dtype.kind in "biufc":
            with np.errstate(all="ignore"):
                return np.array(values, dtype=complex, order="C")
        values = values.tolist()
    rows = values if isinstance(values, list | tuple) else ()
    count = sum(len(row) if isinstance(row, list | tuple | range) else 1 for row in rows)
    check_count(count, MAX_CELLS, "entries", source, "Check that it is Φ.")
    return np.array(_entries(values, source, 0), dtype=complex)


def _entries(value: Any, place: str, depth: int) -> Any:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, str):
        return number(plain(value).strip(), place)
    if isinstance(value, Number):
        try:
            return complex(value)  # type: ignore[call-overload]
        except OverflowError:
            return np.inf
    if not isinstance(value, list | tuple | range) or depth > 2:
        raise InputError(f"{place}: {repr(value)[:40]} is not a number. Φ is a matrix of numbers.")
    nested = depth == 0 and any(np.iterable(item) and not isinstance(item, str) for item in value)
    word = "row" if nested else "column" if depth < 2 else "part"
    items = [_entries(item, f"{place}, {word} {n}", depth + 1) for n, item in enumerate(value, 1)]
    shapes = [np.shape(item) for item in items]
    for n, shape in enumerate(shapes, 1):
        if shape != shapes[0]:
            first, other = (int(np.prod(s)) for s in (shapes[0], shape))
            raise InputError(
                f"{place}: {word} 1 has {first} numbers, but {word} {n} has {other}. Every row "
                "needs a number for each element; write 0 where one is not connected."
            )
    return items
