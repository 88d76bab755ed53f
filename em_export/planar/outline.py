"""The copper's outline, divided into the chords along which cells lie.

Points on one edge of a line are set opposite those on the other, so that lines fill with
rectangles. Every ring runs with the copper on its left.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import NDArray

from chequer.arrays import Indices, Real
from chequer.em_export.planar.sizes import Sizes
from chequer.layout.geometry.board import Shape
from chequer.layout.geometry.merge import polygons_in

CORNER = math.radians(28)
"""A vertex that turns by more is a corner, and not part of a curve."""
_SPIKE = math.radians(140)
_FACING = -math.cos(math.radians(20))
_NEAR_CORNER = 3.0  # edge strips from a corner to the next point
_SMALLEST_STEP = 0.25  # edge strips: a shorter chord becomes a point
_WIDEST_LINE = 4.0  # 50 Ω widths
_KEPT_AREA = 0.95
"""Of what a chord cuts off a curve. Current zigzags along chords and so is a little slower; with
this share a bend's delay hardly depends on the number of its chords."""

Flags = NDArray[np.bool_]


def cross(a: Real, b: Real) -> Real:
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


def left_of(vectors: Real) -> Real:
    return np.stack([-vectors[..., 1], vectors[..., 0]], axis=-1)


@dataclass(frozen=True, eq=False)
class Rings:
    """Closed polygons, one after another. Edge i runs from point i to point `after[i]`."""

    points: Real
    ring: Indices

    @cached_property
    def after(self) -> Indices:
        index = np.arange(len(self.ring))
        last = np.append(self.ring[1:] != self.ring[:-1], True)
        return np.where(last, np.searchsorted(self.ring, self.ring), index + 1)

    @cached_property
    def before(self) -> Indices:
        return np.argsort(self.after)

    @cached_property
    def edges(self) -> Real:
        return self.points[self.after] - self.points

    @cached_property
    def lengths(self) -> Real:
        return np.hypot(*self.edges.T)

    @cached_property
    def normals(self) -> Real:
        """Into the copper."""
        return left_of(self.edges) / self.lengths[:, None]

    @cached_property
    def turns(self) -> Real:
        """At each point; positive where the copper is convex."""
        arriving = self.edges[self.before]
        return np.arctan2(cross(arriving, self.edges), np.sum(arriving * self.edges, axis=1))

    @cached_property
    def stations(self) -> Real:
        """The distance along all the rings to each point, and to their end."""
        return np.concatenate([[0], np.cumsum(self.lengths)])

    @cached_property
    def tree(self) -> shapely.STRtree:
        ends = np.stack([self.points, self.points[self.after]], axis=1)
        return shapely.STRtree(shapely.linestrings(ends))

    @cached_property
    def crossing(self) -> Flags:
        """The edges that meet any but their neighbours."""
        first, second = self.tree.query(self.tree.geometries, "intersects")
        apart = (first != second) & (self.after[first] != second) & (self.before[first] != second)
        return np.bincount(first[apart], minlength=len(self.ring)) > 0

    def edge_at(self, stations: Real) -> tuple[Indices, Real]:
        """The edge on which each station lies, and how far along it, from 0 to 1."""
        edge = np.searchsorted(self.stations[:-1], stations, side="right") - 1
        return edge, (stations - self.stations[edge]) / self.lengths[edge]

    def point_at(self, stations: Real) -> Real:
        edge, share = self.edge_at(stations)
        return self.points[edge] + share[:, None] * self.edges[edge]

    def cast(self, origins: Real, directions: Real, reach: float) -> tuple[Real, Real, Real]:
        """Where rays first meet an edge: distance (or `reach`), station, and cosine to its normal.

        A ray that meets nothing has a cosine of 0.
        """
        rays = shapely.linestrings(np.stack([origins, origins + reach * directions], axis=1))
        ray, edge = self.tree.query(rays)
        offset, slant = self.points[edge] - origins[ray], cross(directions[ray], self.edges[edge])
        slant[abs(slant) < 1e-6 * self.lengths[edge]] = np.inf
        far, share = cross(offset, self.edges[edge]) / slant, cross(offset, directions[ray]) / slant
        hit = np.flatnonzero((far > 1e-7) & (far < reach) & (abs(share - 0.5) < 0.5 + 1e-9))
        hit = hit[np.lexsort((edge[hit], far[hit], ray[hit]))]
        hit = hit[np.unique(ray[hit], return_index=True)[1]]
        ray, edge = ray[hit], edge[hit]
        distance, station, cosine = np.full(len(origins), reach), *np.zeros((2, len(origins)))
        distance[ray] = far[hit]
        station[ray] = self.stations[edge] + share[hit].clip(0, 1 - 1e-9) * self.lengths[edge]
        cosine[ray] = np.sum(directions[ray] * self.normals[edge], axis=1)
        return distance, station, cosine

    def shifts(self, depths: Real) -> Real:
        """How far each point moves when each edge moves this deep into the copper."""
        first, second = self.normals[self.before], self.normals
        lengths, earlier = self.lengths, depths[self.before]
        mean = (earlier * lengths[self.before] + depths * lengths) / (
            lengths[self.before] + lengths
        )
        mitre = (first + second) / np.maximum(1 + np.cos(self.turns), 0.1)[:, None]
        sharp = (abs(self.turns) > math.radians(50)) & (abs(self.turns) < math.radians(150))
        sine = np.where(sharp, np.sin(self.turns), 1)[:, None]
        # No edge may move so much further than its neighbour that the point slides along it.
        own, other = (
            np.where(a * b > 0, np.sign(a) * np.minimum(abs(a), 4 * abs(b)), a)[:, None]
            for a, b in ((depths, earlier), (earlier, depths))
        )
        meeting = left_of(own * first - other * second) / sine
        return np.where(sharp[:, None], meeting, mean[:, None] * mitre)


def divided_outline(copper: Shape, sizes: Sizes, openings: Real) -> tuple[Rings, Indices]:
    """The chords, and which of them has its middle at each of the `openings`, where leads join."""
    drawn = _rings(copper, sizes)
    whole = _nearest_edges(drawn, openings)
    knots = _knots(drawn, sizes, whole)
    stations = np.sort(np.concatenate([knots, _between(drawn, sizes, knots, whole)]))
    while True:
        chords = Rings(drawn.point_at(stations), drawn.ring[drawn.edge_at(stations)[0]])
        bulges = _KEPT_AREA * _bulges(drawn, chords, stations) / chords.lengths
        chords = Rings(chords.points - chords.shifts(bulges), chords.ring)
        # Where chords cross a thin neck or slit, or make a spike, they follow the curve closer.
        faulty = chords.crossing | (abs(chords.turns) > _SPIKE + 0.1)
        faulty |= faulty[chords.after] | faulty[chords.before]
        vertices = drawn.stations[:-1]
        chord = np.searchsorted(stations, vertices, side="right") - 1
        skipped = np.flatnonzero(faulty[chord] & (vertices > stations[chord]))
        if not skipped.size:
            break
        _, first, count = np.unique(chord[skipped], return_index=True, return_counts=True)
        stations = np.union1d(stations, vertices[skipped[first + count // 2]])
    smoothed = _without_steps(chords, sizes)
    if not smoothed.crossing.any() and abs(smoothed.turns).max() < _SPIKE + 0.1:
        chords = smoothed
    return chords, _nearest_edges(chords, openings)


def _nearest_edges(rings: Rings, points: Real) -> Indices:
    return rings.tree.nearest(shapely.points(points.reshape(-1, 2)))


def _rings(copper: Shape, sizes: Sizes) -> Rings:
    """Each starts at a fixed point, if it has any."""
    tidy = shapely.orient_polygons(shapely.normalize(shapely.simplify(copper, 1e-4 * sizes.line)))
    loops = [_blunted(np.array(r.coords)[:-1], sizes) for r in shapely.get_rings(polygons_in(tidy))]
    ring = np.repeat(np.arange(len(loops)), [len(loop) for loop in loops])
    fixed = _fixed(Rings(np.concatenate(loops), ring), sizes)
    starts = [part.argmax() for part in np.split(fixed, np.flatnonzero(np.diff(ring)) + 1)]
    rolled = [np.roll(loop, -start, axis=0) for loop, start in zip(loops, starts, strict=True)]
    return Rings(np.concatenate(rolled), ring)


def _blunted(loop: Real, sizes: Sizes) -> Real:
    """With the tip of each spike cut off where it is too thin to hold an edge strip."""
    ring = Rings(loop, np.zeros(len(loop), np.intp))
    sharp = np.flatnonzero(abs(ring.turns) > _SPIKE)
    before, shorter = ring.before[sharp], np.minimum(ring.lengths, ring.lengths[ring.before])
    cut = np.minimum(sizes.strip / 8 / np.cos(ring.turns[sharp] / 2), 0.4 * shorter[sharp])
    earlier = loop[sharp] - (cut / ring.lengths[before])[:, None] * ring.edges[before]
    later = loop.copy()
    later[sharp] += (cut / ring.lengths[sharp])[:, None] * ring.edges[sharp]
    return np.insert(later, sharp, earlier, axis=0)


def _fixed(rings: Rings, sizes: Sizes) -> Flags:
    """The vertices that the mesh keeps: corners, and the ends of straight edges."""
    pair = np.stack([rings.lengths, rings.lengths[rings.before]])
    longer, shorter = pair.max(axis=0), pair.min(axis=0)
    straight = (longer > 1.5 * sizes.cell) | (longer > np.maximum(0.4 * sizes.cell, 3 * shorter))
    return straight | (abs(rings.turns) > CORNER)


def _curving(rings: Rings, sizes: Sizes) -> tuple[Real, Real]:
    """The turn of the curve that an edge stands for, in its first half and in its second."""
    lengths, earlier = rings.lengths, rings.lengths[rings.before]
    turns = np.where(abs(rings.turns) > CORNER, 0, rings.turns)
    turns[np.minimum(lengths, earlier) > 1.5 * sizes.cell] = 0
    first = turns * earlier / (earlier + lengths)
    return first, (turns - first)[rings.after]


def _opposite(rings: Rings, sizes: Sizes, stations: Real) -> Real:
    """The station straight across the line from each, or NaN where there is no line."""
    edge, share = rings.edge_at(stations)
    first, second = _curving(rings, sizes)
    tilt = (share * second[edge] - (1 - share) * first[edge])[:, None]
    normals = np.cos(tilt) * rings.normals[edge] + np.sin(tilt) * left_of(rings.normals[edge])
    _, found, cosine = rings.cast(rings.point_at(stations), normals, _WIDEST_LINE * sizes.line)
    return np.where(cosine < _FACING, found, np.nan)


def _knots(rings: Rings, sizes: Sizes, whole: Indices) -> Real:
    """The fixed points, points close beside each corner, and the points opposite all these."""
    fixed = _fixed(rings, sizes)
    fixed[np.unique(rings.ring, return_index=True)[1]] = True
    index = np.flatnonzero(fixed)
    knots, near = rings.stations[index], _NEAR_CORNER * sizes.strip
    ends = rings.stations[rings.before[index] + 1]  # of the edges that arrive there
    following = np.diff(knots, append=rings.stations[-1])
    preceding = following[np.searchsorted(knots, ends) - 1]

    def added(knots: Real, wanted: Real, room: float) -> Real:
        wanted = np.sort(wanted[np.isfinite(wanted)])
        wanted = wanted[~np.isin(rings.edge_at(wanted)[0], whole)]
        bounds = np.append(knots, rings.stations[-1])
        slot = np.searchsorted(knots, wanted, side="right")
        kept = [-np.inf]
        for station in wanted[np.minimum(wanted - bounds[slot - 1], bounds[slot] - wanted) > room]:
            if station - kept[-1] > room:
                kept.append(station)
        return np.sort(np.concatenate([knots, kept[1:]]))

    turns, nudge = rings.turns[index], 1e-3 * sizes.strip
    real = ~np.isin(index, [whole, rings.after[whole]]) & (abs(turns) > math.radians(50))
    real &= np.minimum(following, preceding) > sizes.line / 12
    beside = np.concatenate(
        [(knots + near)[real & (following > near)], (ends - near)[real & (preceding > near)]]
    )
    facing = np.concatenate([knots[turns < CORNER] + nudge, ends[turns < -CORNER] - nudge])
    across = _opposite(rings, sizes, facing[facing > 0])
    knots = added(added(knots, beside, 0.7 * near), across, 0.7 * near)
    return added(knots, _opposite(rings, sizes, np.intersect1d(knots, beside)), 0.7 * near)


def _between(rings: Rings, sizes: Sizes, knots: Real, whole: Indices) -> Real:
    """Stations that divide the gaps between knots evenly, by length or by turn."""
    turns = abs(np.add(*_curving(rings, sizes)))
    bending = np.minimum(turns / sizes.turn, rings.lengths / sizes.strip)
    need = np.maximum(rings.lengths / sizes.cell, bending)
    need[whole] = 0.5
    cells = np.concatenate([[0], np.cumsum(need)])
    bounds = np.append(knots, rings.stations[-1])
    marks = np.interp(bounds, rings.stations, cells)
    alone = np.bincount(ring := rings.ring[rings.edge_at(knots)[0]])[ring] < 3
    counts = np.maximum(np.ceil(np.diff(marks) - 0.02), np.where(alone, 4, 1)).astype(int)
    gap = np.repeat(np.arange(len(knots)), counts - 1)
    step = np.arange(len(gap)) - np.searchsorted(gap, gap) + 1
    own = np.interp(marks[gap] + np.diff(marks)[gap] * step / counts[gap], cells, rings.stations)

    # Of two gaps that face each other all along, the later takes its points from the earlier.
    across = _opposite(rings, sizes, own)
    target = np.where(np.isfinite(across), np.searchsorted(knots, across, side="right") - 1, -1)
    partner = np.full(len(knots), -1)
    partner[gap] = target
    place = (np.interp(across, rings.stations, cells) - marks[target]) / np.diff(marks)[target]
    astray = ~(abs(1 - place - step / counts[gap]) < 0.45 / counts[gap]) | (target != partner[gap])
    partner[gap[astray | np.isin(knots[target], rings.stations[whole])]] = -1
    leads = (partner > np.arange(len(knots))) & (abs(counts[partner] - counts) <= 1)
    leads &= np.bincount(partner[leads], minlength=len(knots))[partner] == 1
    leads[partner[leads]] = False
    return np.concatenate([own[~np.isin(gap, partner[leads])], across[leads[gap]]])


def _bulges(drawn: Rings, chords: Rings, stations: Real) -> Real:
    """The area of copper that each chord cuts off."""
    origin = drawn.points[0]
    swept = np.concatenate([[0], np.cumsum(cross(drawn.points - origin, drawn.edges))])
    along = np.diff(np.interp(np.append(stations, drawn.stations[-1]), drawn.stations, swept))
    return (along - cross(chords.points - origin, chords.edges)) / 2


def _without_steps(chords: Rings, sizes: Sizes) -> Rings:
    """A step far smaller than an edge strip becomes a gentle slope through its middle."""
    short = chords.lengths < _SMALLEST_STEP * sizes.strip
    steps = chords.turns * chords.turns[chords.after] < 0
    short &= steps & ~short[chords.before] & (np.bincount(chords.ring)[chords.ring] > 5)
    points = chords.points + np.where(short[:, None], chords.edges / 2, 0)
    kept = ~short[chords.before]
    return Rings(points[kept], chords.ring[kept])
