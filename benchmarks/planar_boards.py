"""Built boards in the planar solver: response, convergence, time and memory. Linux or macOS.

    python benchmarks/planar_boards.py DIR [DIR ...] [--refinements 1 1.5] [--one-sheet] [--sweep]

Each solve has a process of its own, an empty cache and one core, and includes the meshing. With
`--one-sheet` the copper is the uniform thin sheet that openEMS is given.
"""

import argparse
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context
from pathlib import Path

import numpy as np
from planar_openems import on_one_sheet
from shapely import box

from chequer.arrays import Complex
from chequer.em_export.planar.boards import board_problem
from chequer.em_export.planar.problem import EdgePort
from chequer.em_export.planar.solver import FINER, PlanarSolver, estimate, mesh_error, solve, sweep
from chequer.layout.assembly.outline import assemble
from chequer.layout.storage import read_plan
from chequer.network.circuit.accuracy import accuracy


def measured(folder: Path, refinement: float, arguments: argparse.Namespace) -> tuple[Complex, str]:
    saved = read_plan(folder)
    problem = board_problem(assemble(saved.plan, saved.name))
    problem = on_one_sheet(problem) if arguments.one_sheet else problem
    at, count = problem.medium.frequency, sum(port.name[0] == "x" for port in problem.ports)
    with tempfile.TemporaryDirectory() as cache:
        solver, width = PlanarSolver(refinement, 1, cache=cache), problem.ports[0].width
        stub = box(0, -width / 2, width, width / 2), (EdgePort("1", (0, 0), (-1, 0), width),)
        # So that loading the compiled loops is not timed.
        solve(replace(problem, copper=stub[0], ports=stub[1], resistors=(), vias=()), [at], solver)
        start = time.process_time()
        found = solve(problem, [at], solver)
        seconds, peak = time.process_time() - start, resource.getrusage(resource.RUSAGE_SELF)[2]
        cost = (
            f"{found.unknowns} unknowns, {seconds:.2f} CPU s, "
            f"{peak / (1e9 if sys.platform == 'darwin' else 1e6):.2f} GB in all "
            f"({estimate(problem, solver).memory / 1e9:.2f} estimated for the solver)"
        )
        if arguments.sweep and refinement == 1:
            own = mesh_error(problem, solver)
            error = accuracy(own.s, own.extrapolated[count:, :count], False)
            cost += f"; its own mesh error {error.error_db:.3f} dB, {error.error_deg:.2f}°"
            start = time.process_time()
            band = sweep(problem, at * (1 + np.arange(-40, 41) / 200), solver)
            cost += (
                f"; ±20 % from {len(band.solved)} points, {time.process_time() - start:.1f} CPU s"
            )
            others = np.setdiff1d(band.frequencies, band.solved)[::10]
            missed = solve(problem, others, solver).s - band.s[np.isin(band.frequencies, others)]
            cost += f", estimated within {band.error:.1e} and found within {abs(missed).max():.1e}"
    return found.s[0], cost


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--refinements", type=float, nargs="+", default=[1, FINER])
    parser.add_argument("--one-sheet", action="store_true")
    parser.add_argument("--sweep", action="store_true")
    arguments = parser.parse_args()
    for folder in arguments.folders:
        phi, first = np.loadtxt(folder / "phi.csv", complex, delimiter=",", ndmin=2), None
        for refinement in arguments.refinements:
            with ProcessPoolExecutor(1, get_context("spawn")) as pool:
                s, cost = pool.submit(measured, folder, refinement, arguments).result()
            first = s if first is None else first
            figures = accuracy(s, phi, False)
            moved = accuracy(s, first[phi.shape[1] :, : phi.shape[1]], False)
            print(
                f"{folder.name}, refinement {refinement:g}: {figures.error_db:.3f} dB, "
                f"{figures.error_deg:.2f}°, loss {figures.transmit_loss_db:.3f} dB, return loss "
                f"{figures.return_loss_db:.1f} dB; from the first mesh {moved.error_db:.3f} dB, "
                f"{moved.error_deg:.2f}°; {cost}",
                flush=True,
            )
