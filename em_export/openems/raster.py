"""Copper on a Yee mesh, with its edges placed between the mesh lines.

A plain staircase moves each edge by up to half a cell, and slows a curved line by several per
cent. Here the nodes well inside the copper are perfect conductor, and what is left of the copper
is put into the cells along the boundary: the electric edges that it covers in part are given more
permittivity, and the faces that it covers in part less permeability, by the same factor.

Both numbers follow from Laplace's equation on the lattice, for a sheet that ends on a mesh line
with cells Δ across and Δz high (Wiener–Hopf factorisation of the lattice's symbol):

- the sheet acts as if it reached √(Δ² + Δz²)/4 beyond its last line (the "thirds rule"), and
- multiplying the next edge's conductance by 1 + G·t/(1 − t), with G = Δ/Δz + √(1 + (Δ/Δz)²),
  moves that apparent end on by the fraction t of a cell.
"""

from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.constants import c as light
from shapely import MultiPolygon

from chequer.arrays import Real
from chequer.em_export.openems.mesh import YeeMesh
from chequer.em_export.openems.nearest import NearestSides

_EARLY = 0.12
"""A node this share of a cell outside the sheet already conducts, and the next cell's t is then
negative. Otherwise t would approach 1, and that cell's frequency would shorten the time step."""
_LOADING_RANGE = 0.5, 25.0


@dataclass(frozen=True, eq=False)
class Raster:
    """`metal[i, j]` marks the conducting nodes.

    `loading` lies on the grid of half cells: [2i + 1, 2j] is the x edge from node (i, j),
    [2i, 2j + 1] the y edge, and [2i + 1, 2j + 1] the face. It is 1 where nothing changes.
    """

    metal: NDArray[np.bool_]
    loading: Real


def rasterise(copper: MultiPolygon, mesh: YeeMesh) -> Raster:
    dz = mesh.z[mesh.sheet] - mesh.z[mesh.sheet - 1]
    level, across = _level(copper, mesh, dz)
    metal = level <= _EARLY * across

    grid = np.ones((2 * len(mesh.x) - 1, 2 * len(mesh.y) - 1))
    for cells, nodes in (
        (grid[1::2, ::2], _x_ends),
        (grid[::2, 1::2], _y_ends),
        (grid[1::2, 1::2], _corners),
    ):
        cut = np.nonzero(_mixed(nodes(metal)))
        levels, sizes = (np.array([at[cut] for at in nodes(v)]) for v in (level, across))
        earlies, gains = _EARLY * sizes, sizes / dz + np.hypot(1, sizes / dz)
        share = _face_share if nodes is _corners else _edge_share
        # The covered share of the sheet that reaches the early nodes, extrapolated back.
        wide, wider = share(*(levels - earlies)), share(*(levels - 1.001 * earlies))
        t = np.clip(wide - (wider - wide) / 0.001, -0.5, 0.999)
        cells[cut] = np.clip(1 + gains.mean(axis=0) * t / (1 - t), *_LOADING_RANGE)
    return Raster(metal, grid)


def topology(metal: NDArray[np.bool_]) -> tuple[int, int]:
    """The number of conductors, and of holes in them, by Euler's formula."""
    from scipy import ndimage  # slow to import

    edges, faces = (
        sum(np.count_nonzero(reduce(np.logical_and, nodes(metal))) for nodes in kinds)
        for kinds in ((_x_ends, _y_ends), (_corners,))
    )
    conductors = ndimage.label(metal)[1]
    return conductors, int(conductors - (np.count_nonzero(metal) - edges + faces))


def time_step(mesh: YeeMesh, raster: Raster, permittivity: float) -> float:
    """Just under Courant's limit, or under the period of the fastest boundary cell if that is less.

    openEMS's own estimate is a third shorter, since it does not see that such a cell rings alone.
    """
    grid, dz = raster.loading, np.diff(mesh.z).min()
    x_edges = ~(raster.metal[:-1] & raster.metal[1:]) / grid[1::2, ::2]
    y_edges = ~(raster.metal[:, :-1] & raster.metal[:, 1:]) / grid[::2, 1::2]
    dx, dy = np.diff(mesh.x)[:, None], np.diff(mesh.y)[None, :]
    own = (x_edges[:, :-1] + x_edges[:, 1:]) / dy**2 + (y_edges[:-1] + y_edges[1:]) / dx**2
    rate = (grid[1::2, 1::2] * own + 4 / dz**2 + 2 / dx**2 + 2 / dy**2) * 2 / (permittivity + 1)
    return 0.98 * min(mesh.time_step, 2 / (light * np.sqrt(rate.max())))


def _level(copper: MultiPolygon, mesh: YeeMesh, dz: float) -> tuple[Real, Real]:
    """Each node's signed distance from where the sheet must end, and the cell size that way.

    Only the corners of the cells in which the sheet ends need them. They are sought from the
    copper's sides inwards, and all other nodes are put far away.
    """
    sides = _sides(copper)
    inside = _inside(sides, mesh)
    level = np.where(inside, -10 * mesh.cell, 10 * mesh.cell)
    across, known = np.full(inside.shape, mesh.cell), np.zeros_like(inside)
    metal, nearest_sides = inside.copy(), NearestSides(sides, mesh)
    dx, dy, wanted = np.gradient(mesh.x), np.gradient(mesh.y), nearest_sides.beside.copy()
    while wanted.any():
        new = i, j = np.nonzero(wanted)
        nearest, distance = nearest_sides(i, j)
        along = sides[nearest, 1] - sides[nearest, 0]
        along /= np.linalg.norm(along, axis=1, keepdims=True)
        across[new] = np.hypot(along[:, 1] * dx[i], along[:, 0] * dy[j])
        level[new] = np.where(inside[new], -distance, distance) + np.hypot(across[new], dz) / 4
        known |= wanted
        metal[new] = level[new] <= _EARLY * across[new]
        cut = _mixed(_corners(metal))
        for corner in _corners(wanted):
            corner |= cut
        wanted &= ~known
    return level, across


def _sides(area: shapely.Geometry) -> Real:
    """Shaped (side, end, axis)."""
    rings = shapely.get_rings(shapely.get_parts(area))
    points, ring = shapely.get_coordinates(rings, return_index=True)
    return np.stack([points[:-1], points[1:]], axis=1)[ring[:-1] == ring[1:]]


def _inside(sides: Real, mesh: YeeMesh) -> NDArray[np.bool_]:
    """The nodes below which their mesh line has crossed an odd number of the `sides`."""
    (x0, x1), (y0, y1) = sides.T
    first, last = np.sort(np.searchsorted(mesh.x, [x0, x1]), axis=0)
    side = np.repeat(np.arange(len(first)), last - first)
    line = np.arange(len(side)) + (last - np.cumsum(last - first))[side]
    y = y0[side] + (mesh.x[line] - x0[side]) * (y1 - y0)[side] / (x1 - x0)[side]
    crossed = np.zeros((len(mesh.x), len(mesh.y) + 1), bool)
    np.logical_xor.at(crossed, (line, np.searchsorted(mesh.y, y)), True)
    return np.logical_xor.accumulate(crossed, axis=1)[:, :-1]


def _mixed(nodes: tuple[NDArray[np.bool_], ...]) -> NDArray[np.bool_]:
    """The edges or faces that have both conducting nodes and others."""
    return reduce(np.logical_or, nodes) & ~reduce(np.logical_and, nodes)


def _x_ends(values: NDArray[Any]) -> tuple[NDArray[Any], ...]:
    return values[:-1], values[1:]


def _y_ends(values: NDArray[Any]) -> tuple[NDArray[Any], ...]:
    return values[:, :-1], values[:, 1:]


def _corners(values: NDArray[Any]) -> tuple[NDArray[Any], ...]:
    return values[:-1, :-1], values[1:, :-1], values[1:, 1:], values[:-1, 1:]


def _edge_share(first: Real, second: Real) -> Real:
    """The share of each edge on which the level, taken as linear, is not above zero."""
    low, high = np.minimum(first, second), np.maximum(first, second)
    return np.where(high <= 0, 1.0, np.clip(-low / np.maximum(high - low, 1e-30), 0, 1))


def _face_share(*corners: Real) -> Real:
    """The same for each face, cut into four triangles at its centre."""
    centre, total = np.mean(corners, axis=0), np.zeros_like(corners[0])
    for first, second in zip(corners, (*corners[1:], corners[0]), strict=True):
        a, b, c = np.sort([first, second, centre], axis=0)
        one_in = a**2 / np.maximum((b - a) * (c - a), 1e-60)
        two_in = 1 - c**2 / np.maximum((c - a) * (c - b), 1e-60)
        total += np.select([c <= 0, a >= 0, b >= 0], [1.0, 0.0, one_in], two_in)
    return total / 4
