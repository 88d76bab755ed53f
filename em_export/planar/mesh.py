"""Cells on the copper: a thin strip along every edge, and rows of larger cells within."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, cast

import numpy as np
import pythoncdt as cdt
import shapely
from scipy.spatial import KDTree

from chequer.arrays import Indices, Real
from chequer.em_export.planar.outline import CORNER, Flags, Rings, cross, divided_outline
from chequer.em_export.planar.sheet import sheet_for
from chequer.em_export.planar.sizes import Sizes, rounded
from chequer.errors import InputError
from chequer.layout.geometry.board import Shape
from chequer.layout.models.line import Medium

_SKEW = 0.72  # the largest cosine of a quadrilateral's angles
_DEEPEST = 48  # cells, to which rows reach across wide copper


@dataclass(frozen=True, eq=False)
class Mesh:
    """Each cell is four of the `nodes`, anticlockwise; a triangle repeats its last.

    `sections` has the width and the edge strip of the line that each cell belongs to.
    """

    nodes: Real
    cells: Indices
    sections: Real

    @cached_property
    def corners(self) -> Real:
        return self.nodes[self.cells]

    @cached_property
    def _halves(self) -> Real:
        a, b, c, d = self.corners.transpose(1, 0, 2)
        return np.stack([cross(b - a, c - a), cross(c - a, d - a)], axis=1) / 2

    @cached_property
    def areas(self) -> Real:
        return self._halves.sum(axis=1)

    @cached_property
    def centroids(self) -> Real:
        a, b, c, d = self.corners.transpose(1, 0, 2)
        share = (self._halves[:, 0] / self.areas)[:, None]
        return (a + c + share * b + (1 - share) * d) / 3


def mesh_copper(
    copper: Shape, medium: Medium, sizes: Sizes, openings: Real, vias: Real
) -> tuple[Mesh, list[Indices]]:
    """The mesh, and the nodes across each of the `openings`, anticlockwise round the copper.

    An opening is the middle of an edge on which a line is cut off, to be continued by a lead.
    Each row of `vias` is the centre and radius of a hole, round which the cells are smaller.
    """
    chords, cut = divided_outline(copper, sizes, openings)
    widths, gaps = _clearances(chords, sizes)
    for edge in cut:
        widths[[edge, chords.before[edge], chords.after[edge]]] = chords.lengths[edge]
    strips = np.minimum(sizes.strip_for(widths), gaps * 4 * sizes.strip / sizes.line)
    sections = np.stack([rounded(widths, sizes.line), rounded(strips, sizes.strip)], axis=1)
    kinds, kind = np.unique(sections, axis=0, return_inverse=True)
    growths = np.array([sheet_for(medium, sizes, *section).growth for section in kinds])[kind]
    outer, inner = _edge_strips(chords, sections[:, 1], np.minimum(growths, 0.4 * gaps), cut)

    count = len(chords.points)
    index, closed = np.arange(count), ~np.isin(np.arange(count), cut)
    points, borders, ends = [inner.points], [np.stack([index, inner.after], axis=1)[closed]], []
    for edge in cut:
        width, strip = sections[edge]
        shares = (sizes.across(width, strip)[2:-2] - strip) / (width - 2 * strip)
        chain = [edge, *(sum(map(len, points)) + np.arange(len(shares))), inner.after[edge]]
        points.append(inner.points[edge] + shares[:, None] * inner.edges[edge])
        borders.append(np.stack([chain[:-1], chain[1:]], axis=1))
        ends.append(np.array([edge, *(count + np.array(chain)), inner.after[edge]]))
    wanted = np.concatenate(
        [_round_vias(vias, copper), _rows(chords, sizes, widths, sections, closed)]
    )
    points.append(_thinned(wanted, inner))
    nodes, triangles = _triangulated(np.concatenate(points), np.concatenate(borders), sizes)
    within = _paired(nodes, triangles)
    along = np.stack([index, inner.after, count + inner.after, count + index], axis=1)
    middles = (chords.points + chords.edges / 2)[closed]
    nearest = KDTree(middles).query(nodes[within].mean(axis=1))[1]
    mesh = Mesh(
        np.concatenate([outer, nodes]),
        np.concatenate([along[closed], count + within]),
        np.concatenate([sections[closed], sections[closed][nearest]]),
    )
    return mesh, ends


def _clearances(chords: Rings, sizes: Sizes) -> tuple[Real, Real]:
    """From the middle of each chord: the way across the copper, and across the gap beside it."""
    middles, short = chords.points + chords.edges / 2, 2 * sizes.line
    widths = chords.cast(middles, chords.normals, short)[0]
    wide = widths == short
    reach = max(_DEEPEST * sizes.cell, short)
    widths[wide] = chords.cast(middles[wide], chords.normals[wide], reach)[0]
    gaps, _, cosine = chords.cast(middles, -chords.normals, sizes.line)
    return widths, np.where(cosine > 0.5, gaps, sizes.line)


def _edge_strips(chords: Rings, strips: Real, growths: Real, cut: Indices) -> tuple[Real, Rings]:
    """The outer and inner side of the strips, which thin out wherever they would fold or meet."""
    closed = ~np.isin(np.arange(len(strips)), cut)
    outwards, inwards = chords.shifts(closed * growths), chords.shifts(closed * strips)
    scale = np.ones((len(strips), 1))
    for _ in range(32):
        outer = chords.points - scale * outwards
        inner = Rings(chords.points + scale * inwards, chords.ring)
        corners = np.stack([outer, outer[inner.after], inner.points[inner.after], inner.points], 1)
        folded = inner.crossing | (_sines(corners).min(axis=1) < 0.02) & closed
        folded |= np.sum(inner.edges * chords.edges, axis=1) < 0.1 * chords.lengths**2
        if not folded.any():
            return outer, inner
        scale[folded | folded[chords.before]] *= 0.7
    x, y = chords.points[folded.argmax()] * 1e3
    raise InputError(
        f"The copper cannot be meshed near ({x:.3f}, {y:.3f}) mm, where two of its edges "
        "touch. Join the copper there, or part it."
    )


def _sines(corners: Real) -> Real:
    sides = np.roll(corners, -1, axis=1) - corners
    sides /= np.maximum(np.linalg.norm(sides, axis=2, keepdims=True), 1e-30)
    return cross(np.roll(sides, 1, axis=1), sides)


def _rows(chords: Rings, sizes: Sizes, widths: Real, sections: Real, closed: Flags) -> Real:
    """Points in rows that follow the edges, as far as the middle of the copper, for `_thinned`."""
    before, index = chords.before, np.arange(len(widths))
    usable = closed & closed[before]
    smooth = np.flatnonzero(usable & (abs(chords.turns) <= 1.5 * CORNER))
    concave = np.flatnonzero(usable & (chords.turns < -1.5 * CORNER))
    narrower = np.where(widths[before] < widths, before, index)
    bisectors = chords.normals + chords.normals[before]
    bisectors /= np.maximum(1 + np.cos(chords.turns), 0.1)[:, None]
    vertex = np.concatenate([smooth, concave, concave])
    edge = np.concatenate([narrower[smooth], concave, before[concave]])
    heading = np.concatenate([bisectors[smooth], chords.normals[edge[len(smooth) :]]])

    kinds, kind = np.unique(sections[edge], axis=0, return_inverse=True)
    found = [np.empty((0, 4))]
    for number, (width, strip) in enumerate(kinds):
        nodes, rays = sizes.across(width, strip), np.flatnonzero(kind == number)
        for row in range(2, (len(nodes) + 1) // 2):
            depth = nodes[row] * widths[edge[rays]] / width
            places = chords.points[vertex[rays]] + depth[:, None] * heading[rays]
            pitch = np.full(len(rays), nodes[row] - nodes[row - 1])
            found.append(np.column_stack([places, depth - strip - 0.4 * pitch, 0.45 * pitch]))
    table = np.concatenate(found)
    return table[np.argsort(np.round(np.log(table[:, 2]) * 8), kind="stable")]


def _round_vias(vias: Real, copper: Shape) -> Real:
    """The corners of a square within each hole, for `_thinned`."""
    corners = 0.7 * np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])
    places = (vias[:, None, :2] + vias[:, None, 2:] * corners).reshape(-1, 2)
    radii = np.repeat(vias[:, 2], 4)
    return np.column_stack([places, 0.2 * radii, 0.5 * radii])[shapely.contains_xy(copper, places)]


def _thinned(wanted: Real, inner: Rings) -> Real:
    """The points that have room. Rows are x, y, room from the edge, and from earlier rows."""
    places, room = wanted[:, :2], wanted[:, 3]
    crowded = inner.tree.query(shapely.points(places), "dwithin", wanted[:, 2])[0]
    free = np.setdiff1d(np.arange(len(places)), crowded)
    places, dropped = places[free], np.zeros(len(free), bool)
    for point, others in enumerate(KDTree(places).query_ball_point(places, room[free])):
        dropped[point] = any(other < point and not dropped[other] for other in others)
    return places[~dropped]


def _triangulated(points: Real, borders: Indices, sizes: Sizes) -> tuple[Real, Indices]:
    """Constrained Delaunay triangles within the borders, with points added where they are large."""
    while True:
        mesher = cdt.Triangulation(
            cdt.VertexInsertionOrder.AUTO, cdt.IntersectingConstraintEdges.NOT_ALLOWED, 0.0
        )
        mesher.insert_vertices(cast(Any, np.ascontiguousarray(points / sizes.cell)))
        mesher.insert_edges(cast(Any, np.ascontiguousarray(borders, np.uintc)))
        mesher.erase_outer_triangles_and_holes()
        triangles = mesher.triangles_array()["vertices"].astype(np.intp)
        a, b, c = points[triangles].transpose(1, 0, 2)
        large = cross(b - a, c - a) > 2.2 * sizes.cell**2
        if not large.any():
            return points, triangles
        points = np.concatenate([points, (a + b + c)[large] / 3])


def _paired(nodes: Real, triangles: Indices) -> Indices:
    """Cells: pairs of triangles that make good quadrilaterals, the squarest first, and the rest."""
    start, end = triangles.ravel(), np.roll(triangles, -1, axis=1).ravel()
    apex = np.roll(triangles, -2, axis=1).ravel()
    first, second = shared_sides(start, end)
    quads = np.stack([start[first], apex[second], end[first], apex[first]], axis=1)
    sines = _sines(nodes[quads]).min(axis=1)
    good = np.flatnonzero(sines > np.sqrt(1 - _SKEW**2))
    good = good[np.argsort(-sines[good].round(3), kind="stable")]
    single, chosen = [True] * len(triangles), []
    owners = zip((first[good] // 3).tolist(), (second[good] // 3).tolist(), strict=True)
    for quad, (one, other) in zip(good.tolist(), owners, strict=True):
        if single[one] and single[other]:
            single[one] = single[other] = False
            chosen.append(quad)
    return np.concatenate([quads[chosen], triangles[single][:, [0, 1, 2, 2]]])


def shared_sides(start: Indices, end: Indices) -> tuple[Indices, Indices]:
    """The pairs of sides that join the same two nodes."""
    keys = np.minimum(start, end) * (max(start.max(), end.max()) + 1) + np.maximum(start, end)
    order = np.flatnonzero(start != end)
    order = order[np.argsort(keys[order], kind="stable")]
    twice = np.flatnonzero(np.diff(keys[order]) == 0)
    return order[twice], order[twice + 1]
