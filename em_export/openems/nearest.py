"""The side of the copper that is nearest to each node beside it."""

import numpy as np
import shapely
from numpy.typing import NDArray

from chequer.arrays import Indices, Real
from chequer.em_export.openems.mesh import YeeMesh

_TIE = 1e-9  # of a cell, within which two sides are equally near


class NearestSides:
    """Of `sides` shaped (side, end, axis). `beside` marks the corners of the cells that they cross.

    Most of those nodes are nearest to a side through one of their own four cells, which is quick to
    find. The rest, and ties, are left to a tree. Both give the same bits, on which the cache rests.
    """

    def __init__(self, sides: Real, mesh: YeeMesh) -> None:
        self._mesh, shape = mesh, (len(mesh.x), len(mesh.y))
        self._tree = shapely.STRtree(shapely.linestrings(sides))
        step = min(np.diff(mesh.x).min(), np.diff(mesh.y).min())
        side, i, j = _corners_along(self._tree.geometries, mesh, step)
        self.beside: NDArray[np.bool_] = np.zeros(shape, bool)
        self.beside[i, j] = True

        self._nodes = np.flatnonzero(self.beside)
        node = (np.cumsum(self.beside, dtype=np.int32) - 1)[i * shape[1] + j]
        distance, abreast = _distances(sides[side], mesh.x[i], mesh.y[j])
        self._distance = np.full(len(self._nodes), np.inf)
        np.minimum.at(self._distance, node, distance)
        near = distance <= self._distance[node] + _TIE * mesh.cell
        self._side = np.empty(len(self._nodes), np.intp)
        self._side[node[near]] = side[near]

        # A side that was not met is sampled no nearer than the walls of the node's cells.
        across, along = np.divmod(self._nodes, shape[1])
        room = np.minimum(_narrower(mesh.x)[across], _narrower(mesh.y)[along])
        self._sure = np.hypot(self._distance, step / 2) < (1 - _TIE) * room
        self._sure[node[near & ~(abreast & (side == self._side[node]))]] = False

    def __call__(self, i: Indices, j: Indices) -> tuple[Indices, Real]:
        """For these nodes, the index of the side and its distance."""
        nodes = i * len(self._mesh.y) + j
        at = np.searchsorted(self._nodes, nodes).clip(max=len(self._nodes) - 1)
        side, distance = self._side[at], self._distance[at]
        rest = ~self._sure[at] | (self._nodes[at] != nodes)
        points = shapely.points(self._mesh.x[i[rest]], self._mesh.y[j[rest]])
        (_, side[rest]), distance[rest] = self._tree.query_nearest(
            points, return_distance=True, all_matches=False
        )
        return side, distance


def _corners_along(
    lines: NDArray[np.object_], mesh: YeeMesh, step: float
) -> tuple[Indices, Indices, Indices]:
    """Each line's index, with each corner (i, j) of the cells in which it is found every `step`."""
    points, line = shapely.get_coordinates(shapely.segmentize(lines, step), return_index=True)
    places = zip((mesh.x, mesh.y), points.T, strict=True)
    i, j = (np.searchsorted(axis, at).clip(1, len(axis) - 1) for axis, at in places)
    new = np.diff([line, i, j], prepend=-1).any(axis=0)
    line, i, j = line[new], i[new], j[new]
    return np.tile(line, 4), np.r_[i, i - 1, i, i - 1], np.r_[j, j, j - 1, j - 1]


def _distances(sides: Real, x: Real, y: Real) -> tuple[Real, NDArray[np.bool_]]:
    """From each point to its side, rounded as by GEOS if it lies abreast; and whether it does."""
    (x0, x1), (y0, y1) = sides.T
    dx, dy, to_x, to_y = x1 - x0, y1 - y0, x - x0, y - y0
    square = dx * dx + dy * dy
    share, length = (to_x * dx + to_y * dy) / square, np.sqrt(square)
    aside, beyond = abs((to_x * dy - to_y * dx) / square) * length, share - share.clip(0, 1)
    abreast = (share > 0) & (share < 1)
    return np.where(abreast, aside, np.sqrt(aside**2 + (beyond * length) ** 2)), abreast


def _narrower(lines: Real) -> Real:
    """Of the two cells beside each line."""
    cells = np.diff(lines)
    return np.minimum(np.r_[cells[0], cells], np.r_[cells, cells[-1]])
