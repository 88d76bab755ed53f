"""Joining pieces of copper whose shared edges agree only to about a nanometre."""

from collections.abc import Iterable, Sequence

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely import MultiPolygon, Polygon

from chequer.arrays import Indices

Geometries = NDArray[np.object_]

SEAM = 4e-9
"""Each piece grows by this before a union, so that no hairline is left where two abut."""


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


def united(shapes: Iterable[shapely.Geometry]) -> MultiPolygon:
    """The union of shapes that are already `grown`, without the vertices of their seams."""
    union = shapely.union_all(list(shapes))
    return MultiPolygon(polygons_in(shapely.simplify(union, 5 * SEAM, preserve_topology=False)))


def merged(shapes: Sequence[shapely.Geometry]) -> MultiPolygon:
    """The union of shapes that abut or overlap."""
    return united(grown(shapes))
