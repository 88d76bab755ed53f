"""Bringing a batch of meshes to the goal by least squares, with the limits as penalties.

The cost is the squared error of the response plus the squared distance of every setting from its
nearest allowed value. The allowed values need not be an interval: an undecided tile may become a
coupler, a through tile or a crossover, and a phase may leave its window and return 360° later.
"""

from dataclasses import dataclass, replace

import numpy as np

from chequer.arrays import Real
from chequer.network.designer.mesh import COUPLER, CROSSOVER, THROUGH, UNDECIDED, Mask, Meshes
from chequer.network.designer.target import Target
from chequer.network.designer.unknowns import Unknowns


@dataclass(frozen=True, eq=False)
class SolvedMeshes:
    """The meshes moved inside their limits, and how far each then is from the goal."""

    meshes: Meshes
    miss: Real
    met: Mask
    loss_db: Real
    steps: int


def solve(
    goal: Target,
    meshes: Meshes,
    *,
    enough: int | None = None,
    steps: int = 150,
    damping: float = 0.1,
    tolerance: float | None = None,
) -> SolvedMeshes:
    """Improve every trial until it meets the goal or stalls, or until `enough` have met it.

    `damping` is that of the first step of a small problem.
    """
    unknowns = Unknowns(goal, meshes)
    x, taken, small = unknowns.first(), 0, (tolerance or goal.tolerance / 10) ** 2
    if steps and goal.large:
        from chequer.network.designer import quasi_newton  # numba is slow to import

        x, taken = quasi_newton.descended(unknowns, x, steps, small, enough)
    elif steps:
        from chequer.network.designer import marquardt  # and so is SciPy

        x, taken = marquardt.descended(unknowns, x, steps, small, enough, damping)
    return _outcome(unknowns, x, taken)


def _outcome(unknowns: Unknowns, x: Real, steps: int) -> SolvedMeshes:
    goal, meshes, everyone = unknowns.goal, unknowns.meshes, np.arange(len(x))
    x = x - unknowns.violation(x, everyone)
    miss = np.linalg.norm(unknowns.respond(x, everyone)[0], axis=(1, 2))
    angle, phase = unknowns.settings(x, everyone)
    landed = [abs(angle) < 1e-9, abs(angle - np.pi / 2) < 1e-9]
    decided = np.select(landed, [THROUGH, CROSSOVER], COUPLER)
    kind = np.where(meshes.kind == UNDECIDED, decided, meshes.kind).astype(np.int8)
    angle[kind == THROUGH] = 0
    gain = np.ones(len(x)) if goal.limits.mix_ports else x[:, unknowns.gains].min(axis=1)
    inside = replace(meshes, kind=kind, angle=angle, phase=phase)
    # A large trial that is only just inside has crept there, and would not reach the goal itself.
    met = miss < goal.tolerance / (4 if goal.large else 1)
    return SolvedMeshes(inside, miss, met, -20 * np.log10(gain), steps)
