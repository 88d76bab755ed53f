"""`chequer simulate`: a built board, whole, in a field solver."""

import sys
from typing import Annotated

from typer import Option

from chequer.cli import options as shared
from chequer.cli.console import finish, progress_bars, show_json
from chequer.cli.options import Text, option
from chequer.display.rows import PLANAR, beam_rows, solver_rows, whole_board_columns


def command(
    folder: shared.Built,
    solver: Annotated[
        Text, option("--solver", "NAME", "planar or openems. By default planar, where it can.")
    ] = None,
    refinement: shared.Refinement = None,
    all_ports: Annotated[
        bool, Option("--all-ports", help="In openEMS, drive the element ports too.")
    ] = False,
    only_estimate: Annotated[
        bool, Option("--estimate", help="Show the time and memory needed, and stop.")
    ] = False,
    density: shared.Density = None,
    openems: shared.OpenEms = None,
    cache: shared.Cache = None,
    scheduler: shared.Scheduler = None,
    jobs: shared.Jobs = None,
    as_json: shared.Json = False,
    quiet: shared.Quiet = False,
) -> None:
    """Solve a whole board, and compare it with what the build reported.

    A tuned board gets a finer mesh than it was tuned on. --density and --openems select openEMS.
    Writes DIR/full_wave: a Touchstone file, port weights, a picture of the fields and a summary.
    Finished runs are cached, so an interrupted command resumes when it is given again.
    """
    from chequer.folder.writing import check_writable
    from chequer.simulation import prepare

    mesh = {"refinement": refinement, "density": density, "openems": openems}
    running = {"cache": cache, "scheduler": scheduler, "jobs": jobs}
    ready = prepare(folder, solver, all_ports, {**mesh, **running})
    figures, words = ready.cost()
    if only_estimate:
        return show_json(figures) if as_json else print(words)
    if not quiet:
        print(words, file=sys.stderr, flush=True)
    check_writable(folder)
    with progress_bars(quiet or as_json) as progress:
        simulation = ready.run(progress)
    simulation.write()
    summary = simulation.summary()
    columns = whole_board_columns(summary)
    whole, built = columns.values()
    width = max(map(len, [*whole.values(), "whole board"])) + 3
    rows = [("", "{:<{width}}{}".format(*columns, width=width))]
    rows += [(name, f"{value:<{width}}{built.get(name, '')}") for name, value in whole.items()]
    rows += beam_rows(summary["radiation"]) if "radiation" in summary else ()
    rows += solver_rows(summary["mesh"]) if summary["solver"] == PLANAR else ()
    title = f"Driven at {', '.join(summary['driven'])}, written to {folder / 'full_wave'}"
    finish(summary, title, rows, as_json=as_json, quiet=quiet, strict=False)
