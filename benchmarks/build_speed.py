"""Time and peak memory of whole `chequer build --no-tune` commands, on Linux or macOS.

    python benchmarks/build_speed.py [EXAMPLE | MxN ...]

MxN is a seeded random dense Φ. The baseline is what any program on these libraries must pay:
starting Python and importing them.
"""

import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

EXAMPLES = Path(__file__).parent.parent / "examples"
IMPORTS = "import ezdxf, gdstk, matplotlib.figure, pydantic, scipy.optimize, shapely, skrf.media"


def measured(*arguments: str) -> tuple[float, float, float]:
    """Seconds on the clock and of CPU, and megabytes of the largest process."""
    start = time.perf_counter()
    process = subprocess.Popen([sys.executable, *arguments], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        sys.exit(f"{' '.join(arguments)} failed")
    megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    return time.perf_counter() - start, usage.ru_utime + usage.ru_stime, megabytes


def untuned_build(name: str) -> tuple[float, float, float]:
    """What `measured` gives for an example, or for a random Φ such as "16x64"."""
    with tempfile.TemporaryDirectory() as folder:
        source = EXAMPLES / f"{name}.csv"
        if re.fullmatch(r"\d+x\d+", name):
            shape = 2, *map(int, name.split("x"))
            real, imaginary = np.random.default_rng(0).normal(size=shape)
            np.save(source := Path(folder) / f"random_{name}.npy", real + 1j * imaginary)
        options = "--frequency", "3GHz", "--no-tune", "--quiet", "-o", f"{folder}/out"
        return measured("-m", "chequer", "build", str(source), *options)


def main() -> None:
    names = sys.argv[1:] or ["compressive_2x4", "three_beams_3x8", "compressive_4x16", "16x64"]
    baseline = min(measured("-c", IMPORTS) for _ in range(3))

    def show(name: str, seconds: float, cpu: float, megabytes: float) -> None:
        print(
            f"{name:18}{seconds:7.2f} s {seconds / baseline[0]:6.1f} ×{cpu:8.2f} s of CPU"
            f"{megabytes:7.0f} MB {megabytes / baseline[2]:5.1f} ×",
            flush=True,
        )

    show("imports", *baseline)
    show("--help", *min(measured("-m", "chequer", "--help") for _ in range(3)))
    for name in names:
        show(name, *untuned_build(name))


if __name__ == "__main__":
    main()
