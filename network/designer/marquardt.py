"""Levenberg–Marquardt on a batch of small meshes, side by side.

The penalties are diagonal, so each step is solved in the space of the residual, the smaller one.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg.blas import ssyrk
from scipy.linalg.lapack import sposv

from chequer.arrays import Complex, Indices, Real
from chequer.network.designer.unknowns import Unknowns

STALL, STALL_STEPS = 0.8, 10
"""A trial is dropped when that many steps have not brought its cost down to this fraction."""


def descended(
    unknowns: Unknowns, x: Real, steps: int, small: float, enough: int | None, damping: float
) -> tuple[Real, int]:
    """`x` after at most `steps` steps of each trial, and the number of steps taken in all."""
    final = x.copy()
    which = np.arange(len(x))
    point = _Point.at(unknowns, final.copy(), which)
    dampings = np.full(len(x), damping)
    costs = np.full((STALL_STEPS, len(x)), np.inf)
    wins = taken = 0
    for step in range(steps):
        won = point.cost < small
        wins += won.sum()
        going = ~won & (point.cost < STALL * costs[step % STALL_STEPS, which])
        costs[step % STALL_STEPS, which] = point.cost
        if not going.any() or (enough and wins >= enough):
            break
        if not going.all():
            which, point = which[going], _Point(*(part[going] for part in point))
        move = _move(unknowns, point, which, dampings[which])
        trial = _Point.at(unknowns, point.x + move, which)
        better = trial.cost < point.cost
        for old, new in zip(point, trial, strict=True):
            old[better] = new[better]
        dampings[which] = np.maximum(dampings[which] * np.where(better, 0.6, 2.5), 1e-6)
        final[which] = point.x
        taken += len(which)
    return final, taken


class _Point(NamedTuple):
    x: Real
    residual: Complex
    matrices: Complex
    waves: Complex
    beyond: Real
    cost: Real

    @classmethod
    def at(cls, unknowns: Unknowns, x: Real, which: Indices) -> "_Point":
        residual, matrices, waves = unknowns.respond(x, which)
        beyond = unknowns.violation(x, which)
        return cls(x, residual, matrices, waves, beyond, unknowns.cost(residual, beyond))


def _move(unknowns: Unknowns, point: _Point, which: Indices, damping: Real) -> Real:
    """The damped Gauss–Newton step: follow the penalties, then mend the response most cheaply."""
    stiffness = (point.beyond != 0) * unknowns.weight
    give = np.sqrt(unknowns.free[which] / (stiffness + damping[:, None]))
    slopes = unknowns.jacobian(point.x, which, point.matrices, point.waves, give)
    pull = (-stiffness * point.beyond * give).astype(np.float32)
    error = point.residual.reshape(len(which), -1).view(float).astype(np.float32)
    error += (pull[:, None] @ slopes)[:, 0]
    diagonal = np.arange(error.shape[1])
    for k in range(len(which)):
        gram = ssyrk(1.0, slopes[k].T, lower=1)
        gram[diagonal, diagonal] += 1
        _, answer, failed = sposv(gram, error[k], lower=1, overwrite_a=1)
        error[k] = 0 if failed else answer
    return give * (pull - (slopes @ error[..., None])[..., 0])
