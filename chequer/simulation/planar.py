"""A built board's feed in the planar solver."""

from dataclasses import dataclass, replace
from typing import Any, Self

from chequer.display.rows import PLANAR
from chequer.em_export.planar import solver as planar
from chequer.em_export.planar.boards import board_problem
from chequer.em_export.planar.sizes import sizes_for
from chequer.errors import InputError
from chequer.folder.opening import BuiltFolder
from chequer.progress import Progress
from chequer.simulation.result import Findings, Simulation
from chequer.spec.settings import Settings
from chequer.stages.solved import solve_copper
from chequer.stages.solvers import planar_for

_FINEST = 4.0
_RUNS = 16  # the frequencies that a sweep usually solves
_SECONDS_PER_UNKNOWN = 2e-4  # for one frequency, on one core of a recent server


@dataclass(frozen=True, eq=False)
class PlanarRun:
    built: BuiltFolder
    solver: planar.PlanarSolver

    @classmethod
    def of(cls, built: BuiltFolder, settings: Settings, refinement: float | None) -> Self:
        """A tuned board fits the errors of its own mesh, so it is judged on a finer one."""
        solver = planar_for(settings)
        if refinement is None and built.model == PLANAR:
            solver = replace(solver, refinement=min(solver.refinement * planar.FINER, _FINEST))
        return cls(built, solver)

    @property
    def is_in_range(self) -> bool:
        board, frequencies = self.built.board, self.built.feed.f
        try:
            planar.estimate(board_problem(board), self.solver, frequencies)
        except InputError:
            return False
        return True

    def cost(self) -> tuple[dict[str, Any], str]:
        """As figures, under the keys that openEMS has too, and in words."""
        cost = planar.estimate(board_problem(self.built.board), self.solver, self.built.feed.f)
        seconds = _RUNS * cost.unknowns * _SECONDS_PER_UNKNOWN / cost.jobs
        figures = {"solver": PLANAR, "unknowns": cost.unknowns, "cells": cost.cells}
        figures |= {"cell": self._cell, "steps": 0, "runs": _RUNS}
        return figures | {"seconds": seconds, "memory": cost.memory}, (
            f"The planar solver has {cost.unknowns:,} unknowns: about {max(seconds, 1):.0f} s and "
            f"{cost.memory / 1e9:.1f} GB, unless cached."
        )

    def run(self, progress: Progress) -> Simulation:
        built = self.built
        phi, cells = built.phi, self.cost()[0]["cells"]
        solved = solve_copper(built.board, built.feed.f, self.solver, progress)
        mesh = {"density": self.solver.refinement, "cell": self._cell, "cells": cells}
        found = Findings(
            built=built,
            solver=PLANAR,
            driven=range(sum(phi.shape)),
            mesh=mesh | solved.record(phi, built.layout.mixed_ports),
            draw=solved.draw,
        )
        return Simulation(found, solved.feed)

    @property
    def _cell(self) -> float:
        medium = self.built.plan.medium
        return sizes_for(medium, self.solver.refinement, medium.frequency).cell
