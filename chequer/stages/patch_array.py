"""Tuning a board with patches: the patches in their places, then the feed on the whole pattern."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from chequer.arrays import Real
from chequer.display.rows import PLANAR
from chequer.em_export.model.radiating import at_origin
from chequer.em_export.planar import solver as planar
from chequer.em_export.planar.antennas import (
    centre_of,
    patches_problem,
    planar_radiation,
    polarised_fields,
    solve_patches,
)
from chequer.em_export.tuning.columns import WithColumns
from chequer.em_export.tuning.patches import tuned_patches
from chequer.em_export.tuning.pattern import MOST_ROUNDS, PatternRound, Radiators, pattern_rounds
from chequer.layout.assembly.frame import framed
from chequer.layout.assembly.outline import assemble
from chequer.layout.circuit import sweep
from chequer.layout.components.column import Column
from chequer.layout.components.patch import Patch
from chequer.layout.dimensions import Dimensions
from chequer.layout.drc import check
from chequer.layout.half_space import SCAN
from chequer.layout.models.line import Medium
from chequer.layout.models.patch import widened, widest
from chequer.layout.plan import Antenna, Plan, Radiator
from chequer.progress import Progress
from chequer.stages.feed_radiation import in_step, with_quiet_rows
from chequer.stages.planning import Layout
from chequer.stages.whole_array import SolvedArray, aims_of, solve_array, space_of
from chequer.synthesis.radiators import column_taper

_TASK = "Tuning the feed on the whole pattern"
_SWEEP_TOLERANCE = 0.03
_MATCH_MARGIN_DB = 4.0


def tuned_array(
    layout: Layout, solver: planar.PlanarSolver, progress: Progress, *, moves: bool
) -> tuple[Layout, SolvedArray]:
    """The layout then has the `radiation` of its patches alone."""
    needs, medium, solves = layout.needs, layout.plan.medium, 1
    if moves:
        layout, taper = _with_wider_patches(layout), column_taper(needs.request.spec)
        tuned = tuned_patches(
            medium, at_origin(layout.plan.antennas), needs.phi, taper, solver, progress
        )
        layout = _with_radiators(layout, [antenna.radiator for antenna in tuned])
        layout, solves = _tuned_feed(
            in_step(with_quiet_rows(layout, solver), solver), solver, progress
        )
    plan, alone = layout.plan, at_origin(layout.plan.antennas)
    problem, frequencies = patches_problem(medium, alone), sweep(medium.frequency, len(plan.ports))
    swept = planar.sweep(problem, frequencies, solver, progress, _SWEEP_TOLERANCE, currents=True)
    assert swept.currents is not None
    whole = solve_array(plan, needs.request.name, solver)
    u, v = whole.space.uv
    fields = polarised_fields(swept.currents, u[SCAN], v[SCAN], centre_of(alone))
    needs = replace(
        layout.needs, radiation=planar_radiation(PLANAR, swept.s, swept.currents, fields)
    )
    return replace(layout, needs=needs), replace(
        whole, solves=solves, drift=_drift(medium, alone, solver)
    )


def _with_radiators(layout: Layout, radiators: Sequence[Radiator]) -> Layout:
    needs, plan = layout.needs, layout.plan
    assert needs.aperture is not None
    antennas = (replace(a, radiator=x) for a, x in zip(plan.antennas, radiators, strict=True))
    needs = replace(needs, aperture=replace(needs.aperture, radiators=tuple(radiators)))
    return replace(layout, needs=needs, plan=framed(replace(plan, antennas=tuple(antennas))))


def _with_wider_patches(layout: Layout) -> Layout:
    """The rule that sizes a patch without a solver holds for its usual width only."""
    plan, item = layout.plan, layout.plan.antennas[0].radiator
    width = widest(plan.medium, np.diff([a.origin[0] for a in plan.antennas]).min(initial=np.inf))
    if not isinstance(item, Patch) or width <= item.width:
        return layout
    wider = _with_radiators(layout, [widened(plan.medium, item, width)] * len(plan.antennas))
    return wider if wider.fits else layout


def _tuned_feed(
    layout: Layout, solver: planar.PlanarSolver, progress: Progress
) -> tuple[Layout, int]:
    """The best round that keeps the design rules, and the number of rounds."""
    request, plan, rounds = layout.needs.request, layout.plan, list[PatternRound]()
    medium, alone, space = plan.medium, at_origin(plan.antennas), space_of(plan)
    feed = Dimensions(plan, layout.needs.template)
    model = WithColumns(feed, medium, plan.antennas)
    s, currents = solve_patches(medium, alone, solver)
    radiators = Radiators(s, polarised_fields(currents, *space.uv, centre_of(alone)))

    def planned(values: Real) -> Plan:
        moved = replace(feed.plan(values[: model.count]), antennas=model.antennas(values))
        return moved if moved.antennas == plan.antennas else framed(moved)

    def solved(values: Real) -> Radiators:
        progress(_TASK, len(rounds), MOST_ROUNDS)
        found = solve_array(planned(values), request.name, solver, space)
        return Radiators(found.solution.s[0], found.fields)

    most = 10 ** (-(request.settings.board.min_return_loss_db + _MATCH_MARGIN_DB) / 20)
    changes, aims = model.changes(space, solver), aims_of(layout, space)
    for found in pattern_rounds(model, medium.frequency, radiators, changes, solved, aims, most):
        rounds.append(found)
    progress(_TASK, len(rounds), len(rounds))
    tried = (replace(layout, plan=planned(x.values)) for x in sorted(rounds, key=lambda x: x.cost))
    sound = (each for each in tried if each.fits and not check(assemble(each.plan, request.name)))
    return next(sound, layout), len(rounds)


def _drift(
    medium: Medium, antennas: Sequence[Antenna], solver: planar.PlanarSolver
) -> float | None:
    if not isinstance(antennas[0].radiator, Column):
        return None
    one, v, peaks = [antennas[len(antennas) // 2]], np.linspace(-0.3, 0.3, 601), []
    for share in (0.99, 1.01):
        other = replace(medium, frequency=share * medium.frequency)
        currents = solve_patches(other, one, solver)[1]
        peaks.append(v[abs(polarised_fields(currents, 0 * v, v, (0, 0))[0, :, 0]).argmax()])
    return float(np.diff(np.degrees(np.arcsin(peaks)))[0] / 2)
