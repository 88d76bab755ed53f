"""Solving many structures with openEMS: cached, in parallel, and only when they have decayed."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import joblib
import numpy as np

from chequer.arrays import Complex
from chequer.em_export import cache
from chequer.em_export.cluster import cluster_client
from chequer.em_export.model.structure import Structure, line_structure
from chequer.em_export.openems.deembed import DECAYED, Mode, line_mode, residue, scattering, waves
from chequer.em_export.openems.mesh import DEFAULT_DENSITY, YeeMesh, mesh_for
from chequer.em_export.openems.run import (
    Record,
    find_openems,
    openems_version,
    run_openems,
    stop_runs,
)
from chequer.em_export.openems.xml import FIELD_DUMP, duration_for, openems_xml
from chequer.errors import InputError, SolverError
from chequer.files.formats import OPENEMS_CACHE
from chequer.progress import Progress, silent

_LONGER = (1.0, 1.5, 3.0)
_UNSTABLE = 0.1  # a residue that is more likely growth than ringing
_MOST_WAITING = 512


@dataclass(frozen=True)
class OpenEmsSolver:
    """How to run openEMS. `density` is the number of cells across a 50 Ω line."""

    program: str | Path | None = None
    density: float = DEFAULT_DENSITY
    jobs: int = -1
    scheduler: str | None = None
    cache: str | Path | None = None

    def __post_init__(self) -> None:
        if not 2 <= self.density <= 32:
            raise InputError(
                f"density is {self.density:g}. Give 2 to 32 cells across a 50 Ω line; "
                f"{DEFAULT_DENSITY:g} is usual, and twice as many take 16 times as long."
            )


@dataclass(frozen=True)
class Setup:
    """A structure, the ports to drive (all by default), and whether to keep the field."""

    structure: Structure
    driven: tuple[int, ...] | None = None
    field: bool = False

    @property
    def ports(self) -> Sequence[int]:
        return range(len(self.structure.ports)) if self.driven is None else self.driven


@dataclass(frozen=True, eq=False)
class OpenEmsSolution:
    """The waves at the reference planes, and any field, for each port that was driven."""

    mesh: YeeMesh
    mode: Mode
    waves: dict[int, tuple[Complex, Complex]]
    fields: dict[int, np.ndarray]
    records: dict[int, Record]

    @property
    def s(self) -> Complex:
        return scattering(self.waves)

    @property
    def symmetric_s(self) -> Complex:
        """S of a load, or of a line or coupler whose ports are all alike, from port 0's run."""
        entering, leaving = self.waves[0]
        ports = np.arange(entering.shape[1])
        images = [(entering[:, ports ^ port], leaving[:, ports ^ port]) for port in ports]
        return scattering(dict(enumerate(images)))


def solve(
    setups: Sequence[Setup], solver: OpenEmsSolver, progress: Progress = silent
) -> list[OpenEmsSolution]:
    """Each setup's solution, referred to the mode of a plain line on a mesh of the same density."""
    media = list(dict.fromkeys(setup.structure.medium for setup in setups))
    every = [*(Setup(line_structure(medium), (0,)) for medium in media), *setups]
    meshes = [mesh_for(setup.structure, solver.density) for setup in every]
    records = _decayed_records(every, meshes, solver, progress)
    modes = {
        medium: line_mode(every[index].structure, meshes[index], records[index, 0])
        for index, medium in enumerate(media)
    }
    solutions = []
    for index, setup in enumerate(setups, len(media)):
        mesh, mode = meshes[index], modes[setup.structure.medium]
        runs = {port: records[index, port] for port in setup.ports}
        at_planes = {port: waves(setup.structure, mesh, run, mode) for port, run in runs.items()}
        fields = {port: run[FIELD_DUMP] for port, run in runs.items() if setup.field}
        solutions.append(OpenEmsSolution(mesh, mode, at_planes, fields, runs))
    return solutions


def _decayed_records(
    setups: Sequence[Setup], meshes: Sequence[YeeMesh], solver: OpenEmsSolver, progress: Progress
) -> dict[tuple[int, int], Record]:
    """Runs that still ring are repeated for longer, and unstable ones with a shorter step."""
    done: dict[tuple[int, int], Record] = {}
    waiting = [(index, port) for index, setup in enumerate(setups) for port in setup.ports]
    # The largest go first, so that no core is left with a long run at the end.
    waiting.sort(key=lambda run: -meshes[run[0]].cells)
    left = dict.fromkeys(waiting, 0.0)
    for factor in _LONGER:
        models = [
            openems_xml(
                setups[index].structure,
                meshes[index],
                port,
                duration=factor * duration_for(setups[index].structure),
                step_share=0.85 if factor > (1 if left[index, port] > _UNSTABLE else 2) else 1.0,
                field=setups[index].field,
            )
            for index, port in waiting
        ]
        done |= zip(waiting, _records(models, solver, progress), strict=True)
        left = {run: residue(done[run], setups[run[0]].structure.frequencies) for run in waiting}
        if not (waiting := [run for run in waiting if left[run] > DECAYED]):
            return done
    raise SolverError(
        f"The fields in {setups[waiting[0][0]].structure.name!r} had not decayed after "
        f"{_LONGER[-1]:g} times the usual run: its last tenth still moved the S-parameters by "
        f"{20 * np.log10(left[waiting[0]]):.0f} dB. Try --density {solver.density + 1:g}."
    )


def _records(models: Sequence[str], solver: OpenEmsSolver, progress: Progress) -> list[Record]:
    program, folder = (
        find_openems(solver.program),
        cache.cache_folder(solver.cache, "openems", OPENEMS_CACHE.version),
    )
    version = openems_version(program)
    keys = [cache.key_of(xml, version) for xml in models]
    found = {key: record for key in keys if (record := cache.fetch(folder, key)) is not None}
    missing = {key: xml for key, xml in zip(keys, models, strict=True) if key not in found}
    if missing:
        cores = joblib.effective_n_jobs(solver.jobs)
        threads = 1 if solver.scheduler else max(cores // len(missing), 1)
        with _workers(solver, len(missing)) as (parallel, runner):
            progress("Running openEMS", 0, len(missing))
            runs = (joblib.delayed(runner)(*run, program, threads) for run in missing.items())
            for count, (key, record) in enumerate(parallel(runs), 1):
                cache.store(folder, key, record)
                found[key] = record
                progress("Running openEMS", count, len(missing))
    return [found[key] for key in keys]


def _run(key: str, xml: str, program: str, threads: int) -> tuple[str, Record]:
    return key, run_openems(xml, program, threads)


@contextmanager
def _workers(
    solver: OpenEmsSolver, runs: int
) -> Iterator[tuple[joblib.Parallel, Callable[..., tuple[str, Record]]]]:
    """Threads that each wait for a solver, here or on a Dask cluster, and what they call.

    joblib's own Dask backend would keep the runs on this machine when the cluster has one core.
    """
    settings = {"backend": "threading", "return_as": "generator_unordered", "batch_size": 1}
    if solver.scheduler is None:
        try:
            yield joblib.Parallel(solver.jobs, **settings), _run
        finally:
            stop_runs()
        return
    with cluster_client(solver.scheduler) as client:
        yield (
            joblib.Parallel(min(runs, _MOST_WAITING), **settings),
            lambda *run: client.submit(_run, *run).result(),
        )
