"""What a board is held to across the band that was asked for."""

import math
from collections.abc import Iterator

import numpy as np

from chequer.arrays import Real
from chequer.bandwidth.curves import SLL_RISE_DB, Bandwidth
from chequer.spec.board import BoardSection
from chequer.synth.goal import Goal
from chequer.synthesis.result import Synthesis, steered_array
from chequer.verdict import Check

BAND_ERRORS = 1.2, 10.0  # dB and degrees
_LEAST_MATCH_DB = 9.5  # a VSWR of 2


def sidelobe_goal(synthesis: Synthesis | None) -> Goal | None:
    """That of a Φ made for low sidelobes. Other methods' merits are best kept by a faithful Φ."""
    if synthesis is None or synthesis.method != "sll":
        return None
    steered = steered_array(synthesis)
    return steered.goal if np.isfinite(steered.table.metrics.masked_sll_db).any() else None


def weighting(goals: BoardSection, synthesis: Synthesis | None) -> str:
    """A steered beam adds the ports, so they must keep in step. Rows of a given Φ need not."""
    return goals.band_weights or ("recomputed" if synthesis is None else "fixed")


def band_points(frequency: float, band: float | None, step: float) -> Real:
    """An odd number of frequencies across the band, about `step` of the centre apart."""
    each_side = max(math.ceil(band / 2 / step - 1e-9), 1) if band else 0
    return frequency * (
        1 + (band or 0) / 2 * np.arange(-each_side, each_side + 1) / (each_side or 1)
    )


def band_checks(
    found: Bandwidth, goals: BoardSection, synthesis: Synthesis | None, model: str
) -> Iterator[Check]:
    """The goals across the band, if one was asked for."""
    if found.band is None:
        return
    how = weighting(goals, synthesis)
    worst, where = found.over(found.band)[how], f"over {100 * found.band:.3g} %"
    model, limits = f"{model}, weights {how}", (goals.max_band_error_db, goals.max_band_error_deg)
    remedy = "Narrow the bandwidth, leave room for more rows, or raise {}.".format
    if goal := sidelobe_goal(synthesis):
        limit = goal.max_sll_db or round(found.over(0)[how]["sll_db"] + SLL_RISE_DB, 2)
        yield Check(
            f"SLL {where}", worst["sll_db"], limit, "dB", model, remedy=remedy("max_sll_db")
        )
    else:
        limits = limits[0] or BAND_ERRORS[0], limits[1] or BAND_ERRORS[1]
    errors = ("Amplitude", "error_db", "dB"), ("Phase", "error_deg", "°")
    for (name, key, unit), most in zip(errors, limits, strict=True):
        if most:
            advice = remedy(f"max_band_{key}")
            yield Check(f"{name} error {where}", worst[key], most, unit, model, remedy=advice)


def band_warnings(found: Bandwidth) -> Iterator[str]:
    if found.band and (match := found.over(found.band)["return_loss_db"]) < _LEAST_MATCH_DB:
        yield (
            f"The return loss falls to {match:.1f} dB within the band, a VSWR over 2. Branchline "
            "couplers of one section are matched over about 20 % at most."
        )
