"""The solved currents at the design frequency."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from chequer.arrays import Complex, Real
from chequer.em_export.planar.model import Model


@dataclass(frozen=True, eq=False)
class Currents:
    """For a wave of 1 W into each port in turn, with 50 Ω on the others. Values are RMS.

    `volts` on the leads' sources, and `unknowns`, have a column for each port. The cells include
    those of the leads.
    """

    model: Model
    volts: Complex
    unknowns: Complex

    @property
    def corners(self) -> Real:
        """Shaped (cell, 4, 2). A triangle repeats its last corner."""
        return self.model.structure.mesh.corners

    @cached_property
    def density(self) -> Complex:
        """Each cell's mean current in A/m, shaped (port, cell, 2)."""
        basis = self.model.structure.basis
        return np.einsum("csd,csp->pcd", basis.shapes[..., 0], self.unknowns[basis.unknown])
