"""The Φ with the lowest sidelobes over a steering range (Laue, chapter 6).

Each start descends a sequence of ever sharper p-norms on ever finer grids. All starts run the
first, cheap stages, and the most promising run the rest.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from joblib import Parallel, delayed, effective_n_jobs
from scipy.linalg import null_space
from threadpoolctl import threadpool_limits

from chequer.arrays import Complex, Real
from chequer.progress import Progress, silent
from chequer.synth.array import AntennaArray
from chequer.synth.descent import descend, initial_curvature
from chequer.synth.goal import Goal
from chequer.synth.grid import evenly, lobe_width, sample
from chequer.synth.objective import PowerBand, SidelobeNorm, excess_gain

MOST_PAIRS = 1_500_000
"""The largest grid of steering × pattern directions that a stage works on."""


@dataclass(frozen=True)
class Stage:
    p: float
    per_lobe: float
    stiffness: float
    """Of the power-sum penalty, for a ripple of 0.02 dB."""
    steps: int
    tolerance: float


STAGES = (
    Stage(4, 3, 40, 200, 1e-3),
    Stage(16, 4, 600, 400, 3e-4),
    Stage(64, 6, 1e4, 800, 1e-4),
    Stage(256, 12, 1e5, 1500, 3e-5),
    Stage(1024, 20, 1e6, 1000, 2e-5),
    Stage(4096, 32, 4e6, 500, 1e-5),
)
SCREENING = 3
"""The stages that every start runs."""
TIGHTENINGS = 6
"""The most repeats of the last stage, each stiffer, to bring the ripple within its limit."""


@dataclass(frozen=True, eq=False)
class Optimum:
    phi: Complex
    rank: tuple[bool, float]
    """Whether the ripple is too large, then the objective. The lowest is the best."""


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
    if start is not None:
        phi = orthogonal_rows(list(refinements(array, goal, ports, [seed], start=start))[-1].phi)
        return phi * np.exp(1j * np.angle((start * phi.conj()).sum(axis=1, keepdims=True)))
    entries = ports * array.size
    starts = starts or default_starts(entries)
    if jobs is None:
        jobs = -1 if entries * starts > 500 else 1  # or starting the processes takes longer
    seeds = [(seed, k) for k in range(starts)]

    def attempts(task: str, stages: int) -> list[Optimum]:
        workers = min(effective_n_jobs(jobs), len(seeds))
        if workers == 1:
            done = []
            for k, one in enumerate(seeds):
                for stage, latest in enumerate(refinements(array, goal, ports, one, stages)):
                    progress(task, k * stages + min(stage + 1, stages), stages * len(seeds))
                    reached = latest
                done.append(reached)
            return done
        progress(task, 0, len(seeds))
        done = []
        calls = (delayed(_attempt)(array, goal, ports, one, stages) for one in seeds)
        for attempt in Parallel(workers, return_as="generator")(calls):
            done.append(attempt)
            progress(task, len(done), len(seeds))
        return done

    if starts > 1:
        screened = attempts("Trying starts", SCREENING)
        order = sorted(range(starts), key=lambda k: screened[k].rank)
        seeds = [seeds[k] for k in order[: math.ceil(starts / 8)]]
    best = min(attempts("Refining the best", len(STAGES)), key=lambda attempt: attempt.rank)
    return orthogonal_rows(best.phi)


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


def refinements(
    array: AntennaArray,
    goal: Goal,
    ports: int,
    seed: Sequence[int],
    stages: int = len(STAGES),
    start: Complex | None = None,
) -> Iterator[Optimum]:
    """One start's Φ after each of its stages."""
    with threadpool_limits(1):  # threads would change the rounding, and so the result
        in_range = evenly(goal.steering, lobe_width(array, goal) / 40, fewest=65)
        basis = _search_basis(array, goal, in_range)

        def vectors(directions: Real) -> Complex:
            return basis @ array.response(goal.radians(directions))

        limit = goal.ripple_db * math.log(10) / 10
        band = PowerBand(vectors(in_range), 0.98 * limit)
        largest = 2 * array.size * float(np.mean(np.linalg.norm(band.steering, axis=0) ** -2))
        phi = _random_start(band.steering, ports, np.random.default_rng(seed))
        if start is not None:
            phi = start @ np.linalg.pinv(basis)
            phi *= math.sqrt(len(in_range)) / np.linalg.norm(phi @ band.steering)
        curvature = initial_curvature(2 * phi.size, 1.0)
        multipliers = np.zeros(len(in_range))
        window = min(max(phi.size // 2, 8), 25)
        last = STAGES[-1]
        repeats = [replace(last, stiffness=last.stiffness * 4**k) for k in range(1, TIGHTENINGS)]
        for count, stage in enumerate([*STAGES, *repeats], 1):
            if start is not None and count < SCREENING:
                continue  # the blunt norms would lead away from it
            steering, pattern = sample(array, goal, stage.per_lobe, MOST_PAIRS)
            lobes = SidelobeNorm(
                vectors(steering), vectors(pattern), goal.emphasis(steering, pattern)
            )
            if goal.squint_free:
                nudge = 1e-4 * lobe_width(array, goal)
                slopes = (vectors(steering + nudge) - vectors(steering - nudge)) / 2e-4
                lobes = replace(lobes, slopes=slopes)
            stiffness = stage.stiffness * min(0.02 / goal.ripple_db, 2)
            cost = partial(_cost, lobes, stage.p, band, multipliers, stiffness, largest)
            x = phi.ravel().view(float)
            x = descend(cost, x, curvature, stage.steps, stage.tolerance, window)
            phi = x.view(complex).reshape(ports, -1)
            multipliers = band.next_multipliers(phi, multipliers, stiffness)
            if count < len(STAGES):
                yield Optimum(phi @ basis, (False, cost(x)[0]))
                if count == stages:
                    return
                continue
            too_uneven = band.ripple(phi) > 0.99 * limit
            yield Optimum(phi @ basis, (too_uneven, lobes.norm(phi, stage.p)[0]))
            if not too_uneven:
                return


def _attempt(
    array: AntennaArray, goal: Goal, ports: int, seed: Sequence[int], stages: int
) -> Optimum:
    return list(refinements(array, goal, ports, seed, stages))[-1]


def _cost(
    lobes: SidelobeNorm,
    p: float,
    band: PowerBand,
    multipliers: Real,
    stiffness: float,
    largest: float,
    x: Real,
) -> tuple[float, Real]:
    phi = x.view(complex).reshape(-1, len(band.steering))
    terms = lobes.norm(phi, p), band.penalty(phi, multipliers, stiffness), excess_gain(phi, largest)
    gradient = terms[0][1] + terms[1][1] + terms[2][1]
    return sum(value for value, _ in terms), gradient.ravel().view(float)


def _search_basis(array: AntennaArray, goal: Goal, in_range: Real) -> Complex:
    """Rows from which Φ is mixed. All are deaf towards the hard nulls, which makes those exact.

    They are scaled so that the steering vectors have about unit length, whatever unit the element
    patterns came in.
    """
    basis = np.eye(array.size, dtype=complex)
    if goal.hard_nulls:
        nulls = array.response(goal.radians(np.array([n.direction for n in goal.hard_nulls])))
        basis = null_space(nulls.T, rcond=1e-10).T
    return basis * math.sqrt(len(in_range)) / np.linalg.norm(array.response(goal.radians(in_range)))


def _random_start(steering: Complex, ports: int, random: np.random.Generator) -> Complex:
    """Rows that mostly listen to the steering range."""

    def noise(columns: int) -> Complex:
        return random.normal(size=(ports, 2 * columns)).view(complex) / math.sqrt(columns)

    phi = noise(steering.shape[1]) @ steering.conj().T + 0.02 * noise(len(steering))
    return phi * math.sqrt(steering.shape[1]) / np.linalg.norm(phi @ steering)
