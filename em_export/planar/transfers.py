"""The loops that move values between unknowns, pieces and the grid."""

import numpy as np
from numpy.typing import NDArray

from chequer.arrays import Complex, Indices, Real
from chequer.em_export.planar.compiled import compiled

Cells = tuple[Indices, Indices, Real, Real, Real, Real]
"""The fields of `Sources` from `starts` to `rising`, and the cells' areas."""
Points = tuple[Indices, Real, Real, Indices, Real]
"""The starts, offsets and weights of a `Quadrature`, and a `Grid`'s `nodes` and `splines`."""
Planes = NDArray[np.complex64]


@compiled
def add_at(matrix: Complex, rows: Indices, update: Complex) -> None:
    for i in range(len(rows)):
        row = matrix[rows[i]]
        for j in range(len(rows)):
            row[rows[j]] += update[i, j]


@compiled
def transfer(cells: Cells, points: Points, unknowns: Real, grid: Real, back: bool) -> None:
    """Add the `unknowns`' Jx, Jy, q and I to the nodes of the `grid`, or go `back` from there.

    Both have many columns, and the grid has them four times over.
    """
    starts, unknown, shapes, leaving, rising, areas = cells
    firsts, offsets, weights, nodes, splines = points
    count = unknowns.shape[1]
    own = np.empty(4 * count)
    x, y, q, up = own[:count], own[count : 2 * count], own[2 * count : 3 * count], own[3 * count :]
    for cell in range(len(areas)):
        length = count * (4 if rising[starts[cell + 1] - 1] != 0 else 3)  # posts come last
        for point in range(firsts[cell], firsts[cell + 1]):
            for k in range(4 * count):
                own[k] = 0
            for gathering in (back, not back):
                if gathering:
                    for i in range(4):
                        for j in range(4):
                            share = weights[point] * splines[point, 0, i] * splines[point, 1, j]
                            node = grid[nodes[point, i] + j]
                            if back:
                                for k in range(length):
                                    own[k] += share * node[k]
                            else:
                                for k in range(length):
                                    node[k] += share * own[k]
                    continue
                dx, dy = offsets[point, 0], offsets[point, 1]
                for entry in range(starts[cell], starts[cell + 1]):
                    shape, row = shapes[entry], unknowns[unknown[entry]]
                    by_x = areas[cell] * (shape[0, 0] + shape[0, 1] * dx + shape[0, 2] * dy)
                    by_y = areas[cell] * (shape[1, 0] + shape[1, 1] * dx + shape[1, 2] * dy)
                    out, rise = leaving[entry], rising[entry]
                    if back:
                        for k in range(count):
                            row[k] += by_x * x[k] + by_y * y[k] + out * q[k] + rise * up[k]
                    else:
                        for k in range(count):
                            x[k] += by_x * row[k]
                            y[k] += by_y * row[k]
                            q[k] += out * row[k]
                            up[k] += rise * row[k]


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
