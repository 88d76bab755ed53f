"""The rectilinear mesh of a structure: even over the copper, finer across thin strips."""

import math
from dataclasses import dataclass

import numpy as np
import shapely
from scipy.constants import c

from chequer.arrays import Real
from chequer.em_export.model.sheet import equivalent_sheet
from chequer.em_export.model.structure import PROBE_DISTANCE, Body, Structure
from chequer.layout.models.line import Medium, guided_wavelength, width_for

DEFAULT_DENSITY = 4.0
_GROWTH = 0.4  # by this share a cell may exceed its neighbour
_THIN = 1.6  # a strip this many times narrower than the 50 Ω line gets cells of its own
_BENT = 0.6  # a strip that fills less of its bounds, such as a divider's arm, is thin both ways
_UNBROKEN = 0.7  # of the width that conducts: on larger cells a slanting strip falls apart
_LEAST_PLANES = 5  # three in the laminate, and two in the air

Span = tuple[float, float, float]
"""From, to, and the largest cell between them."""


@dataclass(frozen=True, eq=False)
class YeeMesh:
    """Mesh lines in metres. `z[sheet]` is the plane of the top copper, `cell` the usual cell."""

    x: Real
    y: Real
    z: Real
    sheet: int
    cell: float

    @property
    def cells(self) -> int:
        return len(self.x) * len(self.y) * len(self.z)

    @property
    def ground(self) -> int:
        """The index of the plane z = 0."""
        return int(abs(self.z).argmin())

    @property
    def time_step(self) -> float:
        """Courant's limit for the smallest cells."""
        return 1 / (c * math.hypot(*(1 / np.diff(axis).min() for axis in (self.x, self.y, self.z))))


def least_cells(structure: Structure, density: float = DEFAULT_DENSITY) -> float:
    """A bound on the cells of `mesh_for` that does not look at the copper."""
    left, bottom, right, top = structure.core
    wavelength = guided_wavelength(structure.medium)
    cell = _usual_cell(structure.medium, density)
    coarsest = cell if structure.body is None else max(wavelength / 16, cell)
    return _LEAST_PLANES * (right - left) * (top - bottom) / coarsest**2


def _usual_cell(medium: Medium, density: float) -> float:
    return min(width_for(medium), guided_wavelength(medium) / 12) / density


def mesh_for(structure: Structure, density: float = DEFAULT_DENSITY) -> YeeMesh:
    """A mesh with `density` cells across the 50 Ω line."""
    medium = structure.medium
    height, wavelength = medium.substrate.height, guided_wavelength(medium)
    cell = _usual_cell(medium, density)
    coarsest, layers = wavelength / 12, max(math.ceil(0.7 * density - 1e-9), 2)
    step = height / layers
    left, bottom, right, top = structure.core
    across: list[Span] = [(left - 2 * cell, right + 2 * cell, cell)]
    along: list[Span] = [(bottom - cell, top + cell, cell)]
    if structure.body is not None:
        across, along = _round_the_edges(structure, structure.body, cell)
        coarsest = c / medium.frequency / 16
    for strip in _thin_strips(structure, cell):
        (x0, y0, x1, y1), width = strip.bounds, 2 * strip.area / strip.length
        for spans, start, stop in ((across, x0, x1), (along, y0, y1)):
            if strip.area < _BENT * (x1 - x0) * (y1 - y0) and width > cell / 5:
                conducting = max(width + 2 * equivalent_sheet(medium).growth - step / 2, width / 3)
                size = min(max(width * _THIN / density, cell / 3), _UNBROKEN * conducting, cell)
                spans.append((start, stop, size))
            # A short neck is nearly square, and may be thin either way.
            elif stop - start < 2 * min(x1 - x0, y1 - y0):
                spans.append((start, stop, max((stop - start) * _THIN / density, cell / 3)))
    for resistor in structure.resistors:
        x0, y0, x1, y1 = resistor.gap.bounds
        size = max(min(x1 - x0, y1 - y0) * 2 / density, cell / 3)
        for axis, (spans, start, stop) in enumerate(((across, x0, x1), (along, y0, y1))):
            reach = 2 * (stop - start) * (axis == resistor.axis)
            spans.append((start - reach, stop + reach, size))

    in_leads = max(min(wavelength / 40, PROBE_DISTANCE * height / 4), cell)
    in_leads = in_leads if structure.body is None else coarsest
    highest = 1.5 * coarsest if structure.body is None else coarsest
    air = _lines(height + step, structure.ceiling, [(0, height + step, step)], highest)
    below = np.empty(0) if structure.body is None else height - air[::-1]
    return YeeMesh(
        x=_lines(structure.domain[0], structure.domain[2], across, coarsest),
        y=_lines(structure.domain[1], structure.domain[3], along, in_leads),
        z=np.concatenate([below, step * np.arange(layers + 1), air]),
        sheet=len(below) + layers,
        cell=cell,
    )


def _round_the_edges(structure: Structure, body: Body, cell: float) -> list[list[Span]]:
    """Spans in x and in y for a board that is mostly empty: fine only across the copper's edges."""
    wavelength = guided_wavelength(structure.medium)
    rings = shapely.get_parts([structure.copper.boundary, body.ground.boundary])
    points = [shapely.get_coordinates(ring) for ring in rings]
    sides = np.concatenate([np.stack([ring[:-1], ring[1:]], axis=1) for ring in points])
    low, high = sides.min(axis=1), sides.max(axis=1)
    rim = np.reshape(body.slab, (2, 2))
    spans = []
    for axis in (0, 1):
        facing = (high - low)[:, 1 - axis] > 1e-6
        facing &= abs(low[:, axis, None] - rim[:, axis]).min(axis=1) > 1e-6
        ends = np.column_stack([low[facing, axis] - 1.5 * cell, high[facing, axis] + 1.5 * cell])
        fine = [(start, stop, cell) for start, stop in np.unique(ends.round(5), axis=0).tolist()]
        areas = (structure.copper.bounds, max(wavelength / 32, cell)), (body.slab, wavelength / 16)
        spans.append([*fine, *((box[axis], box[axis + 2], size) for box, size in areas)])
    return spans


def _thin_strips(structure: Structure, cell: float) -> list[shapely.Polygon]:
    """The strips that are `_THIN`."""
    half = width_for(structure.medium) / (2 * _THIN)
    wide = structure.copper.buffer(-half, join_style="mitre").buffer(half, join_style="mitre")
    thin = (structure.copper - wide).buffer(-cell / 20, join_style="mitre")
    strips = shapely.buffer(shapely.get_parts(thin), cell / 20, join_style="mitre")
    return list(strips[~shapely.is_empty(strips)])


def _lines(start: float, stop: float, spans: list[Span], coarsest: float) -> Real:
    """Lines whose cells keep within each span's limit and grow gently away from it."""
    finest = min(size for _, _, size in spans)
    places = np.linspace(start, stop, 8 * math.ceil((stop - start) / finest) + 1)
    sizes = np.full_like(places, coarsest)
    for low, high, size in spans:
        distance = np.maximum(np.maximum(low - places, places - high), 0)
        sizes = np.minimum(sizes, size + _GROWTH * distance)
    count = np.concatenate([[0], np.cumsum(np.diff(places) * 2 / (sizes[1:] + sizes[:-1]))])
    return np.interp(np.linspace(0, count[-1], math.ceil(count[-1]) + 1), count, places)
