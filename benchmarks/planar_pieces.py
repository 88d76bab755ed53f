"""A large board's copper with its pieces on disk, beside the same solve in memory. Linux or macOS.

    python benchmarks/planar_pieces.py DIR [--disk-only]

Each solve is of one frequency and all ports, in a process of its own, and includes the meshing.
"""

import argparse
import tempfile
from pathlib import Path
from unittest import mock

import numpy as np
from commands import python

from chequer.em_export.planar import limits
from chequer.em_export.planar.boards import board_problem
from chequer.em_export.planar.solver import PlanarSolver, estimate, solve
from chequer.folder.opening import open_folder


def solve_once(folder: Path, place: str, result: Path) -> None:
    problem = board_problem(open_folder(folder).board)
    solver = PlanarSolver(jobs=1, cache=result.parent / place)
    factors = 1e15 if place == "disk" else limits._FACTORS_PER_PAIR
    with mock.patch.object(limits, "_FACTORS_PER_PAIR", factors):
        needed, found = (
            estimate(problem, solver),
            solve(problem, [problem.medium.frequency], solver),
        )
    assert needed.on_disk == (place == "disk"), "this machine cannot hold the board: --disk-only"
    np.savez(result, s=found.s, unknowns=found.unknowns, memory=needed.memory)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--disk-only", action="store_true")
    parser.add_argument("--once", nargs=2, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.once:
        return solve_once(options.folder, options.once[0], Path(options.once[1]))
    found = []
    with tempfile.TemporaryDirectory() as scratch:
        for place in ("disk", "memory")[: 2 - options.disk_only]:
            result = Path(scratch) / f"{place}.npz"
            run = python(
                Path(__file__).resolve(), options.folder.resolve(), "--once", place, result
            )
            found.append(saved := dict(np.load(result)))
            print(
                f"{place:7}{saved['unknowns']:10,} unknowns{run.seconds:7.0f} s"
                f"{run.gigabytes:6.1f} GB, of which it foresaw {saved['memory'] / 1e9:.1f}",
                flush=True,
            )
    if len(found) > 1:
        print(f"Largest difference in S: {abs(found[0]['s'] - found[1]['s']).max():.1e}")


if __name__ == "__main__":
    main()
