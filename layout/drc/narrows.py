"""The places where the boundary of some copper comes near to itself.

Two points of the boundary are too near if they face each other within the limit, across copper
for a width or across laminate for a gap. Points less than twice the limit apart along the
boundary belong to one corner or step and are let be, which spares junctions but not the legs of
a meander.
"""

from dataclasses import dataclass

import numpy as np
import shapely
from shapely import STRtree

from chequer.arrays import Indices, Real

_LEAST_FACING = 0.05  # the sine of the angle under which an edge is only grazed
_RUN = np.radians(45)  # by which a run of edges turns at most
_OPEN = np.radians(115)
"""A stretch that turns by under 120° has a chord of over half its length, and so has no narrows."""
_PAIRS_AT_ONCE = 4000


@dataclass(frozen=True)
class _Edges:
    """The edges of some rings. Edge k runs from vertex k, with the space to cross on its right."""

    start: Real
    direction: Real
    length: Real
    previous: Indices
    ring: Indices
    position: Real
    perimeter: Real


def narrows(copper: shapely.Geometry, limit: float, *, across_copper: bool = False) -> Real:
    """Every span from a vertex to a facing edge that is shorter than `limit`, as (n, 2, 2).

    Most edges are chords of arcs, so neighbours are first sought among whole runs of them.
    """
    if copper.is_empty or limit <= 0:
        return np.empty((0, 2, 2))
    edges = _edges(shapely.orient_polygons(copper, exterior_cw=across_copper), halve_over=limit)
    ends = edges.start + edges.direction * edges.length[:, None]
    before = edges.direction[edges.previous]
    turns = np.arccos(np.einsum("ij,ij->i", before, edges.direction).clip(-1, 1))
    turned = np.cumsum(turns)
    first = np.flatnonzero(np.diff(edges.ring, prepend=-1) + np.diff(turned // _RUN, prepend=0))
    counts = np.diff(first, append=len(turns))
    low = np.minimum.reduceat(np.minimum(edges.start, ends), first)
    high = np.maximum.reduceat(np.maximum(edges.start, ends), first)
    reaches = shapely.linestrings(np.stack([low - limit / 2, high + limit / 2], axis=1))
    tree = STRtree(reaches)
    own, other = tree.query(reaches)

    def members(runs: Indices) -> tuple[Indices, Indices]:
        """The edges of these runs, and the place in `runs` that each comes from."""
        place = np.repeat(np.arange(len(runs)), counts[runs])
        return np.arange(len(place)) + (first[runs] + counts[runs] - np.cumsum(counts[runs]))[
            place
        ], place

    start, end, ring = turned[first], turned[first + counts - 1], edges.ring[first]
    earlier, later = np.minimum(own, other), np.maximum(own, other)
    round_the_back = np.bincount(edges.ring, turns)[ring[own]] - (start[later] - end[earlier])
    between = np.minimum(end[later] - start[earlier], round_the_back)
    doubtful = np.flatnonzero((ring[own] != ring[other]) | (between > _OPEN))
    found = []
    for pairs in np.array_split(doubtful, 1 + len(doubtful) // _PAIRS_AT_ONCE):
        vertex, place = members(own[pairs])
        run, points = other[pairs][place], edges.start[vertex]
        near = ((points > low[run] - limit) & (points < high[run] + limit)).all(axis=1)
        edge, place = members(run[near])
        spans = _facing(edges, vertex[near][place], edge, limit)
        # A span that crosses another edge is not one width or one gap.
        lines = shapely.linestrings(spans + 1e-3 * (spans[:, ::-1] - spans))
        edge, _ = members(np.unique(tree.query(lines)[1]))
        others = STRtree(shapely.linestrings(np.stack([edges.start[edge], ends[edge]], axis=1)))
        found.append(np.delete(spans, others.query(lines, "intersects")[0], axis=0))
    return np.concatenate(found)


def _edges(copper: shapely.Geometry, *, halve_over: float) -> _Edges:
    """Long edges get a vertex in the middle, or a thin bar would have none but its corners."""
    rings = shapely.get_rings(shapely.get_parts(copper))
    points, ring = shapely.get_coordinates(rings, return_index=True)
    step = np.diff(points, axis=0)
    length = np.hypot(*step.T)
    real = (ring[:-1] == ring[1:]) & (length > 0)
    start, step, length, ring = points[:-1][real], step[real], length[real], ring[:-1][real]
    parts = np.where(length > halve_over, 2, 1)
    step, length = step / parts[:, None], length / parts
    start, step, length, ring = (np.repeat(a, parts, axis=0) for a in (start, step, length, ring))
    second_halves = np.cumsum(parts)[parts == 2] - 1
    start[second_halves] += step[second_halves]
    firsts = np.flatnonzero(np.diff(ring, prepend=-1))
    previous = np.arange(len(ring)) - 1
    previous[firsts] = np.append(firsts[1:], len(ring)) - 1
    position, perimeter = np.cumsum(length) - length, np.bincount(ring, length)[ring]
    return _Edges(start, step / length[:, None], length, previous, ring, position, perimeter)


def _facing(edges: _Edges, vertex: Indices, edge: Indices, limit: float) -> Real:
    """The spans of those pairs of vertex and edge that are too near."""
    offset, direction = edges.start[vertex] - edges.start[edge], edges.direction[edge]
    along = np.clip(np.einsum("ij,ij->i", offset, direction), 0, edges.length[edge])
    span = offset - along[:, None] * direction
    distance = np.hypot(*span.T)
    apart = abs(edges.position[edge] + along - edges.position[vertex])
    apart = np.minimum(apart, edges.perimeter[edge] - apart)
    remote = (edges.ring[vertex] != edges.ring[edge]) | (apart > 2 * limit)
    keep = (distance < limit) & remote & (_rightwards(direction, span) > _LEAST_FACING * distance)
    vertex, span, distance = vertex[keep], span[keep], distance[keep]
    arriving, leaving = edges.direction[edges.previous[vertex]], edges.direction[vertex]
    sides = _rightwards(arriving, -span), _rightwards(leaving, -span)
    back = np.where(_rightwards(arriving, leaving) > 0, np.minimum(*sides), np.maximum(*sides))
    spans = np.stack([edges.start[vertex], edges.start[vertex] - span], axis=1)
    return spans[back > _LEAST_FACING * distance]


def _rightwards(direction: Real, vector: Real) -> Real:
    return vector[:, 0] * direction[:, 1] - vector[:, 1] * direction[:, 0]
