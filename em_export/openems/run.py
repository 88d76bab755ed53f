"""Finding the openEMS program and running it, always as a separate process."""

import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from chequer.em_export.openems.xml import FACE_DUMP, FIELD_DUMP
from chequer.errors import SolverError

Record = dict[str, np.ndarray]
"""What a run leaves: each probe's (time, value) rows by name, and the fields that were dumped."""

_HOW_TO_INSTALL = (
    "On Debian or Ubuntu run `apt-get install openems`; for other systems see "
    "https://docs.openems.de. If it is not on the PATH, name it with --openems or CHEQUER_OPENEMS."
)
_running: set[subprocess.Popen[str]] = set()


def find_openems(setting: str | Path | None = None) -> str:
    """The program named by `setting`, else by CHEQUER_OPENEMS, else the one on the PATH."""
    named = str(setting or os.environ.get("CHEQUER_OPENEMS", ""))
    found = shutil.which("openEMS", path=named) if Path(named).is_dir() and named else None
    if found := found or shutil.which(named or "openEMS"):
        return str(Path(found).absolute())
    missing = f"{named} is not the openEMS program." if named else "openEMS was not found."
    raise SolverError(f"{missing} {_HOW_TO_INSTALL}")


def openems_version(program: str) -> str:
    banner = subprocess.run([program], capture_output=True, text=True, errors="replace").stdout
    if not (version := re.search(r"openEMS.*version\s+(\S+)", banner)):
        raise SolverError(f"{program} does not answer as openEMS does. {_HOW_TO_INSTALL}")
    return version[1]


def run_openems(xml: str, program: str, threads: int) -> Record:
    """Run to the last time step. An unstable run leaves nothing, and any other end is an error."""
    if not Path(program).exists():  # a cluster's workers may keep it elsewhere
        program = find_openems()
    with tempfile.TemporaryDirectory(prefix="chequer-openems-") as name:
        folder = Path(name)
        (folder / "model.xml").write_text(xml, encoding="utf-8")
        with subprocess.Popen(
            [program, "model.xml", f"--numThreads={threads}"],
            cwd=folder,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            errors="replace",
        ) as process:
            _running.add(process)
            try:
                log = process.communicate()[0]
            finally:
                process.kill()
                _running.discard(process)
        if re.search(r"Energy: ~ *-?(nan|inf)", log):
            return {}
        asked = re.findall(r'NumberOfTimesteps="(\d+)"', xml)
        if process.returncode != 0 or re.findall(r"Time for (\d+) iterations", log) != asked:
            last = " ".join(" ".join(log.strip().splitlines()[-2:]).split())
            raise SolverError(
                f"openEMS stopped early (exit status {process.returncode}), perhaps killed or out "
                f"of memory. Its last words: {last!r}. Runs that finished are cached, so run the "
                "command again to resume; lower --jobs if memory is short."
            )
        return _read(folder, xml)


def stop_runs() -> None:
    """End the solvers that this process started, when the work that needed them is given up."""
    for process in list(_running):
        process.kill()


def _read(folder: Path, xml: str) -> Record:
    try:
        names = re.findall(r'<ProbeBox Name="(\w+)"', xml)
        record = {name: np.loadtxt(folder / name, comments="%", ndmin=2) for name in names}
        if f'<DumpBox Name="{FIELD_DUMP}"' in xml:
            record[FIELD_DUMP] = _vertical_field(folder / f"{FIELD_DUMP}.h5")
        for name in re.findall(rf'<DumpBox Name="({FACE_DUMP}\w+)"', xml):
            record |= _face(folder / f"{name}.h5")
    except (OSError, ValueError, KeyError) as error:
        raise SolverError(
            f"openEMS ended, but its results cannot be read ({error}). "
            "Check that the temporary folder has free space, and run the command again."
        ) from None
    return record


def _dump(path: Path) -> tuple[np.ndarray, list[np.ndarray]]:
    """The complex field by component, x, y and z of the board, and the lines of those axes."""
    import h5py

    with h5py.File(path) as file:
        data = file["FieldData/FD"]
        field = data["f0_real"][:] + 1j * data["f0_imag"][:]
        return field[[1, 2, 0]].transpose(0, 2, 1, 3), [file["Mesh"][axis][:] for axis in "yzx"]


def _vertical_field(path: Path) -> np.ndarray:
    """The magnitude, indexed by the board's y and then its x."""
    return abs(_dump(path)[0][2, :, :, 0].T).astype(np.float32)


def _face(path: Path) -> Record:
    field, axes = _dump(path)
    lines = {f"{path.stem} {name}": axis for name, axis in zip("xyz", axes, strict=True)}
    return {path.stem: field.astype(np.complex64), **lines}
