"""Block GCR: a minimal-residual iteration in which all right-hand sides share one search space."""

from collections.abc import Callable

import numpy as np
from scipy.linalg import get_blas_funcs

from chequer.arrays import Complex

Operator = Callable[[Complex], Complex]

KEPT = 12
"""Blocks of directions that are kept. The iteration then starts afresh from where it is."""

(_gemm,) = get_blas_funcs(("gemm",), dtype=complex)


def _inner(a: Complex, b: Complex) -> Complex:
    """aᴴb, without a conjugated copy of either."""
    return _gemm(1, b.T, a.T, trans_b=2).T


def block_gcr(
    near_inverse: Operator, far: Operator, right: Complex, tolerance: float, most: int
) -> tuple[Complex, Complex, int]:
    """The solutions of (near + far) x = right, their residuals, and the steps taken.

    Those are `most` if it has not converged.
    """
    solution, residual = np.zeros_like(right), right.copy()
    scale = np.linalg.norm(right, axis=0)
    kept: list[tuple[Complex, Complex]] = []
    for step in range(most):
        # Only the combinations of residuals that are still large get a new direction.
        sizes, mixes = np.linalg.eigh(_inner(residual, residual) / np.outer(scale, scale))
        if sizes[-1] < tolerance**2:
            return solution, residual, step
        large = sizes > max(tolerance**2 / 4, 1e-10 * sizes[-1])
        images = residual @ (mixes / scale[:, None])[:, large]
        images += far(directions := near_inverse(images))
        if len(kept) == KEPT:
            kept.clear()
        for earlier, their_images in kept:
            overlap = _inner(their_images, images)
            images -= their_images @ overlap
            directions -= earlier @ overlap
        lengths = np.linalg.norm(images, axis=0)
        sizes, mixes = np.linalg.eigh(_inner(images, images) / np.outer(lengths, lengths))
        new = sizes > 1e-10
        unit = mixes[:, new] / np.sqrt(sizes[new]) / lengths[:, None]
        directions, images = directions @ unit, images @ unit
        kept.append((directions, images))
        amounts = _inner(images, residual)
        solution += directions @ amounts
        residual -= images @ amounts
    return solution, residual, most
