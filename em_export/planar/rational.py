"""S-parameters between solved frequencies, by Mayo and Antoulas's Loewner interpolation.

All entries share their poles, and each solved frequency of a P-port fixes P/2 of them, so a large
board needs hardly more frequencies than a small one.
"""

from collections.abc import Callable
from itertools import pairwise

import numpy as np
from scipy.linalg import schur, solve_triangular

from chequer.arrays import Complex, Indices, Real
from chequer.em_export.planar.snapshots import mixed

_NOISE = 1e-7
_NOISY = 0.01  # an error of the mix that may be that of the states, which more of them cannot lower
_FIRST_POINTS = 7
_FAR_OFF = 30  # tolerances, beyond which a round adds more than two points


def fitted(
    grid: Real,
    solve: Callable[[Real], Complex],
    required: Indices,
    tolerance: float,
    states: Callable[[Real], Complex] | None = None,
) -> tuple[Complex, Indices, float]:
    """S on the whole `grid`, the points of it that were solved, and the estimated error.

    Each round solves where that is most. The rounds do not depend on the number of cores. With the
    `states` behind the solved S, their mix is taken for as long as it promises the smaller error.
    """
    first = np.sin(np.linspace(-1.1, 1.1, _FIRST_POINTS)) / np.sin(1.1)
    chosen = np.union1d(np.round((first + 1) / 2 * (len(grid) - 1)).astype(int), required)
    if len(grid) < 2 * _FIRST_POINTS:
        chosen = np.arange(len(grid))
    while len(exact := solve(solved := grid[chosen])) < len(grid):
        ways = [] if states is None else [mixed(solved, exact, states(solved), grid)]
        if not ways or tolerance < ways[0][1].max() < _NOISY:
            ways.append(_by_loewner(solved, exact, grid))
        s, change = min(ways, key=lambda way: way[1].max())
        if change.max() < tolerance:
            return s, chosen, float(change.max())
        gaps = [np.arange(low + 1, high) for low, high in pairwise(chosen) if high > low + 1]
        peaks = sorted((gap[change[gap].argmax()] for gap in gaps), key=lambda at: -change[at])
        more = 2 * (len(chosen) // 6) if change.max() > _FAR_OFF * tolerance else 2
        chosen = np.union1d(chosen, peaks[:more])
    return exact, chosen, 0.0


def _by_loewner(solved: Real, exact: Complex, grid: Real) -> tuple[Complex, Real]:
    """S, and how far it moves when a solved point is left out, or two if the ports are few."""
    s, count, change = interpolated(solved, exact, grid), len(solved), np.zeros(len(grid))
    s = (s + s.transpose(0, 2, 1)) / 2
    s[np.searchsorted(grid, solved)] = exact
    for out in np.add.outer([1, count // 2, count - 3], range(2 if s.shape[-1] < 4 else 1)):
        fewer = interpolated(np.delete(solved, out), np.delete(exact, out, axis=0), grid)
        change = np.maximum(change, abs(fewer - s).max(axis=(1, 2)))
    return s, change


def interpolated(solved: Real, s: Complex, wanted: Real) -> Complex:
    """The rational matrix function of least degree through `s`, at the `wanted` frequencies."""
    middle, half = (solved.max() + solved.min()) / 2, np.ptp(solved) / 2
    x, ports = (solved - middle) / half, s.shape[-1]
    left, right = s[1::2, None], s[None, ::2]
    mu, lam = x[1::2, None, None, None], x[None, ::2, None, None]

    def joined(blocks: Complex) -> Complex:
        return blocks.transpose(0, 2, 1, 3).reshape(len(blocks) * ports, -1)

    loewner = joined((left - right) / (mu - lam))
    shifted = joined((mu * left - lam * right) / (mu - lam))
    rows, sizes, _ = np.linalg.svd(np.hstack([loewner, shifted]), full_matrices=False)
    columns = np.linalg.svd(np.vstack([loewner, shifted]), full_matrices=False)[2]
    order = int(np.clip(np.count_nonzero(sizes > _NOISE * sizes[0]), 1, min(loewner.shape)))
    rows, columns = rows[:, :order].conj().T, columns[:order].conj().T
    loewner, shifted = rows @ loewner @ columns, rows @ shifted @ columns
    inputs, outputs = rows @ joined(left), joined(right) @ columns
    places = (wanted - middle) / half
    # In Schur's form about a point off the axis, each frequency is one triangular solve.
    reduced = np.linalg.solve(shifted + 0.5j * loewner, np.hstack([loewner, inputs]))
    triangle, turn = schur(reduced[:, :order], output="complex")
    inputs, outputs, unit = turn.conj().T @ reduced[:, order:], outputs @ turn, np.eye(order)
    states = (solve_triangular(unit - (at + 0.5j) * triangle, inputs) for at in places)
    return np.array([outputs @ state for state in states])
