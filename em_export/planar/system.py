"""One structure's equations, and their solution at one frequency."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.constants import c, mu_0

from chequer.arrays import Complex, Indices, Real
from chequer.em_export.planar.dissection import Pieces, dissected, pieces_of
from chequer.em_export.planar.factors import Fill, Shelf, factored
from chequer.em_export.planar.far import Grid, far_reactions, far_spectra, grid_for
from chequer.em_export.planar.green import Kernels
from chequer.em_export.planar.krylov import block_gcr
from chequer.em_export.planar.lumped import PostsAndChips, lumped_of, sheet_impedance
from chequer.em_export.planar.model import MeshedCopper
from chequer.em_export.planar.near import Pairs, cell_reactions, neighbours_within, pairs_of
from chequer.em_export.planar.sources import Sources, sources_of
from chequer.em_export.planar.split import LINE, Split, split_at
from chequer.errors import SolverError
from chequer.layout.models.line import guided_wavelength
from chequer.units import format_frequency

_REACH = 5.0  # substrate heights
_REACH_IN_CELLS = 3.0
_MOST_STEPS = 120
_AXES = np.array([(1, 0), (0, 1), (1, 1), (1, -1)])
_TOGETHER, _BLOCK_ENTRIES = (4, 20), 8_000_000  # the ports of a block, and their unknowns in all


@dataclass(frozen=True, eq=False)
class System:
    """All that does not depend on the frequency. Cells within `reach` react directly.

    Here the structure's unknowns have these `numbers`. `firsts` has each piece's first row of the
    `pairs`, and its first entry of the `lumped`.
    """

    structure: MeshedCopper
    reach: float
    numbers: Indices
    sources: Sources
    pairs: Pairs
    lumped: PostsAndChips
    pieces: Pieces
    firsts: tuple[Indices, Indices]
    grid: Grid

    @property
    def furthest(self) -> float:
        """To which the kernels must be known."""
        return max(self.grid.furthest, LINE * self.reach)


def reach_of(structure: MeshedCopper) -> float:
    return reach_for(structure.medium.substrate.height, structure.sizes.cell)


def reach_for(height: float, cell: float) -> float:
    return max(_REACH * height, _REACH_IN_CELLS * cell)


def ports_together(unknowns: int) -> int:
    return int(np.clip(_BLOCK_ENTRIES // unknowns, *_TOGETHER))


def system_of(structure: MeshedCopper) -> System:
    """Each reaction belongs to the first piece that has one of its unknowns."""
    mesh, reach, sources = structure.mesh, reach_of(structure), sources_of(structure)
    neighbours, lumped = neighbours_within(mesh, reach), lumped_of(structure, sources, reach)
    numbers, starts = dissected(*_extents(structure, sources, neighbours, lumped))
    sources, count = sources.renumbered(numbers), len(starts) - 1
    piece_of = np.repeat(np.arange(count), np.diff(starts))

    of_cells = piece_of[np.minimum.reduceat(sources.unknown, sources.starts[:-1])]
    pairs = pairs_of(mesh, neighbours, cells := np.argsort(of_cells, kind="stable"))
    ends = np.sort(numbers[[lumped.rows, lumped.columns]], axis=0)
    rows, columns = ends[:, order := np.argsort(ends[0], kind="stable")]
    lumped = replace(
        lumped, rows=rows, columns=columns, factors=lumped.factors[order], terms=lumped.terms[order]
    )
    firsts = np.searchsorted(of_cells[cells], np.arange(count + 1)), np.searchsorted(rows, starts)

    def marks(columns: Indices, starts: Indices, width: int) -> sparse.csr_array:
        entries = np.ones(len(columns), bool), columns, starts
        return sparse.csr_array(entries, shape=(len(starts) - 1, width), copy=True)

    touched = marks(pairs.neighbours, pairs.rows[firsts[0]], len(cells)) @ marks(
        sources.unknown, sources.starts, len(numbers)
    )
    pieces = pieces_of(starts, touched + marks(columns, firsts[1], len(numbers)))
    grid = grid_for(structure, sources, reach)
    return System(structure, reach, numbers, sources, pairs, lumped, pieces, firsts, grid)


def _extents(
    structure: MeshedCopper, sources: Sources, neighbours: Indices, lumped: PostsAndChips
) -> tuple[Real, Real]:
    """Each unknown's place along some axes, and the furthest place of any that it reacts with."""
    cell, found = np.repeat(np.arange(len(sources.starts) - 1), np.diff(sources.starts)), []
    for centroids in _AXES @ structure.mesh.centroids.T:
        places = np.bincount(sources.unknown, centroids[cell]) / np.bincount(sources.unknown)
        own = np.maximum.reduceat(places[sources.unknown], sources.starts[:-1])
        reached, furthest = own.copy(), places.copy()
        for one, other in (neighbours, neighbours[::-1]):
            np.maximum.at(reached, one, own[other])
        np.maximum.at(furthest, sources.unknown, reached[cell])
        for one, other in ((lumped.rows, lumped.columns), (lumped.columns, lumped.rows)):
            np.maximum.at(furthest, one, places[other])
        found.append((places, furthest))
    places, furthest = np.swapaxes(found, 0, 1)
    return places, furthest


def _near_part(system: System, split: Split, frequency: float) -> Fill:
    structure, lumped, ohms = system.structure, system.lumped, 2j * np.pi * frequency * mu_0
    along, charging = (part / ohms for part in sheet_impedance(structure, frequency))
    cells = cell_reactions(structure.mesh, system.sources, system.pairs, split, along, charging)
    values = lumped.values(structure, split, frequency)
    rows, entries = (firsts.tolist() for firsts in system.firsts)

    def fill(piece: int, places: Indices, matrix: Complex) -> None:
        cells(rows[piece], rows[piece + 1], places, matrix)
        if (own := slice(*entries[piece : piece + 2])).stop > own.start:
            np.add.at(matrix, (places[lumped.rows[own]], places[lumped.columns[own]]), values[own])

    return fill


def driven(
    system: System, kernels: Kernels, tolerance: float, store: list[Complex] | Shelf
) -> tuple[Complex, Complex]:
    """The admittance matrix at the sources, and the renumbered unknowns for a volt on each.

    The unknowns are good to about the `tolerance`, and the admittance to its square.
    """
    structure, medium = system.structure, system.structure.medium
    frequency = kernels.slab.k0 * c / (2 * np.pi)
    beta = 2 * np.pi / guided_wavelength(medium) * frequency / medium.frequency
    split = split_at(kernels, system.reach, beta)
    factors = factored(system.pieces, _near_part(system, split, frequency), store)
    spectra = far_spectra(system.grid, split)

    def far(currents: Complex) -> Complex:
        return far_reactions(system.grid, spectra, currents)

    ports = system.numbers[structure.basis.count :][: structure.sources]
    together = ports_together(structure.unknowns)
    admittance = np.empty((len(ports), len(ports)), complex)
    currents = np.empty((structure.unknowns, len(ports)), complex)
    for block in np.array_split(np.arange(len(ports)), -(-len(ports) // together)):
        right, (first, last) = np.zeros((len(currents), len(block)), complex), block[[0, -1]]
        right[ports[block], block - first] = 1
        found, residual, steps = block_gcr(factors.solve, far, right, tolerance, _MOST_STEPS)
        if steps == _MOST_STEPS:
            raise SolverError(
                f"The planar solver had not converged at {format_frequency(frequency)} after "
                f"{steps} steps. Try another refinement, or use openEMS."
            )
        currents[:, first : last + 1] = found + factors.solve(residual)
        admittance[: last + 1, block] = found[ports[: last + 1]]
        admittance[: last + 1, block] += currents[:, : last + 1].T @ residual
        admittance[block, :first] = admittance[:first, block].T
    ohms = 2j * np.pi * frequency * mu_0
    currents /= ohms
    return admittance / ohms, currents
