"""The smooth, long-range part of the operator, as a convolution on a grid.

Currents and charges are spread onto the grid by cubic B-splines, and the kernels are divided by
the splines' own spectrum, as in the smooth particle-mesh Ewald method.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from chequer.arrays import Complex, Indices, Real
from chequer.em_export.planar.model import MeshedCopper
from chequer.em_export.planar.sources import Sources
from chequer.em_export.planar.split import Split

STEPS_PER_REACH = 4.0
_MARGIN = 6  # steps, over which the seam of the padded kernel dies away

Spectra = NDArray[np.complex64]


@dataclass(frozen=True, eq=False)
class Grid:
    """Sources are spread onto its `used` nodes alone.

    Each point of theirs touches four runs of four of those, which start at its `nodes`, with the
    products of its `splines` along x and y. `shares` has each of their entries' shapes times its
    cell's area, and what it has leaving and rising.
    """

    origin: Real
    step: float
    shape: tuple[int, int]
    used: Indices
    nodes: Indices
    splines: NDArray[np.float32]
    sources: Sources
    shares: Real

    def spread(self, unknowns: Complex) -> Spectra:
        """Jx, Jy, q and I, shaped (used node, 4, column)."""
        found = np.zeros((len(self.used), 4, unknowns.shape[1]), np.complex64)
        self._transfer(np.ascontiguousarray(unknowns), found, back=False)
        return found

    def gathered(self, potentials: Spectra, unknowns: int) -> Complex:
        """The transpose of `spread`."""
        found = np.zeros((unknowns, potentials.shape[2]), complex)
        self._transfer(found, potentials, back=True)
        return found

    def _transfer(self, unknowns: Complex, nodes: Spectra, *, back: bool) -> None:
        from chequer.em_export.planar.transfers import transfer

        own, points = self.sources, self.sources.points
        transfer(
            (own.starts, own.unknown, self.shares),
            (points.starts, points.offsets, points.weights, self.nodes, self.splines),
            unknowns.view(float),
            nodes.reshape(len(nodes), -1).view(np.float32),
            back,
        )

    @property
    def padded(self) -> tuple[int, int]:
        return padded_shape(self.shape)

    @property
    def furthest(self) -> float:
        return float(np.hypot(*self.padded) / 2 * self.step)


def padded_shape(shape: tuple[int, int]) -> tuple[int, int]:
    rows, columns = (2 * fft.next_fast_len(size + _MARGIN // 2, real=True) for size in shape)
    return rows, columns


def grid_for(structure: MeshedCopper, sources: Sources, reach: float) -> Grid:
    mesh, points, step = structure.mesh, sources.points, reach / STEPS_PER_REACH
    places = (mesh.centroids[points.cell] + points.offsets) / step
    corner = np.floor(places.min(axis=0))
    places -= corner
    first = places.astype(np.intp)
    rows, columns = (first.max(axis=0) + 4).tolist()
    runs = (first @ [columns, 1])[:, None] + columns * np.arange(4)
    touched = np.zeros(rows * columns, bool)
    for along in range(4):
        touched[runs + along] = True
    used, nodes = np.flatnonzero(touched), (np.cumsum(touched) - 1)[runs]
    origin, splines = (corner - 1) * step, _splines(places - first).astype(np.float32)
    shapes = sources.shapes.reshape(-1, 6) * np.repeat(mesh.areas, np.diff(sources.starts))[:, None]
    shares = np.column_stack([shapes, sources.leaving, sources.rising])
    return Grid(origin, step, (rows, columns), used, nodes, splines, sources, shares)


def _splines(t: Real) -> Real:
    """The four cubic B-splines that are not zero at `t`, between 0 and 1."""
    s = 1 - t
    return np.stack([s**3, 4 - 3 * t**2 * (1 + s), 4 - 3 * s**2 * (1 + t), t**3], axis=-1) / 6


def far_spectra(grid: Grid, split: Split) -> Spectra:
    """A, P, X and V on the padded grid's wavenumbers."""
    x, y = (np.arange(size // 2 + 1) for size in grid.padded)
    # The kernels are even in x and in y, so a cosine transform of one quadrant is enough.
    quadrant = fft.dctn(split.far(grid.step * np.hypot(x[:, None], y)), 1, axes=(0, 1))
    by_x, by_y = (((2 + np.cos(np.pi * n / n[-1])) / 3) ** 2 for n in (x, y))
    quadrant = (np.moveaxis(quadrant, -1, 0) / by_x[:, None] / by_y).astype(np.complex64)
    return quadrant[:, np.append(x, x[-2:0:-1])][:, :, np.append(y, y[-2:0:-1])].copy()


def far_reactions(grid: Grid, spectra: Spectra, currents: Complex) -> Complex:
    """The far part of the operator, applied to each column."""
    from chequer.em_export.planar.transfers import apply_kernels

    (rows, columns), (long, wide) = grid.shape, grid.padded
    spread = grid.spread(currents)
    each = np.ascontiguousarray(spread.T)
    planes = np.zeros((4, rows * columns), np.complex64)
    for own in each:
        planes[:, grid.used] = own
        waves = fft.fft(planes.reshape(4, rows, columns), long, axis=1)
        apply_kernels(waves := fft.fft(waves, wide, axis=2), spectra)
        waves = fft.ifft(waves, axis=2, overwrite_x=True)[..., :columns]
        waves = fft.ifft(waves, axis=1)
        waves.reshape(4, -1).take(grid.used, axis=1, out=own)
    spread[:] = each.T
    return grid.gathered(spread, len(currents))
