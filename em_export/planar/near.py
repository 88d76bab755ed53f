"""The sparse part of the operator: the reactions between cells within reach of each other."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from chequer.arrays import Complex, Indices, Real
from chequer.em_export.planar.basis import gauss
from chequer.em_export.planar.mesh import Mesh
from chequer.em_export.planar.sources import Sources
from chequer.em_export.planar.split import Split

_TABLE = 48  # entries per substrate height
_CLOSE = 0.7  # cell lengths: across a smaller gap, 1/R is integrated in closed form
_TOUCHING = 0.2


@dataclass(frozen=True, eq=False)
class Pairs:
    """Compressed rows of the later neighbours of the `cells`, and their slots in `singular`."""

    cells: Indices
    rows: Indices
    neighbours: Indices
    slots: Indices
    singular: Real


def neighbours_within(mesh: Mesh, reach: float) -> Indices:
    """Two rows, with each pair of cells once, and each cell with itself."""
    found = KDTree(mesh.centroids).query_pairs(reach, output_type="ndarray")
    return np.concatenate([found.T, np.tile(np.arange(len(mesh.cells)), (2, 1))], axis=1)


def pairs_of(mesh: Mesh, neighbours: Indices, cells: Indices) -> Pairs:
    """Each pair goes to that of its two which comes first in `cells`."""
    from chequer.em_export.planar.integrals import gaps_between, singular_moments

    ranks = np.argsort(cells)[neighbours]
    entries = np.ones(ranks.shape[1], bool), (np.minimum(*ranks), np.maximum(*ranks))
    adjacent = sparse.csr_array(entries, shape=(len(cells),) * 2)
    rows, other = adjacent.indptr.astype(np.intp), cells[adjacent.indices]
    own = np.repeat(cells, np.diff(rows))

    corners = mesh.corners - mesh.centroids[:, None]
    lengths = 2 * np.linalg.norm(corners, axis=2).max(axis=1)
    gaps = gaps_between(corners, mesh.centroids, own, other)
    close = np.flatnonzero(gaps < _CLOSE * np.maximum(lengths[own], lengths[other]))
    slots = np.full(len(own), -1, np.intp)
    slots[close] = np.arange(len(close))
    own, near = own[close], other[close]
    swap = (lengths[own] > lengths[near]) | (lengths[own] == lengths[near]) & (own > near)
    outer, inner = np.where(swap, [near, own], [own, near])
    singular, touching = np.empty((len(close), 3, 3)), gaps[close] < _TOUCHING * lengths[outer]
    for chosen, rule in ((touching, _crowded(5)), (~touching, np.array(gauss(3)))):
        moments = np.zeros((np.count_nonzero(chosen), 3, 3))
        singular_moments(corners, mesh.centroids, outer[chosen], inner[chosen], rule, moments)
        singular[chosen] = moments
    singular[swap] = singular[swap].transpose(0, 2, 1)
    return Pairs(cells, rows, other, slots, singular)


def _crowded(order: int) -> Real:
    """Gauss's rule with its points drawn to the ends, where a neighbour's potential is steep."""
    points, weights = gauss(order)
    return np.array([points**2 * (3 - 2 * points), 6 * points * (1 - points) * weights])


def _ramps(mesh: Mesh) -> Real:
    """The slope of the current along each cell's longer axis, for a unit of divergence.

    The charge along a line is a staircase, whose steps hold energy and speed the wave up by some
    (βΔ)². These ramps hold as much, so counting them a second time cancels that error.
    """
    a, b, c, d = mesh.corners.transpose(1, 0, 2)
    axes = np.stack([b - a + c - d, d - a + c - b], axis=1)
    spread = np.linalg.matrix_power(axes.transpose(0, 2, 1) @ axes, 2)
    return spread / np.trace(spread, axis1=1, axis2=2)[:, None, None]


def cell_reactions(
    mesh: Mesh, sources: Sources, pairs: Pairs, split: Split, along: Complex, charging: Complex
) -> Callable[[int, int, Indices, Complex], None]:
    """A function that adds half the reactions of a range of the pairs' rows to a matrix.

    It also takes each unknown's row there. `along` and `charging` are the sheet's own impedances.
    """
    from chequer.em_export.planar.integrals import add_reactions

    points, areas, scale = sources.points, mesh.areas, _TABLE / split.kernels.slab.height
    furthest = split.reach + 2 * np.linalg.norm(points.offsets, axis=1).max()
    values = split.near(np.arange(int(furthest * scale) + 3) / scale)[:, :2]
    table = np.concatenate([values[:-1], np.diff(values, axis=0)], axis=1).view(float)
    charges = sources.leaving / np.repeat(areas, np.diff(sources.starts))
    sheet = (along * areas)[:, None, None] * sources.moments
    given = (
        (pairs.cells, pairs.rows, pairs.neighbours, pairs.slots, pairs.singular),
        (points.starts, points.offsets, points.weights * areas[points.cell], mesh.centroids),
        (sources.starts, sources.unknown, sources.shapes, charges, _ramps(mesh)),
        (table, scale, split.kernels.slab.singular, sheet, charging * areas),
    )
    return lambda first, last, places, matrix: add_reactions(first, last, *given, places, matrix)
