"""A built board in openEMS, with its radiators if it has any."""

from dataclasses import asdict, dataclass
from functools import partial
from typing import Any, Self

from chequer.em_export.model.radiating import array_structure, placed
from chequer.em_export.model.structure import board_structure
from chequer.em_export.openems.estimate import check_memory, estimate
from chequer.em_export.openems.field_picture import draw_fields
from chequer.em_export.openems.solving import OpenEmsSolver, Setup, solve
from chequer.em_export.tuning.radiators import radiation
from chequer.errors import InputError
from chequer.folder.opening import BuiltFolder
from chequer.network.circuit.cascade import labelled
from chequer.progress import Progress
from chequer.simulation.array import SimulatedBeams, built_steering
from chequer.simulation.result import Findings, Simulation
from chequer.spec.settings import Settings
from chequer.stages.solvers import openems_for
from chequer.synth.steered import SteeredArray


@dataclass(frozen=True, eq=False)
class OpenEmsRun:
    built: BuiltFolder
    setup: Setup
    solver: OpenEmsSolver
    steering: SteeredArray | None = None

    @classmethod
    def of(cls, built: BuiltFolder, settings: Settings, all_ports: bool) -> Self:
        driven = tuple(range(0 if all_ports else built.phi.shape[1], built.feed.nports))
        solver = openems_for(settings)
        if not built.plan.antennas:
            return cls(built, Setup(board_structure(built.board), driven, field=True), solver)
        if not isinstance((built.summary.get("radiation") or {}).get("sll_db"), dict):
            raise InputError(
                f"{built.path / 'summary.json'} is damaged. Run `chequer build` again."
            )
        setup = Setup(array_structure(built.board, built.plan.antennas), field=True)
        return cls(built, setup, solver, built_steering(built))

    def cost(self) -> tuple[dict[str, Any], str]:
        """As figures, and in words."""
        cost = estimate(self.setup, self.solver)
        return {"solver": "openems", **asdict(cost)}, (
            f"{cost.runs} openEMS runs of {cost.cells / 1e6:.1f} million cells "
            f"({cost.cell * 1e3:.2f} mm) and {cost.steps} steps: about "
            f"{max(cost.seconds / 60, 1):.0f} min and {cost.memory / 1e9:.1f} GB, unless cached."
        )

    def run(self, progress: Progress) -> Simulation:
        if self.solver.scheduler is None:
            check_memory(estimate(self.setup, self.solver))
        (solution,) = solve([self.setup], self.solver, progress)
        structure, mesh, beams = self.setup.structure, solution.mesh, None
        if self.steering is not None:
            ports = radiation(
                structure, solution, placed(self.built.board, self.built.plan.antennas)
            )
            beams = SimulatedBeams(self.steering, ports, structure.frequencies)
        found = Findings(
            built=self.built,
            solver="openems",
            driven=self.setup.ports,
            mesh={"density": self.solver.density, "cell": mesh.cell, "cells": mesh.cells},
            draw=partial(draw_fields, structure, mesh, solution.fields),
            beams=beams,
        )
        names = [port.name for port in structure.ports]
        return Simulation(found, labelled(solution.s, names, structure.frequencies))
