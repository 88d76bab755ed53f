"""From a drawing's outlines to areas: loose pieces are chained, and nested outlines are holes."""

from collections.abc import Sequence

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from chequer.arrays import Real
from chequer.errors import InputError
from chequer.readers.copper.shapes import filled, place

MEETING = 5e-6
"""Ends that are this near to each other meet."""


def chained(pieces: Sequence[Real], where: str) -> list[Real]:
    """The closed outlines that open pieces make, end to end."""
    if not pieces:
        return []
    ends = np.array([piece[[0, -1]] for piece in pieces]).reshape(-1, 2)
    near = KDTree(ends).query_pairs(MEETING, output_type="ndarray")
    graph = coo_array((np.ones(len(near)), near.T), shape=(len(ends),) * 2)
    nodes = connected_components(graph, directed=False)[1]
    places = ends[np.unique(nodes, return_index=True)[1]]
    lines: dict[tuple[int, int], list[shapely.LineString]] = {}
    for piece, (first, last) in zip(pieces, nodes.reshape(-1, 2).tolist(), strict=True):
        line = shapely.LineString([places[first], *piece[1:-1], places[last]])
        between = lines.setdefault((min(first, last), max(first, last)), [])
        drawn_twice = any(line.hausdorff_distance(other) < MEETING for other in between)
        if line.length > MEETING and not drawn_twice:
            between.append(line)
    degree = np.zeros(len(places), int)
    for pair, between in lines.items():
        np.add.at(degree, list(pair), len(between))
    if (degree == 1).any():
        raise InputError(
            f"{where}: an outline is open at {place(places[(degree == 1).argmax()])} mm, so it "
            "encloses no copper. Close it, give it a width, or move it to another layer."
        )
    if (degree > 2).any():
        raise InputError(
            f"{where}: {degree.max()} lines meet at {place(places[degree.argmax()])} mm, so it is "
            "not clear which side is copper. Join each outline into a closed polyline."
        )
    every = shapely.MultiLineString([line for between in lines.values() for line in between])
    return [shapely.get_coordinates(ring) for ring in shapely.get_parts(shapely.line_merge(every))]


def nested(outlines: Sequence[Real]) -> tuple[list[shapely.Geometry], list[shapely.Geometry]]:
    """The areas, and their holes. An outline clear inside an area is a hole, and so on by turns."""
    shapes = sorted(filter(lambda s: s.area, map(filled, outlines)), key=lambda s: -s.area)
    if not shapes:
        return [], []
    outer, inner = shapely.STRtree(shapes).query(shapes, "contains_properly")
    is_hole = np.zeros(len(shapes), bool)
    for index in np.unique(inner):  # larger ones first, so that the parent is known
        is_hole[index] = not is_hole[outer[inner == index].max()]
    areas = [
        shapes[index] - shapely.union_all([shapes[k] for k in inner[outer == index] if is_hole[k]])
        for index in np.flatnonzero(~is_hole)
    ]
    return areas, [shapes[index] for index in np.flatnonzero(is_hole)]
