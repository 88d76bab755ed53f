"""Thin a 10 × 10 array by Chequer and by two baselines, and compare their CPU times.

    python benchmarks/sparse_baseline.py [--tolerance 0.1] [--seed N] [--budget 0]

The problem: the fewest elements, at least λ/2 apart within a square of 4.5 λ, whose pattern is
that of the uniform half-wave array to a relative RMS error of `tolerance` over the visible disc.

Elimination is what a user with SciPy would write: from the filled array, drop the element that is
missed least, and let SLSQP move the rest, with analytic gradients. Where that fails it tries the
other elements, and then moving one onto an axis, which saves two of its four images.

The genetic algorithm has the settings of Dong's section 4.2.3: 40 individuals, 90 % crossover and
500 generations. It searches the same space as Chequer: its genes are free positions in one
quadrant, and every individual gets its best weights from a closed-form Gram matrix. Those need
not sum to 1, which is in its favour. It then runs on until it has as few elements as Chequer, or
has used `budget` times Chequer's time.
"""

import argparse
import statistics
import time

import numpy as np
from scipy.linalg.lapack import dposv
from scipy.optimize import minimize
from scipy.spatial.distance import cdist
from scipy.special import j0, j1
from threadpoolctl import threadpool_limits

from chequer.synth.sparse.problem import PatternGoal, reference_pattern
from chequer.synth.sparse.quadrant import folded
from chequer.synth.sparse.search import sparsest

HALF, SPACING = 2.25, 0.5
POPULATION, CROSSOVER, GENERATIONS = 40, 0.9, 500
PENALTY = 30
"""Elements that an error of twice the tolerance counts for."""


def square(count):
    axis = np.linspace(-HALF, HALF, count)
    return np.stack(np.meshgrid(axis, axis), axis=-1).reshape(-1, 2)


FILLED = square(10)
SIGNS = np.array([[1, 1], [-1, 1], [1, -1], [-1, -1]])


def gram(first, second):
    """The mean over the disc of the product of two elements' patterns, in closed form."""
    phase = 2 * np.pi * cdist(first, second) + 1e-12
    return 2 * j1(phase) / phase


def error(positions, weights):
    both, difference = np.vstack([positions, FILLED]), np.append(weights, np.full(100, -0.01))
    return np.sqrt(difference @ gram(both, both) @ difference / gram(FILLED, FILLED).mean())


def chequer(tolerance):
    began = time.process_time()
    reference = reference_pattern(folded(FILLED, np.full(100, 0.01)), tolerance)
    array = sparsest(PatternGoal(np.full(2, HALF), SPACING, reference))
    return array, time.process_time() - began


def count_of(genes):
    """The elements that these positions in one quadrant stand for."""
    return int((2 ** (genes > 0).sum(axis=1)).sum())


def elimination(tolerance):
    """The count and the error of each array within the tolerance, each smaller than the last."""
    power = gram(FILLED, FILLED).mean()

    def square_error(genes):
        """With the best weights that sum to 1, as Chequer's do, and its gradient."""
        images = (SIGNS[:, None] * genes).reshape(-1, 2)
        others = np.vstack([images, FILLED])
        phase = 2 * np.pi * cdist(genes, others) + 1e-12
        kernel = 2 * j1(phase) / phase
        overlap = kernel[:, : len(images)].reshape(len(genes), -1, len(genes)).mean(axis=1)
        wanted = kernel[:, len(images) :].mean(axis=1)
        sides = np.column_stack([wanted, np.ones(len(genes))])
        free, even = np.linalg.solve(overlap + 1e-12 * np.eye(len(genes)), sides).T
        weights = free + even * (1 - free.sum()) / even.sum()
        excess = np.append(np.tile(weights, 4) / 4, np.full(100, -0.01))
        pull = np.where(phase > 1e-6, 8 * np.pi**2 * (j0(phase) - kernel) / phase**2, 0) * excess
        slope = 2 * weights[:, None] * (pull.sum(axis=1)[:, None] * genes - pull @ others)
        return 1 - (2 * wanted - overlap @ weights) @ weights / power, slope / power

    def moved(genes):
        first, second = np.triu_indices(len(genes), 1)
        pairs = np.eye(len(genes))[first] - np.eye(len(genes))[second]

        def objective(x):
            value, slope = square_error(x.reshape(-1, 2))
            return value / tolerance**2, slope.ravel() / tolerance**2

        def gaps(x):
            return ((pairs @ x.reshape(-1, 2)) ** 2).sum(axis=1) - SPACING**2

        def gap_slopes(x):
            slopes = 2 * pairs[:, :, None] * (pairs @ x.reshape(-1, 2))[:, None]
            return slopes.reshape(len(pairs), -1)

        result = minimize(
            objective,
            genes.ravel(),
            jac=True,
            method="SLSQP",
            bounds=[(SPACING / 2, HALF) if x else (0, 0) for x in genes.ravel()],
            constraints={"type": "ineq", "fun": gaps, "jac": gap_slopes},
            options={"maxiter": 100, "ftol": 1e-4},
        )
        miss = tolerance * np.sqrt(max(result.fun, 0)) if gaps(result.x).min() > -1e-4 else np.inf
        return result.x.reshape(-1, 2), miss

    def smaller(genes):
        dropped = [np.delete(genes, k, axis=0) for k in range(len(genes))]
        yield from sorted(dropped, key=lambda fewer: square_error(fewer)[0])
        for place in np.argsort(genes.ravel())[np.count_nonzero(genes == 0) :]:
            yield np.where(np.arange(genes.size).reshape(-1, 2) == place, 0, genes)

    genes = FILLED[(FILLED > 0).all(axis=1)]
    while found := next(
        (each for each in map(moved, smaller(genes)) if each[1] <= tolerance), None
    ):
        genes, miss = found
        yield count_of(genes), miss


def evolution(tolerance, rng):
    """The count and the error of the best solution so far, generation after generation."""
    power = gram(FILLED, FILLED).mean()

    def repaired(genes):
        """Inside the aperture, and without the later of any two that are too close."""
        genes = genes.clip(0, HALF)
        genes[genes < SPACING / 2] = 0
        return genes[~np.tril(cdist(genes, genes) < SPACING - 1e-9, -1).any(axis=1)]

    def judged(genes):
        images = (SIGNS[:, None] * genes).reshape(-1, 2)
        overlap = gram(genes, images).reshape(len(genes), -1, len(genes)).mean(axis=1)
        wanted = gram(genes, FILLED).mean(axis=1)
        miss = np.sqrt(max(1 - wanted @ dposv(overlap, wanted)[1] / power, 0))
        count = count_of(genes)
        return count + 30 * miss + PENALTY * max(miss / tolerance - 1, 0), count, miss

    def child(mother, father):
        genes = mother.copy()
        if rng.random() < CROSSOVER:  # a parent for each side of a random line
            normal, point = rng.normal(size=2), rng.uniform(0, HALF, 2)
            sides = [(parent - point) @ normal > 0 for parent in (mother, father)]
            genes = np.vstack([mother[sides[0]], father[~sides[1]]])
        kind = rng.random()
        if kind < 0.1 or len(genes) < 2:
            genes = np.vstack([genes, rng.uniform(0, HALF, 2)])
        elif kind < 0.3:
            genes = np.delete(genes, rng.integers(len(genes)), axis=0)
        moved = rng.integers(len(genes), size=rng.integers(1, 4))
        genes[moved] += rng.normal(size=(len(moved), 2)) * 10 ** rng.uniform(-2, -0.5)
        return repaired(genes)

    starts = [FILLED[(FILLED > 0).all(axis=1)]]  # so that one individual meets the tolerance
    starts += [rng.uniform(0, HALF, (40, 2)) for _ in range(POPULATION - 1)]
    population, fewest = [repaired(genes) for genes in starts], (np.inf, np.inf)
    while True:
        scores = np.array([judged(genes) for genes in population])
        fewest = min([fewest, *((int(n), miss) for _, n, miss in scores if miss <= tolerance)])
        yield fewest
        first, second = rng.integers(POPULATION, size=(2, POPULATION - 1, 2))  # tournaments
        pairs = np.where(scores[first, 0] < scores[second, 0], first, second)
        children = [child(population[a], population[b]) for a, b in pairs]
        population = [population[scores[:, 0].argmin()], *children]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--tolerance", type=float, default=0.1)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--budget", type=float, default=0)
    options = parser.parse_args()

    runs = [chequer(options.tolerance) for _ in range(5)]
    array, ours = runs[0][0], statistics.median(seconds for _, seconds in runs)
    positions, weights = array.unfolded()
    miss = error(positions, weights / weights.sum())
    print(f"{'Chequer':30} {array.count:3} elements, error {miss:.4f}, {ours:.3f} s")
    began = time.process_time()
    for count, miss in elimination(options.tolerance):
        seconds = time.process_time() - began
        if count <= array.count:
            print(
                f"{'Elimination':30} {count:3} elements, error {miss:.4f}, "
                f"{seconds:.2f} s: {seconds / ours:.1f} times as long"
            )
    print(f"Elimination ends at {count} elements, after {time.process_time() - began:.2f} s")
    began = time.process_time()
    generations = evolution(options.tolerance, np.random.default_rng(options.seed))
    for generation, (count, miss) in enumerate(generations):
        seconds = time.process_time() - began
        level = count <= array.count and miss <= options.tolerance
        done = level or (seconds > options.budget * ours and generation >= GENERATIONS)
        if done or generation == GENERATIONS:
            print(
                f"{f'Genetic, {generation} generations':30} {count:3} elements, error {miss:.4f}, "
                f"{seconds:.1f} s: {seconds / ours:.0f} times as long",
                flush=True,
            )
        if done:
            break


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
