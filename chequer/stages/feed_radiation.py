"""More line between the rows of a feed, so that what it radiates does the least harm."""

from dataclasses import replace

import numpy as np
from scipy.constants import c

from chequer.arrays import Real
from chequer.em_export.planar import solver as planar
from chequer.em_export.tuning.spacing import PROBE, delays_below_columns, quiet_delays
from chequer.layout.assembly.drawing import node_places
from chequer.layout.assembly.frame import heights
from chequer.layout.assembly.outline import assemble
from chequer.layout.circuit import response_of
from chequer.layout.components.column import Column
from chequer.layout.components.patch import Patch
from chequer.layout.drc import check
from chequer.layout.geometry.grid import on_grid
from chequer.layout.models.line import at_design, guided_wavelength
from chequer.stages.candidates import Candidate
from chequer.stages.choice import drawn
from chequer.stages.planning import Layout
from chequer.stages.whole_array import aims_of, solve_array, space_of


def with_quiet_rows(layout: Layout, solver: planar.PlanarSolver) -> Layout:
    """With more line between its rows, if that makes the feed quieter."""
    needs, plan, elements = layout.needs, layout.plan, len(layout.plan.antennas)
    rows = {
        min(y for _, (_, y), _ in node_places(p)) for p in plan.pieces if p.ratio_db is not None
    }
    if len(rows) < 2 or layout.style is None or layout.optimised is not None:
        return layout
    whole = solve_array(plan, name := needs.request.name, solver)
    aims = aims_of(layout, whole.space)(
        response_of(plan, at_design(plan.medium))[0, elements:, :elements]
    )
    if isinstance(plan.antennas[0].radiator, Column):
        trials = (_with_spare(layout, PROBE * one) for one in np.eye(len(rows)))
        probed = [
            None if each is layout else solve_array(each.plan, name, solver, whole.space).fields
            for each in trials
        ]
        rates = 1 - whole.space.uv[1] * guided_wavelength(plan.medium) * plan.medium.frequency / c
        delays = delays_below_columns(whole.fields, probed, rates, aims)
        return _with_spare(layout, delays) if delays.any() else layout
    peaks = np.array([aim.weights @ whole.fields[:, aim.lobe.peak, 0] for aim in aims])
    cuts = np.sort(list(rows))[:0:-1] - heights(plan)[0]
    delays = quiet_delays(whole.currents, cuts, aims, peaks)
    return _with_spare(layout, np.append(0, delays)) if delays.any() else layout


def in_step(layout: Layout, solver: planar.PlanarSolver) -> Layout:
    """With the line before the patches at which the feed's own radiation helps a lone fan beam."""
    plan, needs, style = layout.plan, layout.needs, layout.style
    fan = len(needs.phi) == 1 and isinstance(plan.antennas[0].radiator, Patch)
    if not fan or style is None or layout.optimised is not None:
        return layout
    space = space_of(plan)
    peak = aims_of(layout, space)(needs.phi)[0].lobe.peak
    rest = np.array(style.spare[1:]) * 2 * np.pi / guided_wavelength(plan.medium)

    def gain(trial: Layout) -> float:
        return float(
            abs(solve_array(trial.plan, needs.request.name, solver, space).fields[0, peak, 0])
        )

    others = (_with_spare(layout, np.append(turn * np.pi / 2, rest)) for turn in (1, 2, 3))
    return max([layout, *others], key=gain)


def _with_spare(layout: Layout, delays: Real) -> Layout:
    """Drawn again with these radians more line below each row, if that fits and is sound."""
    needs, style = layout.needs, layout.style
    assert style is not None
    spare = tuple(map(on_grid, delays * guided_wavelength(layout.plan.medium) / (2 * np.pi)))
    candidate = Candidate("", layout.network, needs.limits)
    draft = drawn(candidate, replace(style, spare=spare), needs).refitted()
    sound = draft.fits and not check(assemble(draft.plan, needs.request.name))
    return replace(layout, plan=draft.plan, style=draft.style) if sound else layout
