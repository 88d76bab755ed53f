"""Running the installed `chequer build` from another program's Python."""

from __future__ import annotations

import json
import os
import shutil
import subprocess
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any, Callable  # noqa: UP035

SUBSTRATES = ["", "RO4003C", "RO4350B", "5880", "RO3003", "FR-4"]
PATTERNS = "*.toml *.csv *.txt *.tsv *.npy *.npz *.mat *.json *.xlsx *.s*p"

# The host sets these for its own Python and libraries, which are not Chequer's.
SEARCH_PATHS = ("PYTHONHOME", "PYTHONPATH", "PYTHONEXECUTABLE", "LD_LIBRARY_PATH")


class Failure(Exception):
    """Something to tell the user in a dialog."""


def command() -> tuple[list[str], dict[str, str]]:
    """The Chequer that installed this plug-in, or else the one on the PATH, and its environment."""
    environment = {key: value for key, value in os.environ.items() if key not in SEARCH_PATHS}
    environment["PYTHONIOENCODING"] = "utf-8"
    with suppress(OSError, ValueError, LookupError):
        recorded = json.loads(Path(__file__).with_name("command.json").read_bytes())
        if Path(recorded["command"][0]).exists():
            return list(recorded["command"]), {**environment, **recorded["environment"]}
    if found := shutil.which("chequer"):
        return [found], environment
    raise Failure("Chequer was moved or removed. Run `chequer plugin install` again.")


def output_folder(source: str, document: str) -> Path:
    """Beside the open document, or beside the source if the document was never saved."""
    path = Path(source)
    name = path.parent.name if path.name == "network.json" else path.stem
    return Path(document or source).absolute().parent / f"{name}-feed"


def build(
    source: str, folder: Path, options: dict[str, str], waiting: Callable[[], bool] = lambda: True
) -> dict[str, Any] | None:
    """The summary of the build, or None if `waiting`, which is called often, returns False.

    Blank options are left to the spec. A board that misses a goal is returned, and says so.
    """
    if not source.strip():
        raise Failure("Choose a spec, or a file that holds the feed matrix.")
    flags = [f"--{key}={value.strip()}" for key, value in options.items() if value.strip()]
    program, environment = command()
    arguments = [*program, "build", "--json", f"--output={folder}", *flags, "--", source]
    with tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as err:
        try:
            process = subprocess.Popen(
                arguments,
                stdin=subprocess.DEVNULL,
                stdout=out,
                stderr=err,
                env=environment,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        except OSError as error:
            raise Failure(f"Cannot start {arguments[0]}: {error.strerror}.") from None
        while process.poll() is None:
            if not waiting():
                process.terminate()
                process.wait()
                return None
            with suppress(subprocess.TimeoutExpired):
                process.wait(0.1)
        out.seek(0)
        err.seek(0)
        told = err.read().decode("utf-8", "replace").strip()
        try:
            summary = dict(json.loads(out.read()))
        except ValueError:
            raise Failure(told or f"Chequer stopped with code {process.returncode}.") from None
    # Warnings about the input, such as how a table was read, are only on stderr.
    warnings = [line[9:] for line in told.splitlines() if line.startswith("Warning: ")]
    return {**summary, "warnings": warnings}


def verdict(summary: dict[str, Any], folder: Path, notes: list[str]) -> tuple[str, bool]:
    """What to tell the user, and whether any of it is a warning."""
    found, substrate = summary["board"], summary["substrate"]
    cautions = [f"Goal missed: {goal}" for goal in summary["missed_goals"]]
    cautions += [f"Warning: {warning}" for warning in (*summary["warnings"], *notes)]
    if not summary.get("verified", True):
        cautions.append("Not verified: the whole board was not solved. The report says how to.")
    lines = [
        f"{summary['subarrays']} × {summary['elements']} feed network at "
        f"{summary['frequency'] / 1e9:g} GHz, for {substrate['height'] * 1e3:g} mm "
        f"{substrate['name']} over solid ground.",
        f"Simulated ({found['model']}): {found['error_db']:.3f} dB and "
        f"{found['error_deg']:.2f}° of error, {found['return_loss_db']:.1f} dB of return loss.",
        *cautions,
        f"The whole board, its S-parameters and the port weights are in {folder}",
    ]
    return "\n\n".join(lines), bool(cautions)
