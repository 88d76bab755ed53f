"""The currents and charges that the kernels act on, cell by cell."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from chequer.arrays import Complex, Indices, Real
from chequer.em_export.planar.basis import Quadrature, quadrature_on
from chequer.em_export.planar.model import MeshedCopper

_GAUSS_SPAN = 1.6  # substrate heights for each further point along a cell


@dataclass(frozen=True, eq=False)
class Sources:
    """Compressed rows, from `starts`, of each `unknown` that has a current in a cell.

    `shapes` is its density there, as in the basis. `rising` is the current that it brings up a
    post into the cell, and `leaving` the net current out of the cell, −jω times the charge.
    """

    points: Quadrature
    starts: Indices
    unknown: Indices
    shapes: Real
    leaving: Real
    rising: Real

    @cached_property
    def moments(self) -> Real:
        """The means over each cell of the products of 1, x and y."""
        points = self.points
        terms = np.column_stack([np.ones(len(points.cell)), points.offsets])
        products = terms[:, :, None] * (points.weights[:, None] * terms)[:, None]
        return np.add.reduceat(products, points.starts[:-1])

    def matrix(self, values: Real, unknowns: int) -> sparse.csr_array:
        """From the unknowns to a quantity on each cell, given its value for each entry."""
        shape = len(self.starts) - 1, unknowns
        return sparse.csr_array((values, self.unknown, self.starts), shape=shape, copy=True)

    def mean_square(self, currents: Complex) -> Real:
        """Of the current density in each cell, for each column."""
        total = np.zeros((len(self.starts) - 1, currents.shape[1]))
        for shapes in self.shapes.transpose(1, 2, 0):
            terms = np.stack([self.matrix(x, len(currents)) @ currents for x in shapes], axis=1)
            total += (terms.conj() * (self.moments @ terms)).real.sum(axis=1)
        return total

    def renumbered(self, numbers: Indices) -> "Sources":
        return replace(self, unknown=numbers[self.unknown])


def sources_of(structure: MeshedCopper) -> Sources:
    basis, posts = structure.basis, structure.posts
    points = quadrature_on(structure.mesh, _GAUSS_SPAN * structure.medium.substrate.height)
    sides = basis.unknown >= 0
    numbers = np.repeat(basis.count + np.arange(len(posts)), [len(post.cells) for post in posts])
    cells = np.concatenate([np.nonzero(sides)[0], *(post.cells for post in posts)])
    shares = np.concatenate([post.shares for post in posts])
    order, signs = np.argsort(cells, kind="stable"), basis.signs[sides]
    return Sources(
        points,
        np.searchsorted(cells[order], np.arange(len(sides) + 1)),
        np.append(basis.unknown[sides], numbers)[order],
        np.concatenate([basis.shapes[sides], np.zeros((len(shares), 2, 3))])[order],
        np.append(signs, -shares)[order],
        np.append(0 * signs, shares)[order],
    )
