"""Tuning a layout on its whole copper, and the S-parameters of the best model that was run."""

from dataclasses import dataclass, replace

import numpy as np
import skrf

from chequer.arrays import Complex, Real
from chequer.bandwidth.goals import band_points
from chequer.display.rows import CLOSED_FORM, OWN_TILES, PLANAR
from chequer.em_export.model.tiles import Tiles
from chequer.em_export.planar import solver as planar
from chequer.em_export.planar.boards import board_problem
from chequer.em_export.tuning.mapping import MOST_ROUNDS, Round, aimed_at, tuning_rounds
from chequer.em_export.tuning.tunable import TuningGoal
from chequer.errors import InputError, SolverError
from chequer.layout.assembly.outline import assemble
from chequer.layout.circuit import feed_network, response_of, sweep
from chequer.layout.dimensions import Dimensions
from chequer.layout.drc import check
from chequer.layout.models.line import at_design
from chequer.progress import Progress
from chequer.stages.choice import BAND
from chequer.stages.own_tiles import corrected_by_own_tiles
from chequer.stages.patch_array import tuned_array
from chequer.stages.planning import Layout, assemble_and_check, second_choice
from chequer.stages.solved import SolvedBoard, solve_copper
from chequer.stages.solvers import planar_for
from chequer.stages.tunable import REFUSED, tuning_asked, why_not_tuned
from chequer.stages.whole_array import SolvedArray

_TASK = "Tuning on the whole copper"
_GOOD_DB, _GOOD_DEG, _GOOD_MATCH_DB = 0.02, 0.2, 21.0
_SMALL = 16  # tiles: beyond, the mesh's own error grows as their root, and tuning stops sooner
_CLEARLY = 0.8  # of the first board's error, that a lossier one must stay under
_SAFE = 0.8  # of the goal for the error, which leaves some of it for the mesh's own


@dataclass(frozen=True, eq=False)
class Response:
    """`feed` is from the best `model` that was run, and `cascade` from the circuit.

    `rounds` are the tuning's. If the copper was not `solved`, `unsolved` says why. A board with
    patches is also solved `whole`.
    """

    feed: skrf.Network
    cascade: skrf.Network
    model: str
    solved: SolvedBoard | None = None
    rounds: tuple[Round, ...] = ()
    unsolved: str = ""
    warnings: tuple[str, ...] = ()
    whole: SolvedArray | None = None


def tune(layout: Layout, progress: Progress) -> tuple[Layout, Response]:
    """A build that was not told to tune does without, and says so, if the solver cannot help."""
    request = layout.needs.request
    if (reason := why_not_tuned(layout.plan, request)) is None:
        try:
            moves = request.unchanged is None or (
                request.settings.board.tune and request.unchanged.model != PLANAR
            )
            return _solved(_corrected(layout)[0], progress, moves=bool(moves))
        except (InputError, SolverError) as error:
            if tuning_asked(request):
                raise
            reason = REFUSED, (f"The copper was not solved. {error}",)
    layout, tiles, warnings = _corrected(layout)
    progress("Cascading the circuit", 0, None)
    plan, model = layout.plan, CLOSED_FORM if tiles is None else OWN_TILES
    feed = cascade = feed_network(plan, sweep(plan.medium.frequency, len(plan.ports)), tiles)
    if request.unchanged is not None and request.unchanged.model == OWN_TILES:
        feed, model = request.unchanged.feed, OWN_TILES
    return layout, Response(feed, cascade, model, unsolved=reason[0], warnings=reason[1] + warnings)


def _corrected(layout: Layout) -> tuple[Layout, Tiles | None, tuple[str, ...]]:
    """From the user's own tiles, if there are any."""
    needs, plan = layout.needs, layout.plan
    if (folder := needs.request.settings.board.tiles) is None:
        return layout, None, ()
    goal = _goal(layout)
    target = aimed_at(response_of(plan, at_design(plan.medium))[0], goal)
    plan, tiles, warnings = corrected_by_own_tiles(folder, needs.template, target, goal.mixed)
    return replace(layout, plan=plan), tiles, warnings


def _solved(layout: Layout, progress: Progress, *, moves: bool) -> tuple[Layout, Response]:
    request, plan = layout.needs.request, layout.plan
    solver, frequencies = (
        planar_for(request.settings),
        sweep(plan.medium.frequency, len(plan.ports)),
    )
    board = assemble_and_check(layout, progress)
    planar.check(board_problem(board), frequencies, solver)
    rounds: tuple[Round, ...] = ()
    whole = None
    if plan.has_patches:
        layout, whole = tuned_array(layout, solver, progress, moves=moves)
        board = assemble(layout.plan, request.name)
    elif moves:
        layout, rounds, best = _tuned(layout, solver, progress)
        if (other := second_choice(layout, best.accuracy)) and not why_not_tuned(
            other.plan, request
        ):
            assemble_and_check(other, progress)
            if (second := _tuned(other, solver, progress))[2].miss < _CLEARLY * best.miss:
                layout, rounds, _ = second
        board = assemble(layout.plan, request.name)
    solved = solve_copper(board, frequencies, solver, progress)
    cascade = feed_network(layout.plan, frequencies)
    return layout, Response(solved.feed, cascade, PLANAR, solved, rounds, whole=whole)


def _tuned(
    layout: Layout, solver: planar.PlanarSolver, progress: Progress
) -> tuple[Layout, tuple[Round, ...], Round]:
    """The best round that keeps the design rules, as the first is known to."""
    dimensions, name = Dimensions(layout.plan, layout.needs.template), layout.needs.request.name
    goals, goal, rounds = layout.needs.request.settings.board, _goal(layout), list[Round]()

    def solved(values: Real, frequencies: Real) -> Complex:
        progress(_TASK, len(rounds), max(MOST_ROUNDS, len(rounds) + 1))
        problem = board_problem(assemble(dimensions.plan(values), name))
        s, own = dimensions.s(values, frequencies), np.s_[1:2] if goal.match_only else np.s_[:]
        s[own] = planar.solve(problem, frequencies[own], solver).s
        return s

    for found in tuning_rounds(dimensions, solved, goal):
        rounds.append(found)
    progress(_TASK, len(rounds), len(rounds))

    def rank(found: Round) -> tuple[bool, float, bool, float, float]:
        match = found.accuracy.return_loss_db
        missed = max(found.miss / goal.needed, 1)
        poor, fair = match < goals.min_return_loss_db, match < goal.return_loss_db
        return poor, missed, fair, max(found.miss, 1), -match

    plans = ((dimensions.plan(found.values), found) for found in sorted(rounds, key=rank))
    plan, best = next(each for each in plans if not check(assemble(each[0], name)))
    return replace(layout, plan=plan), tuple(rounds), best


def _goal(layout: Layout) -> TuningGoal:
    needs, settings = layout.needs, layout.needs.request.settings
    goals, frequency = settings.board, layout.plan.medium.frequency
    error_db, error_deg = (
        min(_GOOD_DB, goals.max_error_db / 2),
        min(_GOOD_DEG, goals.max_error_deg / 2),
    )
    room = min(goals.max_error_db / error_db, goals.max_error_deg / error_deg)
    return TuningGoal(
        phi=needs.phi,
        mixed=needs.limits.mix_ports,
        frequencies=frequency * BAND
        if settings.bandwidth is None
        else band_points(frequency, settings.bandwidth, step=1),
        error_db=error_db,
        error_deg=error_deg,
        return_loss_db=max(_GOOD_MATCH_DB, goals.min_return_loss_db),
        enough=float(np.clip(np.sqrt(len(layout.network.tiles) / _SMALL), 1, room / 2)),
        needed=_SAFE * room,
        least_match_db=goals.min_return_loss_db,
        match_only=settings.bandwidth is None,
        keep_circuit=layout.optimised is not None,
    )
