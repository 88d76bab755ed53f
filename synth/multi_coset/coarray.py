"""Coset patterns whose pairs of elements cover every spacing, modulo the period, evenly."""

import math
from collections.abc import Sequence
from itertools import chain, combinations

import numpy as np

from chequer.arrays import Indices
from chequer.errors import InputError

Pattern = tuple[int, ...]
"""The P lattice points that have an element, out of the L in each period, counted from 0."""

MOST_LISTED = 100_000
CHAINS = 128
STEPS = 4000


def coarray(pattern: Sequence[int], period: int) -> Indices:
    """How often each of the spacings 1 … L − 1 occurs. It is symmetric; Krieger lists half."""
    return _coarrays(_flags(np.array([pattern]), period))[0]


def flattest_pattern(period: int, cosets: int, seed: int = 0) -> Pattern:
    """The pattern with the least ‖co-array‖₂: by trying all if they are few, or else by MCMC.

    >>> from chequer.synth.multi_coset import flattest_pattern
    >>> flattest_pattern(period=7, cosets=3)
    (0, 1, 3)
    """
    if not 1 <= cosets <= period:
        raise InputError(f"A period of {period} cannot have {cosets} cosets. Give 1 to {period}.")
    if min(cosets, period - cosets) < 2:
        return tuple(range(cosets))
    if math.comb(period - 1, cosets - 1) <= MOST_LISTED:
        flags = _flags(subsets(period, cosets), period)
    else:
        rng = np.random.default_rng(seed)
        flags = _metropolis(_starts(period, cosets, rng), rng)
    best = np.flatnonzero(flags[_energies(flags).argmin()])
    return min(tuple(sorted(((best - first) % period).tolist())) for first in best)


def subsets(period: int, size: int) -> Indices:
    """Every choice of `size` points that includes 0, which is all there are but for rotation."""
    count = math.comb(period - 1, size - 1)
    rest = np.fromiter(chain.from_iterable(combinations(range(1, period), size - 1)), np.intp)
    return np.column_stack([np.zeros(count, np.intp), rest.reshape(count, size - 1)])


def _flags(patterns: Indices, period: int) -> np.ndarray:
    flags = np.zeros((len(patterns), period), np.int8)
    np.put_along_axis(flags, patterns, 1, axis=1)
    return flags


def _coarrays(flags: np.ndarray) -> Indices:
    lags = np.fft.irfft(abs(np.fft.rfft(flags.astype(float))) ** 2, flags.shape[1])
    return lags[:, 1:].round().astype(np.intp)


def _energies(flags: np.ndarray) -> Indices:
    blocks = (flags[first : first + 4096] for first in range(0, len(flags), 4096))
    return np.concatenate([(_coarrays(block) ** 2).sum(axis=1) for block in blocks])


def _least_energy(period: int, cosets: int) -> int:
    """That of a co-array whose entries differ by 1 at most."""
    each, over = divmod(cosets * (cosets - 1), period - 1)
    return (period - 1 - over) * each**2 + over * (each + 1) ** 2


def _starts(period: int, cosets: int, rng: np.random.Generator) -> np.ndarray:
    """The best of many random patterns, most of which a multiplier maps onto themselves.

    The known perfect patterns, the cyclic difference sets, all have such a multiplier (Hall's
    theorem), and so few patterns have one that random unions of its orbits soon hit them.
    """
    found, seen = [], set()
    for multiplier in (m for m in range(1, period) if math.gcd(m, period) == 1):
        powers = frozenset(pow(multiplier, k, period) for k in range(period))
        if powers in seen:
            continue
        seen.add(powers)
        leaders = (np.outer(sorted(powers), np.arange(period)) % period).min(axis=0)
        _, orbit, sizes = np.unique(leaders, return_inverse=True, return_counts=True)
        order = rng.random((16 * CHAINS, len(sizes))).argsort(axis=1)
        taken, room = np.zeros(order.shape, np.int8), np.full(len(order), cosets)
        for column in order.T:
            fits = sizes[column] <= room
            taken[np.arange(len(order)), column] = fits
            room -= fits * sizes[column]
        found.append(taken[room == 0][:, orbit])
    flags = np.vstack(found)
    return flags[np.argsort(_energies(flags), kind="stable")[:CHAINS]]


def _metropolis(flags: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """The best state of each chain. A step moves one element to an empty point."""
    (count, period), cosets = flags.shape, int(flags[0].sum())
    chains, floor = np.arange(count), _least_energy(period, cosets)
    temperatures = rng.permutation(np.geomspace(0.03, 0.2, count)) * cosets + 0.5
    points = np.argsort(-flags, axis=1, kind="stable")  # the occupied ones first
    energies = _energies(flags)
    best, lowest = flags.copy(), energies.copy()
    for _ in range(STEPS):
        if lowest.min() <= floor:
            break
        old, new = rng.integers(cosets, size=count), rng.integers(cosets, period, size=count)
        trial = points.copy()
        trial[chains, old], trial[chains, new] = points[chains, new], points[chains, old]
        flags = _flags(trial[:, :cosets], period)
        proposed = _energies(flags)
        taken = proposed - energies <= temperatures * rng.exponential(size=count)
        points[taken], energies[taken] = trial[taken], proposed[taken]
        better = energies < lowest
        best[better], lowest[better] = flags[better], energies[better]
    return best
