"""S-parameters between solved frequencies, by Mayo and Antoulas's Loewner interpolation.

All entries share their poles, and each solved frequency of a P-port fixes P/2 of them, so a large
board needs hardly more frequencies than a small one.
"""

import numpy as np

from chequer.arrays import Complex, Real

_NOISE = 1e-7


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
    order = min(max(np.count_nonzero(sizes > _NOISE * sizes[0]), 1), *loewner.shape)
    rows, columns = rows[:, :order].conj().T, columns[:order].conj().T
    loewner, shifted = rows @ loewner @ columns, rows @ shifted @ columns
    inputs, outputs = rows @ joined(left), joined(right) @ columns
    places = (wanted - middle) / half
    return np.array([outputs @ np.linalg.solve(shifted - at * loewner, inputs) for at in places])
