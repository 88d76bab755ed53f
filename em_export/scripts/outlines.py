"""A structure in the form that finite-element solvers draw, in millimetres."""

import re
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely

from chequer.arrays import Real
from chequer.em_export.model.structure import Lumped, Structure
from chequer.layout.models.line import guided_wavelength, width_for
from chequer.layout.writers.contours import contours, snapped

CHORD_ERROR = 1 / 200
"""How far an outline may stray from the copper, in widths of the 50 Ω line."""

# A port's window reaches this many substrate heights beside its line and above the ground.
_BESIDE, _ABOVE = 8.0, 10.0
_CUT_OFF = 0.45  # guided wavelengths: a larger window carries a waveguide mode as well
_OF_PITCH = 0.95  # leaves a strip of wall between the windows of neighbouring lines
_TOUCHING = 1e-7


@dataclass(frozen=True)
class Window:
    """A wave port on the wall y = `wall`, centred on `x`, `lead` beyond its reference plane."""

    name: str
    x: float
    wall: float
    lead: float
    outward: int


class ResistiveSheet(NamedTuple):
    """A resistor, whose current runs `along` "x" or "y". Its ends lie exactly on the lands."""

    left: float
    bottom: float
    right: float
    top: float
    ohms: float
    along: str

    @property
    def squares(self) -> float:
        """Its length over its width."""
        tall = (self.top - self.bottom) / (self.right - self.left)
        return tall if self.along == "y" else 1 / tall


@dataclass(frozen=True, eq=False)
class Outlines:
    """`copper` is polygons without holes, which abut where the copper was cut."""

    domain: tuple[float, ...]
    """Left, bottom, right and top."""
    slab: tuple[float, ...]
    floor: float
    ceiling: float
    copper: tuple[Real, ...]
    ground: tuple[Real, ...]
    """The bottom copper of a finite board. Without any, the ground is the domain's floor."""
    vias: tuple[tuple[float, ...], ...]
    """x, y and diameter."""
    resistors: tuple[ResistiveSheet, ...]
    ports: tuple[Window, ...]
    window: tuple[float, float]
    """The width and height of every port, so that one straight line calibrates them all."""


def mm(metres: float) -> float:
    """On the 10 nm grid of the outlines."""
    return round(round(float(metres) * 1e8) / 1e5, 5) + 0.0


def identifier(text: str) -> str:
    """What is left of a name in the characters that every solver takes."""
    return re.sub(r"[^A-Za-z0-9]+", "_", text).strip("_")[:40]


@lru_cache(maxsize=1)  # two of the scripts draw the same
def outlines(structure: Structure, growth: float = 0.0) -> Outlines:
    """The structure with every copper edge moved outwards by `growth`, in metres."""
    left, bottom, right, top = (mm(edge) for edge in structure.domain)
    thinned = _thinned(structure)
    grown = shapely.buffer(thinned, growth, join_style="mitre") if growth else thinned
    copper = tuple(contour / 1e6 for contour in contours(snapped(grown)))
    for points in copper:
        for wall in (bottom, top):
            points[abs(points[:, 1] - wall) < abs(growth) * 1e3 + 1e-4, 1] = wall
    vertices, ports = np.concatenate(copper), []
    for port in structure.ports:
        wall = top if port.outward > 0 else bottom
        lead = round(abs(wall - mm(port.centre[1])), 5)
        ports.append(Window(port.name, mm(port.centre[0]), wall, lead, port.outward))
    body = structure.body
    return Outlines(
        domain=(left, bottom, right, top),
        slab=tuple(map(mm, body.slab if body else structure.domain)),
        floor=mm(body.floor) if body else 0.0,
        ground=tuple(contour / 1e6 for contour in contours(snapped(body.ground))) if body else (),
        ceiling=mm(structure.ceiling),
        copper=copper,
        vias=tuple((*map(mm, via.centre), mm(via.diameter)) for via in structure.vias),
        resistors=tuple(_film(each, vertices, growth) for each in structure.resistors),
        ports=tuple(ports),
        window=_window(structure),
    )


@lru_cache(maxsize=1)
def _thinned(structure: Structure) -> shapely.MultiPolygon:
    """With fewer vertices. An edge under a resistor stays, or the two might no longer touch."""
    error = CHORD_ERROR * width_for(structure.medium)
    gaps = shapely.STRtree([resistor.gap for resistor in structure.resistors])

    def thinned(ring: shapely.LinearRing) -> Real:
        if not gaps.query(ring, "dwithin", _TOUCHING).size:
            return shapely.get_coordinates(ring.simplify(error, preserve_topology=False))[:-1]
        points = shapely.get_coordinates(ring)
        edges = shapely.linestrings(np.stack([points[:-1], points[1:]], axis=1))
        landed = gaps.query(edges, "dwithin", _TOUCHING)[0]
        kept = np.unique([0, *landed, *(landed + 1), len(edges)])
        runs = [shapely.LineString(points[a : b + 1]) for a, b in pairwise(kept)]
        runs = shapely.simplify(runs, error, preserve_topology=False)
        return np.concatenate([shapely.get_coordinates(run)[:-1] for run in runs])

    return shapely.MultiPolygon(
        [(thinned(p.exterior), [*map(thinned, p.interiors)]) for p in structure.copper.geoms]
    )


def _film(resistor: Lumped, vertices: Real, growth: float) -> ResistiveSheet:
    axis, bounds = resistor.axis, [mm(edge) for edge in resistor.gap.bounds]
    start, end = resistor.gap.bounds[axis::2]
    levels = vertices[:, axis]
    bounds[axis::2] = (
        float(levels[abs(levels - mm(edge)).argmin()]) for edge in (start + growth, end - growth)
    )
    left, bottom, right, top = bounds
    return ResistiveSheet(left, bottom, right, top, float(resistor.resistance), "xy"[axis])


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
