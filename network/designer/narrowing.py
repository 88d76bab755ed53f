"""Mild ratios, short lines and low loss: tighten one limit as far as the design will follow.

These are steps 3 to 5 of Laue's Algorithm 7.2. Each leaves its limit tight for those that follow.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from chequer.arrays import Real
from chequer.network.designer.mesh import Meshes, ratio_of
from chequer.network.designer.phases import shortened
from chequer.network.designer.solver import solve
from chequer.network.designer.target import Target

RATIO_STEP_DB = 0.1
PHASE_STEP = math.radians(5)
LOSS_STEP_DB = 0.01


def mildest_ratios(goal: Target, mesh: Meshes, steps: int) -> Meshes:
    """Bring in the end of the range that is further from 0 dB, and then each end alone."""
    if not mesh.couplers().any():
        return mesh
    mildest = float(np.clip(0, *mesh.ratio_db[0]))
    for ends, share in (([0, 1], 0.6), ([0], 0.2), ([1], 0.2)):
        outward = np.array([-1, 1])[ends]

        def limited(
            trials: Meshes, reach: Real, ends: list[int] = ends, outward: Real = outward
        ) -> Meshes:
            ratio_db = trials.ratio_db.copy()
            wanted = mildest + outward * reach[:, None]
            ratio_db[:, ends] = np.clip(wanted, ratio_db[:, :1], ratio_db[:, 1:])
            return replace(trials, ratio_db=ratio_db)

        now = ((ratio_of(mesh.angle[mesh.couplers()])[:, None] - mildest) * outward).max()
        mesh = _tightest(goal, mesh, limited, now, RATIO_STEP_DB, steps * share)
    return mesh


def shortest_lines(goal: Target, mesh: Meshes, steps: int) -> Meshes:
    """Narrow the phase window from below: a less negative phase is a shorter line."""

    def limited(trials: Meshes, window: Real) -> Meshes:
        return replace(trials, window=np.minimum(trials.window, window))

    mesh = shortened(mesh)
    return _tightest(goal, mesh, limited, -mesh.phase.min(), PHASE_STEP, steps)


def least_loss(goal: Target, mesh: Meshes, steps: int) -> Meshes:
    """Raise the weakest port's gain towards the passivity bound."""

    def limited(trials: Meshes, excess_db: Real) -> Meshes:
        gain = 10 ** (-(goal.bound_db + np.maximum(excess_db, LOSS_STEP_DB / 2)) / 20)
        return replace(trials, least_gain=np.maximum(trials.least_gain, gain))

    now = solve(goal, mesh, steps=0).loss_db[0] - goal.bound_db
    return _tightest(goal, mesh, limited, now, LOSS_STEP_DB, steps)


def _tightest(
    goal: Target,
    mesh: Meshes,
    limited: Callable[[Meshes, Real], Meshes],
    now: float,
    resolution: float,
    steps: float,
) -> Meshes:
    """Search the multiples of `resolution` below `now`, several at once for small problems."""
    met, failed = max(0, math.ceil(now / resolution - 1e-6)), -1
    mesh = limited(mesh, np.array([max(met * resolution, now)]))
    while met - failed > 1 and steps > 0:
        # Most designs have little left to give, so the levels crowd towards the one already met.
        shares = np.linspace(0, 1, min(goal.batch, 6) + 2)[1:-1] ** 1.6
        levels = np.unique(met - np.ceil(shares * (met - failed - 1)).astype(int))
        trials = limited(mesh[[0] * len(levels)], levels * resolution)
        outcome = solve(goal, trials, steps=80, damping=0.03)
        steps -= outcome.steps
        if outcome.met.any():
            best = int(outcome.met.argmax())
            mesh, met = outcome.meshes[[best]], int(levels[best])
        failed = int(levels[levels < met].max(initial=failed))
    return mesh
