"""The unknowns: the current through each side that two cells share.

These are rooftops on rectangles and Rao, Wilton and Glisson's functions on triangles. Each leaves
a uniform charge on its two cells, and varies linearly across them.
"""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial.legendre import leggauss

from chequer.arrays import Indices, Real
from chequer.em_export.planar.mesh import Mesh, shared_sides
from chequer.em_export.planar.outline import cross, left_of


@dataclass(frozen=True, eq=False)
class Basis:
    """Arrays run over cells and their four sides. A side without an `unknown` has −1.

    `signs` is the current that a unit of the unknown takes out of the cell. `shapes` is its
    density, x and y, as multiples of 1, x and y measured from the centroid.
    """

    count: int
    unknown: Indices
    signs: Real
    shapes: Real


@dataclass(frozen=True, eq=False)
class Quadrature:
    """Gauss's points, as `offsets` from their cell's centroid. A cell's `weights` sum to 1."""

    starts: Indices
    cell: Indices
    offsets: Real
    weights: Real


def basis_on(mesh: Mesh) -> Basis:
    first, second = shared_sides(mesh.cells.ravel(), np.roll(mesh.cells, -1, axis=1).ravel())
    order = np.argsort(first)
    unknown, signs = np.full(mesh.cells.size, -1), np.zeros(mesh.cells.size)
    unknown[first[order]] = unknown[second[order]] = np.arange(len(first))
    signs[first], signs[second] = 1, -1

    corners = mesh.corners - mesh.centroids[:, None]
    following, areas = np.roll(corners, -1, axis=1), mesh.areas[:, None, None]
    middles, outward = (corners + following) / 2, -left_of(following - corners)
    means = middles / areas
    # What the mean current does not carry through two opposite sides, a slope between them does.
    left = np.eye(4) - means @ outward.transpose(0, 2, 1)
    axes = middles[:, 2:] - middles[:, :2]
    duals = left_of(axes[:, ::-1]) * np.array([-1, 1])[:, None]
    duals /= cross(axes[:, 0], axes[:, 1])[:, None, None]
    slopes = np.einsum("csa,cad,cae->csde", left[..., :2] + left[..., 2:], axes, duals)
    slopes[mesh.cells[:, 2] == mesh.cells[:, 3]] = np.eye(2) / 2
    shapes = np.concatenate([means[..., None], slopes / areas[..., None]], axis=-1)
    shapes *= signs.reshape(-1, 4, 1, 1)
    return Basis(len(first), unknown.reshape(-1, 4), signs.reshape(-1, 4), shapes)


def quadrature_on(mesh: Mesh, longest: float) -> Quadrature:
    """Two points each way, and one more for every `longest` in a cell's length."""
    sides = np.linalg.norm(np.roll(mesh.corners, -1, axis=1) - mesh.corners, axis=2)
    orders = 2 + (np.maximum(sides[:, :2], sides[:, 2:]) / longest).astype(int)
    starts = np.concatenate([[0], np.cumsum(orders.prod(axis=1))])
    offsets, weights = np.empty((starts[-1], 2)), np.empty(starts[-1])
    for pair in np.unique(orders, axis=0):
        cells = np.flatnonzero((orders == pair).all(axis=1))
        (u, wu), (v, wv) = (gauss(order) for order in pair)
        u, v = np.repeat(u, len(v))[:, None], np.tile(v, len(u))[:, None]
        a, b, c, d = (mesh.corners[cells] - mesh.centroids[cells, None]).transpose(1, 0, 2)[
            :, :, None
        ]
        twist, slots = a - b + c - d, starts[cells, None] + np.arange(len(u))
        offsets[slots] = a + u * (b - a) + v * (d - a) + u * v * twist
        jacobian = cross(b - a + v * twist, d - a + u * twist) / mesh.areas[cells, None]
        weights[slots] = np.outer(wu, wv).ravel() * jacobian
    return Quadrature(starts, np.repeat(np.arange(len(orders)), np.diff(starts)), offsets, weights)


def gauss(order: int) -> tuple[Real, Real]:
    """Points and weights on the interval from 0 to 1."""
    points, weights = leggauss(order)
    return (points + 1) / 2, weights / 2
