"""The sparse part of the operator: the reactions between cells within reach of each other."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from chequer.arrays import Indices, Real
from chequer.em_export.planar.basis import gauss
from chequer.em_export.planar.mesh import Mesh
from chequer.em_export.planar.model import MeshedCopper
from chequer.em_export.planar.sources import Sources
from chequer.em_export.planar.split import Split

_TABLE = 48  # entries per substrate height
_CLOSE = 0.7  # cell lengths: across a smaller gap, 1/R is integrated in closed form
_TOUCHING = 0.2


@dataclass(frozen=True, eq=False)
class Pairs:
    """Compressed rows of each cell's neighbours, each pair once, and its slot in `singular`."""

    rows: Indices
    neighbours: Indices
    slots: Indices
    singular: Real
    pattern: sparse.csr_array
    """The entries of the matrix to which the pairs add."""


def pairs_within(structure: MeshedCopper, reach: float) -> Pairs:
    from chequer.em_export.planar.integrals import singular_moments

    mesh, count = structure.mesh, len(structure.mesh.cells)
    found = KDTree(mesh.centroids).query_pairs(reach, output_type="ndarray")
    own, other = np.concatenate([found.T, np.tile(np.arange(count), (2, 1))], axis=1)
    adjacent = sparse.csr_array((np.ones(len(own), bool), (own, other)), shape=(count, count))
    adjacent.sort_indices()
    rows, other = adjacent.indptr.astype(np.intp), adjacent.indices.astype(np.intp)
    own = np.repeat(np.arange(count), np.diff(rows))

    corners = mesh.corners - mesh.centroids[:, None]
    lengths = 2 * np.linalg.norm(corners, axis=2).max(axis=1)
    close, gaps = _close(mesh, corners, lengths, own, other)
    swap = lengths[own[close]] > lengths[other[close]]
    outer, inner = np.where(swap, [other[close], own[close]], [own[close], other[close]])
    singular, touching = np.empty((len(close), 3, 3)), gaps < _TOUCHING * lengths[outer]
    for chosen, rule in ((touching, _crowded(5)), (~touching, np.array(gauss(3)))):
        moments = np.zeros((np.count_nonzero(chosen), 3, 3))
        singular_moments(corners, mesh.centroids, outer[chosen], inner[chosen], rule, moments)
        singular[chosen] = moments
    singular[swap] = singular[swap].transpose(0, 2, 1)
    slots = np.full(len(own), -1, np.intp)
    slots[close] = np.arange(len(close))
    sides = structure.basis.matrix(np.ones((count, 4), bool), structure.unknowns)
    return Pairs(rows, other, slots, singular, sides.T.tocsr() @ (adjacent @ sides))


def _close(
    mesh: Mesh, corners: Real, lengths: Real, own: Indices, other: Indices
) -> tuple[Indices, Real]:
    """The pairs that Gauss's points cannot integrate, and a lower bound on the gap within each."""
    apart = mesh.centroids[other] - mesh.centroids[own]
    distance, longer = np.hypot(*apart.T), np.maximum(lengths[own], lengths[other])
    close = np.flatnonzero(distance < _CLOSE * longer + (lengths[own] + lengths[other]) / 2)
    axis = (apart[close] / np.maximum(distance[close], 1e-30)[:, None])[..., None]
    gaps = distance[close] + (corners[other[close]] @ axis).min(axis=(1, 2))
    gaps -= (corners[own[close]] @ axis).max(axis=(1, 2))
    kept = gaps < _CLOSE * longer[close]
    return close[kept], gaps[kept]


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
    structure: MeshedCopper, sources: Sources, pairs: Pairs, split: Split
) -> sparse.csr_array:
    """Half the reactions between cells: the whole is this and its transpose."""
    from chequer.em_export.planar.integrals import add_reactions

    mesh, basis, points, pattern = structure.mesh, structure.basis, sources.points, pairs.pattern
    scale = _TABLE / split.kernels.slab.height
    furthest = split.reach + 2 * np.linalg.norm(points.offsets, axis=1).max()
    values = split.near(np.arange(int(furthest * scale) + 3) / scale)[:, :2]
    table = np.concatenate([values[:-1], np.diff(values, axis=0)], axis=1).view(float)
    data, scalars = np.zeros(pattern.nnz, complex), np.empty(len(pairs.neighbours), complex)
    starts, columns = (
        part.astype(np.int32, copy=False) for part in (pattern.indptr, pattern.indices)
    )
    add_reactions(
        (pairs.rows, pairs.neighbours, pairs.slots, pairs.singular),
        (points.starts, points.offsets, points.weights * mesh.areas[points.cell], mesh.centroids),
        (basis.unknown, basis.shapes, basis.signs / mesh.areas[:, None], _ramps(mesh)),
        (table, scale, split.kernels.slab.singular),
        (starts, columns, data, scalars),
        (np.empty((basis.count, 4), np.intp), np.empty((3, 3), complex), np.empty((2, 3), complex)),
    )
    # The loop knows only the sheet's unknowns, and the posts leave charge on cells too.
    half = sparse.csr_array((scalars, pairs.neighbours, pairs.rows), shape=(len(mesh.cells),) * 2)
    per_area = sparse.diags_array(1 / mesh.areas)
    posts = (per_area @ sources.rising).T.tocsr()
    potentials = (posts @ half + (half @ posts.T).T) @ per_area
    on_posts = potentials @ (sources.leaving + sources.rising / 2)
    return sparse.csr_array((data, columns, starts), shape=pattern.shape) - on_posts
