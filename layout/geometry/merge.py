"""Joining pieces of copper whose shared edges agree only to about a nanometre."""

from collections.abc import Iterable, Sequence
from functools import reduce

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely import MultiPolygon, Polygon

from chequer.arrays import Indices

Geometries = NDArray[np.object_]

SEAM = 4e-9
"""Each piece grows by this before a union, so that no hairline is left where two abut."""
_FEW = 300


def polygons_in(geometry: shapely.Geometry) -> list[Polygon]:
    """The areas of any geometry, without the points and lines that an overlay can leave."""
    if isinstance(geometry, Polygon):
        return [] if geometry.is_empty else [geometry]
    return list(polygons_of_each(np.atleast_1d(np.array(geometry, object)))[0])


def polygons_of_each(shapes: Sequence[shapely.Geometry] | Geometries) -> tuple[Geometries, Indices]:
    """The `polygons_in` all of `shapes`, and the index of the shape that each is from."""
    parts, owners = shapely.get_parts(np.array(shapes, object), return_index=True)
    parts, inner = shapely.get_parts(parts, return_index=True)
    areas = (shapely.get_type_id(parts) == shapely.GeometryType.POLYGON) & ~shapely.is_empty(parts)
    return parts[areas], owners[inner[areas]]


def grown(shapes: Sequence[shapely.Geometry]) -> Geometries:
    """Valid copies of `shapes`, larger by `SEAM` all round."""
    array = np.array(shapes, dtype=object)
    invalid = ~shapely.is_valid(array)
    array[invalid] = shapely.make_valid(array[invalid], method="structure")
    return shapely.buffer(array, SEAM, join_style="mitre")


def union_of(shapes: Sequence[shapely.Geometry] | Geometries) -> shapely.Geometry:
    """The union of valid areas.

    GEOS unites in pairs, and so passes over each vertex once for each doubling of their number.
    Many are therefore dealt into a few layers, in which none touches another.
    """
    return shapely.union_all(shapes) if len(shapes) <= _FEW else union_by_layers(shapes)


def union_by_layers(shapes: Sequence[shapely.Geometry] | Geometries) -> shapely.Geometry:
    """That of `union_of` for many, which is also quicker for a few large areas that seldom meet."""
    polygons, _ = polygons_of_each(shapes)
    earlier: list[list[int]] = [[] for _ in polygons]
    for k, other in shapely.STRtree(polygons).query(polygons).T.tolist():
        if other < k:
            earlier[k].append(other)
    layer_of: list[int] = []
    for near in earlier:
        layer_of.append(min({*range(len(near) + 1)} - {layer_of[other] for other in near}))
    numbers = np.array(layer_of, int)
    layers = [shapely.multipolygons(polygons[numbers == k]) for k in np.unique(numbers)[::-1]]
    return reduce(shapely.union, layers) if layers else MultiPolygon()


def united(shapes: Iterable[shapely.Geometry]) -> MultiPolygon:
    """The union of shapes that are already `grown`, without the vertices of their seams."""
    union = union_of(list(shapes))
    return MultiPolygon(polygons_in(shapely.simplify(union, 5 * SEAM, preserve_topology=False)))


def merged(shapes: Sequence[shapely.Geometry]) -> MultiPolygon:
    """The union of shapes that abut or overlap."""
    return united(grown(shapes))
