"""Φ from two tables of real numbers: real and imaginary parts, or magnitude and phase."""

import re
from dataclasses import dataclass

import numpy as np

from chequer.arrays import Complex, Real
from chequer.errors import InputError, suggestion

_PAIRS = ("re-im", "mag-deg", "mag-rad", "db-deg", "db-rad")
_FORMS = ("real", *(pair + layout for layout in ("", ":beside", ":stacked") for pair in _PAIRS))
_WORDS = {  # the first that matches counts, so that "magnitude (dB)" is dB
    "db": "db",
    "deg": "deg degree degrees °",
    "rad": "rad radian radians",
    "im": "im imag imaginary",
    "re": "re real",
    "mag": "mag magnitude abs amp ampl amplitude",
    "phase": "phase ang angle arg",
}
_SECOND = ("im", "deg", "rad", "phase")


@dataclass(frozen=True)
class Form:
    """What the user says a table holds. `parts` is empty for a real Φ."""

    parts: tuple[str, ...]
    layout: str


def parse_form(form: str | None) -> Form | None:
    if form is None:
        return None
    name = str(form).strip().lower().replace("_", "-")
    if name not in _FORMS:
        raise InputError(f"Unknown form {form!r}. {suggestion(name, _FORMS)}")
    pair, _, layout = name.partition(":")
    return Form(() if pair == "real" else tuple(pair.split("-")), layout)


def part_named(label: str) -> str | None:
    """The part of a complex number that a heading such as "Im(x1)" or "phase_deg" names."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", label)
    words = set(re.findall(r"[a-z]+|°", spaced.lower()))
    named = [part for part, spellings in _WORDS.items() if words & set(spellings.split())]
    if {part in _SECOND for part in named} == {True, False}:
        return None  # "magnitude and phase" is a title
    return named[0] if named else None


def is_pair(parts: set[str | None]) -> bool:
    """Whether these are just the two parts that make a complex number."""
    polar = len(parts & {"mag", "db"}) == len(parts & {"deg", "rad", "phase"}) == 1
    return len(parts) == 2 and (polar or parts == {"re", "im"})


def combined(tables: dict[str, Real], source: str, form: Form | None = None) -> Complex:
    """Φ from two tables by part. A `form` settles the units; the headings say which is which."""
    (first, a), (second, b) = sorted(tables.items(), key=lambda item: item[0] in _SECOND)
    if form and form.parts:
        if (first == "re") != (form.parts[0] == "re") or {second, form.parts[1]} == {"deg", "rad"}:
            raise InputError(
                f"{source}: its headings say {first} and {second}, but the form says "
                f"{'-'.join(form.parts)}. Correct the one that is wrong."
            )
        first, second = first if first == "db" else form.parts[0], form.parts[1]
    if a.shape != b.shape:
        raise InputError(
            f"{source}: the {first} table is {' × '.join(map(str, a.shape))} but the {second} "
            f"table is {' × '.join(map(str, b.shape))}. They must be the same size."
        )
    if first == "mag" and (a < 0).any():
        raise InputError(
            f"{source}: a magnitude is negative. If the magnitudes are in dB, say so in their "
            "heading or give --form db-deg or db-rad."
        )
    if second == "phase" and b.any() and np.abs(b).max() <= 10:
        raise InputError(
            f"{source}: the phases may be in degrees or radians. Say which in their heading, or "
            f"give --form {first}-deg or {first}-rad."
        )
    with np.errstate(all="ignore"):  # what is not finite is reported with its place, later
        if first == "re":
            return (a + 1j * b).astype(np.complex128)
        size = 10 ** (a / 20) if first == "db" else a
        angle = b if second == "rad" else np.radians(b)
        return (size * np.exp(1j * angle)).astype(np.complex128)


def in_form(table: Complex, form: Form, source: str) -> Complex:
    """Φ from one table that holds both parts, laid out as `form` says."""
    if not form.parts:
        return table
    if table.imag.any():
        raise InputError(f"{source} already holds complex numbers. Leave out --form.")
    values = np.atleast_2d(table.real)
    axis, lines = (0, "rows") if form.layout == "stacked" else (-1, "columns")
    if values.shape[axis] % 2:
        raise InputError(
            f"{source} has {values.shape[axis]} {lines} of numbers, which cannot be pairs. "
            "Check --form, and that no labels are numbers."
        )
    if values.ndim == 3 and values.shape[-1] == 2 and not form.layout:
        halves = [values[..., 0], values[..., 1]]
    elif form.layout:
        halves = np.split(values, 2, axis=axis)
    else:
        halves = [values[..., 0::2], values[..., 1::2]]
    return combined(dict(zip(form.parts, halves, strict=True)), source)


def looks_polar(sizes: Real, angles: Real) -> bool:
    """Whether two halves of a table are far likelier magnitudes and degrees than entries of Φ."""
    peak = np.abs(angles).max()
    linear = sizes.min() >= 0 and sizes.max() * 10 < peak
    decibels = sizes.max() <= 0 and peak >= 45
    return bool(10 < peak <= 360 and (linear or decibels))
