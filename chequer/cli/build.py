"""`chequer build`: from a feed matrix or a spec to a board that can be ordered."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from chequer.cli import console, options as shared
from chequer.cli.options import Text, option
from chequer.display.rows import build_rows


def command(
    source: Annotated[
        Path,
        Argument(
            metavar="PHI|SPEC.toml|DIR",
            help="A feed matrix, a spec, or a built design to lay out again.",
        ),
    ],
    output: shared.Output,
    frequency: Annotated[Text, option("--frequency", "F", "Such as 3GHz.")] = None,
    bandwidth: Annotated[
        Text, option("--bandwidth", "B", "Design across a band, such as 10%.")
    ] = None,
    substrate: shared.Substrate = None,
    height: shared.Height = None,
    thickness: shared.Thickness = None,
    permittivity: shared.Permittivity = None,
    loss_tangent: shared.LossTangent = None,
    copper: shared.Copper = None,
    finish: shared.Finish = None,
    fab: Annotated[
        Text, option("--fab", "NAME|FILE", "jlcpcb, pcbway or a .toml table: its stock and rules.")
    ] = None,
    etch: shared.Etch = None,
    solder_mask: shared.SolderMask = None,
    max_size: Annotated[
        tuple[str, str] | None, option("--max-size", "W L", "Largest board, such as 200mm 300mm.")
    ] = None,
    min_width: Annotated[Text, option("--min-width", "W", "The fab's least line (0.15mm).")] = None,
    name: Annotated[Text, option("--name", "TEXT", "For the silkscreen and the notes.")] = None,
    ratio_db: shared.RatioDb = None,
    phase_deg: shared.PhaseDeg = None,
    excess_loss_db: shared.ExcessLossDb = None,
    mix_ports: shared.MixPorts = None,
    crossovers: shared.Crossovers = None,
    priority: shared.Priority = None,
    max_termination_power: shared.MaxTerminationPower = None,
    max_rows: shared.MaxRows = None,
    max_loss_db: Annotated[
        float | None, option("--max-loss-db", "DB", "A goal for the worst port's transmit loss.")
    ] = None,
    band_weights: Annotated[
        Text, option("--band-weights", "HOW", "Port weights across the band: fixed or recomputed.")
    ] = None,
    robust: Annotated[
        bool | None, Option("--robust/--no-robust", help="Design for yield under tolerances.")
    ] = None,
    tune: Annotated[
        bool | None,
        Option("--tune/--no-tune", help="On the whole copper. By default, all but large boards."),
    ] = None,
    full_wave: Annotated[
        bool | None, Option("--full-wave/--no-full-wave", help="Tune, and radiators in openEMS.")
    ] = None,
    tiles: Annotated[
        Path | None,
        option("--tiles", "DIR", "Correct an earlier build from your own Touchstone tiles in it."),
    ] = None,
    refinement: shared.Refinement = None,
    density: shared.Density = None,
    openems: shared.OpenEms = None,
    cache: shared.Cache = None,
    scheduler: shared.Scheduler = None,
    variable: shared.Variable = None,
    form: shared.Form = None,
    element_ports: shared.ElementPorts = None,
    subarray_ports: shared.SubarrayPorts = None,
    seed: shared.Seed = None,
    jobs: shared.Jobs = None,
    as_json: shared.Json = False,
    quiet: shared.Quiet = False,
) -> None:
    """Design a board, tune it on its whole copper, and write its fabrication files.

    Options override the spec, and the laminate is RO4003C unless named. If a goal is missed the
    files are still written, and the exit code is 1.

    \b
    Example:
      chequer build phi.csv --frequency 3GHz --substrate RO4003C -o out
    """
    options = shared.passed_on(locals(), "source", "output")
    from chequer.folder.writing import check_writable

    check_writable(output)
    from chequer.flow import build

    with console.progress_bars(quiet or as_json) as progress:
        design = build(source, progress=progress, **options)
        design.write(output, progress=progress)
    summary = design.summary()
    title = "{subarrays} × {elements} feed network".format(**summary) + f", written to {output}"
    console.finish(summary, title, build_rows(summary), as_json=as_json, quiet=quiet)
