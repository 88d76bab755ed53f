"""The waves in a large circuit, by following them down it and up again until they settle.

This is Gauss and Seidel's method. A pass costs as much as the circuit is large, where the factors
of a lattice also grow with its width. Each pass adds one more pair of reflections.
"""

import numpy as np

from chequer.arrays import Complex, Indices
from chequer.speed.compiled import compiled
from chequer.speed.packs import WAVES, added, load, store, turned, zero

_SETTLED = 1e-7  # by which the last pass may change the waves, for drives of 1
_LEAST_RATE = 2.0  # by which each pass must shrink that change on average, to beat factors


def settled(
    targets: Indices,
    starts: Indices,
    sources: Indices,
    gains: Complex,
    driven: Indices,
    found: Complex,
) -> bool:
    """Fill `found` (wave, drive) for a 1 on each of the `driven`, unless echoes die too slowly.

    Wave `targets[k]` is the sum of `gains` times `sources` from `starts[k]` to `starts[k + 1]`.
    """
    circuit, before = (targets, starts, sources, gains), np.empty((len(found), WAVES), complex)
    for first in range(0, len(driven), WAVES):
        own, waves = driven[first : first + WAVES], np.zeros_like(before)
        waves[own, range(len(own))] = 1
        change = allowed = _passed(circuit, waves, before)
        while not change < _SETTLED:
            change, allowed = _passed(circuit, waves, before), allowed / _LEAST_RATE
            if not change < allowed:
                return False
        found[:, first : first + WAVES] = waves[:, : len(own)]
    return True


@compiled
def _passed(
    circuit: tuple[Indices, Indices, Indices, Complex], waves: Complex, before: Complex
) -> float:
    """Renew each of the `waves`, and give the norm of their change. `before` is room to work in."""
    targets, starts, sources, gains = circuit
    for k in range(len(waves)):
        store(before, k, load(waves, k))
    for k in range(len(targets)):
        total = zero()
        for term in range(np.uint64(starts[k]), np.uint64(starts[k + 1])):
            wave = load(waves, sources[term])
            total = added(total, turned(gains[term].real, gains[term].imag, wave, wave))
        store(waves, targets[k], total)
    change, new, old = 0.0, waves.ravel().view(np.float64), before.ravel().view(np.float64)
    for k in range(len(new)):
        change += (new[k] - old[k]) ** 2
    return float(np.sqrt(change))
