"""Tuning dipoles in openEMS, since the planar solver's ground has no edge."""

from dataclasses import replace

from chequer.em_export.model.radiating import ground_of
from chequer.em_export.tuning.radiators import embedded, tuned_radiators
from chequer.layout.circuit import sweep
from chequer.progress import Progress
from chequer.stages.planning import Layout, assemble_and_check, design_and_lay_out
from chequer.stages.solvers import openems_for
from chequer.synthesis import synthesised
from chequer.synthesis.radiators import embedded_element

_RADIATORS_DENSITY = 0.75  # of a feed's, which must resolve tenths of a degree


def tune_radiators(layout: Layout, progress: Progress) -> Layout:
    """With `full_wave`, tune the dipoles on their own ground plane, and design Φ for them."""
    needs, plan = layout.needs, layout.plan
    request = needs.request
    if (
        not (request.settings.board.full_wave and needs.synthesis and needs.aperture)
        or plan.has_patches
    ):
        return layout
    assert request.spec is not None
    solver = openems_for(request.settings)
    assemble_and_check(layout, progress)
    coarser = replace(solver, density=max(_RADIATORS_DENSITY * solver.density, 2))
    ground = ground_of(plan)
    if request.unchanged:
        (best,) = embedded(plan.medium, [plan.antennas], coarser, progress, ground)
    else:
        best = tuned_radiators(plan.medium, plan.antennas, coarser, needs.phi, progress, ground)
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
