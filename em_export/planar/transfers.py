"""The loops that move values between unknowns, pieces and the grid."""

import numpy as np
from numba import float32, uint64
from numpy.typing import NDArray

from chequer.arrays import Complex, Indices, Real
from chequer.speed.compiled import compiled

Cells = tuple[Indices, Indices, Real]
"""The `starts` and `unknown` of the `Sources`, and a `Grid`'s `shares`."""
Points = tuple[Indices, Real, Real, Indices, NDArray[np.float32]]
"""The starts, offsets and weights of a `Quadrature`, and a `Grid`'s `nodes` and `splines`."""
Planes = NDArray[np.complex64]
Singles = NDArray[np.float32]


@compiled
def add_at(matrix: Complex, rows: Indices, update: Complex) -> None:
    for i in range(len(rows)):
        row = matrix[rows[i]]
        for j in range(len(rows)):
            row[rows[j]] += update[i, j]


@compiled
def transfer(cells: Cells, points: Points, unknowns: Real, grid: Singles, back: bool) -> None:
    """Add the `unknowns`' Jx, Jy, q and I to the nodes of the `grid`, or go `back` from there.

    Both have many columns, and the grid has them four times over. A cell's `sums` are its current
    density times 1, x and y along each axis, then q and I. They are in double precision, so that a
    loop of current leaves no charge.
    """
    starts, unknown, shares = cells
    firsts, offsets, weights, nodes, splines = points
    count = unknowns.shape[1]
    sums, own = np.empty((8, count)), np.empty(4 * count, np.float32)
    for cell in range(len(starts) - 1):
        terms = 8 if shares[starts[cell + 1] - 1, 7] != 0 else 7  # posts come last
        length = (terms - 4) * count
        for term in range(8):
            for k in range(count):
                sums[term, k] = 0
        for entry in range(starts[cell], starts[cell] if back else starts[cell + 1]):
            row = unknown[entry]
            for term in range(terms):
                share = shares[entry, term]
                for k in range(count):
                    sums[term, k] += share * unknowns[row, k]
        for point in range(firsts[cell], firsts[cell + 1]):
            dx, dy = offsets[point, 0], offsets[point, 1]
            if back:
                for k in range(4 * count):
                    own[k] = 0
            for part in range(0 if back else terms - 4):
                at = uint64(part * count)
                if part < 2:
                    x = 3 * part
                    for k in range(uint64(count)):
                        own[at + k] = sums[x, k] + dx * sums[x + 1, k] + dy * sums[x + 2, k]
                else:
                    for k in range(uint64(count)):
                        own[at + k] = sums[part + 4, k]
            for i in range(4):
                n, along = nodes[point, i], weights[point] * splines[point, 0, i]
                a, b = float32(along * splines[point, 1, 0]), float32(along * splines[point, 1, 1])
                c, d = float32(along * splines[point, 1, 2]), float32(along * splines[point, 1, 3])
                if back:
                    for k in range(length):
                        first = a * grid[n, k] + b * grid[n + 1, k]
                        own[k] += first + c * grid[n + 2, k] + d * grid[n + 3, k]
                else:
                    for j in range(4):
                        share = a if j == 0 else b if j == 1 else c if j == 2 else d
                        for k in range(length):
                            grid[n + j, k] += float32(share) * own[k]
            for part in range(terms - 4 if back else 0):
                at = uint64(part * count)
                for term in range(3 if part < 2 else 1):
                    x = 3 * part + term if part < 2 else part + 4
                    share = 1.0 if term == 0 else dx if term == 1 else dy
                    for k in range(uint64(count)):
                        sums[x, k] += share * own[at + k]
        for entry in range(starts[cell], starts[cell + 1] if back else 0):
            row = unknown[entry]
            for term in range(terms):
                share = shares[entry, term]
                for k in range(count):
                    unknowns[row, k] += share * sums[term, k]


@compiled
def apply_kernels(waves: Planes, spectra: Planes) -> None:
    """From the transforms of Jx, Jy, q and I to those of their potentials."""
    for i in range(waves.shape[1]):
        for j in range(waves.shape[2]):
            q, up = waves[2, i, j], waves[3, i, j]
            waves[0, i, j] *= spectra[0, i, j]
            waves[1, i, j] *= spectra[0, i, j]
            waves[2, i, j] = spectra[1, i, j] * q + spectra[2, i, j] * up
            waves[3, i, j] = spectra[2, i, j] * q + spectra[3, i, j] * up
