"""The way in: solve a problem at some frequencies, or sweep it over a band."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import joblib
import numpy as np

from chequer.arrays import Complex, Real
from chequer.em_export.planar import frequency, limits
from chequer.em_export.planar.currents import Currents
from chequer.em_export.planar.frequency import Record
from chequer.em_export.planar.jobs import PlanarSolver, one_thread, running
from chequer.em_export.planar.limits import Estimate
from chequer.em_export.planar.model import Model, model_of
from chequer.em_export.planar.problem import Problem
from chequer.em_export.planar.rational import fitted
from chequer.em_export.planar.sizes import Sizes, sizes_for
from chequer.errors import InputError
from chequer.progress import Progress, silent

__all__ = [
    "FINER",
    "Estimate",
    "MeshError",
    "PlanarSolver",
    "Solution",
    "check",
    "count_unknowns",
    "estimate",
    "mesh_error",
    "solve",
    "sweep",
]

Frequencies = Sequence[float] | Real

FINER = 1.5
"""The factor on the refinement that gives a mesh of at least twice the unknowns."""
_FEWEST_SWEPT, _MORE_SWEPT = 9, 0.04  # frequencies, and for the root of each unknown: a guess
_ORDER = 1.5  # the mesh's error falls as this power of the refinement


@dataclass(frozen=True, eq=False)
class Solution:
    """`s` is shaped (frequency, out, in), at 50 Ω, in the order of the problem's ports.

    It is exact at the `solved` frequencies. Between them a sweep estimates that no entry is
    further than `error` from what solving there would give. `currents` is at the design frequency.
    """

    frequencies: Real
    s: Complex
    unknowns: int
    solved: Real
    error: float = 0.0
    currents: Currents | None = None


@dataclass(frozen=True, eq=False)
class MeshError:
    """S at the design frequency: on the solver's mesh, on another, and for cells of no size."""

    s: Complex
    other: Complex
    extrapolated: Complex
    unknowns: int
    other_unknowns: int
    other_refinement: float

    @property
    def largest(self) -> float:
        """The estimated error of the worst entry of `s`."""
        return float(abs(self.s - self.extrapolated).max())


def check(problem: Problem, frequencies: Frequencies, solver: PlanarSolver) -> None:
    """Raise the `InputError` that solving would, without solving."""
    if solver.scheduler is None:
        sizes = _sizes(problem, np.array(frequencies, float), solver)
        limits.check_memory(problem.name, limits.least_estimate(problem, sizes), bound=True)
    needed = estimate(problem, solver, frequencies)
    if solver.scheduler is None:
        limits.check_memory(problem.name, needed)


def count_unknowns(problem: Problem, solver: PlanarSolver) -> int:
    """On the mesh that serves up to 1.25 times the design frequency."""
    return _model(problem, np.array([problem.medium.frequency]), solver)[1].structure.unknowns


def estimate(
    problem: Problem, solver: PlanarSolver, frequencies: Frequencies | None = None
) -> Estimate:
    """Unknowns and memory, at the design frequency unless others are given."""
    wanted = np.array([problem.medium.frequency] if frequencies is None else frequencies, float)
    structure = _model(problem, wanted, solver)[1].structure
    return limits.estimate_for(structure, joblib.effective_n_jobs(solver.jobs))


def solve(
    problem: Problem,
    frequencies: Frequencies,
    solver: PlanarSolver,
    progress: Progress = silent,
    *,
    currents: bool = False,
) -> Solution:
    """Solve at every one of the frequencies, and with `currents` at the design frequency too."""
    wanted = np.array(frequencies, float)
    sizes, model = _model(problem, wanted, solver)
    every = wanted.tolist() + [problem.medium.frequency] * currents
    with running(problem, sizes, solver, progress, len(set(every))) as run:
        records = run(every)
    s = np.array([record["s"] for record in records[: len(wanted)]])
    found = _currents(model, records[-1]) if currents else None
    return Solution(wanted, s, model.structure.unknowns, np.unique(wanted), 0.0, found)


def sweep(
    problem: Problem,
    frequencies: Frequencies,
    solver: PlanarSolver,
    progress: Progress = silent,
    tolerance: float = 5e-3,
    *,
    currents: bool = False,
) -> Solution:
    """S at all the frequencies, from as few solved ones as hold each entry within `tolerance`.

    The design frequency is solved if it lies within the band. The estimate is cautious: the true
    error is usually under half of it.
    """
    if not tolerance > 0:
        raise InputError(
            f"The sweep's tolerance is {tolerance:g}. Give one above 0, such as 0.005."
        )
    wanted, design = np.array(frequencies, float), problem.medium.frequency
    sizes, model = _model(problem, wanted, solver)
    within = wanted.min() <= design <= wanted.max()
    grid = np.unique(np.append(wanted, [design] * int(within)))
    usual = _FEWEST_SWEPT + _MORE_SWEPT * np.sqrt(model.structure.unknowns) / solver.refinement
    with running(problem, sizes, solver, progress, min(round(usual), len(grid))) as run:

        def each(key: str, some: Real) -> Complex:
            return np.array([record[key] for record in run(some.tolist())], complex)

        states = partial(each, "sketch") if model.structure.unknowns >= frequency.LARGE else None
        required = np.flatnonzero(grid == design)
        s, chosen, error = fitted(grid, partial(each, "s"), required, tolerance, states)
        found = _currents(model, run([design])[0]) if currents else None
    s = s[np.searchsorted(grid, wanted)]
    return Solution(wanted, s, model.structure.unknowns, grid[chosen], error, found)


def mesh_error(
    problem: Problem,
    solver: PlanarSolver,
    progress: Progress = silent,
    *,
    factor: float = 1 / FINER,
) -> MeshError:
    """Richardson's estimate, from a second mesh of `factor` times the refinement.

    The default is coarser, and costs less than one solve. `FINER` is surer, and costs about three.
    """
    if abs(np.log(factor)) < 0.1:
        raise InputError(
            f"A mesh of {factor:g} times the refinement tells nothing. Give {FINER:g}."
        )
    refinement = solver.refinement * factor
    other = replace(
        solver, refinement=refinement if 0.5 <= refinement <= 4 else solver.refinement / factor
    )
    at = [problem.medium.frequency]
    own, second = solve(problem, at, solver, progress), solve(problem, at, other, progress)
    limit = own.s + (second.s - own.s) / (1 - (solver.refinement / other.refinement) ** _ORDER)
    return MeshError(
        own.s[0], second.s[0], limit[0], own.unknowns, second.unknowns, other.refinement
    )


def _sizes(problem: Problem, frequencies: Real, solver: PlanarSolver) -> Sizes:
    limits.check_range(problem, frequencies)
    sizes = sizes_for(problem.medium, solver.refinement, float(frequencies.max()))
    limits.check_size(problem, sizes)
    return sizes


def _model(problem: Problem, frequencies: Real, solver: PlanarSolver) -> tuple[Sizes, Model]:
    sizes = _sizes(problem, frequencies, solver)
    with one_thread():
        return sizes, model_of(problem, sizes)


def _currents(model: Model, record: Record) -> Currents:
    return Currents(model, record["volts"], record["currents"].astype(complex))
