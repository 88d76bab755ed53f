"""How many copies of a built board would pass: what `chequer tolerance` does."""

import math
import os
from collections.abc import Mapping
from typing import Unpack

import numpy as np
from joblib import Parallel, delayed
from threadpoolctl import threadpool_limits

from chequer.bandwidth import steering_of
from chequer.bandwidth.goals import BAND_ERRORS, band_points, sidelobe_goal, weighting
from chequer.bandwidth.merit import FigureOfMerit
from chequer.display.rows import CLOSED_FORM, model_name
from chequer.errors import InputError
from chequer.folder.opening import open_folder
from chequer.progress import Progress, silent
from chequer.spec.document import Spec
from chequer.spec.load import validated
from chequer.spec.options import ToleranceOptions
from chequer.spec.settings import merged, overlaid, stated_options
from chequer.spec.spread import assumptions, spread_of
from chequer.spec.tolerance import ToleranceSection
from chequer.synthesis import Synthesis, read_synthesis
from chequer.yields.detuning import Detuning
from chequer.yields.result import Yield
from chequer.yields.sample_boards import BATCH, Figures, SampleBoards

__all__ = ["Yield", "tolerance"]

ERROR_DB, ERROR_DEG, SLL_RISE_DB = 0.5, 5.0, 1.0
MISMATCH_RISE_DB, ARRAY_RETURN_LOSS_DB = 1.0, 10.0
_BAND_STEP = 0.0125
_POOL_FROM = 5e6  # pieces × ports × cases, from which starting other processes pays
_LOOSE_FIT = 0.01


def tolerance(
    folder: str | os.PathLike[str],
    *,
    seed: int | None = None,
    jobs: int | None = None,
    progress: Progress = silent,
    **options: Unpack[ToleranceOptions],
) -> Yield:
    """Simulate many copies of the board that `build` wrote to `folder`, each a little different.

    The options are the keys of a spec's `[tolerance]` table, such as `trials=5000`,
    `etch="15 um"`, `local={"height": "1 %"}` or `max_error_deg=3`, and override the build's.

    With `out` a built 1 × 2 divider:

    >>> chequer.tolerance("out", trials=200, max_error_deg=5)
    <Yield 100.0% (98.2% to 100.0%) of 200 boards>
    """
    built = open_folder(folder)
    plan, spec, phi = built.plan, built.spec, built.phi
    run = merged(spec, {"seed": seed, "jobs": jobs})
    given = validated(stated_options(options), ToleranceSection, "options")
    section: ToleranceSection = overlaid(spec.tolerance, given)
    spread, feed = spread_of(plan, section), None if built.model == CLOSED_FORM else built.feed

    with threadpool_limits(1):
        synthesis = read_synthesis(built)
        steering = steering_of(synthesis, plan, built.radiators)
        if section.max_sll_db is not None and steering is None:
            raise InputError(
                f"The board in {built.path} has no steered beams, so max_sll_db cannot be judged. "
                "Limit max_error_db and max_error_deg, or build from a spec with [synthesis]."
            )
        frequencies = band_points(plan.medium.frequency, spec.bandwidth, _BAND_STEP)
        scales = frequencies / plan.medium.frequency
        merit = FigureOfMerit(
            phi,
            built.layout.mixed_ports,
            weighting(spec.board, synthesis) == "fixed",
            [steering.at(scale) for scale in scales] if steering else (),
        )
        patches = None
        if plan.has_patches and built.radiators is not None:
            patches = Detuning(plan, built.radiators)
        boards = SampleBoards(plan, frequencies, merit, spread, section.calibrated, feed, patches)
        nominal, fit_error = boards.nominal(), boards.fit_error(run.seed)  # before any job
        figures = trial_figures(boards, section.trials, run.seed, run.jobs, progress)
        progress("Ranking the causes", 0, None)
        by_sidelobes = sidelobe_goal(synthesis) is not None
        shares = boards.shares(run.seed, by_sidelobes)

    warnings = assumptions(plan, section)
    if plan.antennas and patches is None:
        warnings.append("Only the feed network is varied. The radiators stay as designed.")
    if fit_error > _LOOSE_FIT:
        warnings.append(
            f"The tolerances are so wide that the quick model is off by up to {fit_error:.3f} in "
            "|S|. Take the figures as a guide."
        )
    return Yield(
        folder=built.path,
        model=CLOSED_FORM if feed is None else f"closed-form about the {model_name(built.model)}",
        seed=run.seed,
        section=section,
        spread=spread,
        frequencies=frequencies,
        figures=figures,
        nominal=nominal,
        limits=_limits(section, spec, synthesis, nominal),
        ranked_by="SLL" if by_sidelobes else "Vector error",
        shares=shares,
        fit_error=fit_error,
        notes=tuple(warnings),
    )


def trial_figures(
    boards: SampleBoards, trials: int, seed: int, jobs: int | None, progress: Progress = silent
) -> Figures:
    """The figures of each trial. A longer run begins with the trials of a shorter one."""
    work = len(boards.plan.pieces) * len(boards.plan.ports) * len(boards.frequencies) * trials
    batches = np.array_split(np.arange(math.ceil(trials / BATCH)), math.ceil(trials / BATCH / 2))
    runs = Parallel((jobs or -1) if work > _POOL_FROM else 1, return_as="generator")(
        delayed(_figures)(boards, seed, some.tolist(), trials) for some in batches
    )
    found: list[Figures] = []
    for some in runs:
        found += some
        progress("Simulating boards", min(len(found) * BATCH, trials), trials)
    return {name: np.concatenate([each[name] for each in found]) for name in found[0]}


def _figures(boards: SampleBoards, seed: int, batches: list[int], trials: int) -> list[Figures]:
    with threadpool_limits(1):
        drawn = (boards.drawn(seed, k).sum(axis=0)[: trials - k * BATCH] for k in batches)
        return [boards.figures_of(deviations) for deviations in drawn]


def _limits(
    section: ToleranceSection, spec: Spec, synthesis: Synthesis | None, nominal: Mapping[str, float]
) -> dict[str, float]:
    """The stated limits, and for the rest those that follow from what the board was built for."""
    goals = spec.board
    usual: dict[str, float | None] = {
        "error_db": goals.max_band_error_db if spec.bandwidth else None,
        "error_deg": goals.max_band_error_deg if spec.bandwidth else None,
        "return_loss_db": None if spec.bandwidth else goals.min_return_loss_db,
    }
    if goal := sidelobe_goal(synthesis):
        usual["sll_db"] = goal.max_sll_db or round(nominal["sll_db"] + SLL_RISE_DB, 2)
    else:
        db, deg = BAND_ERRORS if spec.bandwidth else (ERROR_DB, ERROR_DEG)
        usual |= {"error_db": usual["error_db"] or db, "error_deg": usual["error_deg"] or deg}
    if "mismatch_loss_db" in nominal:  # such a feed may depart from Φ on purpose
        usual |= {
            key: round(x + nominal[key], 2)
            for key in ("error_db", "error_deg")
            if (x := usual[key])
        }
        usual["mismatch_loss_db"] = round(nominal["mismatch_loss_db"] + MISMATCH_RISE_DB, 2)
        usual["array_return_loss_db"] = None if spec.bandwidth else ARRAY_RETURN_LOSS_DB
    given = {
        "error_db": section.max_error_db,
        "error_deg": section.max_error_deg,
        "sll_db": section.max_sll_db,
        "return_loss_db": section.min_return_loss_db,
    }
    return {name: x for limits in (usual, given) for name, x in limits.items() if x is not None}
