"""Options that several commands share. A command gives each its default: `seed: Seed = None`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, BadParameter, Option


def _some_jobs(jobs: int | None) -> int | None:
    if jobs == 0:
        raise BadParameter("give a number of processes, or -1 for one on every core.")
    return jobs


Output = Annotated[Path, Option("--output", "-o", metavar="DIR", help="Folder for the results.")]
Seed = Annotated[
    int | None,
    Option("--seed", min=0, metavar="N", help="Random seed. The same seed gives the same files."),
]
Jobs = Annotated[
    int | None,
    Option(
        "--jobs",
        "-j",
        metavar="N",
        callback=_some_jobs,
        help="Processes to use, -1 for all cores. Results do not depend on it.",
    ),
]
Json = Annotated[bool, Option("--json", help="Print the summary as JSON, and nothing else.")]
Quiet = Annotated[bool, Option("--quiet", "-q", help="Print only warnings and errors.")]

# These go to the keywords of `read_phi` that have the same names.
Variable = Annotated[
    str | None,
    Option(
        "--variable",
        metavar="NAME",
        help="Which variable, key or sheet of a .mat, .npz, JSON or .xlsx file is the matrix.",
    ),
]
Form = Annotated[
    str | None,
    Option(
        "--form",
        metavar="FORM",
        help="How a table of plain numbers makes the matrix: real, re-im, mag-deg, mag-rad, db-deg "
        "or db-rad. Pairs are neighbouring columns; add :stacked or :beside for two tables.",
    ),
]
ElementPorts = Annotated[
    str | None,
    Option("--element-ports", metavar="LIST", help="Touchstone ports x1, x2, ..., such as 1-4."),
]
SubarrayPorts = Annotated[
    str | None,
    Option("--subarray-ports", metavar="LIST", help="Touchstone ports y1, y2, ..., such as 5,6."),
]


def option(flag: str, metavar: str, text: str) -> Any:
    return Option(flag, metavar=metavar, help=text)


Text = str | None
Number = float | None
Built = Annotated[Path, Argument(metavar="DIR", help="A folder that `chequer build` wrote.")]
Refinement = Annotated[
    Number, option("--refinement", "X", "Of the planar mesh: 1.5 has twice the unknowns of 1.")
]
Density = Annotated[Number, option("--density", "N", "openEMS cells across a 50-ohm line (4).")]
OpenEms = Annotated[Path | None, option("--openems", "PATH", "openEMS, if not on the PATH.")]
Cache = Annotated[Path | None, option("--cache", "DIR", "Where solver runs are kept.")]
Scheduler = Annotated[Text, option("--scheduler", "ADDRESS", "Dask scheduler for solver runs.")]
