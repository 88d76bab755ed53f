"""The planar solver and a whole default build, against one check in openEMS. Linux or macOS.

    python benchmarks/planar_speed.py [DIR]

All run on the same 2 × 4 and the same cores, from empty caches. openEMS has its default mesh and
drives the two subarray ports, so it also judges the tuned board. The build is left in `DIR`.
"""

import json
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from chequer.em_export.planar.boards import board_problem
from chequer.em_export.planar.solver import PlanarSolver, solve
from chequer.folder.opening import open_folder

MATRIX = Path(__file__).parent.parent / "examples" / "compressive_2x4.csv"


def timed(job: Callable[[], object]) -> tuple[float, float]:
    """Seconds on the clock, and of CPU in this process and those that it starts."""

    def now() -> tuple[float, float]:
        children = resource.getrusage(resource.RUSAGE_CHILDREN)
        return time.perf_counter(), time.process_time() + children.ru_utime + children.ru_stime

    start = now()
    job()
    end = now()
    return end[0] - start[0], end[1] - start[1]


def main(scratch: Path) -> None:
    folder = Path(sys.argv[1]) if sys.argv[1:] else scratch / "board"

    def command(*words: object) -> None:
        arguments = [*map(str, words), "--quiet", "--cache", tempfile.mkdtemp(dir=scratch)]
        subprocess.run([sys.executable, "-m", "chequer", *arguments], check=True)

    def one_frequency() -> None:
        problem = board_problem(open_folder(folder).board)
        solve(problem, [3e9], PlanarSolver(cache=tempfile.mkdtemp(dir=scratch)))

    # A first, coarser solve compiles the solver and loads it, which happens once.
    command("build", MATRIX, "--frequency=3GHz", "--no-tune", "-o", folder)
    solve(board_problem(open_folder(folder).board), [3e9], PlanarSolver(0.5, cache=scratch))
    times = {
        "The default build": timed(
            lambda: command("build", MATRIX, "--frequency=3GHz", "-o", folder)
        ),
        "One frequency, all ports": timed(one_frequency),
        "openEMS": timed(lambda: command("simulate", folder, "--solver=openems")),
    }
    for name, (clock, cpu) in times.items():
        ratios = times["openEMS"][0] / clock, times["openEMS"][1] / cpu
        print(f"{name:26}{clock:7.1f} s {ratios[0]:6.1f} ×{cpu:8.1f} CPU s {ratios[1]:6.1f} ×")
    found = json.loads((folder / "full_wave" / "summary.json").read_bytes())["full_wave"]
    print(
        "The tuned board in openEMS: {error_db:.2f} dB, {error_deg:.2f}°, return loss "
        "{return_loss_db:.1f} dB, loss {transmit_loss_db:.2f} dB".format(**found)
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name))
