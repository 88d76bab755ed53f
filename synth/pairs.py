"""The p-norm over every pair of a steering and a pattern direction: the synthesis's hot loop."""

import math
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from chequer.arrays import Complex, Real

NEGLIGIBLE = 25.0
"""Terms this many nepers below the largest are held there, since far smaller ones are slow."""

BLOCK = 32_000
"""The pairs worked on at a time, which stay in the processor's cache."""


class PairNorm:
    """Of the levels √`emphasis` |wₛᴴ bₐ|, with `emphasis` S × A as `Goal.emphasis` gives it.

    `precision` is that of the floats in w and b.
    """

    def __init__(self, emphasis: Real, p: float, precision: DTypeLike = float) -> None:
        self.p = p
        rows, columns = emphasis.shape
        width = math.ceil(columns / math.ceil(columns / max(BLOCK // rows, 64)))
        self._blocks = [
            (slice(first, first + width), emphasis[:, first : first + width].astype(precision))
            for first in range(0, columns, width)
        ]
        self._together = max(1, BLOCK // (rows * width))

    def squared(self, weights: Complex, signals: Complex) -> tuple[Real, Complex, Complex]:
        """The squared norms, and their gradients in `weights` (B, S, M) and `signals` (B, A, M)."""
        count, rows, _ = weights.shape
        # As vectors of floats, w and j w have the real and the imaginary part of a field with b.
        left, right = floats(np.concatenate([weights, 1j * weights], axis=1)), floats(signals)
        on_left = np.empty((len(self._blocks), *left.shape), left.dtype)
        on_right = np.empty_like(right)
        tops, totals = np.empty((2, len(self._blocks), count))
        for first in range(0, count, self._together):
            some = slice(first, first + self._together)
            for k, (columns, emphasis) in enumerate(self._blocks):
                pulls = left[some] @ right[some, columns].swapaxes(1, 2)
                tops[k, some], totals[k, some] = self._weigh(pulls, emphasis)
                np.matmul(pulls, right[some, columns], out=on_left[k, some])
                np.matmul(pulls.swapaxes(1, 2), left[some], out=on_right[some, columns])

        top = tops.max(axis=0)
        shares = (tops / top) ** (self.p / 2)  # each block was weighed against its own top
        total = (shares * totals).sum(axis=0)
        squared = top * total ** (2 / self.p)
        scales = (2 * squared / total * shares / tops).astype(left.dtype)[..., None, None]
        on_both = _complex((scales * on_left).sum(axis=0))
        for scale, (columns, _) in zip(scales, self._blocks, strict=True):
            on_right[:, columns] *= scale
        return squared, on_both[:, :rows] - 1j * on_both[:, rows:], _complex(on_right)

    def _weigh(self, fields: NDArray[Any], emphasis: NDArray[Any]) -> tuple[Real, Real]:
        """The top power of a block, and the sum of (power / top)^(p/2). `fields` become pulls."""
        count, exponent = len(fields), self.p / 2 - 1
        parts, emphasis = fields.reshape(count, 2, -1), emphasis.reshape(-1)
        powers, shares = np.square(parts[:, 0]), np.square(parts[:, 1])
        powers += shares
        powers *= emphasis
        top = powers.max(axis=1, keepdims=True, initial=1e-30)
        powers *= 1 / top
        powers.clip(math.exp(-NEGLIGIBLE / max(exponent, 1)), 2, out=shares)
        _raise(shares, exponent)
        total = np.vecdot(shares, powers)
        shares *= emphasis
        parts *= shares[:, None]
        return top[:, 0], total


def _raise(values: NDArray[Any], exponent: float) -> None:
    """In place. For a power of two, such as the stages use, squaring is quickest."""
    fraction, doublings = math.frexp(exponent)
    if fraction == 0.5 and doublings > 0:
        for _ in range(doublings - 1):
            np.square(values, out=values)
    else:
        np.log(values, out=values)
        values *= exponent
        np.exp(values, out=values)


def floats(values: Complex) -> Real:
    """A view with the real and the imaginary part of each number side by side."""
    return values.view(values.real.dtype)


def _complex(pairs: Real) -> Complex:
    return pairs.view(np.result_type(pairs, 1j))
