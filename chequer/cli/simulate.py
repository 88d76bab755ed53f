"""`chequer simulate`: a built board, whole, in openEMS."""

import sys
from dataclasses import asdict
from typing import Annotated

from typer import Option

from chequer.cli import options as shared
from chequer.cli.console import finish, progress_bars, show_json
from chequer.display.rows import accuracy_rows, beam_rows, radiation_rows


def command(
    folder: shared.Built,
    all_ports: Annotated[
        bool, Option("--all-ports", help="Drive the element ports too, for their return loss.")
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
    """Simulate a whole board in openEMS, and compare it with the circuit model.

    Writes DIR/full_wave: a Touchstone file, port weights, a picture of the fields and a summary.
    Finished runs are cached, so an interrupted command resumes when it is given again.
    """
    from chequer.em_export.openems.estimate import estimate
    from chequer.folder.writing import check_writable
    from chequer.simulation import prepare, run

    options = {"density": density, "openems": openems, "cache": cache, "scheduler": scheduler}
    case = prepare(folder, all_ports, options | {"jobs": jobs})
    cost = estimate(case.setup, case.solver)
    if only_estimate and as_json:
        show_json(asdict(cost))
    elif only_estimate or not quiet:
        print(
            f"{cost.runs} openEMS runs of {cost.cells / 1e6:.1f} million cells "
            f"({cost.cell * 1e3:.2f} mm) and {cost.steps} steps: about "
            f"{max(cost.seconds / 60, 1):.0f} min and {cost.memory / 1e9:.1f} GB, unless cached.",
            file=sys.stdout if only_estimate else sys.stderr,
            flush=True,
        )
    if only_estimate:
        return
    check_writable(folder)
    with progress_bars(quiet or as_json) as progress:
        simulation = run(case, progress)
    simulation.write()
    summary = simulation.summary()
    found = summary.get("radiation")
    rows_of = radiation_rows if found else accuracy_rows
    whole, cascade = (dict(rows_of(x)) for x in (found or summary["full_wave"], summary["cascade"]))
    width = max(map(len, whole.values())) + 3
    rows = [("", f"{'whole board':<{width}}cascade")]
    rows += [(name, f"{value:<{width}}{cascade[name]}") for name, value in whole.items()]
    rows += beam_rows(found) if found else []
    title = f"Driven at {', '.join(summary['driven'])}, written to {folder / 'full_wave'}"
    finish(summary, title, rows, as_json=as_json, quiet=quiet, strict=False)
