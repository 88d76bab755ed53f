"""The report's sections for what `simulate`, `tolerance` and `calibrate` added to a build."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from pathlib import Path

from chequer.display.rows import (
    PLANAR,
    Summary,
    beam_rows,
    fit_rows,
    solver_rows,
    whole_board_columns,
)
from chequer.report.figures import Table, band_table, side_by_side
from chequer.report.pictures import Picture, pictures
from chequer.report.verdict import with_unit

_CAUSES = {
    "permittivity": ("Permittivity", 1.0, ""),
    "height": ("Height", 1e6, " µm"),
    "etch": ("Width of lines", 1e6, " µm"),
    "copper": ("Copper thickness", 1e6, " µm"),
    "resistance": ("Resistors", 1.0, " Ω"),
}


@dataclass(frozen=True)
class Addition:
    key: str
    title: str
    tables: list[Table]
    plots: list[Picture]


def additions(folder: Path, files: Collection[str], summary: Summary) -> Iterator[Addition]:
    for key, (title, tables) in _SECTIONS.items():
        if found := summary.get(key):
            plots = pictures(folder, files, key).values()
            yield Addition(key, title, list(tables(found)), list(plots))


def _whole_board(found: Summary) -> Iterator[Table]:
    mesh, planar = found["mesh"], found.get("solver") == PLANAR
    title = f"In openEMS, driven at {', '.join(found['driven'])}"
    note = (
        f"{mesh['cells'] / 1e6:.1f} million cells of {mesh['cell'] * 1e3:.2f} mm and up. Coupling "
        "between tiles is included, and the return loss is that of the driven ports."
    )
    if planar:
        title, note = "In the planar solver", ""
    yield side_by_side(title, whole_board_columns(found), note)
    if planar:
        yield side_by_side("Mesh", {"": solver_rows(mesh)})
    if "radiation" in found:
        yield side_by_side("Beams", {"": beam_rows(found["radiation"])})


def _calibration(found: Summary) -> Iterator[Table]:
    files, unmeasured = found["files"], found["unmeasured"]
    note = f"From {files[0] if len(files) == 1 else f'{len(files)} files'}."
    note += f" {len(unmeasured)} pairs of ports were not measured." * bool(unmeasured)
    note += " The new weights are in `calibration/weights.csv`."
    yield side_by_side("Fit of the circuit model", {"": fit_rows(found)}, note)
    if found["bandwidth"]:
        yield band_table(found["bandwidth"], "measured")


def _tolerance(found: Summary) -> Iterator[Table]:
    outcome, (low, high) = found["yield"], found["yield"]["interval"]
    yield Table(
        f"Yield {_percent(outcome['value'])} ({_percent(low)} to {_percent(high)}, "
        f"with {100 * outcome['confidence']:g} % confidence)",
        ["", "Limit", "Nominal", "Median", "95th percentile", "Worst", "Within limit"],
        [_spread_row(figure) for figure in found["figures"]],
        f"{found['trials']} simulated boards ({found['model']}), seed {found['seed']}.",
    )
    yield side_by_side(
        "Causes",
        {found["ranked_by"]: [(c["name"], _percent(c["share"])) for c in found["causes"]]},
    )
    yield side_by_side(
        f"Tolerances ({found['distribution']})",
        {
            head: [
                (name, f"±{found['tolerances'][scope][cause] * scale:.3g}{unit}")
                for cause, (name, scale, unit) in _CAUSES.items()
            ]
            for scope, head in (("board", "Board-wide"), ("local", "Local"))
        },
    )


def _spread_row(figure: Summary) -> list[str]:
    def shown(key: str, layout: str = ".2f") -> str:
        return "" if figure[key] is None else with_unit(f"{figure[key]:{layout}}", figure["unit"])

    bound = shown("limit", "g") and f"{'≥' if figure['at_least'] else '≤'} {shown('limit', 'g')}"
    spread = map(shown, ("nominal", "median", "p95", "worst"))
    return [figure["name"], bound, *spread, _percent(figure["passed"])]


def _percent(share: float | None) -> str:
    return "" if share is None else f"{100 * share:.1f} %"


_SECTIONS: dict[str, tuple[str, Callable[[Summary], Iterator[Table]]]] = {
    "tolerance": ("Yield", _tolerance),
    "full_wave": ("Whole-board simulation", _whole_board),
    "calibration": ("Measurement", _calibration),
}
