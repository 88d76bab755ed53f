"""The loops over pairs of cells."""

import math

import numba
import numpy as np

from chequer.arrays import Complex, Indices, Real
from chequer.speed.compiled import compiled


@compiled
def gaps_between(corners: Real, centroids: Real, own: Indices, other: Indices) -> Real:
    """A lower bound on the gap within each pair. `corners` are measured from the centroids."""
    gaps = np.empty(len(own))
    for pair in range(len(own)):
        x = centroids[other[pair], 0] - centroids[own[pair], 0]
        y = centroids[other[pair], 1] - centroids[own[pair], 1]
        distance, ahead, behind = math.sqrt(x * x + y * y), 0.0, 0.0
        for k in range(4):
            ahead = max(ahead, corners[own[pair], k, 0] * x + corners[own[pair], k, 1] * y)
            behind = min(behind, corners[other[pair], k, 0] * x + corners[other[pair], k, 1] * y)
        gaps[pair] = distance + (behind - ahead) / max(distance, 1e-30)
    return gaps


@compiled
def singular_moments(
    corners: Real, centroids: Real, outer: Indices, inner: Indices, rule: Real, out: Real
) -> None:
    """The integrals of 1/R times (1, x, y) on an outer cell and (1, x, y) on an inner one.

    `corners`, x and y are measured from each cell's centroid. The inner integral is Wilton's
    closed form, and the outer takes the points and weights of `rule` along both axes.
    """
    for pair in range(len(outer)):
        own, other = corners[outer[pair]], corners[inner[pair]]
        apart_x = centroids[outer[pair], 0] - centroids[inner[pair], 0]
        apart_y = centroids[outer[pair], 1] - centroids[inner[pair], 1]
        ux, uy = own[1, 0] - own[0, 0], own[1, 1] - own[0, 1]
        vx, vy = own[3, 0] - own[0, 0], own[3, 1] - own[0, 1]
        twist_x, twist_y = own[2, 0] - own[1, 0] - vx, own[2, 1] - own[1, 1] - vy
        for side in range(4):
            start_x, start_y = other[side, 0], other[side, 1]
            tx, ty = other[(side + 1) % 4, 0] - start_x, other[(side + 1) % 4, 1] - start_y
            length = math.sqrt(tx * tx + ty * ty)
            if length == 0:
                continue
            tx, ty = tx / length, ty / length
            for i in range(rule.shape[1]):
                for j in range(rule.shape[1]):
                    u, v = rule[0, i], rule[0, j]
                    x = own[0, 0] + u * ux + v * vx + u * v * twist_x
                    y = own[0, 1] + u * uy + v * vy + u * v * twist_y
                    weight = (ux + v * twist_x) * (vy + u * twist_y)
                    weight -= (uy + v * twist_y) * (vx + u * twist_x)
                    weight *= rule[1, i] * rule[1, j]
                    px, py = x + apart_x, y + apart_y
                    height = (start_x - px) * ty - (start_y - py) * tx
                    first = (start_x - px) * tx + (start_y - py) * ty
                    last = first + length
                    to_first = math.sqrt(first * first + height * height)
                    to_last = math.sqrt(last * last + height * height)
                    both = to_first + to_last
                    line = math.log((both + length) / (abs(both - length) + 1e-16 * length))
                    flat = weight * height * line
                    slope = weight * (height * height * line + last * to_last - first * to_first)
                    by_x, by_y = px * flat + ty * slope / 2, py * flat - tx * slope / 2
                    for row in range(3):
                        factor = 1.0 if row == 0 else x if row == 1 else y
                        out[pair, row, 0] += factor * flat
                        out[pair, row, 1] += factor * by_x
                        out[pair, row, 2] += factor * by_y


@compiled
def add_reactions(
    first: int,
    last: int,
    pairs: tuple[Indices, Indices, Indices, Indices, Real],
    points: tuple[Indices, Real, Real, Real],
    sources: tuple[Indices, Indices, Real, Real, Real],
    kernels: tuple[Real, float, Complex, Complex, Complex],
    places: Indices,
    matrix: Complex,
) -> None:
    """Add the reactions of some rows of `pairs` to `matrix`, and half a cell's on itself.

    `pairs` has the fields of `Pairs`. `points` is the quadrature's starts, offsets and areas, and
    the centroids. `sources` is their starts, unknowns, shapes and divergences, and the cells'
    ramps. `kernels` is a table of A and P without their singular terms, its entries per metre,
    those terms, and what the sheet adds within a cell, to its moments and to its scalar reaction.
    `places` has each unknown's row of the matrix.
    """
    cells, rows, neighbours, slots, singular = pairs
    starts, offsets, areas, centroids = points
    entries, unknown, shapes, charges, ramps = sources
    table, scale, strengths, sheet, charging = kernels
    moments, tested = np.empty((3, 3), np.complex128), np.empty((2, 3), np.complex128)
    for rank in range(first, last):
        own = cells[rank]
        for pair in range(rows[rank], rows[rank + 1]):
            other, slot = neighbours[pair], slots[pair]
            apart_x = centroids[own, 0] - centroids[other, 0]
            apart_y = centroids[own, 1] - centroids[other, 1]
            scalar = 0j
            for i in range(3):
                for j in range(3):
                    moments[i, j] = strengths[0] * singular[slot, i, j] if slot >= 0 else 0j
            if slot >= 0:
                scalar = strengths[1] * singular[slot, 0, 0]
            for p in range(starts[own], starts[own + 1]):
                x, y = offsets[p, 0], offsets[p, 1]
                a_re = a_im = x_re = x_im = y_re = y_im = p_re = p_im = 0.0
                for q in range(starts[other], starts[other + 1]):
                    dx, dy = x + apart_x - offsets[q, 0], y + apart_y - offsets[q, 1]
                    distance = math.sqrt(dx * dx + dy * dy)
                    entry = numba.uint64(distance * scale)
                    share, area = distance * scale - entry, areas[q]
                    pole = 1 / distance if slot < 0 else 0.0
                    real = table[entry, 0] + share * table[entry, 4] + pole * strengths[0].real
                    real, imag = area * real, area * (table[entry, 1] + share * table[entry, 5])
                    a_re, a_im = a_re + real, a_im + imag
                    x_re, x_im = x_re + real * offsets[q, 0], x_im + imag * offsets[q, 0]
                    y_re, y_im = y_re + real * offsets[q, 1], y_im + imag * offsets[q, 1]
                    real = table[entry, 2] + share * table[entry, 6] + pole * strengths[1].real
                    imag = table[entry, 3] + share * table[entry, 7] + pole * strengths[1].imag
                    p_re, p_im = p_re + area * real, p_im + area * imag
                scalar += complex(areas[p] * p_re, areas[p] * p_im)
                for i in range(3):
                    factor = areas[p] * (1.0 if i == 0 else x if i == 1 else y)
                    moments[i, 0] += complex(factor * a_re, factor * a_im)
                    moments[i, 1] += complex(factor * x_re, factor * x_im)
                    moments[i, 2] += complex(factor * y_re, factor * y_im)
            for i in range(2):
                for j in range(2):
                    both = ramps[own, 0, i] * ramps[other, 0, j]
                    both += ramps[own, 1, i] * ramps[other, 1, j]
                    scalar += both * moments[i + 1, j + 1].real
            half = 1.0
            if other == own:
                half, scalar = 0.5, scalar + charging[own]
                for i in range(3):
                    for j in range(3):
                        moments[i, j] += sheet[own, i, j]
            for side in range(entries[own], entries[own + 1]):
                for axis in range(2):
                    for j in range(3):
                        real = imag = 0.0
                        for i in range(3):
                            real += shapes[side, axis, i] * moments[i, j].real
                            imag += shapes[side, axis, i] * moments[i, j].imag
                        tested[axis, j] = complex(real, imag)
                row = places[unknown[side]]
                for across in range(entries[other], entries[other + 1]):
                    both = charges[side] * charges[across]
                    real, imag = both * scalar.real, both * scalar.imag
                    for axis in range(2):
                        for j in range(3):
                            real += shapes[across, axis, j] * tested[axis, j].real
                            imag += shapes[across, axis, j] * tested[axis, j].imag
                    matrix[row, places[unknown[across]]] += complex(half * real, half * imag)
