"""The whole of a built board in openEMS, beside its circuit model: what `chequer simulate` does."""

import os
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

import skrf

from chequer.display.rows import WHOLE_BOARD
from chequer.em_export.model.radiating import array_structure, placed
from chequer.em_export.model.structure import board_structure
from chequer.em_export.openems.estimate import check_memory, estimate
from chequer.em_export.openems.field_picture import draw_fields
from chequer.em_export.openems.solving import OpenEmsSolution, OpenEmsSolver, Setup, solve
from chequer.em_export.tuning.radiators import radiation
from chequer.errors import InputError
from chequer.files.formats import SUMMARY
from chequer.folder.opening import BuiltFolder, open_folder
from chequer.network.circuit.accuracy import accuracy
from chequer.network.circuit.cascade import labelled, s_at
from chequer.network.circuit.touchstone import write_touchstone
from chequer.progress import Progress, silent
from chequer.readers.phi import write_phi
from chequer.report import addition
from chequer.simulation.array import SimulatedBeams, built_steering
from chequer.spec.settings import merged
from chequer.stages.tuning import openems_for
from chequer.synth.steered import SteeredArray
from chequer.verdict import checked_again, verdict

__all__ = ["Simulation", "simulate"]


@dataclass(frozen=True, eq=False)
class Case:
    """A built board, ready to run, and what the build said of it."""

    built: BuiltFolder
    setup: Setup
    solver: OpenEmsSolver
    steering: SteeredArray | None = None


@dataclass(frozen=True, eq=False, repr=False)
class Simulation:
    """`feed` has the ports and planes of the build's. Entries that no driven port gives are 0.

    On a board with radiators its only ports are y1…yM.
    """

    _case: Case
    _solution: OpenEmsSolution
    feed: skrf.Network

    @cached_property
    def _beams(self) -> SimulatedBeams | None:
        case = self._case
        if case.steering is None:
            return None
        ports = radiation(
            case.setup.structure, self._solution, placed(case.built.board, case.built.plan.antennas)
        )
        return SimulatedBeams(case.steering, ports, self.feed.f)

    def summary(self) -> dict[str, Any]:
        """What `full_wave/summary.json` holds: the whole board's figures, and the cascade's."""
        case, mesh = self._case, self._solution.mesh
        if self._beams is None:
            figures = {
                "full_wave": self._accuracy(self.feed),
                "cascade": self._accuracy(case.built.feed),
            }
        else:
            cascade = case.built.summary["radiation"]
            found = self._beams.summary()
            stages = cascade["sll_db"] | {"full_wave": found["sll_db"]}
            figures = {"radiation": found | {"sll_stages_db": stages}, "cascade": cascade}
        whole = figures.get("full_wave") or figures["radiation"]
        return {
            "format": SUMMARY.version,
            "frequency": case.setup.structure.medium.frequency,
            "driven": [case.setup.structure.ports[port].name for port in case.setup.ports],
            "mesh": {"density": case.solver.density, "cell": mesh.cell, "cells": mesh.cells},
            **figures,
            **verdict(checked_again(case.built.summary, whole, WHOLE_BOARD)),
        }

    def _accuracy(self, network: skrf.Network) -> dict[str, Any]:
        case = self._case
        s = s_at(network, case.built.plan.medium.frequency)
        return asdict(accuracy(s, case.built.phi, case.built.layout.mixed_ports, case.setup.ports))

    def write(self) -> None:
        """Add `full_wave/` to the build's folder: all of it, or nothing."""
        case, summary, solution = self._case, self.summary(), self._solution
        remarks = [f"Whole board in openEMS. Driven ports: {', '.join(summary['driven'])}."]
        if len(case.setup.ports) < self.feed.nports:
            remarks.append("Entries between element ports x were not determined, and are 0.")
        with addition(case.built.path, "full_wave", summary) as folder:
            if self._beams is None:
                write_touchstone(self.feed, folder, "feed", remarks)
                write_phi(summary["full_wave"]["weights"], folder / "weights.csv")
            else:
                self._beams.write(folder)
            draw_fields(case.setup.structure, solution.mesh, solution.fields, folder / "fields.png")


def prepare(folder: str | os.PathLike[str], all_ports: bool, options: dict[str, Any]) -> Case:
    built = open_folder(folder)
    driven = tuple(range(0 if all_ports else built.phi.shape[1], built.feed.nports))
    solver = openems_for(merged(built.spec, options))
    if not built.plan.antennas:
        return Case(built, Setup(board_structure(built.board), driven, field=True), solver)
    if not isinstance((built.summary.get("radiation") or {}).get("sll_db"), dict):
        raise InputError(f"{built.path / 'summary.json'} is damaged. Run `chequer build` again.")
    setup = Setup(array_structure(built.board, built.plan.antennas), field=True)
    return Case(built, setup, solver, built_steering(built))


def run(case: Case, progress: Progress) -> Simulation:
    if case.solver.scheduler is None:
        check_memory(estimate(case.setup, case.solver))
    (solution,) = solve([case.setup], case.solver, progress)
    structure = case.setup.structure
    ports = [port.name for port in structure.ports]
    return Simulation(case, solution, labelled(solution.s, ports, structure.frequencies))


def simulate(
    folder: str | os.PathLike[str],
    *,
    all_ports: bool = False,
    density: float | None = None,
    jobs: int | None = None,
    openems: str | os.PathLike[str] | None = None,
    cache: str | os.PathLike[str] | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> Simulation:
    """Run the board that `build` wrote to `folder` in openEMS, coupling between tiles included.

    Each subarray port is driven in a run of its own, and with `all_ports` each element port too.
    `density` is the number of mesh cells across a 50 Ω line. Raises `SolverError` if openEMS is
    missing or fails.
    """
    options = {"density": density, "openems": openems, "cache": cache, "scheduler": scheduler}
    return run(prepare(folder, all_ports, options | {"jobs": jobs}), progress)
