"""From gdstk, which draws in micrometres, to the shapes of a `Board`, in metres."""

from collections.abc import Iterable

import gdstk
import numpy as np
import shapely

from chequer.layout.geometry.board import Shape

MICRONS = 1e6
"""Micrometres in a metre."""


def to_shape(polygons: Iterable[gdstk.Polygon]) -> Shape:
    """The union, on a 1 nm grid, without vertices in the middle of straight edges."""
    parts = [shapely.Polygon(np.round(polygon.points, 3)) for polygon in polygons]
    return shapely.transform(shapely.union_all(parts).simplify(0), lambda xy: xy / MICRONS)
