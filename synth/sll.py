"""The Φ with the lowest sidelobes over a steering range (Laue, chapter 6).

All starts run the first, cheap `stages`, and ever fewer of the most promising run the rest.
"""

import math
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

from chequer.arrays import Complex
from chequer.progress import Progress, silent
from chequer.speed.forks import shared_out
from chequer.synth.array import AntennaArray
from chequer.synth.goal import Goal
from chequer.synth.stages import STAGES, TIGHTENINGS, SidelobeProblem, Stage, StageCost, Start

SCREENING = 3
"""The stages that every start runs."""

HEAT_BYTES = 300e6
"""Starts are screened in heats whose curvatures fit in this. So must those of the finalists."""

ALIKE = 1e-4
"""Starts whose costs differ by less, 0.001 dB, have found the same minimum or its mirror image."""

IN_REACH = 0.6
"""Over p, the cost by which a finalist may trail the best: 0.02 dB after the fourth stage."""

SIDE_BY_SIDE = 1600
"""The entries of Φ in a group of starts, which share the overhead of each call to NumPy."""

FORKS_FROM, FORKS_UP_TO = 1400, 256
"""Starts go to two processes from so many entries of Φ in all, and up to so many in each: larger
curvatures take too long to send back."""

THREADS_FROM = 1024
"""The entries of Φ from which threads spend more time at work than waiting for each other."""


def lowest_sidelobes(
    array: AntennaArray,
    goal: Goal,
    ports: int,
    *,
    starts: int | None = None,
    seed: int = 0,
    jobs: int | None = None,
    start: Complex | None = None,
    progress: Progress = silent,
) -> Complex:
    """Φ, `ports` × N, with orthogonal rows and a power sum of 1 over the steering range.

    A `start` is refined in place of random ones, so that the result stays near it.
    """
    with threadpool_limits(1):  # a threaded BLAS would change the rounding, and so the result
        problem = SidelobeProblem(array, goal, ports)
        if start is None:
            count = starts or default_starts(ports * array.size)
            finalists = _screened(problem, [(seed, k) for k in range(count)], jobs, progress)
        else:  # the blunt norms would lead away from it
            finalists = _advanced(problem, [problem.start_from(start)], STAGES[SCREENING - 1], 1)
        phi = orthogonal_rows(problem.phi(_refined(problem, finalists, jobs, progress)))
    if start is None:
        return phi
    return phi * np.exp(1j * np.angle((start * phi.conj()).sum(axis=1, keepdims=True)))


def default_starts(entries: int) -> int:
    """Small problems have few local minima, and large ones are slow."""
    return max(1, min(max(4, entries // 2), 24, 4096 // entries))


def orthogonal_rows(phi: Complex) -> Complex:
    """The unitary mix of the ports whose rows are orthogonal, strongest first.

    No steered pattern changes, and a passive network can realise orthogonal rows without loss.
    """
    with threadpool_limits(1):
        _, sizes, rows = np.linalg.svd(phi, full_matrices=False)
    largest = rows[np.arange(len(rows)), abs(rows).argmax(axis=1)]
    return (sizes * abs(largest) / largest)[:, None] * rows


def _screened(
    problem: SidelobeProblem, seeds: Sequence[Sequence[int]], jobs: int | None, progress: Progress
) -> list[Start]:
    """The best eighth of the starts after the cheap stages."""
    fitting = max(1, int(HEAT_BYTES // (8 * (2 * problem.ports * len(problem.basis)) ** 2)))
    heats = [seeds[first : first + fitting] for first in range(0, len(seeds), fitting)]
    best: list[Start] = []
    for number, heat in enumerate(heats):
        running = [problem.random_start(seed) for seed in heat]
        for done, stage in enumerate(STAGES[:SCREENING]):
            progress("Trying starts", number * SCREENING + done, len(heats) * SCREENING)
            running = _advanced(problem, running, stage, jobs)
            if done:  # the first stage ends too soon to tell them apart
                running = list(_distinct(running))
        best = list(_distinct(best + running))[: min(math.ceil(len(seeds) / 8), fitting)]
    progress("Trying starts", len(heats) * SCREENING, len(heats) * SCREENING)
    return best


def _refined(
    problem: SidelobeProblem, finalists: list[Start], jobs: int | None, progress: Progress
) -> Start:
    stages = STAGES[SCREENING:]
    for done, stage in enumerate(stages):
        progress("Refining the best", done, len(stages))
        finalists = list(_distinct(_advanced(problem, finalists, stage, jobs)))
        finalists = [
            each for each in finalists if each.cost < finalists[0].cost + IN_REACH / stage.p
        ]
    for stage in TIGHTENINGS:
        if uneven := [each for each in finalists if each.too_uneven]:
            even = [each for each in finalists if not each.too_uneven]
            finalists = even + _advanced(problem, uneven, stage, jobs)
    progress("Refining the best", len(stages), len(stages))
    return min(finalists, key=lambda each: (each.too_uneven, each.level))


def _advanced(
    problem: SidelobeProblem, starts: list[Start], stage: Stage, jobs: int | None
) -> list[Start]:
    """`starts`, moved on by `stage`. They go in the same groups however many `jobs` there are."""
    cost, entries = (
        StageCost(problem, stage, min(each.level for each in starts)),
        starts[0].mix.size,
    )
    size = max(1, SIDE_BY_SIDE // entries)
    if len(starts) * entries >= FORKS_FROM and entries <= FORKS_UP_TO:
        halves = starts[: len(starts) // 2], starts[len(starts) // 2 :]
        moved = shared_out([partial(_in_groups, cost, half, size) for half in halves], jobs)
        return [*moved[0], *moved[1]]
    if jobs == 1 or len(starts) <= size or entries < THREADS_FROM:
        return _in_groups(cost, starts, size)
    from joblib import Parallel, delayed

    groups = (starts[first : first + size] for first in range(0, len(starts), size))
    Parallel(jobs or -1, backend="threading")(delayed(cost.advance)(group) for group in groups)
    return starts


def _in_groups(cost: StageCost, starts: list[Start], size: int) -> list[Start]:
    for first in range(0, len(starts), size):
        cost.advance(starts[first : first + size])
    return starts


def _distinct(starts: list[Start]) -> Iterator[Start]:
    """The best first, and one of each that are alike."""
    last = -math.inf
    for start in sorted(starts, key=lambda each: each.cost):
        if not start.cost < last + ALIKE:
            last = start.cost
            yield start
