"""Width, gap and RF spacing: how near the edges of the merged copper come to one another.

Two points of the boundary are too near if they face each other within the limit, across copper
for a width or across laminate for a gap. Points less than twice the limit apart along the
boundary belong to one corner or step and are let be, which spares junctions but not the legs of
a meander.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely import MultiPolygon, STRtree

from chequer.layout.drc.subject import TOLERANCE, CopperLayer, Subject, Violation, too_small
from chequer.layout.geometry.board import Point
from chequer.layout.geometry.merge import polygons_in

Floats = NDArray[np.float64]

_RF_TOLERANCE = 0.02  # of the spacing; half of it pays for simplifying the arcs
_LEAST_FACING = 0.05  # the sine of the angle under which an edge is only grazed
_VERTICES_AT_ONCE = 4000


@dataclass(frozen=True)
class _Edges:
    """The edges of some rings. Edge k runs from vertex k, with the space to cross on its right."""

    start: Floats
    direction: Floats
    length: Floats
    previous: NDArray[np.intp]
    ring: NDArray[np.intp]
    position: Floats
    perimeter: Floats


def clearance_violations(subject: Subject) -> Iterator[Violation]:
    board, fab = subject.board, subject.board.fab
    for layer in subject.layers:
        copper = MultiPolygon(polygons_in(layer.signal | layer.ground))
        necks = _narrows(copper, fab.min_width - TOLERANCE, across_copper=True)
        for names, place, width in _worst_by_pieces(layer, necks):
            what, remedy = f"The width of {_listed(names)}", "Widen it, or choose a finer fab."
            yield too_small("width", place, what, width, fab.min_width, remedy)
        for names, place, gap in _worst_by_pieces(layer, _narrows(copper, fab.min_gap - TOLERANCE)):
            remedy = "Widen it, or choose a finer fab."
            yield too_small("gap", place, _gap_between(names), gap, fab.min_gap, remedy)
    spacing = board.rf_spacing
    signal = subject.top.signal.simplify(_RF_TOLERANCE / 4 * spacing, preserve_topology=False)
    near = _narrows(signal, (1 - _RF_TOLERANCE) * spacing)
    near = np.delete(near, _across_a_chip(subject, near), axis=0)
    for names, place, gap in _worst_by_pieces(subject.top, near):
        ring = len(names) == 1 and subject.top.pieces[subject.top.index[names[0]]].loops
        if not (ring or _bridged(subject, names) or _at_their_joint(subject, names, place)):
            remedy = "The lines will couple: move them apart, or choose a thinner laminate."
            yield too_small("rf_spacing", place, _gap_between(names), gap, spacing, remedy)


def _across_a_chip(subject: Subject, spans: Floats) -> NDArray[np.intp]:
    """Those within a divider or a load, which has to bring two lines to one small resistor."""
    top, found = subject.top, [np.empty(0, np.intp)]
    lines = STRtree(shapely.linestrings(spans))
    for part in subject.board.parts:
        if part.kind == "resistor" and all(pad.net == "signal" for pad in part.pads):
            own = top.tree.geometries[top.tree.query(part.body, "intersects")]
            near = lines.query(own[0], "dwithin", subject.board.rf_spacing)
            ends = shapely.dwithin(
                shapely.points(spans[near]),
                shapely.union_all(own),
                1e-6 + _RF_TOLERANCE * subject.board.rf_spacing,
            )
            found.append(near[ends.all(axis=1)])
    return np.concatenate(found)


def _listed(names: tuple[str, ...]) -> str:
    return " and ".join(map(repr, names))


def _gap_between(names: tuple[str, ...]) -> str:
    return f"The gap {'within' if len(names) == 1 else 'between'} {_listed(names)}"


def _at_their_joint(subject: Subject, names: tuple[str, ...], place: Point) -> bool:
    """Whether the gap is a notch where two pieces join, as beside the neck of a load."""
    if len(names) != 2 or names[1] not in subject.neighbours.get(names[0], ()):
        return False
    first, second = (subject.top.shapes[subject.top.index[name]] for name in names)
    return bool(shapely.dwithin(first & second, shapely.Point(place), subject.board.rf_spacing))


def _bridged(subject: Subject, names: tuple[str, ...]) -> bool:
    """Whether two pieces both join one that is too short to hold them `rf_spacing` apart."""
    if len(names) != 2:
        return False
    first, second = (subject.neighbours.get(name, set()) for name in names)
    top, spacing = subject.top, subject.board.rf_spacing
    ends = top.shapes[[top.index[name] for name in names]]
    return any(
        shapely.dwithin(*shapely.intersection(top.shapes[top.index[bridge]], ends), spacing)
        for bridge in first & second
        if bridge in top.index and bridge not in names
    )


def _worst_by_pieces(
    layer: CopperLayer, spans: Floats
) -> list[tuple[tuple[str, ...], Point, float]]:
    """The shortest of the `spans` for each piece, or pair of pieces, on which they end."""
    if not len(spans):
        return []
    lengths = np.linalg.norm(spans[:, 1] - spans[:, 0], axis=1)
    owners = layer.tree.nearest(shapely.points(spans.reshape(-1, 2))).reshape(-1, 2)
    worst: dict[tuple[str, ...], tuple[Point, float]] = {}
    for k in np.argsort(lengths, kind="stable"):
        names = tuple(sorted({layer.pieces[owner].name for owner in owners[k]}))
        x, y = spans[k].mean(axis=0)
        worst.setdefault(names, ((float(x), float(y)), float(lengths[k])))
    return [(names, *worst[names]) for names in sorted(worst)]


def _narrows(copper: shapely.Geometry, limit: float, *, across_copper: bool = False) -> Floats:
    """Every span from a vertex to a facing edge that is shorter than `limit`, as (n, 2, 2)."""
    if copper.is_empty or limit <= 0:
        return np.empty((0, 2, 2))
    edges = _edges(shapely.orient_polygons(copper, exterior_cw=across_copper), halve_over=limit)
    ends = edges.start + edges.direction * edges.length[:, None]
    tree = STRtree(shapely.linestrings(np.stack([edges.start, ends], axis=1)))
    found = []
    for first in range(0, len(ends), _VERTICES_AT_ONCE):
        points = edges.start[first : first + _VERTICES_AT_ONCE]
        vertex, edge = tree.query(shapely.box(*(points - limit).T, *(points + limit).T))
        found.append(_facing(edges, vertex + first, edge, limit))
    spans = np.concatenate(found)
    # A span that crosses another edge is not one width or one gap.
    trim = 1e-3 * (spans[:, ::-1] - spans)
    crossing, _ = tree.query(shapely.linestrings(spans + trim), predicate="intersects")
    return np.delete(spans, crossing, axis=0)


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


def _facing(
    edges: _Edges, vertex: NDArray[np.intp], edge: NDArray[np.intp], limit: float
) -> Floats:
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


def _rightwards(direction: Floats, vector: Floats) -> Floats:
    return vector[:, 0] * direction[:, 1] - vector[:, 1] * direction[:, 0]
