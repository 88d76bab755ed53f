"""A board with patches, solved whole, and the beams that it is meant to have."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.constants import c

from chequer.arrays import Complex
from chequer.em_export.model.radiating import placed
from chequer.em_export.planar import solver as planar
from chequer.em_export.planar.antennas import centre_of, polarised_fields
from chequer.em_export.planar.boards import whole_problem
from chequer.em_export.planar.currents import Currents
from chequer.em_export.planar.problem import Problem
from chequer.em_export.tuning.pattern import Aim
from chequer.layout.assembly.frame import board_size
from chequer.layout.assembly.outline import assemble
from chequer.layout.components.column import Column
from chequer.layout.geometry.board import Point
from chequer.layout.half_space import HalfSpace, Lobe, half_space_for, main_lobe
from chequer.layout.models.line import Medium, at_design
from chequer.layout.models.radiators import lone_field
from chequer.layout.plan import Plan, Radiator
from chequer.network.circuit.accuracy import port_weights
from chequer.stages.planning import Layout
from chequer.synthesis import Synthesis
from chequer.synthesis.radiators import drawn_radiator
from chequer.synthesis.result import steered_array

_MOST_BEAMS = 8  # of a steering table, that the feed is tuned for
_ONE_PORT = 0.9


@dataclass(frozen=True, eq=False)
class SolvedArray:
    """The whole copper at the design frequency. `fields` are those of its ports in the `space`.

    `drift` is the degrees by which a column's beam turns for 1 % of frequency.
    """

    problem: Problem
    solution: planar.Solution
    centre: Point
    space: HalfSpace
    fields: Complex
    solves: int = 1
    drift: float | None = None

    @property
    def currents(self) -> Currents:
        assert self.solution.currents is not None
        return self.solution.currents


@dataclass(frozen=True, eq=False)
class IdealBeam:
    """That of Φ on radiators that are all alike and do not couple."""

    field: Complex
    lobe: Lobe
    sidelobes: tuple[float, float]


def space_of(plan: Plan) -> HalfSpace:
    return half_space_for(max(board_size(plan)) * plan.medium.frequency / c)


def solve_array(
    plan: Plan, name: str, solver: planar.PlanarSolver, space: HalfSpace | None = None
) -> SolvedArray:
    board, space = assemble(plan, name), space or space_of(plan)
    problem, centre = whole_problem(board), centre_of(placed(board, plan.antennas))
    solution = planar.solve(problem, at_design(plan.medium), solver, currents=True)
    assert solution.currents is not None
    fields = polarised_fields(solution.currents, *space.uv, centre)
    return SolvedArray(problem, solution, centre, space, fields)


def as_driven(weights: Complex) -> Complex:
    """Of unit power. A beam that is nearly all one port's is taken from that port alone."""
    shares = abs(weights := weights / np.linalg.norm(weights)) ** 2
    return (shares > _ONE_PORT).astype(complex) if shares.max() > _ONE_PORT else weights


def spread_over(count: int, most: int) -> list[int]:
    return sorted(set(np.linspace(0, count - 1, most).round().astype(int).tolist()))


def ideal_radiator(layout: Layout) -> Radiator:
    """A column's beam is that of its taper, whatever widths tuning has given its patches."""
    plan, item = layout.plan, layout.plan.antennas[0].radiator
    if isinstance(item, Column):
        return drawn_radiator(layout.needs.request.spec, plan.medium, plan.fab)
    return item


def ideal_beam(
    radiator: Radiator, medium: Medium, space: HalfSpace, synthesis: Synthesis, row: int
) -> IdealBeam:
    """For a row of the steering table of a synthesis on Φ itself."""
    design, (u, v) = steered_array(synthesis), space.uv
    directions = np.column_stack([u, v, np.sqrt(np.maximum(1 - u**2 - v**2, 0))])
    xs = design.array.positions[:, 0]
    factor = (
        as_driven(synthesis.weights[row])
        @ design.phi
        @ np.exp(2j * np.pi * np.outer(xs - (xs[0] + xs[-1]) / 2, u))
    )
    field = factor * np.linalg.norm(lone_field(medium, radiator, directions), axis=1)
    towards, gains = np.sin(np.radians(synthesis.steering_deg[row])), abs(field) ** 2
    lobe = main_lobe(space, gains, towards, pencil=isinstance(radiator, Column))
    return IdealBeam(field / field[lobe.peak], lobe, lobe.sidelobes(gains))


def aims_of(layout: Layout, space: HalfSpace) -> Callable[[Complex], list[Aim]]:
    """From a board's response to some beams of the steering table."""
    needs, plan, synthesis = layout.needs, layout.plan, layout.needs.synthesis
    assert synthesis is not None
    rows = spread_over(len(table := synthesis.weights), _MOST_BEAMS)
    ideals = [
        ideal_beam(ideal_radiator(layout), plan.medium, space, synthesis, row) for row in rows
    ]
    pencil = isinstance(plan.antennas[0].radiator, Column)

    def aims(response: Complex) -> list[Aim]:
        unmix, found = port_weights(response, needs.phi, needs.limits.mix_ports), []
        for row, ideal in zip(rows, ideals, strict=True):
            scanned, anywhere = np.sqrt(np.maximum(ideal.sidelobes, 1e-6))
            levels = scanned, anywhere if pencil else 1.0
            (u, v), lobe = space.uv, ideal.lobe
            if pencil:  # the feed's own field may cut the foot of the beam off as a sidelobe
                foot = (abs(ideal.field) < anywhere) & (v != 0)
                lobe = replace(lobe, beyond=lobe.beyond | foot)
            ridge = (u == space.axis[abs(space.axis - lobe.u).argmin()]) & (v != 0) & ~lobe.beyond
            weights = as_driven(table[row]) @ unmix
            found.append(Aim(weights, ideal.field, lobe, levels, np.flatnonzero(ridge & pencil)))
        return found

    return aims
