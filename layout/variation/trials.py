"""The S-parameters of many deviated copies of a board."""

import numpy as np

from chequer.arrays import Complex, Real
from chequer.layout.plan import Plan
from chequer.layout.variation.surface import Surface
from chequer.network.circuit.sensitivity import Wiring

_WAVES = 150_000  # solved at a time: about what the processor's cache holds


class Trials:
    """A plan's circuit at these frequencies, for parts that deviate by up to `reach`."""

    def __init__(self, plan: Plan, frequencies: Real, reach: Real) -> None:
        components = [piece.component for piece in plan.pieces]
        self._surface = Surface(plan.medium, components, frequencies, reach)
        self._wiring = Wiring([piece.nodes for piece in plan.pieces], plan.ports)
        self._batch = max(1, _WAVES // (self._wiring.size * len(plan.ports) * len(frequencies)))

    def s(self, deviations: Real) -> Complex:
        """Shaped (trial, frequency, out, in), from deviations shaped (trial, piece, cause)."""
        results = []
        for first in range(0, len(deviations), self._batch):
            entries = self._surface.entries(deviations[first : first + self._batch])
            s, _ = self._wiring.solve(entries.reshape(-1, entries.shape[-1]))
            results.append(s.reshape(*entries.shape[:2], *s.shape[1:]))
        return np.concatenate(results)
