"""Shapes as the hole-free polygons that the formats take.

A contour is an (n, 2) array of whole nanometres, without holes, whose last point is not repeated.
"""

import gdstk
import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray
from shapely import MultiPolygon, Polygon

from chequer.layout.geometry.merge import polygons_in

Contour = NDArray[np.int64]

MOST_VERTICES = 2000
"""Half of what the strictest GDS readers take."""
SHORTEST_EDGE = 5000
"""In nanometres. Shorter edges only make a field solver's mesh fail."""

_GRID = 10  # nm; coarse enough to round away the seams of a merge
_CUTS_TRIED = 12


def nanometres(metres: ArrayLike) -> NDArray[np.int64]:
    return np.rint(np.asarray(metres, dtype=float) * (1e9 / _GRID)).astype(np.int64) * _GRID


def snapped(shape: shapely.Geometry) -> MultiPolygon:
    """A shape in metres as one in nanometres: on the grid, without short edges or specks."""
    polygons = []
    for polygon in polygons_in(shape):
        shell, *holes = (
            _tidied(nanometres(ring.coords)[:-1]) for ring in shapely.get_rings(polygon)
        )
        if len(shell) >= 3:
            polygons.append(Polygon(shell, [hole for hole in holes if len(hole) >= 3]))
    tidy = MultiPolygon(polygons)
    if not tidy.is_valid:
        tidy = shapely.set_precision(shapely.make_valid(tidy, method="structure"), 1)
    return MultiPolygon(polygons_in(shapely.normalize(tidy)))


def contours(shape: MultiPolygon) -> tuple[Contour, ...]:
    """A `snapped` shape as polygons that never touch themselves and abut exactly.

    It is cut through each of its holes, and wherever it has too many vertices.
    """
    done, waiting = [], polygons_in(shape)
    while waiting:
        polygon = waiting.pop()
        if polygon.interiors or len(polygon.exterior.coords) > MOST_VERTICES:
            waiting.extend(_halves(polygon))
        else:
            done.append(ring_of(polygon))
    return tuple(sorted(done, key=lambda contour: contour[0].tolist()))


def cut_in_contours(shape: MultiPolygon) -> tuple[Contour, ...]:
    """One contour for each part of a `snapped` shape, smallest first, as Gerber has it.

    The contour reaches each hole by a horizontal cut, along which it runs there and back.
    """
    found = []
    for polygon in polygons_in(shape):
        if not polygon.interiors:
            found.append(ring_of(polygon))
            continue
        shell, *holes = (gdstk.Polygon(ring.coords[:-1]) for ring in shapely.get_rings(polygon))
        linked = gdstk.boolean(shell, holes, "not", precision=1)
        found.extend(np.rint(each.points).astype(np.int64) for each in linked)
    return tuple(sorted(found, key=len))


def ring_of(polygon: Polygon) -> Contour:
    ring = shapely.orient_polygons(shapely.normalize(polygon)).exterior
    return np.rint(shapely.get_coordinates(ring)[:-1]).astype(np.int64)


def _tidied(ring: Contour) -> Contour:
    """Drops one end of each short edge: the one whose loss moves the outline least."""
    while len(ring) >= 3:
        ahead = (np.roll(ring, -1, axis=0) - ring).astype(float)
        short = np.flatnonzero(np.hypot(*ahead.T) < SHORTEST_EDGE)
        if not len(short):
            break
        behind = np.roll(ahead, 1, axis=0)
        area = abs(behind[:, 0] * ahead[:, 1] - behind[:, 1] * ahead[:, 0])
        ends = (short + 1) % len(ring)
        # Never two neighbours in one pass: the second's cost would be out of date.
        dropped: set[int] = set()
        for k in np.where(area[short] <= area[ends], short, ends).tolist():
            if not {(k - 1) % len(ring), (k + 1) % len(ring)} & dropped:
                dropped.add(k)
        ring = np.delete(ring, sorted(dropped), axis=0)
    return ring


def _halves(polygon: Polygon) -> list[Polygon]:
    """Cuts across the longer side near the middle, clear of vertices, through the least copper."""
    bounds = np.reshape(polygon.bounds, (2, 2)) + np.array([[-1], [1]])
    axis = int(np.argmax(bounds[1] - bounds[0]))
    points, ring = shapely.get_coordinates(shapely.get_rings(polygon), return_index=True)
    if polygon.interiors:
        holes = shapely.bounds(list(polygon.interiors))[:, [axis, axis + 2]]
        low, high = holes[np.argsort(holes.sum(axis=1), kind="stable")[len(holes) // 2]]
    else:
        low, high = np.quantile(points[:, axis], [0.25, 0.75], method="nearest")
    levels = np.unique(points[:, axis])
    inside = levels[(levels >= low) & (levels <= high)]
    levels = inside if len(inside) > 1 else levels
    gaps = np.diff(levels)
    widest = np.argsort(-gaps, kind="stable")[:_CUTS_TRIED]
    widest = widest[gaps[widest] >= min(2 * SHORTEST_EDGE, gaps.max())]
    cuts = np.floor(levels[widest] + gaps[widest] / 2)
    is_edge = ring[:-1] == ring[1:]
    starts, ends = points[:-1][is_edge], points[1:][is_edge]
    cut = min(cuts, key=lambda at: _cut_length(starts, ends, axis, at))
    before, after = bounds.copy(), bounds.copy()
    before[1, axis] = after[0, axis] = cut
    windows = [shapely.box(*before.ravel()), shapely.box(*after.ravel())]
    return polygons_in(shapely.intersection(polygon, windows, grid_size=1))


def _cut_length(starts: np.ndarray, ends: np.ndarray, axis: int, at: float) -> float:
    crossing = (starts[:, axis] < at) != (ends[:, axis] < at)
    a, b = starts[crossing], ends[crossing]
    along = (at - a[:, axis]) / (b[:, axis] - a[:, axis])
    crossings = np.sort(a[:, 1 - axis] + along * (b - a)[:, 1 - axis])
    return float((crossings[1::2] - crossings[::2]).sum())
