"""Tuning a layout in a field solver, and the S-parameters of the best model that was run."""

import warnings
from dataclasses import dataclass, replace

import skrf

from chequer.arrays import Complex
from chequer.display.rows import CLOSED_FORM, OWN_TILES
from chequer.em_export.openems.run import find_openems
from chequer.em_export.openems.solving import OpenEmsSolver
from chequer.em_export.tuning.radiators import embedded, tuned_radiators
from chequer.em_export.tuning.tiles import tuned
from chequer.layout.circuit import feed_network, sweep
from chequer.layout.models.line import at_design
from chequer.network.circuit.accuracy import port_weights
from chequer.progress import Progress
from chequer.spec.settings import Settings
from chequer.stages.own_tiles import corrected_by_own_tiles
from chequer.stages.planning import Layout, assemble_and_check, design_and_lay_out
from chequer.synthesis import synthesised
from chequer.synthesis.radiators import embedded_element

_TRUSTED_DENSITY = 3
_RADIATORS_DENSITY = 0.75  # of the tiles', which must resolve tenths of a degree


@dataclass(frozen=True, eq=False)
class Response:
    """`feed` has the ports x1…xN, y1…yM, and `model` names what gave it."""

    feed: skrf.Network
    model: str


def openems_for(settings: Settings) -> OpenEmsSolver:
    section = settings.board.solver
    program = find_openems(section.openems)
    if section.density is not None and section.density < _TRUSTED_DENSITY:
        warnings.warn(
            f"At density {section.density:g} the mesh's own error is likely to exceed the board's. "
            f"Use {_TRUSTED_DENSITY} or more for figures to rely on.",
            stacklevel=1,
        )
    density, jobs = section.density or OpenEmsSolver.density, settings.jobs or -1
    return OpenEmsSolver(program, density, jobs, section.scheduler, section.cache)


def tune_radiators(layout: Layout, progress: Progress) -> Layout:
    """With `full_wave`, tune each radiator in its place, and design Φ again for their patterns."""
    needs, plan = layout.needs, layout.plan
    request = needs.request
    if not (request.settings.board.full_wave and needs.synthesis and needs.aperture):
        return layout
    assert request.spec is not None
    assemble_and_check(layout, progress)
    solver = openems_for(request.settings)
    coarser = replace(solver, density=max(_RADIATORS_DENSITY * solver.density, 2))
    if request.unchanged:
        (best,) = embedded(plan.medium, [plan.antennas], coarser, progress)
    else:
        best = tuned_radiators(plan.medium, plan.antennas, coarser, needs.phi, progress)
    frequencies = sweep(plan.medium.frequency, len(plan.ports))
    radiation = best.radiation().at(best.structure.frequencies, frequencies)
    element = embedded_element(radiation, needs.synthesis.positions)
    synthesis = synthesised(request.spec, element=element, start=needs.phi, progress=progress)
    needs = replace(
        needs,
        phi=synthesis.phi if request.network is None else needs.phi,
        synthesis=synthesis,
        aperture=replace(needs.aperture, radiators=tuple(a.radiator for a in best.antennas)),
        radiation=radiation,
    )
    return design_and_lay_out(needs, progress)


def tune(layout: Layout, progress: Progress) -> tuple[Layout, Response]:
    needs, plan, model, tiles = layout.needs, layout.plan, CLOSED_FORM, None
    settings, template, mixed = needs.request.settings, needs.template, needs.limits.mix_ports
    if settings.board.tiles is not None:
        folder, model = settings.board.tiles, OWN_TILES
        plan, tiles = corrected_by_own_tiles(folder, plan, template, _target(layout), mixed)
    if settings.board.full_wave:
        assemble_and_check(layout, progress)
        solver, model = openems_for(settings), "full-wave tiles"
        plan, tiles = tuned(plan, template, _target(layout), mixed, solver, progress)
    progress("Cascading the circuit", 0, None)
    feed = feed_network(plan, sweep(plan.medium.frequency, len(plan.ports)), tiles)
    return replace(layout, plan=plan), Response(feed, model)


def _target(layout: Layout) -> Complex:
    """Φ, or an optimised plan's own weighted response: to restore Φ would undo the optimising."""
    phi, plan = layout.needs.phi, layout.plan
    if layout.optimised is None:
        return phi
    response = feed_network(plan, at_design(plan.medium)).s[0, phi.shape[1] :, : phi.shape[1]]
    return port_weights(response, phi, layout.needs.limits.mix_ports) @ response
