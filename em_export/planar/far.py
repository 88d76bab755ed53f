"""The smooth, long-range part of the operator, as a convolution on a grid.

Currents and charges are spread onto the grid by cubic B-splines, and the kernels are divided by
the splines' own spectrum, as in the smooth particle-mesh Ewald method.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import fft, sparse

from chequer.arrays import Complex, Indices, Real
from chequer.em_export.planar.model import MeshedCopper
from chequer.em_export.planar.sources import Sources
from chequer.em_export.planar.split import Split

STEPS_PER_REACH = 4.0
_MARGIN = 6  # steps, over which the seam of the padded kernel dies away

Spectra = NDArray[np.complex64]


@dataclass(frozen=True, eq=False)
class Grid:
    """`spread` takes the unknowns to Jx, Jy, q and I in turn, on the `used` nodes of the grid."""

    origin: Real
    step: float
    shape: tuple[int, int]
    used: Indices
    spread: sparse.csr_array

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
    along_x, along_y = _splines(places - first).transpose(1, 0, 2)
    weights = along_x[:, :, None] * along_y[:, None] * points.weights[:, None, None]
    stencil = (columns * np.arange(4)[:, None] + np.arange(4)).ravel()
    nodes = ((first @ [columns, 1])[:, None] + stencil).ravel()
    touched = np.bincount(nodes, minlength=rows * columns) > 0
    entries = weights.ravel(), (np.cumsum(touched) - 1)[nodes], 16 * np.arange(len(places) + 1)
    splines = sparse.csc_array(entries, shape=(touched.sum(), len(places))).tocsr()
    areas = sparse.diags_array(mesh.areas[points.cell])
    cells = splines @ sparse.csr_array(
        (np.ones(len(places)), (np.arange(len(places)), points.cell))
    )
    parts = [splines @ (areas @ sources.x), splines @ (areas @ sources.y)]
    parts += [cells @ sources.leaving, cells @ sources.rising]
    spread = sparse.vstack(parts, format="csr")
    return Grid((corner - 1) * step, step, (rows, columns), np.flatnonzero(touched), spread)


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
    (rows, columns), (long, wide) = grid.shape, grid.padded
    spread = (grid.spread @ np.ascontiguousarray(currents).view(float)).view(complex)
    spread = spread.reshape(4, len(grid.used), -1)
    planes = np.zeros((4, rows * columns), np.complex64)
    for column in range(currents.shape[1]):
        planes[:, grid.used] = spread[..., column]
        waves = fft.fft(planes.reshape(4, rows, columns), long, axis=1)
        waves = fft.fft(waves, wide, axis=2)
        on_posts = spectra[2] * waves[2]
        waves[:2] *= spectra[0]
        waves[2] *= spectra[1]
        waves[2] += spectra[2] * waves[3]
        waves[3] *= spectra[3]
        waves[3] += on_posts
        waves = fft.ifft(waves, axis=2, overwrite_x=True)[..., :columns]
        waves = fft.ifft(waves, axis=1, overwrite_x=True)[:, :rows]
        spread[..., column] = waves[:, grid.used // columns, grid.used % columns]
    return (grid.spread.T @ spread.reshape(-1, currents.shape[1]).view(float)).view(complex)
