"""The kernels as a near part, which ends at a `reach`, and a far part that is smooth."""

from dataclasses import dataclass

import numpy as np

from chequer.arrays import Complex, Real
from chequer.em_export.planar.green import Kernels

LINE = 8.0
"""Reaches, over which a wave on a line is followed."""


@dataclass(frozen=True, eq=False)
class Split:
    """Within `reach` the far part is a polynomial in (ρ/reach)² − 1 with these `terms`."""

    kernels: Kernels
    reach: float
    terms: Complex

    def far(self, distance: Real) -> Complex:
        values, within = self.kernels.whole(np.maximum(distance, self.reach)), distance < self.reach
        values[within] = np.vander((distance[within] / self.reach) ** 2 - 1, 4) @ self.terms
        return values

    def near(self, distance: Real) -> Complex:
        """What `far` leaves out, less the slab's `singular` terms."""
        slab = self.kernels.slab
        distance = np.maximum(distance, 1e-5 * slab.height)
        return (
            self.kernels.whole(distance) - slab.singular / distance[..., None] - self.far(distance)
        )


def split_at(kernels: Kernels, reach: float, beta: float) -> Split:
    """The split whose far part joins the kernels smoothly, and has no effect on a line's wave.

    The near part alone then carries that wave at its true speed, whose phase constant is about
    `beta`. That makes it so good a preconditioner that two or three steps are enough.
    """
    fit = np.array([-0.15, -0.05, 0.05, 0.15])
    terms = np.linalg.inv(np.vander(fit)) @ kernels.whole(reach * np.sqrt(1 + fit))
    terms[-1] = kernels.whole(np.array(reach))
    along = (np.arange(256) + 0.5) / 256 * LINE * reach
    wave = np.cos(beta * along) * np.cos(np.pi / 2 * along / (LINE * reach)) ** 2
    effect = wave @ Split(kernels, reach, terms).far(along)
    terms[0, :2] -= effect[:2] / (wave @ np.minimum((along / reach) ** 2 - 1, 0) ** 3)
    return Split(kernels, reach, terms)
