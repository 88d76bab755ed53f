"""S-parameters between solved frequencies, from the mix of their solutions of least residual.

If (A − xE) X = B, then Σ Xₖwₖ / (x − xₖ), with Σ wₖ / (x − xₖ) = 1, leaves the residual E Σ Xₖwₖ.
So the solutions alone tell which mix is best, and how good it is. Each frequency of a P-port then
fixes P poles, twice as many as its S-matrix does. The error is of first order in the solutions'.
"""

import numpy as np

from chequer.arrays import Complex, Real

_PROBES_PER_PORT, _FEWEST_PROBES = 100, 1000
_NOISE = 1e-7


def sketch(currents: Complex) -> Complex:
    """A few sums of all the rows with seeded signs, in which columns keep their inner products."""
    count = min(max(_PROBES_PER_PORT * currents.shape[1], _FEWEST_PROBES), len(currents))
    signs, found = np.random.default_rng(0).choice([-1, 1], len(currents)), 0 * currents[:count]
    for start in range(0, len(currents), count):
        rows = np.s_[start : start + count]
        found[: len(signs[rows])] += signs[rows, None] * currents[rows]
    return found


def mixed(solved: Real, s: Complex, states: Complex, wanted: Real) -> tuple[Complex, Real]:
    """S at the `wanted` frequencies, and its estimated error at each.

    Residuals are scaled to errors by leaving out some solved frequencies in turn.
    """
    count, ports = s.shape[:2]
    columns = np.hstack(list(states)) / np.linalg.norm(states[0], 2)
    triangle = np.asarray(np.linalg.qr(np.vstack([columns, _NOISE * np.eye(count * ports)]), "r"))
    blocks = triangle.reshape(-1, count, ports)

    def best(used: np.ndarray, at: Real) -> tuple[Complex, Real]:
        inverse = np.linalg.inv(np.linalg.qr(blocks[:, used].reshape(len(blocks), -1), "r"))
        below = inverse.reshape(-1, ports, len(inverse))
        above, found, residuals = s[used] @ below, [], []
        for x in at:
            shares = np.ptp(solved) / (x - solved[used])
            mix = np.linalg.pinv(np.tensordot(shares, below, 1))
            found.append(np.tensordot(shares, above, 1) @ mix)
            residuals.append(np.linalg.norm(mix, 2))
        return (np.array(found) + np.transpose(found, (0, 2, 1))) / 2, np.array(residuals)

    scale = 0.0
    for out in np.linspace(1, count - 2, 5).round().astype(int):
        guess, residual = best(np.arange(count) != out, solved[[out]])
        scale = max(scale, abs(guess - s[out]).max() / residual.item())
    new = ~np.isin(wanted, solved)
    found, errors = s[np.searchsorted(solved, wanted).clip(0, count - 1)], np.zeros(len(wanted))
    found[new], errors[new] = best(np.full(count, True), wanted[new])
    return found, scale * errors
