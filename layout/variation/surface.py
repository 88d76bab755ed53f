"""Components' S-parameters as polynomials in their deviations, to evaluate thousands of boards.

A deviation mostly turns a component's phases together. That turn is taken out as an exponential,
and a quadratic is fitted to the little that is left.
"""

from collections.abc import Sequence
from itertools import combinations_with_replacement, product

import numpy as np

from chequer.arrays import Complex, Real
from chequer.layout.circuit import scatter
from chequer.layout.models.line import Medium
from chequer.layout.plan import Component
from chequer.layout.variation.deviation import (
    CAUSES,
    Deviation,
    deviated_component,
    deviated_medium,
)

_COUNT = len(CAUSES)
_PAIRS = np.transpose(list(combinations_with_replacement(range(_COUNT), 2)))
_CORNERS = [signs for signs in product((1, -1), repeat=_COUNT) if np.prod(signs) > 0]
_POINTS = np.vstack([0.8 * np.eye(_COUNT), -0.8 * np.eye(_COUNT), 0.6 * np.array(_CORNERS)])
"""A central composite design, as shares of the reach. Few parts come near their limits."""


def _terms(shares: Real) -> Real:
    return np.concatenate([shares, shares[..., _PAIRS[0]] * shares[..., _PAIRS[1]]], axis=-1)


class Surface:
    """Exact for the nominal components, and fitted out to `reach` in each of `CAUSES`."""

    def __init__(
        self, medium: Medium, components: Sequence[Component], frequencies: Real, reach: Real
    ) -> None:
        self._reach = np.where(reach > 0, reach, 1.0)
        samples = [
            scatter(
                deviated_medium(medium, by),
                [deviated_component(item, by) for item in components],
                frequencies,
            )
            for by in [Deviation(), *(Deviation(*point) for point in (_POINTS * reach).tolist())]
        ]
        sizes = np.array([s[0].size for s in samples[0]])
        self._shape = len(frequencies), int(sizes.sum())
        self._groups = []
        for size in np.unique(sizes):
            members = np.flatnonzero(sizes == size)
            s = np.array([[sample[member] for sample in samples] for member in members])
            places = (np.cumsum(sizes) - sizes)[members, None] + np.arange(size)
            self._groups.append((members, places, *_fitted(s.reshape(*s.shape[:3], size))))

    def entries(self, deviations: Real) -> Complex:
        """Shaped (trial, frequency, entry), from deviations shaped (trial, component, cause)."""
        shares = (deviations / self._reach).swapaxes(0, 1)
        result = np.empty((len(deviations), *self._shape), complex)
        for members, places, nominal, turns, coefficients in self._groups:
            rest = (_terms(shares[members]) @ coefficients.view(float)).view(complex)
            s = nominal + rest.reshape(*rest.shape[:2], *nominal.shape[2:])
            s *= np.exp(1j * (shares[members] @ turns))[..., None]
            result[:, :, places] = s.transpose(1, 2, 0, 3)
        return result


def _fitted(s: Complex) -> tuple[Complex, Real, Complex]:
    """Nominal values, turns and coefficients, from samples (component, point, frequency, entry)."""
    nominal, moved = s[:, :1], s[:, 1:]
    angles = np.angle((moved * nominal.conj()).sum(axis=-1))
    turns = (angles[:, :_COUNT] - angles[:, _COUNT : 2 * _COUNT]) / (2 * _POINTS[0, 0])
    if s.shape[-1] == 1:  # a load reflects too little to have a steady phase
        turns[:] = 0
    rest = moved * np.exp(-1j * (_POINTS @ turns))[..., None] - nominal
    return nominal, turns, np.linalg.pinv(_terms(_POINTS)) @ rest.reshape(*rest.shape[:2], -1)
