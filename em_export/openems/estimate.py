"""What a run will cost, before it starts."""

import math
from dataclasses import dataclass

import joblib
import psutil

from chequer.em_export.openems.mesh import mesh_for
from chequer.em_export.openems.solving import OpenEmsSolver, Setup
from chequer.em_export.openems.xml import duration_for
from chequer.errors import InputError

_CELL_STEPS_PER_SECOND = 80e6  # one core of a recent server
_SETUP_PER_CELL = 25e-6
_BYTES_PER_CELL = 150


@dataclass(frozen=True)
class RunCost:
    """`seconds` and `memory` in bytes are for all the runs, `jobs` of them at a time."""

    cells: int
    cell: float
    steps: int
    runs: int
    seconds: float
    memory: float


def estimate(setup: Setup, solver: OpenEmsSolver) -> RunCost:
    mesh, runs = mesh_for(setup.structure, solver.density), len(setup.ports)
    steps = math.ceil(duration_for(setup.structure) / (0.9 * mesh.time_step))
    each = mesh.cells * (steps / _CELL_STEPS_PER_SECOND + _SETUP_PER_CELL)
    together = min(joblib.effective_n_jobs(solver.jobs), runs)
    seconds = each * math.ceil(runs / together)
    return RunCost(
        mesh.cells, mesh.cell, steps, runs, seconds, together * mesh.cells * _BYTES_PER_CELL
    )


def check_memory(needed: RunCost) -> None:
    present = psutil.virtual_memory().total
    if needed.memory > present:
        raise InputError(
            f"The runs need about {needed.memory / 1e9:.0f} GB, and this machine has "
            f"{present / 1e9:.0f} GB. Lower --jobs, try --density 3, or use --scheduler."
        )
