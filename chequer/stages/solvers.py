"""The field solvers, as the `[board.solver]` table sets them up."""

import warnings

from chequer.em_export.openems.mesh import DEFAULT_DENSITY
from chequer.em_export.openems.run import find_openems
from chequer.em_export.openems.solving import OpenEmsSolver
from chequer.em_export.planar.solver import PlanarSolver
from chequer.spec.settings import Settings

_LEAST_DENSITY = 3


def openems_for(settings: Settings) -> OpenEmsSolver:
    section = settings.board.solver
    program, density = find_openems(section.openems), section.density or DEFAULT_DENSITY
    if density < _LEAST_DENSITY:
        warnings.warn(
            f"At density {density:g} the mesh's own error is likely to exceed the board's. Use "
            f"{_LEAST_DENSITY} for a rough check, and {DEFAULT_DENSITY:g} for figures to rely on.",
            stacklevel=1,
        )
    jobs, scheduler = settings.jobs or -1, section.scheduler or None
    return OpenEmsSolver(program, density, jobs, scheduler, section.cache)


def planar_for(settings: Settings) -> PlanarSolver:
    section = settings.board.solver
    jobs, scheduler = settings.jobs or -1, section.scheduler or None
    return PlanarSolver(section.refinement or 1.0, jobs, scheduler, section.cache)
