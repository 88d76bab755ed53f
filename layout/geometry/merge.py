"""Joining pieces of copper whose shared edges agree only to about a nanometre."""

from collections.abc import Iterable, Sequence

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely import MultiPolygon, Polygon

SEAM = 4e-9
"""Each piece grows by this before a union, so that no hairline is left where two abut."""


def polygons_in(geometry: shapely.Geometry) -> list[Polygon]:
    """The areas of any geometry, without the points and lines that an overlay can leave."""
    parts = shapely.get_parts(shapely.get_parts(geometry))
    return [part for part in parts if isinstance(part, Polygon) and not part.is_empty]


def grown(shapes: Sequence[shapely.Geometry]) -> NDArray[np.object_]:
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
