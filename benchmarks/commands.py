"""Whole commands, of this tree or of the first release, with their time and memory."""

import os
import subprocess
import sys
import tarfile
import time
from dataclasses import dataclass
from io import BytesIO
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
RELEASE = "2978db0"


@dataclass(frozen=True)
class Run:
    """Seconds on the clock, and gigabytes of the largest process."""

    seconds: float
    gigabytes: float
    status: int


def unpack_release(folder: Path | str) -> None:
    """Python then takes the release's code when it is started in that folder."""
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=True)
    with tarfile.open(fileobj=BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")


def python(*arguments: object, tree: Path = ROOT) -> Run:
    """A missed goal is a result. Any other failure ends the benchmark."""
    words, start = [str(each) for each in arguments], time.perf_counter()
    process = subprocess.Popen(
        [sys.executable, *words],
        cwd=tree,
        env=os.environ | {"PYTHONPATH": str(tree)},
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
    )
    assert process.stderr is not None
    said = process.stderr.read().decode(errors="replace")
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode not in (0, 1) or "Traceback" in said:
        sys.exit(f"{' '.join(words)} failed:\n{said}")
    gigabytes = usage.ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6)
    return Run(time.perf_counter() - start, gigabytes, process.returncode)
