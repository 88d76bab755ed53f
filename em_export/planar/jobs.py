"""Solving frequencies side by side, here or on a Dask cluster, and each only once."""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path

import joblib
from threadpoolctl import ThreadpoolController

from chequer.em_export.cache import fetch, store
from chequer.em_export.cluster import cluster_client
from chequer.em_export.planar.cache import key_of, planar_folder
from chequer.em_export.planar.frequency import Prepared, Record, prepare, solve_at
from chequer.em_export.planar.limits import check_memory, estimate_for
from chequer.em_export.planar.model import model_of
from chequer.em_export.planar.problem import Problem
from chequer.em_export.planar.sizes import Sizes
from chequer.errors import InputError, SolverError
from chequer.progress import Progress

Run = Callable[[Sequence[float]], list[Record]]

_MOST_WAITING = 512
_preparing = threading.Lock()


@dataclass(frozen=True)
class PlanarSolver:
    """How to run the planar solver.

    `refinement` divides the size of every cell: 1.5 gives over twice the unknowns of 1. `jobs`
    frequencies are solved at a time, here or on the Dask cluster at `scheduler`, and kept under
    `cache`. Results depend on the refinement alone.
    """

    refinement: float = 1.0
    jobs: int = -1
    scheduler: str | None = None
    cache: str | Path | None = None

    def __post_init__(self) -> None:
        if not 0.5 <= self.refinement <= 4:
            raise InputError(
                f"refinement is {self.refinement:g}. Give the planar solver 0.5 to 4; 1 is usual, "
                "and 1.5 has twice the unknowns."
            )
        if self.jobs == 0:
            raise InputError("jobs is 0. Give the number of cores to use, or -1 for all.")


@cache
def _pools() -> ThreadpoolController:
    return ThreadpoolController()


@contextmanager
def one_thread() -> Iterator[None]:
    """BLAS sums in another order on more threads, and the result must not depend on the cores."""
    with _pools().limit(limits=1):
        yield


@contextmanager
def running(
    problem: Problem, sizes: Sizes, solver: PlanarSolver, progress: Progress, expected: int
) -> Iterator[Run]:
    """A function from frequencies to their records. What it prepares serves all of its calls.

    `expected` is how many it will probably be asked for in all.
    """
    folder, task = planar_folder(solver.cache), f"Solving {problem.name}"
    known: dict[float, Record] = {}

    with ExitStack() as stack:
        stack.enter_context(one_thread())

        @cache
        def workers() -> tuple[int, Callable[[float], Record]]:
            if solver.scheduler is not None:
                return _MOST_WAITING, stack.enter_context(
                    _cluster(problem, sizes, solver.scheduler)
                )
            model = model_of(problem, sizes)
            needed = estimate_for(model.structure, joblib.effective_n_jobs(solver.jobs))
            check_memory(problem.name, needed)
            prepared, spare = prepare(model), folder if needed.on_disk else None
            return needed.jobs, lambda frequency: solve_at(prepared, frequency, spare)

        def solved(frequency: float) -> tuple[float, Record]:
            record = workers()[1](frequency)
            store(folder, key_of(problem, sizes, frequency), record)
            return frequency, record

        def run(frequencies: Sequence[float]) -> list[Record]:
            for frequency in set(frequencies) - set(known):
                if (record := fetch(folder, key_of(problem, sizes, frequency))) is not None:
                    known[frequency] = record
            if missing := sorted(set(frequencies) - set(known)):
                total = max(expected, len(known) + len(missing))
                progress(task, len(known), total)
                jobs = min(workers()[0], len(missing))
                parallel = joblib.Parallel(
                    jobs, backend="threading", return_as="generator_unordered", batch_size=1
                )
                for frequency, record in parallel(map(joblib.delayed(solved), missing)):
                    known[frequency] = record
                    progress(task, len(known), total)
            return [known[frequency] for frequency in frequencies]

        try:
            yield run
            if 0 < len(known) < expected:
                progress(task, len(known), len(known))
        except MemoryError:
            raise SolverError(
                f"The memory ran out while {problem.name!r} was solved. Lower the refinement or "
                "--jobs, or use a cluster with --scheduler."
            ) from None


@contextmanager
def _cluster(problem: Problem, sizes: Sizes, scheduler: str) -> Iterator[Callable[[float], Record]]:
    with cluster_client(scheduler) as client:
        yield lambda f: client.submit(_on_a_worker, problem, sizes, f, pure=False).result()


def _on_a_worker(problem: Problem, sizes: Sizes, frequency: float) -> Record:
    # The worker's other threads may be solving too, so the limit is never lifted.
    _pools().limit(limits=1)
    with _preparing:
        prepared, on_disk = _prepared(problem, sizes)
    return solve_at(prepared, frequency, planar_folder(None) if on_disk else None)


@lru_cache(maxsize=1)
def _prepared(problem: Problem, sizes: Sizes) -> tuple[Prepared, bool]:
    model = model_of(problem, sizes)
    check_memory(problem.name, needed := estimate_for(model.structure, 1))
    return prepare(model), needed.on_disk
