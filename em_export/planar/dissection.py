"""Cutting the copper into pieces that are solved in turn, by George's nested dissection.

A cut is a strip as wide as the near part's reach, so its two sides react only through it. Each side
is cut again until it is small. A piece is solved in terms of the later ones that it borders.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from chequer.arrays import Indices, Real

_SMALL = 72  # unknowns
_CUTS = np.linspace(0.1, 0.9, 161)  # the shares of a region that may lie before its cut
_MOST_RUNS = 3


@dataclass(frozen=True, eq=False)
class Pieces:
    """Unknowns are renumbered, so that piece k has those from `starts[k]` to `starts[k + 1]`.

    `borders` are the later unknowns that each one acts on, and it hands them on to its `parent`.
    """

    starts: Indices
    borders: tuple[Indices, ...]
    parents: Indices


def dissected(places: Real, furthest: Real) -> tuple[Indices, Indices]:
    """Each unknown's new number, and the first number of each piece.

    Along each axis, an unknown lies at its place and reacts with none beyond its `furthest`.
    """
    pieces = [piece for piece in _cut(np.arange(places.shape[1]), places, furthest) if len(piece)]
    return np.argsort(np.concatenate(pieces)), np.cumsum([0, *map(len, pieces)])


def _cut(region: Indices, places: Real, furthest: Real) -> Iterator[Indices]:
    if len(region) <= _SMALL:
        yield region
        return
    own, reached = places[:, region], furthest[:, region]
    ranks = (_CUTS * len(region)).astype(int)
    cuts = np.sort(own, axis=1)[:, ranks]
    clear = np.array([np.searchsorted(np.sort(x), at) for x, at in zip(reached, cuts, strict=True)])
    # The narrowest cut for what it leaves on either side.
    worth = clear * (len(region) - ranks) / (ranks - clear + 1)
    axis, best = np.unravel_index(worth.argmax(), cuts.shape)
    first, last = reached[axis] < cuts[axis, best], own[axis] >= cuts[axis, best]
    if not first.any():
        yield from _in_runs(region, own)
        return
    yield from _cut(region[first], places, furthest)
    yield from _cut(region[last], places, furthest)
    yield from _in_runs(region[~(first | last)], own[:, ~(first | last)])


def _in_runs(region: Indices, places: Real) -> list[Indices]:
    """Small pieces, in a row along a region that cannot be cut."""
    if len(region) <= _SMALL:
        return [region]
    order = np.argsort(places[np.ptp(places, axis=1).argmax()], kind="stable")
    return np.array_split(region[order], min(-(-len(region) // _SMALL), _MOST_RUNS))


def pieces_of(starts: Indices, touched: sparse.csr_array) -> Pieces:
    """`touched` has a row for each piece, with the unknowns that its own reactions involve."""
    handed: list[list[Indices]] = [[] for _ in starts[1:]]
    borders, parents = [], np.full(len(handed), -1)
    for piece, end in enumerate(starts[1:]):
        own = touched.indices[touched.indptr[piece] : touched.indptr[piece + 1]]
        every = np.sort(np.concatenate([own, *handed[piece]]))
        borders.append(border := every[(every >= end) & (np.diff(every, prepend=-1) > 0)])
        if len(border):
            parents[piece] = np.searchsorted(starts, border[0], "right") - 1
            handed[parents[piece]].append(border)
    return Pieces(starts, tuple(border.astype(np.intp) for border in borders), parents)
