"""From Φ to a layout: of several networks, that which makes the best board and fits the sheet."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from chequer.errors import GoalError, InputError
from chequer.layout.assembly.frame import board_size
from chequer.layout.assembly.outline import assemble
from chequer.layout.drc import check
from chequer.layout.engine import Style
from chequer.layout.geometry.board import Board
from chequer.layout.placement.graph import graph_of
from chequer.layout.placement.layers import divider_ratios
from chequer.layout.plan import Plan
from chequer.layout.size import check_size, fits, rows_too_many
from chequer.network.circuit.accuracy import Accuracy
from chequer.network.topology import Network
from chequer.progress import Progress, silent
from chequer.speed.forks import shared_out
from chequer.stages.candidates import Candidate, first_candidates, further_candidates, jobs_for
from chequer.stages.choice import Draft, drawn
from chequer.stages.own_tiles import built_before
from chequer.stages.requirements import Requirements
from chequer.stages.tunable import why_not_tuned

_SHRINKING_LOSS_DB = (1.0, 2.0, 3.0)
_SMALL_SHARE = 0.2  # of a board's loss, which is no large price for meeting a goal
_FEW_DIVIDERS = 4  # in an untuned lattice: their model errs more than a branchline's
_WORTH_A_REFIT = 0.45  # dB of price above the best rank so far


@dataclass(frozen=True, eq=False)
class Layout:
    """A network and its plan, drawn in a `style`.

    `choice` tells of the candidates, and `optimised` of a design across a band or for yield.
    `drafts` are the chosen one and the next that is accurate, which tuning may fall back on.
    """

    needs: Requirements
    network: Network
    plan: Plan
    style: Style | None = None
    choice: dict[str, Any] | None = None
    optimised: dict[str, Any] | None = None
    drafts: tuple[Draft, ...] = ()

    @property
    def fits(self) -> bool:
        return fits(board_size(self.plan), self.needs.request.settings.board.max_size)


def design_and_lay_out(needs: Requirements, progress: Progress) -> Layout:
    """The best layout, with the limits that it took. It may still be too large."""
    request = needs.request
    if request.settings.board.tiles is not None:
        return Layout(needs, *built_before(request.settings.board.tiles, needs))
    if request.unchanged is not None and request.network is not None:
        plan, summary = request.unchanged.plan, request.unchanged.summary
        return Layout(
            needs, request.network, plan, None, summary.get("choice"), summary.get("optimised")
        )
    ranked = _ranked(needs, progress)
    if not needs.roomy and why_not_tuned(ranked[0].plan, request):
        needs = needs.with_room()
        ranked = _compared(dict.fromkeys(each.candidate for each in ranked), needs, [], progress)
    for smaller in () if ranked[0].fits else _smaller(ranked[0]):
        with suppress(GoalError):
            if (found := _ranked(smaller, progress))[0].fits:
                ranked = found
                break
    return _chosen(ranked, len(ranked))


def second_choice(layout: Layout, solved: Accuracy) -> Layout | None:
    """The other draft, if what tuning has left of this one's error is worth its price."""
    if len(layout.drafts) < 2 or layout.choice is None:
        return None
    tuned, other = layout.drafts
    worth = tuned.price_of_missing(solved.error_db, solved.error_deg)
    dear = other.price > tuned.price + worth + _SMALL_SHARE * solved.transmit_loss_db
    if not worth or dear or other.rank[:2] > tuned.rank[:2]:
        return None
    return _chosen([other, tuned], layout.choice["compared"])


def _chosen(ranked: list[Draft], compared: int) -> Layout:
    best = ranked[0]
    accurate = next((each for each in ranked if each.miss <= 1 and each.fits), best)
    choice = {
        "chosen": best.record(),
        "second": ranked[1].record() if len(ranked) > 1 else None,
        "accurate": None if accurate is best else accurate.record(),
        "compared": compared,
    }
    others = sorted(ranked[1:], key=lambda each: each.miss > 1)
    needs, network = replace(best.needs, limits=best.candidate.limits), best.candidate.network
    return Layout(needs, network, best.plan, best.style, choice, None, (best, *others[:1]))


def assemble_and_check(layout: Layout, progress: Progress) -> Board:
    progress("Drawing and checking the board", 0, None)
    request = layout.needs.request
    board = assemble(layout.plan, request.name)
    check_size(board.outline.bounds[2:], request.settings.board.max_size)
    if violations := check(board):
        listed = "\n".join(f"  {violation}" for violation in violations[:5])
        raise GoalError(
            f"The board breaks {len(violations)} design rules, so nothing was written:\n{listed}"
        )
    return board


def _smaller(best: Draft) -> Iterator[Requirements]:
    """As few rows as fit, paid for in loss unless the user has set the loss."""
    needs, rows = best.needs, best.candidate.network.rows
    settings = needs.request.settings
    assert settings.board.max_size is not None
    if best.candidate.is_tree or needs.request.network is not None:
        return
    surplus = rows_too_many(best.size, settings.board.max_size, needs.template)
    if surplus is None or surplus >= rows:
        return
    more = _SHRINKING_LOSS_DB if settings.network.excess_loss_db is None else ()
    for loss in (needs.limits.excess_loss_db, *more):
        limits = replace(needs.limits, max_rows=rows - surplus, excess_loss_db=loss)
        yield replace(needs, limits=limits)


def _ranked(needs: Requirements, progress: Progress) -> list[Draft]:
    """The best first. More networks are tried only while none meets the goal for the error."""
    ranked = _compared(first_candidates(needs, progress), needs, [], progress)
    further = further_candidates(needs, progress)
    while min(each.miss for each in ranked) > 1 and (batch := next(further, None)) is not None:
        ranked = _compared(batch, needs, ranked, progress)
    return ranked


def _compared(
    candidates: Iterable[Candidate], needs: Requirements, ranked: list[Draft], progress: Progress
) -> list[Draft]:
    """`ranked`, with each way of drawing these candidates that may be as good."""
    level = needs.request.settings.bandwidth is not None
    ways = [(each, style) for each in candidates for style in _styles(each, needs, level)]
    plans = shared_out(
        [partial(_routed, *way, needs) for way in ways],
        jobs_for(needs),
        lambda done: progress("Placing and routing", done, len(ways)),
    )
    drafts: dict[object, Draft] = {}
    for (candidate, style), plan in zip(ways, plans, strict=True):
        if isinstance(plan, Plan):
            drafts.setdefault(plan.pieces, Draft(candidate, style, plan, needs))
    if not (drafts or ranked):
        raise next(each for each in plans if isinstance(each, InputError))
    ordered = sorted(drafts.values(), key=lambda each: (not each.fits, each.price))
    first = ordered[: max(2 - len(ranked), 0)]  # a choice and a runner-up, whatever their prices
    tasks = [partial(_refitted, each, silent if k else progress) for k, each in enumerate(first)]
    refitted = zip(first, shared_out(tasks, jobs_for(needs)), strict=True)
    ranked = [*ranked, *(replace(draft, plan=plan) for draft, plan in refitted)]
    for draft in ordered[len(first) :]:
        good = [each.rank[-1] for each in ranked if each.miss <= 1 and each.fits]
        if draft.price < min(good, default=draft.price + 1):
            ranked.append(draft.refitted(progress))
    best = min(ranked, key=lambda each: each.rank)
    if not (best.style.dividers or best.candidate.is_tree) and _takes_dividers(best):
        draft = drawn(best.candidate, replace(best.style, dividers=True), needs)
        if draft.price < best.rank[-1] + _WORTH_A_REFIT:
            ranked.append(draft.refitted(progress))
    return sorted(ranked, key=lambda each: each.rank)


def _routed(candidate: Candidate, style: Style, needs: Requirements) -> Plan | InputError:
    try:
        return drawn(candidate, style, needs).plan
    except InputError as error:
        return error


def _refitted(draft: Draft, progress: Progress) -> Plan:
    return draft.refitted(progress).plan


def _takes_dividers(draft: Draft) -> bool:
    """Whether some of its couplers could be dividers, and the figures could then be trusted."""
    ratios, sized = divider_ratios(graph_of(draft.candidate.network)), draft.needs.template.divider
    # Sizing one is slow, and where a ratio can be drawn so can the milder ones.
    too_many = draft.needs.roomy and len(ratios) > _FEW_DIVIDERS and sized(ratios[_FEW_DIVIDERS])
    return not too_many and any(map(sized, ratios))


def _styles(candidate: Candidate, needs: Requirements, level: bool) -> list[Style]:
    """A tree, and a board for a band, always have equal delays."""
    given = needs.request.network is not None
    one_way = all(sum(abs(row) > 1e-6) <= 1 for row in (needs.phi / abs(needs.phi).max()).T)
    turns = (True,) if level or one_way else (False, True)
    parts = (True, False) if candidate.is_tree or (given and one_way) else (False,)
    return [Style(dividers, balanced, level) for dividers in parts for balanced in turns]
