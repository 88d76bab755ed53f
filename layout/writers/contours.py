"""Shapes as the hole-free polygons that the formats take.

A contour is an (n, 2) array of whole nanometres, without holes, whose last point is not repeated.
"""

from collections.abc import Sequence

import gdstk
import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray
from shapely import MultiPolygon, Polygon

from chequer.arrays import Indices, Real
from chequer.layout.geometry.merge import Geometries, polygons_in, polygons_of_each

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
    return each_snapped([shape])[0]


def each_snapped(shapes: Sequence[shapely.Geometry] | Geometries) -> Geometries:
    """`snapped` for many small shapes, in one pass over all their vertices."""
    polygons, shape_of = polygons_of_each(shapes)
    rings, polygon_of = shapely.get_rings(polygons, return_index=True)
    points, ring_index = shapely.get_coordinates(rings, return_index=True)
    points = nanometres(points)
    short = (np.hypot(*np.diff(points, axis=0).T) < SHORTEST_EDGE) & (np.diff(ring_index) == 0)
    tidy = _open_rings(points, rings)
    for k in np.unique(ring_index[1:][short]).tolist():
        tidy[k] = _tidied(tidy[k])
    sizes = np.array([len(ring) for ring in tidy], int)
    is_shell = np.diff(polygon_of, prepend=-1) > 0
    has_area = sizes[is_shell] >= 3
    kept = np.flatnonzero((sizes >= 3) & has_area[polygon_of])
    found = np.full(len(shapes), MultiPolygon())
    if len(kept):
        points = np.concatenate([tidy[k] for k in kept])
        rings = shapely.linearrings(points, indices=np.repeat(np.arange(len(kept)), sizes[kept]))
        polygons = shapely.polygons(rings, indices=np.cumsum(is_shell[kept]) - 1)
        shapely.multipolygons(polygons, indices=shape_of[has_area], out=found)
    for k in np.flatnonzero(~shapely.is_valid(found)):
        parts = shapely.get_parts(found[k])
        sound = shapely.is_valid(parts)
        found[k] = MultiPolygon([*parts[sound], *(p for q in parts[~sound] for p in _mended(q))])
        if not found[k].is_valid:  # its parts touch
            found[k] = MultiPolygon(_mended(found[k]))
    return shapely.normalize(found)


def contours(shape: MultiPolygon) -> tuple[Contour, ...]:
    """A `snapped` shape as polygons that never touch themselves and abut exactly.

    It is cut through each of its holes, and wherever it has too many vertices.
    """
    return contours_of_each([shape])[0]


def contours_of_each(shapes: Sequence[MultiPolygon] | Geometries) -> list[tuple[Contour, ...]]:
    """`contours` for many shapes. All that need a cut get it in the same pass."""
    found: list[list[Contour]] = [[] for _ in shapes]
    polygons, owners = polygons_of_each(shapes)
    while len(polygons):
        cut = shapely.get_num_interior_rings(polygons) > 0
        cut |= shapely.get_num_coordinates(polygons) > MOST_VERTICES
        sound = np.ones(len(polygons), bool)
        sound[~cut] = shapely.is_valid(polygons[~cut])
        done = ~cut & sound
        for owner, ring in zip(owners[done].tolist(), rings_of(polygons[done]), strict=True):
            found[owner].append(ring)
        pieces = [half for polygon in polygons[cut] for half in _halves(polygon)]
        pieces += [MultiPolygon(_mended(polygon)) for polygon in polygons[~sound]]
        owners = np.append(owners[cut].repeat(2), owners[~sound])
        polygons, piece_of = polygons_of_each(pieces)
        polygons, owners = shapely.transform(polygons, np.rint), owners[piece_of]
    return [tuple(sorted(own, key=lambda contour: contour[:2].tolist())) for own in found]


def cut_in_contours(shape: MultiPolygon) -> tuple[Contour, ...]:
    """One contour for each part of a `snapped` shape, smallest first, as Gerber has it.

    The contour reaches each hole by a horizontal cut, along which it runs there and back.
    """
    polygons = np.array(polygons_in(shape), object)
    found = []
    for polygon, outline in zip(polygons, rings_of(polygons), strict=True):
        if not polygon.interiors:
            found.append(outline)
            continue
        shell, *holes = (
            gdstk.Polygon(shapely.get_coordinates(ring)[:-1].tolist())
            for ring in shapely.get_rings(polygon)
        )
        linked = gdstk.boolean(shell, holes, "not", precision=1)
        found.extend(np.rint(each.points).astype(np.int64) for each in linked)
    return tuple(sorted(found, key=len))


def ring_of(polygon: Polygon) -> Contour:
    return rings_of([polygon])[0]


def rings_of(polygons: Sequence[Polygon] | Geometries) -> list[Contour]:
    """Each one's outline, anticlockwise from its least vertex."""
    rings = shapely.get_exterior_ring(shapely.orient_polygons(shapely.normalize(polygons)))
    return _open_rings(np.rint(shapely.get_coordinates(rings)).astype(np.int64), rings)


def _open_rings(points: Contour, rings: Geometries) -> list[Contour]:
    """The `points` of all the `rings`, ring by ring, without those that close them."""
    ends = np.cumsum(shapely.get_num_coordinates(rings)).tolist()
    return [points[start : end - 1] for start, end in zip([0, *ends], ends, strict=False)]


def _mended(shape: shapely.Geometry) -> list[Polygon]:
    return polygons_in(shapely.set_precision(shapely.make_valid(shape, method="structure"), 1))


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


def _halves(polygon: Polygon) -> list[shapely.Geometry]:
    """Cuts across the longer side near the middle, clear of vertices, through the least copper.

    No vertex lies on the cut, so clipping to a rectangle is exact, and far quicker than an overlay.
    """
    rings = shapely.get_rings(polygon)
    points, ring = shapely.get_coordinates(rings, return_index=True)
    boxes = shapely.bounds(rings)
    bounds = boxes[0] + [-1, -1, 1, 1]
    axis = int(bounds[3] - bounds[1] > bounds[2] - bounds[0])
    if len(holes := boxes[1:, axis::2]):
        low, high = holes[np.argsort(holes.sum(axis=1), kind="stable")[len(holes) // 2]]
    else:
        low, high = np.quantile(points[:, axis], [0.25, 0.75], method="nearest")
    along, across = points[:, axis], points[:, 1 - axis]
    levels = np.unique(along[(along >= low) & (along <= high)])
    levels = levels if len(levels) > 1 else np.unique(along)
    gaps = levels[1:] - levels[:-1]
    widest = np.argsort(-gaps, kind="stable")[:_CUTS_TRIED]
    widest = widest[gaps[widest] >= min(2 * SHORTEST_EDGE, gaps[widest[0]])]
    cuts = np.floor(levels[widest] + gaps[widest] / 2)
    cut = cuts[_cut_lengths(along, across, ring, cuts).argmin()]
    before, after = bounds.copy(), bounds.copy()
    before[2 + axis] = after[axis] = cut
    if cut == levels[widest[cuts == cut][0]]:  # the vertices are a nanometre apart
        return list(shapely.intersection(polygon, shapely.box(*np.c_[before, after]), grid_size=1))
    return [shapely.clip_by_rect(polygon, *window) for window in (before, after)]


def _cut_lengths(along: Real, across: Real, ring: Indices, cuts: Real) -> Real:
    """Of each cut, the length that lies in the polygon whose vertices these are."""
    before = along < cuts[:, None]
    cut, edge = np.nonzero((before[:, :-1] != before[:, 1:]) & (ring[:-1] == ring[1:]))
    share = (cuts[cut] - along[edge]) / (along[edge + 1] - along[edge])
    crossings = across[edge] + share * (across[edge + 1] - across[edge])
    crossings = crossings[np.lexsort((crossings, cut))]
    return np.bincount(cut[::2], crossings[1::2] - crossings[::2], len(cuts)).astype(float)
