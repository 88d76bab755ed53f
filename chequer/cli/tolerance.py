"""`chequer tolerance`: the yield of a built board."""

from typing import Annotated

from typer import Option

from chequer.cli.console import finish, progress_bars
from chequer.cli.options import Built, Jobs, Json, Number, Quiet, Seed, Text, option, passed_on
from chequer.display.rows import Rows, Summary
from chequer.errors import InputError

_NOTABLE = 0.005  # the least share of a cause that is listed


def command(
    folder: Built,
    trials: Annotated[int | None, option("--trials", "N", "Boards to simulate (1000).")] = None,
    permittivity: Annotated[Text, option("--permittivity", "±", "Such as 0.05 or 2%.")] = None,
    height: Annotated[Text, option("--height", "±", "Such as 2mil or 5%.")] = None,
    etch: Annotated[Text, option("--etch", "±", "Of a line's width, such as 25um.")] = None,
    copper: Annotated[Text, option("--copper", "±", "Of its thickness: 5um or 10%.")] = None,
    resistance: Annotated[Text, option("--resistance", "±", "In ohms, or such as 1%.")] = None,
    local: Annotated[
        list[str] | None,
        option("--local", "CAUSE=±", "Between the parts of a board, such as etch=5um. Repeatable."),
    ] = None,
    distribution: Annotated[
        Text, option("--distribution", "KIND", "uniform, or normal with the limits at 3 sigma.")
    ] = None,
    calibrated: Annotated[
        bool | None,
        Option("--calibrated/--no-calibrated", help="Each board gets its own port weights (yes)."),
    ] = None,
    max_error_db: Annotated[Number, option("--max-error-db", "DB", "Limit (0.5).")] = None,
    max_error_deg: Annotated[Number, option("--max-error-deg", "DEG", "Limit (5).")] = None,
    max_sll_db: Annotated[Number, option("--max-sll-db", "DB", "Limit (nominal + 1).")] = None,
    min_return_loss_db: Annotated[
        Number, option("--min-return-loss-db", "DB", "Limit (the build's).")
    ] = None,
    min_yield: Annotated[
        Text, option("--min-yield", "SHARE", "Exit with 1 below this, such as 95%.")
    ] = None,
    seed: Seed = None,
    jobs: Jobs = None,
    as_json: Json = False,
    quiet: Quiet = False,
) -> None:
    """Simulate many copies of a board within its tolerances: the yield, and what limits it.

    Tolerances default to the laminate's data sheet and the fab's rules. Writes DIR/tolerance and
    renews the report.

    \b
    Example:
      chequer tolerance out --max-error-deg 3 --etch 15um
    """
    options = passed_on(locals(), "folder", "local")
    from chequer.yields import tolerance

    with progress_bars(quiet or as_json) as progress:
        result = tolerance(folder, progress=progress, local=_pairs(local or []), **options)
    result.write()
    summary = result.summary()
    title = "{trials} simulated boards ({model})".format(**summary)
    title += f", written to {folder / 'tolerance'}"
    finish(summary, title, _rows(summary), as_json=as_json, quiet=quiet)


def _pairs(texts: list[str]) -> dict[str, str]:
    for text in (text for text in texts if "=" not in text):
        raise InputError(f"--local {text} names no cause. Write it like --local etch=5um.")
    return {cause: value for cause, _, value in (text.partition("=") for text in texts)}


def _rows(summary: Summary) -> Rows:
    low, high = (100 * end for end in summary["yield"]["interval"])
    value = 100 * summary["yield"]["value"]
    yield "Yield", f"{value:.1f} % ({low:.1f} to {high:.1f} % with 95 % confidence)"
    first, *_, last = [f"{f / 1e9:.4g}" for f in summary["frequencies"]] * 2
    where = f"at {first} GHz" if first == last else f"from {first} to {last} GHz"
    yield "Judged", f"{where}, with {'its own' if summary['calibrated'] else 'nominal'} weights"
    yield "", "".join(f"{head:>9}" for head in ("nominal", "median", "95 %", "worst", "limit"))
    for figure in summary["figures"]:
        values = [figure[key] for key in ("nominal", "median", "p95", "worst", "limit")]
        cells = "".join(f"{value:9.2f}" for value in values if value is not None)
        passed = "" if figure["passed"] is None else f"  {100 * figure['passed']:.1f} % pass"
        yield f"{figure['name']} ({figure['unit']})", cells + passed
    notable = [cause for cause in summary["causes"] if cause["share"] >= _NOTABLE]
    for place, cause in enumerate(notable):
        yield "" if place else "Causes", f"{100 * cause['share']:3.0f} %  {cause['name']}"
