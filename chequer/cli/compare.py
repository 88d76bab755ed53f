"""`chequer compare`: the methods side by side for one spec."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from chequer.cli.console import finish, progress_bars
from chequer.cli.options import Jobs, Json, Number, Quiet, Seed, Text, option, passed_on


def command(
    spec: Annotated[
        Path, Argument(metavar="SPEC.toml", help="With subarrays and a steering range.")
    ],
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="DIR", help="Folder for the table and plot.")
    ] = None,
    methods: Annotated[
        Text, option("--methods", "LIST", "Only these, such as sll,thinned.")
    ] = None,
    boards: Annotated[
        bool | None, Option("--boards/--no-boards", help="Lay out each for tiles, loss and area.")
    ] = None,
    snr_db: Annotated[Number, option("--snr-db", "X", "For the direction error (10).")] = None,
    frequency: Annotated[Text, option("--frequency", "F", "For the boards, such as 3GHz.")] = None,
    seed: Seed = None,
    jobs: Jobs = None,
    as_json: Json = False,
    quiet: Quiet = False,
) -> None:
    """Compare the methods for one aperture, steering range and number of controls.

    Prints their sidelobes, beamwidth, directivity, direction error, tiles, loss and board area.
    With -o it also writes comparison.csv, comparison.json and comparison.png.
    """
    options = passed_on(locals(), "output")
    from chequer.comparison import compare
    from chequer.folder.writing import check_writable

    if output is not None:
        check_writable(output)
    with progress_bars(quiet or as_json) as progress:
        result = compare(progress=progress, **options)
    if output is not None:
        result.write(output)
    where = f"Written to {output}" if output else "Add -o DIR for the plot and the files."
    finish(result.summary(), f"{result}\n\n{where}", (), as_json=as_json, quiet=quiet)
