"""Time and peak memory of whole `chequer build --no-tune` commands, on Linux or macOS.

    python benchmarks/build_speed.py [EXAMPLE ...]

The baseline is what any program on these libraries must pay: starting Python and importing them.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

EXAMPLES = Path(__file__).parent.parent / "examples"
IMPORTS = "import ezdxf, gdstk, matplotlib.figure, pydantic, scipy.optimize, shapely, skrf.media"


def measured(*arguments: str) -> tuple[float, float]:
    """Seconds on the clock, and megabytes of the largest process."""
    start = time.perf_counter()
    process = subprocess.Popen([sys.executable, *arguments], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        sys.exit(f"{' '.join(arguments)} failed")
    return time.perf_counter() - start, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def main() -> None:
    names = sys.argv[1:] or ["compressive_2x4", "butler_4x4", "three_beams_3x8", "compressive_4x16"]
    baseline = min(measured("-c", IMPORTS) for _ in range(3))

    def show(name: str, seconds: float, megabytes: float) -> None:
        print(
            f"{name:18}{seconds:7.2f} s {seconds / baseline[0]:6.1f} ×"
            f"{megabytes:7.0f} MB {megabytes / baseline[1]:5.1f} ×",
            flush=True,
        )

    show("imports", *baseline)
    show("--help", *min(measured("-m", "chequer", "--help") for _ in range(3)))
    for name in names:
        with tempfile.TemporaryDirectory() as folder:
            options = (
                str(EXAMPLES / f"{name}.csv"),
                "--frequency",
                "3GHz",
                "--no-tune",
                "-o",
                folder,
            )
            show(name, *measured("-m", "chequer", "build", *options))


if __name__ == "__main__":
    main()
