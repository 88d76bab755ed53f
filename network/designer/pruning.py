"""As few couplers as possible: turn some into through tiles, and solve again for the rest."""

from dataclasses import replace

import numpy as np

from chequer.arrays import Real
from chequer.network.designer.mesh import COUPLER, CROSSOVER, THROUGH, Meshes
from chequer.network.designer.solver import solve
from chequer.network.designer.starts import scrambled
from chequer.network.designer.target import Target
from chequer.progress import Progress

TASK = "Removing couplers"

PATIENCE = 4
"""The number of rounds in a row that may remove nothing."""


def pruned(
    goal: Target, meshes: Meshes, rng: np.random.Generator, steps: int, progress: Progress
) -> Meshes:
    """The design with the fewest couplers that `steps` solver steps find, starting from `meshes`.

    A handful of couplers goes at a time, and fewer when that fails. Small problems keep a few
    designs alive and try many removals at once. The first trial of a large one starts from the
    `thinned` design, and takes the couplers that it misses least.
    """
    kept = meshes[np.argsort(burden(meshes), kind="stable")[: 1 + goal.batch // 4]]
    refused = np.zeros(kept.kind.shape[1:])
    handful = max(1.0, (kept.couplers()[0].sum() - goal.target.size) / 8)
    least, spent, idle, thin = burden(kept)[0], 0, 0, None
    while spent < steps and idle < PATIENCE * (1 + 8 // goal.batch) and least > 0:
        progress(TASK, spent, steps)
        parents, doubt = kept[np.arange(goal.batch) % len(kept)], np.full(goal.batch, 0.15)
        if goal.large:
            from chequer.network.designer.quasi_newton import THINNING_STEPS, thinned

            if thin is None:
                thin, spent = thinned(goal, kept), spent + THINNING_STEPS
            parents, doubt[0] = thin + parents[np.arange(1, goal.batch)], 0.02
        trials = _with_fewer(goal, parents, round(handful), refused, doubt, rng)
        outcome = solve(goal, trials, steps=80, damping=0.03)
        spent += outcome.steps + 1
        refused += (trials.kind != parents.kind)[~outcome.met].sum(axis=0) / round(handful)
        fewer = 0.9 if goal.large and outcome.met.any() else 0.6
        handful = max(1.0, handful * (1.25 if outcome.met.mean() > 0.5 else fewer))
        pool = outcome.meshes[outcome.met] + kept
        burdens = burden(pool)
        idle, thin = (0, None) if burdens.min() < least else (idle + (handful < 1.5), thin)
        kept, least = pool[np.argsort(burdens, kind="stable")[: 1 + goal.batch // 4]], burdens.min()
    progress(TASK, steps, steps)
    return without_empty_rows(goal, kept[[0]])


def burden(meshes: Meshes) -> Real:
    """The count of couplers. A crossover counts a little less, and a termination a little."""
    carrying, live = meshes.carrying()
    couplers = meshes.couplers()
    crossovers = carrying.any(axis=3) & (meshes.kind == CROSSOVER)
    return (couplers * (1 + 0.01 * ~live.all(axis=3)) + 0.9 * crossovers).sum(axis=(1, 2))


def _with_fewer(
    goal: Target, parents: Meshes, count: int, refused: Real, doubt: Real, rng: np.random.Generator
) -> Meshes:
    """Each parent with `count` tiles marked to go: mostly weak ones, not refused before.

    `doubt` is for each parent the noise, in radians, on the angles by which they are chosen.
    """
    size = len(parents)
    built = parents.carrying()[0].any(axis=3) & (parents.kind != THROUGH)
    cross = goal.limits.crossovers & (parents.kind == COUPLER) & (parents.angle > np.pi / 4)
    cross &= rng.random(cross.shape) < 0.5
    distance = np.where(cross, np.pi / 2 - parents.angle, abs(parents.angle))
    noise = rng.normal(0, doubt[:, None, None], built.shape)
    score = np.where(built, distance + 0.3 * refused + noise, np.inf)
    chosen = np.zeros((size, built[0].size), bool)
    np.put_along_axis(chosen, np.argsort(score.reshape(size, -1))[:, :count], True, axis=1)
    chosen = chosen.reshape(built.shape) & built
    kind = np.where(chosen, np.where(cross, CROSSOVER, THROUGH), parents.kind).astype(np.int8)
    trials = replace(parents, kind=kind)
    # A layout may have solutions that no path leads to from its parent's.
    afresh = np.arange(size) >= max(4, size * 2 // 3)
    return trials[~afresh] + scrambled(trials[afresh], rng)


def without_empty_rows(goal: Target, mesh: Meshes) -> Meshes:
    """Drop each row that has only through tiles, if the next row can take on its phases."""
    for row in range(mesh.rows)[::-1]:
        working = mesh.carrying()[0][0, row].any(axis=1) & (mesh.kind[0, row] != THROUGH)
        if working.any() or mesh.rows == 1:
            continue
        by_lane, phase = np.zeros((1, mesh.lanes)), mesh.phase.copy()
        mesh.pairs(by_lane, row)[...] = phase[:, row]
        if row + 1 < mesh.rows:
            phase[:, row + 1] += mesh.pairs(by_lane, row + 1)
        shorter = replace(
            mesh,
            offsets=mesh.offsets[:row] + mesh.offsets[row + 1 :],
            kind=np.delete(mesh.kind, row, axis=1),
            angle=np.delete(mesh.angle, row, axis=1),
            phase=np.delete(phase, row, axis=1),
        )
        outcome = solve(goal, shorter)
        if outcome.met[0]:
            mesh = outcome.meshes
    return mesh
