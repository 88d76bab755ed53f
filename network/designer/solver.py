"""Levenberg–Marquardt on a batch of meshes, with the limits as penalties.

The cost is the squared error of the response plus the squared distance of every setting from its
nearest allowed value. The allowed values need not be an interval: an undecided tile may become a
coupler, a through tile or a crossover, and a phase may leave its window and return 360° later.
The penalties are diagonal, so each step is solved in the space of the residual, the smaller one.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.linalg.blas import ssyrk
from scipy.linalg.lapack import sposv

from chequer.arrays import Complex, Indices, Real
from chequer.network.designer.mesh import COUPLER, CROSSOVER, THROUGH, UNDECIDED, Mask, Meshes
from chequer.network.designer.target import Target
from chequer.network.designer.unknowns import Unknowns

STALL, STALL_STEPS = 0.8, 10
"""A trial is dropped when that many steps have not brought its cost down to this fraction."""


@dataclass(frozen=True, eq=False)
class SolvedMeshes:
    """The meshes moved inside their limits, and how far each then is from the goal."""

    meshes: Meshes
    miss: Real
    met: Mask
    loss_db: Real
    steps: int


def solve(
    goal: Target,
    meshes: Meshes,
    *,
    enough: int | None = None,
    steps: int = 150,
    damping: float = 0.1,
    tolerance: float | None = None,
) -> SolvedMeshes:
    """Improve every trial until it meets the goal or stalls, or until `enough` have met it."""
    unknowns = Unknowns(goal, meshes)
    final = unknowns.first()
    which = np.arange(len(meshes))
    point = _Point.at(unknowns, final.copy(), which)
    dampings = np.full(len(meshes), damping)
    costs = np.full((STALL_STEPS, len(meshes)), np.inf)
    small = (tolerance or goal.tolerance / 10) ** 2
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
    return _outcome(unknowns, final, taken)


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


def _outcome(unknowns: Unknowns, x: Real, steps: int) -> SolvedMeshes:
    goal, meshes, everyone = unknowns.goal, unknowns.meshes, np.arange(len(x))
    x = x - unknowns.violation(x, everyone)
    miss = np.linalg.norm(unknowns.respond(x, everyone)[0], axis=(1, 2))
    angle, phase = unknowns.settings(x, everyone)
    landed = [abs(angle) < 1e-9, abs(angle - np.pi / 2) < 1e-9]
    decided = np.select(landed, [THROUGH, CROSSOVER], COUPLER)
    kind = np.where(meshes.kind == UNDECIDED, decided, meshes.kind).astype(np.int8)
    angle[kind == THROUGH] = 0
    gain = np.ones(len(x)) if goal.limits.mix_ports else x[:, unknowns.gains].min(axis=1)
    inside = replace(meshes, kind=kind, angle=angle, phase=phase)
    return SolvedMeshes(inside, miss, miss < goal.tolerance, -20 * np.log10(gain), steps)
