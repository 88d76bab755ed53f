"""From Φ to a layout: the leanest network that fits the sheet and absorbs real lines' errors."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from chequer.errors import GoalError
from chequer.layout.assembly.outline import assemble, extent
from chequer.layout.circuit import plan_accuracy
from chequer.layout.drc import check
from chequer.layout.geometry.board import Board
from chequer.layout.placement import place
from chequer.layout.plan import Plan
from chequer.layout.refit import refit
from chequer.layout.size import check_size, fits, rows_too_many
from chequer.network.designer.design import design
from chequer.network.topology import Network
from chequer.progress import Progress, silent
from chequer.stages.requirements import Requirements

_SMALL = 24  # entries of a Φ for which several designs take less time than writing the files
_SHRINKING_LOSS_DB = (1.0, 2.0, 3.0)


@dataclass(frozen=True, eq=False)
class Layout:
    """A network and its plan. `optimised` tells of a design across a band or for yield."""

    needs: Requirements
    network: Network
    plan: Plan
    optimised: dict[str, Any] | None = None

    @property
    def fits(self) -> bool:
        largest = self.needs.request.settings.board.max_size
        return largest is None or fits(extent(self.plan)[1], largest)


def design_and_lay_out(needs: Requirements, progress: Progress) -> Layout:
    """The best layout, with the limits that it took. It may still be too large."""
    request = needs.request
    if request.unchanged is not None and request.network is not None:
        built = request.unchanged
        return Layout(needs, request.network, built.plan, built.summary.get("optimised"))
    if not (layout := _most_accurate(needs, progress)).fits:
        for smaller in _smaller(layout):
            try:
                if (found := _most_accurate(smaller, progress)).fits:
                    return found
            except GoalError:
                continue
    return layout


def lay_out(network: Network, needs: Requirements, progress: Progress = silent) -> Layout:
    placed = place(network, needs.template, needs.aperture)
    plan = refit(placed, needs.template, needs.phi, needs.limits.mix_ports, progress=progress)
    return Layout(needs, network, plan)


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


def _smaller(layout: Layout) -> Iterator[Requirements]:
    """As few rows as fit, paid for in loss unless the user has set the loss."""
    needs, rows = layout.needs, layout.network.rows
    settings = needs.request.settings
    assert settings.board.max_size is not None
    surplus = rows_too_many(extent(layout.plan)[1], settings.board.max_size, needs.template)
    if surplus is None or surplus >= rows or needs.request.network is not None:
        return
    more = _SHRINKING_LOSS_DB if settings.network.excess_loss_db is None else ()
    for loss in (needs.limits.excess_loss_db, *more):
        limits = replace(needs.limits, max_rows=rows - surplus, excess_loss_db=loss)
        yield replace(needs, limits=limits)


def _most_accurate(needs: Requirements, progress: Progress) -> Layout:
    goals, tried = needs.request.settings.board, dict[Layout, float]()
    for network in _networks(needs, progress):
        layout = lay_out(network, needs, progress)
        if tried and not layout.fits:
            continue
        found = plan_accuracy(layout.plan, needs.phi, needs.limits.mix_ports)
        tried[layout] = found.error_over(goals.max_error_db, goals.max_error_deg)
        if tried[layout] <= 1:
            break
    return min(tried, key=tried.__getitem__)


def _networks(needs: Requirements, progress: Progress) -> Iterator[Network]:
    if needs.request.network is not None:
        yield needs.request.network
        return
    seed, jobs = needs.request.settings.seed, needs.request.settings.jobs
    designed = partial(design, needs.phi, needs.limits, jobs=jobs, progress=progress)
    lean = [(0, other) for other in range(4 if needs.phi.size <= _SMALL else 1)]
    for slack, other in [*lean, (1, 0), (2, 0), (3, 0)]:
        try:
            yield designed(slack=slack, seed=seed + other)
        except GoalError:
            if (slack, other) == (0, 0):
                raise
