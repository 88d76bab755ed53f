"""The fewest elements: pursuit on a grid, then sites moved off it and dropped one by one."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from chequer.arrays import Real
from chequer.progress import Progress, silent
from chequer.synth.sparse.polish import polished
from chequer.synth.sparse.problem import PatternGoal
from chequer.synth.sparse.pursuit import reweighted_pursuit
from chequer.synth.sparse.quadrant import Quadrant, basis, copies, distances, grid, lattice, merged

GRID_STEP = 0.25
STARTS = 24
TRIES = 4
"""Ways of losing a site that are polished before the count is taken to be the least."""


def sparsest(
    problem: PatternGoal, most: int | None = None, progress: Progress = silent
) -> Quadrant:
    """The array with the fewest elements that the search finds, with a beam of height about 1.

    If the problem is too hard, or too hard for `most` elements, this is the array that came
    closest, and its `problem.misfit` is above 1.
    """
    array = _first(problem)
    while problem.misfit(array) <= 1 or array.count > (most or math.inf):
        progress(f"Thinning from {array.count} elements", 0, None)
        slack = max(1.0, problem.misfit(array))
        eased = problem.relaxed(slack) if 1 < slack < math.inf else problem
        leaner = _best(problem, (polished(eased, fewer) for fewer in _fewer(problem, array)))
        if leaner is None or (problem.misfit(leaner) > 1 and array.count <= (most or math.inf)):
            break
        array = leaner
    return _tightened(problem, array) if problem.masks else array


def lowest(
    problem: PatternGoal, count: int, seed: int = 0, progress: Progress = silent
) -> Quadrant:
    """The array of `count` elements that lies furthest under the mask, from random starts."""
    rng, rough, found = np.random.default_rng(seed), replace(problem, masks=problem.masks[:1]), []
    for done in range(STARTS):
        progress("Placing the elements", done, STARTS)
        array = _fitted(rough, _scattered(problem, count, rng))
        for _ in range(2):
            array = polished(rough.relaxed(0.7 * rough.masks[0].misfit(array)), array)
        found.append(array)
    finalists = sorted(found, key=problem.misfit)[:3]
    if problem.misfit(finalists[0]) == math.inf:  # so crowded that only a lattice fits
        return sparsest(problem.relaxed(0.1), count, progress)
    return min((_tightened(problem, array) for array in finalists), key=problem.misfit)


def _scattered(problem: PatternGoal, count: int, rng: np.random.Generator) -> Real:
    """Sites for `count` elements: an even spread over a random part of the aperture, shaken."""
    half = problem.half_size
    if half[1] == 0:
        spare = max(2 * half[0] / (count - 1) - problem.min_spacing, 0)
        gaps = problem.min_spacing + rng.random() * spare * rng.uniform(0.5, 1.5, count // 2)
        gaps[0] /= 2 - count % 2
        x = np.append(np.zeros(count % 2), np.cumsum(gaps))
        return np.column_stack([x * min(1, half[0] / x[-1]), 0 * x])
    pool = grid(half * rng.uniform(0.7, 1), GRID_STEP, problem.min_spacing)
    sites = pool[: count % 2]  # the centre
    while (left := count - copies(sites).sum()) > 0:
        options = pool[(copies(pool) > 1) & (copies(pool) <= left)]
        if not len(options):
            break
        options = options[rng.integers(len(options), size=20)]
        room = np.linalg.norm(options[:, None] - sites, axis=2).min(axis=1, initial=np.inf)
        sites = np.vstack([sites, options[room.argmax()]])
    return sites if len(sites) else pool[:1]


def _first(problem: PatternGoal) -> Quadrant:
    def starts() -> Iterator[Quadrant]:
        sites = grid(problem.half_size, GRID_STEP, problem.min_spacing)
        if found := reweighted_pursuit(problem, sites):
            yield merged(found, max(problem.min_spacing, 1.5 * GRID_STEP))
            yield merged(found, 0.7 * problem.min_spacing)
        for pitch in (0.8, 0.7, 0.6, 0.5, 0.4):
            gaps = np.floor(2 * problem.half_size / max(pitch, problem.min_spacing) + 1e-9)
            sites = lattice(problem.half_size, (int(gaps[0]) + 1, int(gaps[1]) + 1))
            yield _fitted(problem, sites)
            if pitch <= problem.min_spacing:
                break

    best = _best(problem, (polished(problem, start) for start in starts()))
    assert best is not None
    return best


def _best(problem: PatternGoal, arrays: Iterator[Quadrant]) -> Quadrant | None:
    """The first that solves the problem, or else the closest."""
    tried = []
    for array in arrays:
        tried.append((problem.misfit(array), array))
        if tried[-1][0] <= 1:
            break
    return min(tried, key=lambda entry: entry[0])[1] if tried else None


def _fewer(problem: PatternGoal, array: Quadrant) -> Iterator[Quadrant]:
    """The most promising arrays that lack one site, or have one moved onto an axis."""
    sites = array.sites
    options = [np.delete(sites, k, axis=0) for k in range(len(sites)) if len(sites) > 1]
    for k, axis in np.argwhere((sites > 0) & (sites < 0.6)):
        moved = sites.copy()
        moved[k, axis] = 0
        if distances(moved).min() > problem.min_spacing / 2:
            options.append(moved)
    if not options:
        return
    fits = [_fitted(problem, option) for option in options]
    errors = [_squares(problem, fit) / (array.count - fit.count) for fit in fits]
    for k in np.argsort(errors, kind="stable")[:TRIES]:
        yield fits[k]
    if problem.half_size[1] == 0 and array.count > 2:  # a line can also close ranks
        positions = array.unfolded()[0][:, 0]
        for count in (array.count - 1, array.count - 2):
            ranks = np.linspace(0, array.count - 1, count)[count // 2 :]
            x = np.interp(ranks, np.arange(array.count), positions).round(9) * (count > 1)
            yield _fitted(problem, np.column_stack([x, np.zeros(len(x))]))


def _system(problem: PatternGoal, sites: Real) -> tuple[Real, Real]:
    """The problem as least squares in the shares, which ranks layouts cheaply."""
    if reference := problem.reference:
        rows = reference.scale[:, None] * basis(sites, reference.directions)
        return rows, reference.scale * reference.values
    mask = problem.masks[0]
    rows = basis(sites, mask.directions) / mask.limits[:, None] / math.sqrt(len(mask.limits))
    height = 100 / mask.limits.min()
    return np.vstack([rows, np.full(len(sites), height)]), np.append(np.zeros(len(rows)), height)


def _fitted(problem: PatternGoal, sites: Real) -> Quadrant:
    rows, wanted = _system(problem, sites)
    ridge = np.diag(0.01 / copies(sites)) / problem.max_weight_norm**2
    return Quadrant(sites, np.linalg.solve(rows.T @ rows + ridge, wanted @ rows).astype(float))


def _squares(problem: PatternGoal, array: Quadrant) -> float:
    rows, wanted = _system(problem, array.sites)
    return float(((rows @ array.shares - wanted) ** 2).sum())


def _tightened(problem: PatternGoal, array: Quadrant) -> Quadrant:
    """The same elements, with whatever freedom is left spent on a lower mask."""
    misfit, step_db = problem.misfit(array), 1.0
    while step_db > 0.05 and 0.01 < misfit < math.inf:
        trial = polished(problem.relaxed(misfit * 10 ** (-step_db / 20)), array)
        if problem.misfit(trial) > misfit * 10 ** (-step_db / 40):
            step_db /= 2
        if problem.misfit(trial) < misfit:
            array, misfit = trial, problem.misfit(trial)
    return array
