"""A structure in the form that finite-element solvers draw, in millimetres."""

import re
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely

from chequer.arrays import Real
from chequer.em_export.model.structure import Structure
from chequer.layout.models.line import guided_wavelength, width_for
from chequer.layout.writers.contours import contours, snapped

CHORD_ERROR = 1 / 200
"""How far an outline may stray from the copper, in widths of the 50 Ω line."""

# A port's window reaches this many substrate heights beside its line and above the ground.
_BESIDE, _ABOVE = 8.0, 10.0
_CUT_OFF = 0.45  # guided wavelengths: a larger window carries a waveguide mode as well
_OF_PITCH = 0.95  # leaves a strip of wall between the windows of neighbouring lines


@dataclass(frozen=True)
class Window:
    """A wave port on the wall y = `wall`, centred on `x`, `lead` beyond its reference plane."""

    name: str
    x: float
    wall: float
    lead: float
    outward: int


@dataclass(frozen=True, eq=False)
class Outlines:
    """`copper` is polygons without holes, which abut where the copper was cut."""

    domain: tuple[float, ...]
    """Left, bottom, right and top."""
    ceiling: float
    copper: tuple[Real, ...]
    vias: tuple[tuple[float, ...], ...]
    """x, y and diameter."""
    resistors: tuple[tuple[float, ...], ...]
    """Left, bottom, right, top and ohms. Bottom and top lie exactly on the lands' edges."""
    ports: tuple[Window, ...]
    window: tuple[float, float]
    """The width and height of every port, so that one straight line calibrates them all."""


def mm(metres: float) -> float:
    """On the 10 nm grid of the outlines."""
    return round(round(float(metres) * 1e8) / 1e5, 5) + 0.0


def identifier(text: str) -> str:
    """What is left of a name in the characters that every solver takes."""
    return re.sub(r"[^A-Za-z0-9]+", "_", text).strip("_")[:40]


def outlines(structure: Structure, growth: float = 0.0) -> Outlines:
    """The structure with every copper edge moved outwards by `growth`, in metres."""
    left, bottom, right, top = (mm(edge) for edge in structure.domain)
    thinned = shapely.simplify(
        structure.copper, CHORD_ERROR * width_for(structure.medium), preserve_topology=False
    )
    grown = shapely.buffer(thinned, growth, join_style="mitre") if growth else thinned
    copper = tuple(contour / 1e6 for contour in contours(snapped(grown)))
    for points in copper:
        for wall in (bottom, top):
            points[abs(points[:, 1] - wall) < abs(growth) * 1e3 + 1e-4, 1] = wall
    levels = np.concatenate([points[:, 1] for points in copper])
    resistors = []
    for resistor in structure.resistors:
        x0, y0, x1, y1 = resistor.gap.bounds
        low, high = (
            float(levels[abs(levels - mm(y)).argmin()]) for y in (y0 + growth, y1 - growth)
        )
        resistors.append((mm(x0), low, mm(x1), high, float(resistor.resistance)))
    ports = []
    for port in structure.ports:
        wall = top if port.outward > 0 else bottom
        lead = round(abs(wall - mm(port.centre[1])), 5)
        ports.append(Window(port.name, mm(port.centre[0]), wall, lead, port.outward))
    return Outlines(
        domain=(left, bottom, right, top),
        ceiling=mm(structure.ceiling),
        copper=copper,
        vias=tuple((*map(mm, via.centre), mm(via.diameter)) for via in structure.vias),
        resistors=tuple(resistors),
        ports=tuple(ports),
        window=_window(structure),
    )


def _window(structure: Structure) -> tuple[float, float]:
    height, largest = structure.medium.substrate.height, guided_wavelength(structure.medium)
    largest *= _CUT_OFF * structure.medium.frequency / structure.sweep[1]
    line = max(port.width for port in structure.ports)
    widths = [line + 2 * _BESIDE * height, max(largest, line + 4 * height)]
    left, _, right, _ = structure.domain
    for outward in (1, -1):
        centres = sorted(port.centre[0] for port in structure.ports if port.outward == outward)
        widths += [_OF_PITCH * (b - a) for a, b in pairwise(centres)]
        widths += [_OF_PITCH * 2 * min(x - left, right - x) for x in centres]
    tall = min(_ABOVE * height, max(largest, 4 * height), _OF_PITCH * structure.ceiling)
    return round(min(widths) * 1e3, 3), round(tall * 1e3, 3)
