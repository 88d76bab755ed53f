"""One structure's equations, and their solution at one frequency."""

from dataclasses import dataclass

import numpy as np
from scipy.constants import c, mu_0
from scipy.sparse.linalg import splu

from chequer.arrays import Complex
from chequer.em_export.planar.far import Grid, far_reactions, far_spectra, grid_for
from chequer.em_export.planar.green import Kernels
from chequer.em_export.planar.krylov import block_gcr
from chequer.em_export.planar.lumped import impedances, post_reactions
from chequer.em_export.planar.model import Structure
from chequer.em_export.planar.near import Pairs, cell_reactions, pairs_within
from chequer.em_export.planar.sources import Sources, sources_of
from chequer.errors import SolverError
from chequer.units import format_frequency

_REACH = 7.0  # substrate heights
_REACH_IN_CELLS = 3.0
_TOLERANCE = 1e-4
_MOST_STEPS = 120
BLOCK = 16
"""Ports that are solved together."""


@dataclass(frozen=True, eq=False)
class System:
    """All that does not depend on the frequency. Cells within `reach` react directly."""

    structure: Structure
    reach: float
    sources: Sources
    pairs: Pairs
    grid: Grid


def reach_of(structure: Structure) -> float:
    height = structure.medium.substrate.height
    return max(_REACH * height, _REACH_IN_CELLS * structure.sizes.cell)


def system_of(structure: Structure) -> System:
    reach, sources = reach_of(structure), sources_of(structure)
    pairs = pairs_within(structure, reach)
    return System(structure, reach, sources, pairs, grid_for(structure, sources, reach))


def driven(system: System, kernels: Kernels) -> tuple[Complex, Complex]:
    """The admittance matrix at the sources, and the unknowns for a volt on each."""
    structure, reach, sources = system.structure, system.reach, system.sources
    frequency = kernels.slab.k0 * c / (2 * np.pi)
    ohms = 2j * np.pi * frequency * mu_0
    half = post_reactions(structure, sources, kernels, reach)
    half = half + impedances(structure, sources, frequency) / (2 * ohms)
    half = cell_reactions(structure, sources, system.pairs, kernels, reach) + half
    near = (half + half.T).tocsr()
    del half
    scale = 1 / np.sqrt(abs(near.diagonal()))[:, None]
    near.data *= np.repeat(scale, np.diff(near.indptr)) * scale[near.indices, 0]
    factors = splu(near.T, "MMD_AT_PLUS_A", diag_pivot_thresh=0.0, options={"SymmetricMode": True})
    spectra = far_spectra(system.grid, kernels, reach)

    def operator(currents: Complex) -> Complex:
        return near @ currents + scale * far_reactions(system.grid, spectra, scale * currents)

    ports = structure.basis.count + np.arange(structure.sources)
    right = np.zeros((structure.unknowns, len(ports)), complex)
    right[ports, np.arange(len(ports))] = scale[ports, 0]
    currents, residual = np.empty_like(right), np.empty_like(right)
    for block in np.array_split(np.arange(len(ports)), -(-len(ports) // BLOCK)):
        currents[:, block], residual[:, block], steps = block_gcr(
            operator, factors.solve, np.ascontiguousarray(right[:, block]), _TOLERANCE, _MOST_STEPS
        )
        if steps == _MOST_STEPS:
            raise SolverError(
                f"The planar solver had not converged at {format_frequency(frequency)} after "
                f"{steps} steps. Try another density, or use openEMS."
            )
    # With the residual's reaction added, the error is of second order.
    admittance = (right.T @ currents + currents.T @ residual) / ohms
    return admittance, scale * currents / ohms
