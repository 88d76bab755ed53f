"""Far fields as tables with named columns: HFSS reports, and plain CSV.

An HFSS report has either a column for each swept variable, or a trace for each of their values,
headed like `re(rETheta) [mV] - Freq='3GHz' Phi='90deg'`.
"""

import csv
import math
import re
from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from chequer.arrays import Complex, Real
from chequer.errors import InputError
from chequer.readers.farfield.rows import Line, cell_numbers, numbered
from chequer.synth.farfield import FarField

_SCALES = {
    "hz": 1, "khz": 1e3, "mhz": 1e6, "ghz": 1e9, "uv": 1e-6, "µv": 1e-6, "μv": 1e-6, "mv": 1e-3,
    "v": 1, "kv": 1e3, "deg": math.pi / 180, "degrees": math.pi / 180, "°": math.pi / 180, "rad": 1,
}  # fmt: skip
_AXES = {"theta": "theta", "θ": "theta", "phi": "phi", "φ": "phi", "angle": "angle"}
_AXES |= {"freq": "frequency", "frequency": "frequency"}
_PARTS = {
    word: part
    for part, words in {
        "re": "re real",
        "im": "im imag imaginary",
        "mag": "mag magnitude abs amplitude",
        "db": "db db20 dbi gain",
        "phase": "phase ang cang arg",
    }.items()
    for word in words.split()
}
_COMPONENTS = {f"{e}{axis}": axis for axis in ("theta", "phi") for e in ("", "e", "re")}
_COMMENT = re.compile(r"[#%](\s|$)")  # not a spreadsheet's #DIV/0!
_EXPECTED = (
    "The header must name angle_deg with re and im, or with magnitude_db and phase_deg; or "
    "theta_deg and phi_deg with etheta_re, etheta_im, ephi_re and ephi_im. From HFSS, export "
    "re and im of rETheta and rEPhi."
)

Trace = dict[tuple[str, str], Real]
"""Columns by field component ("theta", "phi", or "" for a plain cut) and part ("re", ...)."""


@dataclass(frozen=True)
class _Column:
    component: str | None
    """None for an axis."""
    part: str
    scale: float
    fixed: tuple[tuple[str, str], ...]
    """The variables that a trace's heading fixes."""


def read_table(text: str, source: str) -> list[FarField]:
    columns, table = _table(text, source)
    axes = {c.part: values for c, values in zip(columns, table, strict=True) if c.component is None}
    traces: dict[tuple[tuple[str, str], ...], Trace] = defaultdict(dict)
    for column, values in zip(columns, table, strict=True):
        if column.component is not None:
            traces[column.fixed][column.component, column.part] = values

    samples = []
    for fixed, trace in traces.items():
        at = axes | {_AXES[k]: _fixed_value(k, v, source) for k, v in fixed if k in _AXES}
        parts = {name: _complex(trace, name, source) for name in {name for name, _ in trace}}
        sample: list[ArrayLike]
        if set(parts) == {""} and ("angle" in at or "theta" in at):
            # A cut in the array's own convention is the plane φ = 0, with its field as Eθ.
            if "phi" in at and np.ptp(at["phi"]) > 0:
                raise InputError(f"{source} has several cuts of an unnamed component. {_EXPECTED}")
            sample = [at["angle" if "angle" in at else "theta"], 0, parts[""], 0]
        elif "" not in parts and "theta" in at and "phi" in at:
            sample = [at["theta"], at["phi"], parts.get("theta", 0), parts.get("phi", 0)]
        else:
            raise InputError(f"{source} does not give both theta and phi. {_EXPECTED}")
        samples.append(np.broadcast_arrays(at.get("frequency", 0), *sample))
    merged = np.hstack(samples)
    return [_field(source, merged[:, merged[0] == frequency]) for frequency in np.unique(merged[0])]


def _field(source: str, samples: Complex) -> FarField:
    """From rows of frequency, θ, φ, Eθ and Eφ."""
    frequency, theta, phi, e_theta, e_phi = samples
    if np.unique(samples[1:3], axis=1).shape[1] < np.unique(samples, axis=1).shape[1]:
        raise InputError(
            f"{source} gives different fields for one direction, as a sweep of a design variable "
            "does. Export a single variation."
        )
    return FarField(source, theta.real, phi.real, e_theta, e_phi, frequency[0].real or None)


def _table(text: str, source: str) -> tuple[list[_Column], list[Real]]:
    """The columns that are understood, and their values in SI units."""
    lines = [line for line in numbered(text) if line[1].strip(',;\t"')]
    for k, (number, line) in enumerate(lines[:50]):
        for delimiter in ",;\t ":
            [names] = _cells([line.lstrip("#% ")], delimiter, source)
            units = _units_below(names, lines[k + 1 : k + 2], delimiter, source)
            names = [f"{a} {b}" for a, b in zip(names, units, strict=True)] if units else names
            known = {i: column for i, name in enumerate(names) if (column := _column(name))}
            if len(known) < 2 or len({column.component is None for column in known.values()}) < 2:
                continue
            if len({(c.component, c.part, c.fixed) for c in known.values()}) < len(known):
                raise InputError(
                    f"{source}, line {number}: two columns hold the same quantity. "
                    "Give each element its own file."
                )
            body = [line for line in lines[k + 1 + bool(units) :] if not _COMMENT.match(line[1])]
            rows = []
            cells_by_row = _cells([line for _, line in body], delimiter, source)
            for (row_number, _), cells in zip(body, cells_by_row, strict=True):
                if len(cells) <= max(known) or any(cells[len(names) :]):
                    raise InputError(
                        f"{source}, line {row_number}: the header has {len(names)} columns, this "
                        f"row {len(cells)}. The file may be cut short or have decimal commas."
                    )
                rows.append((row_number, [cells[i] for i in known]))
            table = cell_numbers(_with_points(rows, source), len(known), source).T
            return [*known.values()], [
                c.scale * values for c, values in zip(known.values(), table, strict=True)
            ]
    raise InputError(f"{source} is not a far field in a format that Chequer reads. {_EXPECTED}")


def _units_below(names: list[str], below: list[Line], delimiter: str, source: str) -> list[str]:
    """The cells of a row of units under the header, in which a dash stands for none."""
    cells = _cells([line for _, line in below], delimiter, source)
    units = [
        re.sub(r"^-+$|[\[\]()]|/m\b", "", cell.strip().lower()) for row in cells for cell in row
    ]
    known = {"", "db", "dbi", *_SCALES}
    return units if len(units) == len(names) and set(units) <= known else []


def _with_points(rows: list[tuple[int, list[str]]], source: str) -> list[tuple[int, list[str]]]:
    """Decimal commas as points. Among points, a comma may as well mark thousands."""
    if any("." in cell for _, cells in rows for cell in cells):
        for number, cells in rows:
            if cell := next((cell for cell in cells if "," in cell), None):
                raise InputError(
                    f"{source}, line {number}: the comma in {cell[:40]!r} may mark decimals or "
                    "thousands. Write every number with a decimal point, and no other mark."
                )
    return [(number, [cell.replace(",", ".") for cell in cells]) for number, cells in rows]


def _cells(lines: list[str], delimiter: str, source: str) -> list[list[str]]:
    try:
        return [next(csv.reader([s], delimiter=delimiter, skipinitialspace=True)) for s in lines]
    except csv.Error:
        raise InputError(f"{source} is not a table of numbers. {_EXPECTED}") from None


def _column(heading: str) -> _Column | None:
    name, _, trace = heading.lower().partition(" - ")
    words = re.findall(r"[^\W_]+|°", re.sub(r"(?<![a-z])e[ _](?=theta|phi)", "e", name))
    units = [word for word in words if word in _SCALES]
    words = [word for word in words if word not in _SCALES and word != "m"]  # as in V/m
    scale = _SCALES[units[-1]] if units else None
    if len(words) == 1 and words[0] in _AXES:
        axis = _AXES[words[0]]
        return _Column(None, axis, scale or _SCALES["hz" if axis == "frequency" else "deg"], ())
    components = [_COMPONENTS[word] for word in words if word in _COMPONENTS]
    parts = {_PARTS[word] for word in words if word in _PARTS}
    if not parts and units and units[-1] in ("deg", "rad") and components:
        parts = {"phase"}
    if parts == {"mag", "db"}:
        parts = {"db"}
    if "gain" in words and not {"db", "dbi"} & set(words):
        return None
    if len(parts) != 1 or len(components) > 1 or set(words) - {*_COMPONENTS, *_PARTS}:
        return None
    [part] = parts
    scale = 1 if part == "db" else scale or (_SCALES["deg"] if part == "phase" else 1)
    fixed = tuple(sorted(re.findall(r"(\w+)='([^']*)'", trace)))
    return _Column(components[0] if components else "", part, scale, fixed)


def _fixed_value(name: str, text: str, source: str) -> Real:
    found = re.fullmatch(r"([-+]?\d*\.?\d+(?:e[-+]?\d+)?)\s*(\w+)", text)
    if not found or found[2] not in _SCALES:
        raise InputError(f"{source}: cannot read {name}={text!r} in the header. Export it again.")
    return np.array(float(found[1]) * _SCALES[found[2]])


def _complex(trace: Trace, component: str, source: str) -> Complex:
    parts = {part: values for (name, part), values in trace.items() if name == component}
    if "re" in parts and "im" in parts:
        return parts["re"] + 1j * parts["im"]
    if "phase" in parts and ("mag" in parts or "db" in parts):
        if "mag" in parts and parts["mag"].min() < 0:
            raise InputError(f"{source} has negative magnitudes. If they are dB, say magnitude_db.")
        magnitude = parts["mag"] if "mag" in parts else 10 ** (parts["db"] / 20)
        return magnitude * np.exp(1j * parts["phase"])
    raise InputError(
        f"{source} gives only {' and '.join(sorted(parts))} of the field E{component}, but "
        f"synthesis needs its phase as well as its size. {_EXPECTED}"
    )
