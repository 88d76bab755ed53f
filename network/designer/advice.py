"""What to tell the user when the limits cannot be met. Every remedy offered has been tried."""

import math
from collections.abc import Iterator
from dataclasses import replace

from chequer.arrays import Complex
from chequer.errors import GoalError
from chequer.network.designer.search import Attempt, Search
from chequer.network.designer.target import LOSSLESS_DB, Target, capped_loss_db
from chequer.network.figures import passivity_loss_db
from chequer.network.limits import Limits

TASK = "Looking for a limit to relax"


def check_termination_cap(phi: Complex, limits: Limits) -> None:
    """Refuse at once a cap that no passive network can keep."""
    bound_db = passivity_loss_db(phi)
    if not limits.mix_ports and capped_loss_db(limits) < bound_db - LOSSLESS_DB:
        least = math.ceil(100 * (1 - 10 ** (-bound_db / 10))) / 100
        raise GoalError(
            f"The rows of Φ overlap, so in any passive network some port loses {bound_db:.2f} dB, "
            f"more than max_termination_power = {limits.max_termination_power:g} allows. Raise it "
            f"to {least:g} or more, or use mix_ports if the beams are steered by port weights."
        )


def failure(search: Search, closest: Attempt) -> GoalError:
    goal, rows = search.goal, search.most_rows
    limits = goal.limits
    remedies = []
    changes = list(_relaxations(goal))
    for done, (remedy, relaxed) in enumerate(changes):
        search.progress(TASK, done, len(changes))
        other = replace(search, goal=Target.of(goal.phi, relaxed))
        likely = min(rows, other.likely_rows * 5 // 4 + 2)
        if other.construction() or any(other.attempt(n).found for n in sorted({likely, rows})):
            remedies.append(remedy)
    if limits.max_rows:
        longer = replace(search, goal=Target.of(goal.phi, replace(limits, max_rows=None)))
        if (attempt := longer.fewest_rows(at_least=rows + 1)).found and attempt.rows > rows:
            remedies.insert(0, f"max_rows {attempt.rows}")
    if remedies:
        advice = f"A design exists with {', or with '.join(remedies)}."
    else:
        advice = (
            "No single change was enough: widen ratio_db and phase_deg together, or give "
            f"max_rows above {rows}."
        )
    ratios = "{:g} to {:g} dB".format(*limits.ratio_db)
    phases = "{:g}° to {:g}°".format(*limits.phase_deg)
    allowed_db = min(goal.bound_db + limits.excess_loss_db, capped_loss_db(limits))
    loss = "no loss" if limits.mix_ports else f"at most {allowed_db:.2f} dB of loss"
    off = min(99, 100 * closest.miss * 10 ** (goal.loss_db / 20) / math.sqrt(len(goal.phi)))
    return GoalError(
        f"No network of up to {rows} row{'s' * (rows > 1)} was found with ratios of {ratios}, "
        f"phases of {phases} and {loss} (closest: {off:.2g} % off Φ). {advice}"
    )


def _relaxations(goal: Target) -> Iterator[tuple[str, Limits]]:
    limits = goal.limits
    low, high = limits.ratio_db
    wider = (min(low - 3, -3) if low > -20 else low, max(high + 3, 3) if high < 20 else high)
    if wider != limits.ratio_db:
        yield f"ratio_db {wider[0]:g} {wider[1]:g}", replace(limits, ratio_db=wider)
    low, high = limits.phase_deg
    if high - low < 180:
        yield f"phase_deg {high - 180:g} {high:g}", replace(limits, phase_deg=(high - 180, high))
    if limits.mix_ports:
        return
    excess = limits.excess_loss_db + 1
    if capped_loss_db(limits) < goal.bound_db + excess:
        lossier = replace(limits, excess_loss_db=excess, max_termination_power=None)
        yield f"excess_loss_db {excess:g} and no max_termination_power", lossier
    else:
        yield f"excess_loss_db {excess:g}", replace(limits, excess_loss_db=excess)
