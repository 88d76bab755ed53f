"""Φ as the solver sees it: waves to send in, lanes to watch, and what should arrive there."""

import math
from dataclasses import dataclass

import numpy as np

from chequer.arrays import Complex, Indices
from chequer.network.designer.mesh import Meshes
from chequer.network.figures import passivity_loss_db, unit_rows
from chequer.network.limits import Limits

ZERO = 1e-6
"""An entry or a singular value this far below the largest is taken to be zero."""

TOLERANCE = 1e-4
"""The error that counts as met, relative to the peak of a row of Φ."""

LOSSLESS_DB = 1e-3
"""Losses that differ by less than this are equal."""


@dataclass(frozen=True, eq=False)
class Target:
    """With separate ports, each element is driven in turn and port m must see a multiple of row m.

    With mixed ports the mesh is lossless, and is driven with a basis of Φ's row space. The ports
    span that space exactly when none of it arrives on the other lanes.
    """

    phi: Complex  # (M, N) with unit rows
    drive: Complex  # (N, C)
    target: Complex  # (watched lanes, C)
    limits: Limits
    bound_db: float
    loss_db: float  # the most that the worst port may lose
    tolerance: float  # on the length of the whole residual

    @classmethod
    def of(cls, phi: Complex, limits: Limits) -> "Target":
        rows = unit_rows(phi)
        ports, elements = rows.shape
        tolerance = TOLERANCE * float(abs(rows).max(axis=1).min())
        if limits.mix_ports:
            _, values, basis = np.linalg.svd(rows, full_matrices=False)
            drive = basis[values > ZERO * values[0]].conj().T
            nothing = np.zeros((elements - ports, drive.shape[1]), complex)
            return cls(rows, drive, nothing, limits, 0.0, LOSSLESS_DB, tolerance)
        bound_db = passivity_loss_db(rows)
        loss_db = min(bound_db + limits.excess_loss_db, capped_loss_db(limits))
        # Stay inside. Pruning a mesh of hundreds of couplers leaves nothing to lower the loss with.
        share = 0.88 if rows.size > 128 else 0.95
        loss_db = bound_db + max(share * (loss_db - bound_db), LOSSLESS_DB / 2)
        tolerance *= 10 ** (-loss_db / 20)
        return cls(
            rows, np.eye(elements, dtype=complex), rows, limits, bound_db, loss_db, tolerance
        )

    @property
    def lossless(self) -> bool:
        """Whether a network with no termination on its elements' side can exist."""
        return self.bound_db < LOSSLESS_DB

    @property
    def banded(self) -> bool:
        """Whether the subarrays overlap only in part."""
        first, last = spans(self.phi)
        return bool((last - first + 1).mean() < 0.8 * self.phi.shape[1])

    @property
    def large(self) -> bool:
        return is_large(self.phi)

    @property
    def starts(self) -> int:
        """How many random starts a number of rows is given before it is ruled out."""
        return min(64, max(1, 1200 // self.phi.size))

    @property
    def batch(self) -> int:
        """How many trials are solved side by side. Large ones gain nothing from company."""
        return min(2 if self.large else 16, max(1, 300 // self.phi.size))

    @property
    def refining_steps(self) -> int:
        """How many solver steps may go into removing couplers. Those of a large Φ cost more."""
        size = self.phi.size
        if self.large:
            return round(min(4_000, 2_400 * (256 / size) ** 0.9))
        return round(12_000 * min(1, 24 / size) ** 0.85)

    def watched(self, meshes: Meshes) -> Indices:
        """The lanes at the bottom of each mesh on which the target is to appear."""
        if not self.limits.mix_ports:
            return meshes.ports
        other = (meshes.elements[:, :, None] != meshes.ports[:, None, :]).all(axis=2)
        return meshes.elements[other].reshape(len(meshes), -1)


def is_large(phi: Complex) -> bool:
    """Whether the compiled solver saves more time than it takes to load."""
    return phi.size * phi.shape[1] >= 800


def spans(phi: Complex) -> tuple[Indices, Indices]:
    """The first and the last element that each port must reach."""
    used = abs(phi) > ZERO
    return used.argmax(axis=1), used.shape[1] - 1 - used[:, ::-1].argmax(axis=1)


def capped_loss_db(limits: Limits) -> float:
    """The transmit loss at which a port reaches the cap on power in the terminations."""
    cap = limits.max_termination_power
    return math.inf if cap is None or cap >= 1 else -10 * math.log10(1 - cap)
