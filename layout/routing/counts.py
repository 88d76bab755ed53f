"""How many humps each band of a long board needs, by dynamic programming down the board.

A wire's delay is a difference of two potentials, between two bounds. Whether some potentials keep
all such bounds is a question of shortest paths (Bellman and Ford), and far cheaper than a linear
programme. Bands that are far apart hardly bear on each other, so of all the counts that end alike
only the cheapest are pursued.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from chequer.arrays import Indices, Real
from chequer.speed.compiled import compiled

_ALIKE = 3  # last counts in which two beginnings agree, if only the cheaper is kept
_PURSUED = 12
_TRIED = 3  # counts of a band, from the least that will do
_MOST_HUMPS = 64
_MOST_PASSES = 24  # after which potentials that still fall are taken to fall for ever


@dataclass(frozen=True, eq=False)
class Wires:
    """Each needs `least` ≤ potential of its head − that of its tail ≤ `most` + `room` @ counts."""

    heads: Indices
    tails: Indices
    least: Real
    most: Real
    room: sparse.csr_array


class _Beginning(NamedTuple):
    price: float
    counts: tuple[int, ...]
    potentials: Real


def fewest_humps(wires: Wires, prices: Real) -> tuple[int, ...] | None:
    """Counts of low price that all `wires` can do with, or None if none were found."""
    last = (wires.room > 0).multiply(np.arange(len(prices))).max(axis=1).toarray().ravel()
    order = np.argsort(last, kind="stable")
    heads, tails, least = wires.heads[order], wires.tails[order], wires.least[order]
    most, room = wires.most[order], wires.room[order]
    pursued = [_Beginning(0.0, (), np.zeros(max(heads.max(), tails.max()) + 1))]
    for band, end in enumerate(np.searchsorted(last[order], range(len(prices)), "right")):
        settled, longer = room[:end, : band + 1], list[_Beginning]()
        for price, counts, potentials in pursued:
            enough = []
            for humps in range(_MOST_HUMPS):
                bounds, own = most[:end] + settled @ (*counts, humps), potentials.copy()
                if _kept(heads, tails, least, bounds, own):
                    enough.append(_Beginning(price + humps * prices[band], (*counts, humps), own))
                if len(enough) == _TRIED:
                    break
            longer += enough
        cheapest: dict[tuple[int, ...], _Beginning] = {}
        for each in sorted(longer, key=lambda each: each.price):
            cheapest.setdefault(each.counts[-_ALIKE:], each)
        pursued = [*cheapest.values()][:_PURSUED]
    return pursued[0].counts if pursued else None


@compiled
def _kept(heads: Indices, tails: Indices, least: Real, most: Real, potentials: Real) -> bool:
    """Lower the `potentials` until they keep the bounds of as many wires as have a `most`."""
    for turn in range(_MOST_PASSES):
        moved = False
        for k in range(len(most)):
            wire = k if turn % 2 else len(most) - 1 - k
            head, tail = heads[wire], tails[wire]
            if potentials[head] > potentials[tail] + most[wire] + 1e-10:
                potentials[head], moved = potentials[tail] + most[wire], True
            if potentials[tail] > potentials[head] - least[wire] + 1e-10:
                potentials[tail], moved = potentials[head] - least[wire], True
        if not moved:
            return True
    return False
