"""The whole of a built board in a field solver, beside the build's figures: `chequer simulate`."""

import os
from collections.abc import Mapping
from typing import Any, Literal

from chequer.display.rows import PLANAR, WHOLE_BOARD
from chequer.errors import InputError, suggestion
from chequer.folder.opening import open_folder
from chequer.progress import Progress, silent
from chequer.simulation.openems import OpenEmsRun
from chequer.simulation.planar import PlanarRun
from chequer.simulation.result import Simulation
from chequer.spec.settings import merged, stated_options

__all__ = ["Simulation", "simulate"]


def simulate(
    folder: str | os.PathLike[str],
    *,
    solver: Literal["planar", "openems"] | None = None,
    refinement: float | None = None,
    all_ports: bool = False,
    density: float | None = None,
    jobs: int | None = None,
    openems: str | os.PathLike[str] | None = None,
    cache: str | os.PathLike[str] | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> Simulation:
    """Solve the board that `build` wrote to `folder`, coupling between its parts included.

    The planar solver is the default where it can solve the board. A tuned board gets a finer
    mesh than it was tuned on, unless `refinement` says otherwise.

    `density`, the number of cells across a 50 Ω line, and `openems` select openEMS. It drives each
    subarray port in a run of its own, and with `all_ports` each element port too. Raises
    `SolverError` if it is missing or fails.

    With `out` a built 1 × 2 divider:

    >>> checked = chequer.simulate("out", solver="planar", refinement=0.5)
    >>> checked.summary()["full_wave"]["return_loss_db"] > 20
    True
    """
    mesh = {"refinement": refinement, "density": density, "openems": openems}
    running = {"cache": cache, "scheduler": scheduler, "jobs": jobs}
    return prepare(folder, solver, all_ports, {**mesh, **running}).run(progress)


def prepare(
    folder: str | os.PathLike[str], solver: str | None, all_ports: bool, options: Mapping[str, Any]
) -> PlanarRun | OpenEmsRun:
    built, given = open_folder(folder), stated_options(options)
    settings = merged(built.spec, given)
    own = {"refinement": PLANAR, "density": "openems", "openems": "openems"}
    implied = {key: name for key, name in own.items() if key in given}
    solver = str(solver).lower() if solver else next(iter(implied.values()), None)
    if solver and solver not in WHOLE_BOARD:
        raise InputError(f"There is no solver {solver!r}. {suggestion(solver, WHOLE_BOARD)}")
    if foreign := [key for key, name in implied.items() if name != solver]:
        raise InputError(f"{foreign[0]} is no option of the {solver} solver. Leave it out.")
    if solver == PLANAR or (solver is None and not built.plan.antennas):
        run = PlanarRun.of(built, settings, given.get("refinement"))
        if solver or run.is_in_range:
            return run
    return OpenEmsRun.of(built, settings, all_ports)
