"""Sparse maps from the unknowns to the currents and charges that the kernels act on."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from chequer.em_export.planar.basis import Quadrature, quadrature_on
from chequer.em_export.planar.model import MeshedCopper

_GAUSS_SPAN = 1.6  # substrate heights for each further point along a cell


@dataclass(frozen=True, eq=False)
class Sources:
    """`x` and `y` give the current density at the `points`.

    `rising` gives the current up the posts into each cell, and `leaving` the net current out of
    it, which is −jω times its charge.
    """

    points: Quadrature
    x: sparse.csr_array
    y: sparse.csr_array
    leaving: sparse.csr_array
    rising: sparse.csr_array


def sources_of(structure: MeshedCopper) -> Sources:
    basis, posts, unknowns = structure.basis, structure.posts, structure.unknowns
    points = quadrature_on(structure.mesh, _GAUSS_SPAN * structure.medium.substrate.height)
    point, side = np.nonzero(basis.unknown[points.cell] >= 0)
    shapes, offsets = basis.shapes[points.cell[point], side], points.offsets[point]
    density = shapes[..., 0] + shapes[..., 1] * offsets[:, :1] + shapes[..., 2] * offsets[:, 1:]
    places, shape = (point, basis.unknown[points.cell[point], side]), (len(points.cell), unknowns)
    x, y = (sparse.csr_array((values, places), shape=shape) for values in density.T)
    columns = np.repeat(basis.count + np.arange(len(posts)), [len(post.cells) for post in posts])
    cells = np.concatenate([post.cells for post in posts])
    shares = np.concatenate([post.shares for post in posts])
    rising = sparse.csr_array((shares, (cells, columns)), shape=(len(basis.signs), unknowns))
    return Sources(points, x, y, basis.matrix(basis.signs, unknowns) - rising, rising)
