"""Solving a sparse, complex symmetric system piece by piece: Duff and Reid's multifrontal method.

No piece needs more than its own dense matrix, so the factors of the others may lie on a disk.
"""

import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import IO

import numpy as np

from chequer.arrays import Complex, Indices
from chequer.em_export.planar.dissection import Pieces
from chequer.errors import SolverError

_BAND = 96  # rows of a product at a time

Fill = Callable[[int, Indices, Complex], None]
"""Adds half of a piece's reactions to its matrix, given each unknown's row there."""


class Shelf:
    """A list of matrices in a file."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file, self._places = file, list[tuple[int, tuple[int, ...]]]()

    def append(self, block: Complex) -> None:
        self._places.append((self._file.seek(0, 2), block.shape))
        self._file.write(block.data)

    def __getitem__(self, index: int) -> Complex:
        start, shape = self._places[index]
        self._file.seek(start)
        return np.frombuffer(self._file.read(16 * shape[0] * shape[1]), complex).reshape(shape)


@contextmanager
def kept_in(folder: Path | None) -> Iterator[list[Complex] | Shelf]:
    """A place for factors: a file in the `folder` that leaves no trace, or else the memory."""
    if folder is None:
        yield []
        return
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryFile(dir=folder) as file:
            yield Shelf(file)
    except OSError as error:
        raise SolverError(
            f"This copper is too large for the memory, and its pieces cannot be kept in {folder} "
            f"({error.strerror}). Free some space there, or name another folder with --cache."
        ) from None


@dataclass(frozen=True, eq=False)
class Factors:
    """Each piece's block is [A⁻¹, A⁻¹B]ᵀ, of its own matrix and its reactions with its border."""

    pieces: Pieces
    blocks: list[Complex] | Shelf

    def solve(self, right: Complex) -> Complex:
        found, starts = right.copy(), self.pieces.starts.tolist()
        each = list(enumerate(zip(starts, starts[1:], self.pieces.borders, strict=False)))
        for piece, (start, end, border) in each:
            both = self.blocks[piece] @ found[start:end]
            found[start:end] = both[: end - start]
            found[border] -= both[end - start :]
        for piece, (start, end, border) in reversed(each):
            found[start:end] -= self.blocks[piece][end - start :].T @ found[border]
        return found


def factored(pieces: Pieces, fill: Fill, blocks: list[Complex] | Shelf) -> Factors:
    """Matrices are held as halves, to which their own transpose is still to be added."""
    from chequer.em_export.planar.transfers import add_at

    starts, rows = pieces.starts.tolist(), np.empty(pieces.starts[-1], np.intp)
    handed: dict[int, list[tuple[Indices, Complex]]] = {}
    for piece, (border, parent) in enumerate(zip(pieces.borders, pieces.parents, strict=True)):
        start, end = starts[piece : piece + 2]
        size = (own := end - start) + len(border)
        rows[start:end], rows[border] = np.arange(own), np.arange(own, size)
        matrix = np.zeros((size, size), complex)
        fill(piece, rows, matrix)
        for theirs, update in handed.pop(piece, ()):
            add_at(matrix, rows[theirs], update)
        sides = matrix[:, :own] + matrix[:own].T
        inner, sides[:own] = sides[:own].copy(), np.eye(own)
        # B is solved for, since at low frequencies A's inverse is too large to multiply it by.
        blocks.append(block := np.ascontiguousarray(np.linalg.solve(inner, sides.T).T))
        if len(border):
            handed.setdefault(parent, []).append((border, update := matrix[own:, own:].copy()))
            _take_half(update, block[own:], sides[own:])
    return Factors(pieces, blocks)


def _take_half(update: Complex, left: Complex, right: Complex) -> None:
    """Of the symmetric left·rightᵀ: the blocks below its diagonal, and half of those on it."""
    bounds = np.linspace(0, len(update), len(update) // _BAND + 2).astype(int).tolist()
    for start, end in pairwise(bounds):
        product = left[start:end] @ right[:end].T
        product[:, start:] *= 0.5
        update[start:end, :end] -= product
