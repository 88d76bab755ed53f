"""Ports, resistors, vias and units as they are typed. Text is in millimetres; numbers are SI."""

import re
from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from typing import Any, TypeAlias

from chequer.em_export.planar.problem import Via
from chequer.errors import InputError
from chequer.readers.copper.content import Marker
from chequer.readers.copper.placement import PlacedPart, resistance_of
from chequer.units import parse_length

Entry: TypeAlias = str | Sequence[str | float]
"""As on the command line, or its values one by one."""
Layer: TypeAlias = str | int | tuple[int, int]
Ports: TypeAlias = Mapping[str, Entry] | Sequence[Entry]

_PORT = "Write it as NAME=X,Y or X,Y in millimetres, such as in=0,2.5."
_RESISTOR = "Write it as X,Y=OHMS, with the middle of its gap in millimetres, such as 12,3.5=50."
_VIA = "Write it as X,Y,DIAMETER in millimetres, such as 12,4.5,0.4."
_FURTHEST = 10.0


def given_ports(ports: Ports) -> list[Marker]:
    """A port without a name is P and its number."""
    named = ports.items() if isinstance(ports, Mapping) else (("", e) for e in _entries(ports))
    markers = []
    for number, (name, entry) in enumerate(named, 1):
        values = entry
        if isinstance(entry, str) and not name:
            name, _, values = entry.rpartition("=")
        x, y = _lengths(_values(values, 2, "port", entry, _PORT), "port", entry, _PORT)
        markers.append(Marker(str(name).strip() or f"P{number}", (x, y)))
    return markers


def given_resistors(resistors: Sequence[Entry]) -> list[PlacedPart]:
    parts = []
    for entry in _entries(resistors):
        values = entry.replace("=", ",") if isinstance(entry, str) and "=" in entry else entry
        *at, ohms = _values(values, 3, "resistor", entry, _RESISTOR)
        x, y = _lengths(at, "resistor", entry, _RESISTOR)
        if (resistance := resistance_of(str(ohms))) is None:
            raise InputError(f"Cannot read the value of the resistor {entry!r}. {_RESISTOR}")
        parts.append(PlacedPart("", (x, y), resistance, "--resistor"))
    return parts


def given_vias(vias: Sequence[Entry]) -> list[Via]:
    found = []
    for entry in _entries(vias):
        x, y, diameter = _lengths(_values(entry, 3, "via", entry, _VIA), "via", entry, _VIA)
        if not 10e-6 <= diameter <= 20e-3:
            raise InputError(f"The via {entry!r} is {diameter * 1e3:g} mm across. {_VIA}")
        found.append(Via((x, y), diameter))
    return found


def given_unit(unit: str | float | None) -> float | None:
    """Metres, from "mm", "10 um" or a number."""
    if unit is None:
        return None
    try:
        bare = isinstance(unit, str) and not re.match(r"\s*[\d.]", unit)
        if (metres := parse_length(f"1 {unit}" if bare else unit)) > 0:
            return metres
    except InputError:
        pass
    raise InputError(f"Cannot read the unit {unit!r}. Give mm, um, nm, cm, m, mil or in.")


def given_layers(layers: Layer | Sequence[Layer] | None) -> tuple[str, ...]:
    """A pair of numbers is a GDS layer and its datatype, and not two layers."""
    found = [] if layers is None else _entries(layers)
    if isinstance(layers, tuple) and [type(number) for number in layers] == [int, int]:
        found = [layers]
    return tuple("/".join(map(str, _entries(layer))) for layer in found)


def _entries(entries: Any) -> list[Any]:
    return list(entries) if _is_list(entries) else [entries]


def _is_list(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str)


def _values(values: Any, count: int, what: str, entry: object, remedy: str) -> list[Any]:
    found = values.strip(" ()").split(",") if isinstance(values, str) else _entries(values)
    if len(found) != count:
        raise InputError(f"Cannot read the {what} {entry!r}. {remedy}")
    return found


def _lengths(values: Sequence[Any], what: str, entry: object, remedy: str) -> list[float]:
    lengths = []
    for value in values:
        if isinstance(value, Real):
            length = float(value)
        else:
            text = str(value).strip().replace("−", "-")
            size = text.removeprefix("-") + "mm" * bool(re.search(r"[\d.]$", text))
            try:
                length = parse_length(size) * (-1 if text.startswith("-") else 1)
            except InputError:
                raise InputError(f"Cannot read the {what} {entry!r}. {remedy}") from None
        if not abs(length) < _FURTHEST:
            raise InputError(
                f"The {what} {entry!r} lies {length:g} m away. Text is in millimetres, and "
                "numbers are in metres."
            )
        lengths.append(length)
    return lengths
