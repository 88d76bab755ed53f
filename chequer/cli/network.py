"""`chequer network`, and the options for the designer's limits, which `chequer build` shares."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from chequer.cli.console import finish, progress_bars
from chequer.cli.options import (
    ElementPorts,
    Form,
    Jobs,
    Json,
    Output,
    Quiet,
    Seed,
    SubarrayPorts,
    Variable,
)
from chequer.errors import InputError

if TYPE_CHECKING:
    from chequer.network.figures import Figures

Interval = tuple[float, float] | None
RatioDb = Annotated[
    Interval,
    Option("--ratio-db", metavar="LO HI", help="Coupling ratios allowed, through over coupled."),
]
PhaseDeg = Annotated[Interval, Option("--phase-deg", metavar="LO HI", help="Phase shifts allowed.")]
ExcessLossDb = Annotated[
    float | None,
    Option("--excess-loss-db", metavar="DB", help="Loss allowed above the passivity bound (0.3)."),
]
MixPorts = Annotated[
    bool | None,
    Option(
        "--mix-ports/--no-mix-ports",
        help="Realise only the row space of the matrix, on lossless ports. For steered arrays.",
    ),
]
Crossovers = Annotated[
    bool | None, Option("--crossovers/--no-crossovers", help="Allow crossover tiles.")
]
Priority = Annotated[
    str | None,
    Option(
        "--priority",
        metavar="AIMS",
        help="What to save first. The usual order is rows,couplers,ratio,phase,loss.",
    ),
]
MaxTerminationPower = Annotated[
    float | None,
    Option(
        "--max-termination-power",
        metavar="FRACTION",
        help="The most of a subarray port's power that may go to the terminations, 0 to 1.",
    ),
]
MaxRows = Annotated[int | None, Option("--max-rows", metavar="N", help="The most rows allowed.")]


def command(
    source: Annotated[
        Path, Argument(metavar="PHI", help="The feed matrix, or a .toml spec that names one.")
    ],
    output: Output,
    ratio_db: RatioDb = None,
    phase_deg: PhaseDeg = None,
    excess_loss_db: ExcessLossDb = None,
    mix_ports: MixPorts = None,
    crossovers: Crossovers = None,
    priority: Priority = None,
    max_termination_power: MaxTerminationPower = None,
    max_rows: MaxRows = None,
    variable: Variable = None,
    form: Form = None,
    element_ports: ElementPorts = None,
    subarray_ports: SubarrayPorts = None,
    frequency: Annotated[
        str | None,
        Option("--frequency", metavar="F", help="Where to read a Touchstone file, such as 3GHz."),
    ] = None,
    seed: Seed = None,
    jobs: Jobs = None,
    as_json: Json = False,
    quiet: Quiet = False,
) -> None:
    """Design the ideal network of couplers and phase shifters for a feed matrix.

    Unless limited further, ratios lie within -6 to 6 dB and phases within -360 to 0 degrees.

    \b
    Example:
      chequer network phi.csv --ratio-db -4 4 --phase-deg -180 0 -o out
    """
    from chequer.folder.writing import check_writable
    from chequer.readers.phi import read_phi
    from chequer.stages.ideal import design_network

    given = {
        "ratio_db": ratio_db,
        "phase_deg": phase_deg,
        "excess_loss_db": excess_loss_db,
        "mix_ports": mix_ports,
        "crossovers": crossovers,
        "priority": priority,
        "max_termination_power": max_termination_power,
        "max_rows": max_rows,
        "seed": seed,
        "jobs": jobs,
    }
    phi_file, read_at, options = _from_spec(source)
    options |= {name: value for name, value in given.items() if value is not None}
    phi = read_phi(
        phi_file,
        variable=variable,
        form=form,
        element_ports=element_ports,
        subarray_ports=subarray_ports,
        frequency=frequency or read_at,
    )
    check_writable(output)
    with progress_bars(quiet or as_json) as progress:
        design = design_network(phi, **options, progress=progress)
    design.write(output, inputs=[source, phi_file])
    title = "Ideal {} × {} network, written to {}".format(*phi.shape, output)
    rows = summary_rows(design.figures, mixed=design.limits.mix_ports)
    finish(design.summary(), title, rows, as_json=as_json, quiet=quiet)


def _from_spec(source: Path) -> tuple[Path, float | None, dict[str, Any]]:
    """The file that holds Φ, with the frequency and the options of the spec if `source` is one."""
    if source.suffix.lower() != ".toml":
        return source, None, {}
    from chequer.spec.document import read_spec

    spec = read_spec(source)
    if spec.phi is None:
        raise InputError(
            f"{source} has no phi key. Run `chequer synth` on it first, and give the phi.csv that "
            "it writes."
        )
    options = spec.network.model_dump(exclude_none=True)
    return spec.phi, spec.frequency, {**options, "seed": spec.seed, "jobs": spec.jobs}


def summary_rows(figures: "Figures", *, mixed: bool) -> list[tuple[str, str]]:
    tiles = [f"{figures.couplers} coupler", f"{figures.through_tiles} through"]
    tiles += [f"{figures.crossovers} crossover"] * (figures.crossovers > 0)
    ratios = "{:+.1f} to {:+.1f} dB".format(*figures.ratio_db) if figures.ratio_db else "none"
    receive = sorted(figures.receive_loss_db)
    worst = "an unused element" if receive[-1] > 80 else f"{receive[-1]:.2f} dB"
    loads = f"{len(figures.terminations)}"
    hottest = max((max(t.power) for t in figures.terminations if t.side == "transmit"), default=0)
    if hottest > 0.0005:
        loads += f"; on transmit the hottest takes {100 * hottest:.1f} % of a port's power"
    return [
        ("Rows", str(figures.rows)),
        ("Tiles", ", ".join(tiles)),
        ("Ratios", ratios),
        ("Phases", "{}° to {}°".format(*map(round, figures.phase_deg))),
        ("Error", f"{figures.error:.0e} of a row's peak"),
        (
            "Transmit loss",
            f"{figures.loss_db:.2f} dB (passivity bound {figures.loss_bound_db:.2f} dB)",
        ),
        ("Receive loss", f"{receive[0]:.2f} dB to {worst}, by element"),
        ("Terminations", loads),
        (
            "Port weights",
            "mixed: apply the whole matrix in network.json" if mixed else "one per port",
        ),
    ]
