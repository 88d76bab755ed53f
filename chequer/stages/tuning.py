"""Tuning a layout on its whole copper, and the S-parameters of the best model that was run."""

from dataclasses import dataclass, replace

import skrf

from chequer.arrays import Complex, Real
from chequer.bandwidth.goals import band_points
from chequer.display.rows import CLOSED_FORM, OWN_TILES, PLANAR
from chequer.em_export.planar import solver as planar
from chequer.em_export.planar.boards import board_problem
from chequer.em_export.tuning.mapping import Round, TuningGoal, aimed_at, tuning_rounds
from chequer.errors import InputError, SolverError
from chequer.layout.assembly.outline import assemble
from chequer.layout.circuit import feed_network, sweep
from chequer.layout.dimensions import Dimensions
from chequer.layout.drc import check
from chequer.layout.models.line import at_design, guided_wavelength
from chequer.progress import Progress
from chequer.stages.own_tiles import corrected_by_own_tiles
from chequer.stages.planning import Layout, assemble_and_check
from chequer.stages.solved import SolvedBoard, solve_copper
from chequer.stages.solvers import planar_for

MOST_UNKNOWNS = 80_000
"""Of a board that is tuned unasked."""
_LEAST_PER_WAVELENGTH = 60  # unknowns that any line takes: a bound that needs no mesh
_GOOD_DB, _GOOD_DEG, _GOOD_MATCH_DB = 0.02, 0.2, 21.0


@dataclass(frozen=True, eq=False)
class Response:
    """`feed` is from the best `model` that was run, and `cascade` from the circuit.

    `rounds` are the tuning's. If the copper was not `solved`, `unsolved` says why.
    """

    feed: skrf.Network
    cascade: skrf.Network
    model: str
    solved: SolvedBoard | None = None
    rounds: tuple[Round, ...] = ()
    unsolved: str = ""
    warnings: tuple[str, ...] = ()


def tune(layout: Layout, progress: Progress) -> tuple[Layout, Response]:
    """A build that was not told to tune does without, and says so, if the solver cannot help."""
    request = layout.needs.request
    board, saved = request.settings.board, request.unchanged
    layout, response = _cascaded(layout, progress)
    asked = board.full_wave if board.tune is None else board.tune
    was_solved = saved is not None and saved.model != CLOSED_FORM
    if not (asked or was_solved):
        if board.tune is False or board.tiles is not None or saved is not None:
            return layout, replace(response, unsolved="it was built without tuning")
        if not _is_small(layout):
            cause = f"it has over {MOST_UNKNOWNS:,} unknowns, the most that are solved unasked"
            return layout, replace(response, unsolved=cause)
    try:
        kept = saved is not None and (saved.model == PLANAR or not board.tune)
        return _solved(layout, progress, moves=not kept)
    except (InputError, SolverError) as error:
        if asked:
            raise
        cause, warning = "the planar solver refused it", f"The copper was not solved. {error}"
        return layout, replace(response, unsolved=cause, warnings=(warning,))


def _cascaded(layout: Layout, progress: Progress) -> tuple[Layout, Response]:
    needs, plan, model, tiles = layout.needs, layout.plan, CLOSED_FORM, None
    if (folder := needs.request.settings.board.tiles) is not None:
        goal, model = _goal(layout), OWN_TILES
        target = aimed_at(feed_network(plan, at_design(plan.medium)).s[0], goal)
        plan, tiles = corrected_by_own_tiles(folder, plan, needs.template, target, goal.mixed)
    progress("Cascading the circuit", 0, None)
    cascade = feed_network(plan, sweep(plan.medium.frequency, len(plan.ports)), tiles)
    return replace(layout, plan=plan), Response(cascade, cascade, model)


def _is_small(layout: Layout) -> bool:
    """By a count and not a clock, so that a build is the same on every machine."""
    plan, request = layout.plan, layout.needs.request
    length = sum(piece.component.length for piece in plan.pieces)
    if _LEAST_PER_WAVELENGTH * length / guided_wavelength(plan.medium) > MOST_UNKNOWNS:
        return False
    problem = board_problem(assemble(plan, request.name))
    try:
        return planar.count_unknowns(problem, planar_for(request.settings)) <= MOST_UNKNOWNS
    except InputError:  # outside the solver's range, which solving will tell
        return True


def _solved(layout: Layout, progress: Progress, *, moves: bool) -> tuple[Layout, Response]:
    request, plan = layout.needs.request, layout.plan
    solver, frequencies = (
        planar_for(request.settings),
        sweep(plan.medium.frequency, len(plan.ports)),
    )
    board = assemble_and_check(layout, progress)
    planar.check(board_problem(board), frequencies, solver)
    rounds: tuple[Round, ...] = ()
    if moves:
        layout, rounds = _tuned(layout, solver, progress)
        board = assemble(layout.plan, request.name)
    solved = solve_copper(board, frequencies, solver, progress)
    cascade = feed_network(layout.plan, frequencies)
    return layout, Response(solved.feed, cascade, PLANAR, solved, rounds)


def _tuned(
    layout: Layout, solver: planar.PlanarSolver, progress: Progress
) -> tuple[Layout, tuple[Round, ...]]:
    """The best round that keeps the design rules, as the first is known to."""
    dimensions, name = Dimensions(layout.plan, layout.needs.template), layout.needs.request.name
    goals, goal, rounds = layout.needs.request.settings.board, _goal(layout), list[Round]()

    def solved(values: Real, frequencies: Real) -> Complex:
        progress("Tuning on the whole copper", len(rounds), None)
        problem = board_problem(assemble(dimensions.plan(values), name))
        return planar.solve(problem, frequencies, solver).s

    for found in tuning_rounds(dimensions, solved, goal):
        rounds.append(found)

    def rank(found: Round) -> tuple[bool, bool, float, float]:
        match = found.accuracy.return_loss_db
        misses = found.accuracy.error_over(goals.max_error_db, goals.max_error_deg) > 1
        return misses, match < goal.return_loss_db, max(found.miss, 1), -match

    plans = (dimensions.plan(found.values) for found in sorted(rounds, key=rank))
    best = next(plan for plan in plans if not check(assemble(plan, name)))
    return replace(layout, plan=best), tuple(rounds)


def _goal(layout: Layout) -> TuningGoal:
    needs, settings = layout.needs, layout.needs.request.settings
    return TuningGoal(
        phi=needs.phi,
        mixed=needs.limits.mix_ports,
        frequencies=band_points(layout.plan.medium.frequency, settings.bandwidth, step=1),
        error_db=min(_GOOD_DB, settings.board.max_error_db / 2),
        error_deg=min(_GOOD_DEG, settings.board.max_error_deg / 2),
        return_loss_db=max(_GOOD_MATCH_DB, settings.board.min_return_loss_db),
        keep_circuit=layout.optimised is not None,
    )
