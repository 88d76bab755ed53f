"""The designer's working form of a network: a full brick wall of tiles, in batches.

Every place in the wall holds a tile, and a tile that is not wanted is a through tile. Networks that
differ in their ports, their through tiles or their limits then have arrays of one shape, and NumPy
works on all of them at once. A coupler is an angle θ, with p = cos θ and q = sin θ.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chequer.arrays import Complex, Indices, Real

Mask = NDArray[np.bool_]

COUPLER, THROUGH, CROSSOVER, UNDECIDED = range(4)


def angle_of(ratio_db: Any) -> Real:
    return np.arctan(10 ** (-np.asarray(ratio_db, float) / 20))


def ratio_of(angle: Any) -> Real:
    return -20 * np.log10(np.tan(angle))


@dataclass(frozen=True, eq=False)
class Meshes:
    """B trial networks of R rows and K tiles a row, on 2 K + 1 lanes.

    Tile k of row r stands on lanes `offsets[r] + 2 k` and the next. The first and last lane are
    not in every row, so they never carry signal.
    """

    offsets: tuple[int, ...]
    elements: Indices  # (B, N) lanes
    ports: Indices  # (B, M) lanes
    kind: NDArray[np.int8]  # (B, R, K)
    angle: Real  # (B, R, K)
    phase: Real  # (B, R, K, 2) radians below the top of the window: 0 or less
    ratio_db: Real  # (B, 2) the lowest and highest ratio allowed
    window: Real  # (B,) the width of the phase window in radians
    least_gain: Real  # (B,) the amplitude that every port must reach

    def __len__(self) -> int:
        return len(self.kind)

    def __getitem__(self, which: Sequence[int] | Indices | Mask) -> "Meshes":
        """A copy of the chosen trials; a trial may be chosen many times."""
        return replace(self, **{f.name: getattr(self, f.name)[which] for f in fields(self)[1:]})

    def __add__(self, other: "Meshes") -> "Meshes":
        """These trials, then those of `other`, which has the same rows."""
        joined: dict[str, Any] = {
            f.name: np.concatenate([getattr(self, f.name), getattr(other, f.name)])
            for f in fields(self)[1:]
        }
        return replace(self, **joined)

    @property
    def rows(self) -> int:
        return len(self.offsets)

    @property
    def lanes(self) -> int:
        return 2 * self.kind.shape[2] + 1

    def pairs(self, by_lane: NDArray[Any], row: int) -> NDArray[Any]:
        """A (B, K, 2, ...) view, tile by tile, of a (B, lanes, ...) array."""
        part = by_lane[:, self.offsets[row] : self.offsets[row] + self.lanes - 1]
        return part.reshape(len(part), -1, 2, *part.shape[2:])

    def carrying(self) -> tuple[Mask, Mask]:
        """The (B, R, K, 2) tile inputs on a path from element to port, and all those reached."""
        return self._paths

    @cached_property
    def _paths(self) -> tuple[Mask, Mask]:
        live = self._spread(self.elements, range(self.rows))
        useful = self._spread(self.ports, range(self.rows)[::-1])[::-1]
        live_in, useful_in = (
            np.stack([self.pairs(lanes[row], row) for row in range(self.rows)], axis=1)
            for lanes in (live, useful)
        )
        return live_in & useful_in, live_in

    def couplers(self) -> Mask:
        """The (B, R, K) couplers that would be built."""
        return self.carrying()[0].any(axis=3) & (self.kind == COUPLER)

    def _spread(self, sources: Indices, rows: range) -> list[Mask]:
        reached = np.zeros((len(self), self.lanes), bool)
        np.put_along_axis(reached, sources, True, axis=1)
        straight, across = self.kind[..., None] != CROSSOVER, self.kind[..., None] != THROUGH
        history = [reached]
        for row in rows:
            reached = reached.copy()
            pair = self.pairs(reached, row)
            pair[...] = pair & straight[:, row] | pair[..., ::-1] & across[:, row]
            history.append(reached)
        return history


def tile_matrices(angle: Real, phase: Real) -> Complex:
    """Laue's equation 7.1 for whole arrays of tiles."""
    shift = np.exp(1j * phase)
    straight, across = -1j * np.cos(angle)[..., None] * shift, -np.sin(angle)[..., None] * shift
    matrices = np.empty((*angle.shape, 2, 2), complex)
    matrices[..., 0, 0], matrices[..., 0, 1] = straight[..., 0], across[..., 1]
    matrices[..., 1, 0], matrices[..., 1, 1] = across[..., 0], straight[..., 1]
    return matrices


def sweep(offsets: Sequence[int], matrices: Complex, waves: Complex) -> Complex:
    """Carry (B, lanes, C) `waves` through the rows: (B, R + 1, lanes, C), before and after each."""
    batch, lanes, columns = waves.shape
    history = np.zeros((batch, len(offsets) + 1, lanes, columns), complex)
    history[:, 0] = waves
    paired = [
        history[:, :, offset : offset + lanes - 1].reshape(batch, len(offsets) + 1, -1, 2, columns)
        for offset in (0, 1)
    ]
    for row, offset in enumerate(offsets):
        np.matmul(matrices[:, row], paired[offset][:, row], out=paired[offset][:, row + 1])
    return history
