"""The fewest rows on which the goal can be met (Laue's Algorithm 7.1, by bisection)."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from chequer.network.designer.construction import constructed
from chequer.network.designer.mesh import Meshes, angle_of
from chequer.network.designer.solver import SolvedMeshes, solve
from chequer.network.designer.starts import random_meshes
from chequer.network.designer.target import Target, spans
from chequer.progress import Progress, silent

TASK = "Finding the fewest rows"

POOL_FROM = 250
"""The number of entries in Φ from which the starts are worth sharing among threads."""

NEAR, SECOND_WIND = 0.03, 3
"""A large Φ gets that many times its starts on rows where one comes so near, for each port."""


@dataclass(frozen=True, eq=False)
class Attempt:
    """The designs found on `rows` rows, if any, and the least error of any start."""

    rows: int
    found: tuple[Meshes, ...]
    miss: float


@dataclass(frozen=True, eq=False)
class Search:
    """A `roomy` search prefers couplers to through tiles, and leaves freedom for a refit."""

    goal: Target
    seed: int
    roomy: bool = False
    jobs: int | None = 1
    progress: Progress = silent

    @property
    def likely_rows(self) -> int:
        """A first guess, fitted to dense random matrices. It affects only the time taken."""
        first, last = spans(self.goal.phi)
        used = int((last - first + 1).sum())
        elements = self.goal.phi.shape[1]
        weakness = np.clip(0.85 / np.sin(angle_of(self.goal.limits.ratio_db[0])), 1, 3)
        return math.ceil(weakness * (0.65 * (last - first + 1).max() + 1.1 * used / elements))

    @property
    def most_rows(self) -> int:
        return self.goal.limits.max_rows or 2 * self.likely_rows + 8

    def fewest_rows(self, at_least: int = 1) -> Attempt:
        """The designs with the fewest rows, or else the failure that came closest."""
        # Constructing costs little, but has no chance against random starts on a large dense Φ.
        promising = self.goal.banded or self.goal.phi.size <= 16
        built = self.construction() if promising else None
        most = self.most_rows
        if built:
            most = min(most, max(built.rows, at_least) + 2 * self.roomy)
        best = self._bisected(at_least, most)
        if not best.found and not promising:
            built = self.construction()
        if built and not best.found:
            return Attempt(built.rows, (built,), 0.0)
        if built and built.rows == best.rows and not self.roomy:
            return Attempt(built.rows, (*best.found, built), 0.0)
        return best

    def construction(self) -> Meshes | None:
        most = self.goal.limits.max_rows or 2 * self.most_rows
        return constructed(self.goal, np.random.default_rng(self.seed), most)

    def _bisected(self, at_least: int, most: int) -> Attempt:
        """Stride away from the first guess until the answer is bracketed, then halve."""
        first, last = spans(self.goal.phi)
        reach = 1 if self.goal.limits.mix_ports else int((last - first).max()) // 2 + 1
        failed = min(max(at_least, reach), most) - 1
        rows = min(max(self.likely_rows, failed + 1), most)
        stride = max(1, rows // 16)
        attempts: list[Attempt] = []
        best = None
        while True:
            self.progress(TASK, len(attempts), None)
            attempts.append(self.attempt(rows))
            if attempts[-1].found:
                best = attempts[-1]
            else:
                failed = rows
            # Proving that one row fewer fails is the slowest part, and saves little of 40 rows.
            if (best.rows - best.rows // 40 if best else most + 1) <= failed + 1:
                self.progress(TASK, len(attempts), len(attempts))
                return best or min(attempts, key=lambda attempt: attempt.miss)
            if best:
                rows = max(best.rows - stride, (failed + best.rows + 1) // 2)
            else:
                rows = min(rows + stride, most)
            if len(attempts) > 1:
                stride += (stride + 1) // 2

    def attempt(self, rows: int) -> Attempt:
        """Try random starts on `rows` rows, and keep the first batch that has a success."""
        miss = math.inf
        rng = np.random.default_rng([self.seed, rows])
        for _ in range(SECOND_WIND if self.goal.large else 1):
            for outcome in self._outcomes(list(self._batches(rows, rng))):
                miss = min(miss, float(outcome.miss.min()))
                if outcome.met.any():
                    return Attempt(rows, (outcome.meshes[outcome.met],), miss)
            if miss > NEAR * math.sqrt(len(self.goal.phi)):
                break
        return Attempt(rows, (), miss)

    def _batches(self, rows: int, rng: np.random.Generator) -> Iterator[Meshes]:
        goal = self.goal
        size = min(goal.starts, 2 * goal.batch if goal.batch > 1 else 1)
        if goal.large:  # only to share the work of setting them up
            size = math.ceil(goal.starts / 4)
        chequered = tuple(row % 2 for row in range(rows))
        for _ in range(goal.starts // size):
            yield random_meshes(goal, chequered, size, rng, roomy=self.roomy)
        if goal.phi.size <= 16:
            # Two couplers in line make any ratio, which saves small tapered networks a row.
            for offsets in sorted({(0, *chequered[:-1]), (0,) * rows}):
                if offsets != chequered and (any(offsets) or goal.phi.shape[1] <= 2):
                    yield random_meshes(goal, offsets, size, rng, roomy=self.roomy)

    def _outcomes(self, batches: list[Meshes]) -> Iterator[SolvedMeshes]:
        """In order and only as far as they are wanted, so that `jobs` cannot change the design."""
        if self.jobs == 1 or self.goal.phi.size < POOL_FROM or len(batches) == 1:
            yield from (solve(self.goal, meshes, enough=8) for meshes in batches)
            return
        from joblib import Parallel, delayed, effective_n_jobs

        width = min(effective_n_jobs(self.jobs or -1), len(batches))
        for start in range(0, len(batches), width):
            group = batches[start : start + width]
            calls = (delayed(solve)(self.goal, meshes, enough=8) for meshes in group)
            yield from Parallel(width, backend="threading")(calls)
