"""BFGS with a full matrix that is kept from one objective to the next.

Near a minimax solution the curvature spans many decades, which a limited memory cannot hold.
SciPy's BFGS multiplies whole matrices at each step; a step here reads the matrix once.
"""

import math
from collections.abc import Callable, Generator, Sequence

import numpy as np

from chequer.arrays import Indices, Real

Objective = Callable[[Real], tuple[float, Real]]

Walk = Generator[Real, tuple[float, Real], tuple[Real, float]]
"""Yields points and is sent the value and gradient of each. Returns its last point and value."""

_RECENT, _ROWS = 32, 256

_SHORT, _RUN = 0.2, 20
"""After that many lengths in a row below this, the inverse Hessian is too large, and is halved."""

_GROWTH = 1.3
"""Of the first length tried, over the last one taken. More would cost many a second try."""


class Curvature:
    """An inverse Hessian: a matrix, and recent updates that are added to it many at a time.

    The matrix is a multiple of the identity, and is not stored, until the updates are as large.
    """

    def __init__(self, size: int, scale: float) -> None:
        self._scale = float(scale)
        self._matrix: Real | None = None
        self._recent = np.empty((max(_RECENT, size // 4), 2, size))
        self._count = 0

    def times(self, vector: Real) -> Real:
        recent = self._recent[: self._count].reshape(-1, len(vector))
        own = self._scale * vector if self._matrix is None else self._matrix.dot(vector)
        return own + recent.dot(vector).reshape(-1, 2)[:, ::-1].ravel().dot(recent)

    def scale(self, factor: float) -> None:
        self._scale *= factor
        self._recent[: self._count, 0] *= factor
        if self._matrix is not None:
            self._matrix *= factor

    def add(self, one: Real, other: Real) -> None:
        """The outer product of two vectors, and its transpose."""
        self._recent[self._count, 0], self._recent[self._count, 1] = one, other
        self._count, size = self._count + 1, len(one)
        if self._count < len(self._recent):
            return
        if self._matrix is None:
            self._matrix = np.diag(np.full(size, self._scale))
        right = self._recent.reshape(-1, size)
        for first in range(0, size, _ROWS):
            left = self._recent[:, ::-1, first : first + _ROWS].reshape(len(right), -1)
            self._matrix[first : first + _ROWS] += left.T @ right
        self._recent, self._count = np.empty((_RECENT, 2, size)), 0


def descend(
    objective: Objective, x: Real, curvature: Curvature, steps: int, tolerance: float, window: int
) -> Real:
    """The end of one `walk`."""
    one = walk(x, curvature, steps, tolerance, window)
    try:
        x = next(one)
        while True:
            x = one.send(objective(x))
    except StopIteration as end:
        return end.value[0]


def together(
    objective: Callable[[Real, Indices], tuple[Real, Real]], walks: Sequence[Walk]
) -> list[tuple[Real, float]]:
    """The ends of `walks`, whose points go to `objective` as one stack, with their numbers."""
    points, ends = {k: next(each) for k, each in enumerate(walks)}, {}
    while points:
        values, gradients = objective(np.array([*points.values()]), np.array([*points]))
        for k, value, gradient in zip([*points], values.tolist(), gradients, strict=True):
            try:
                points[k] = walks[k].send((value, gradient))
            except StopIteration as end:
                ends[k] = end.value
                del points[k]
    return [ends[k] for k in range(len(walks))]


def walk(
    x: Real, curvature: Curvature, steps: int, tolerance: float, window: int, noise: float = 0.0
) -> Walk:
    """Go downhill from `x` until `window` steps gain less than `tolerance`, or for `steps` steps.

    `curvature` is updated on the way. A step that promises less than the `noise` in the values
    would only spoil it, and ends the walk.
    """
    value, gradient = yield x
    direction = -curvature.times(gradient)
    history = [value]
    length, short = 1.0, 0
    for _ in range(steps):
        slope = float(gradient.dot(direction))
        found = yield from _wolfe_step(x, value, slope, direction, length, noise)
        if found is None:
            break
        length, x, value, new_gradient, new_slope = found
        uphill, along = curvature.times(new_gradient), new_slope - slope
        if along > 0:
            bent, change = direction + uphill, new_gradient - gradient
            partner = ((length + float(change.dot(bent)) / along) / 2 * direction - bent) / along
            curvature.add(direction, partner)
            uphill += partner.dot(new_gradient) * direction + new_slope * partner
        gradient, direction, length = new_gradient, -uphill, min(1.0, _GROWTH * length)
        short = short + 1 if length < _SHORT else 0
        if short == _RUN:
            curvature.scale(0.5)
            direction, length, short = direction / 2, 2 * length, 0
        history.append(value)
        if len(history) > window and history[-window - 1] - value < tolerance:
            break
    return x, value


def _wolfe_step(
    x: Real, value: float, slope: float, direction: Real, length: float, noise: float
) -> Generator[Real, tuple[float, Real], tuple[float, Real, float, Real, float] | None]:
    """A length that meets the weak Wolfe conditions, and the point, value, gradient and slope."""
    short, long, best = 0.0, math.inf, None
    for _ in range(25):
        if not -slope * length > noise:
            break
        reached, gradient = yield (point := x + length * direction)
        if not reached <= value + 1e-4 * length * slope:
            long = length
            parabola = -slope * length / (2 * (reached - value - slope * length))
            length = (short + long) / 2 if short else length * min(0.5, max(0.1, parabola))
            continue
        best = length, point, reached, gradient, float(gradient.dot(direction))
        if best[-1] >= 0.9 * slope:
            break
        short = length
        length = min(4 * length, (short + long) / 2)
    return best
