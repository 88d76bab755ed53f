"""A plan's error against Φ as its knobs turn, from a table of each knob's S-parameters."""

import numpy as np
from numpy.polynomial import chebyshev

from chequer.arrays import Complex, Real
from chequer.layout.circuit import scatter
from chequer.layout.knobs import Knobs
from chequer.layout.models.line import at_design
from chequer.layout.plan import Component
from chequer.layout.refit.descent import Measured, Single
from chequer.network.circuit.fitting import mismatch_of
from chequer.network.circuit.sensitivity import Wiring, flattened

_DEGREE = 6
_DERIVATIVE = chebyshev.chebder(np.eye(_DEGREE + 1))


class TabulatedCircuit:
    """Each S-parameter is a Chebyshev series in its one knob, good to a few thousandths.

    The circuit is exact at the settings where it was last `anchor`ed, and at first at zero.
    """

    def __init__(self, knobs: Knobs, phi: Complex, mixed: bool, offset: Complex | float) -> None:
        pieces, self._medium = knobs.plan.pieces, knobs.plan.medium
        self._phi, self._mixed, self._offset = phi, mixed, offset
        nodes, ports, elements = [piece.nodes for piece in pieces], knobs.plan.ports, phi.shape[1]
        self._wiring, self._receiving = (
            Wiring(nodes, ports[elements:]),
            Wiring(nodes, ports[:elements]),
        )
        self._turning = np.isin(self._wiring.block, knobs.indices)
        self._knob = np.searchsorted(knobs.indices, self._wiring.block[self._turning])
        counts = np.array([len(piece.nodes) for piece in pieces])
        first_port, first_entry = (np.cumsum(each) - each for each in (counts, counts**2))
        self._first_port, self._ports = first_port[knobs.indices], counts[knobs.indices]
        # For each element, the entries that lead out of its port, and the ports that they are from.
        ends = {node: (k, end) for k, own in enumerate(nodes) for end, node in enumerate(own)}
        self._leaving = [
            (first_entry[k] + end * counts[k] + each, first_port[k] + each)
            for k, end in map(ends.__getitem__, ports[:elements])
            for each in [np.arange(counts[k])]
        ]

        self.low, self.high = knobs.bounds()
        self._half, points = (self.high - self.low) / 2 + 1e-12, chebyshev.chebpts1(_DEGREE + 1)
        values = [self._exact(knobs.components(self.low + (x + 1) * self._half)) for x in points]
        self._series: Complex = np.linalg.inv(chebyshev.chebvander(points, _DEGREE)) @ values
        self._rest = self._exact([piece.component for piece in pieces])
        self._rest[self._turning] -= self._summed(self._series, np.zeros(len(self.low)))

    def anchor(self, settings: Real, components: list[Component]) -> None:
        """Let these `settings` stand for just these `components` on the knobs."""
        self._rest[self._turning] = self._exact(components) - self._summed(self._series, settings)

    def measure(self, settings: Real) -> Measured:
        """The errors, each real part beside its imaginary one, and a function for their slopes.

        By reciprocity the response needs only the few subarray ports to be driven.
        """
        entries = self._rest.copy()
        entries[self._turning] += self._summed(self._series, settings)
        sent = self._wiring.solve(entries[None])[1][0]
        response = np.column_stack([entries[own] @ sent[ports] for own, ports in self._leaving])
        mismatch = mismatch_of(response + self._offset, self._phi, self._mixed)

        def jacobian() -> Single:
            received = self._receiving.solve(entries[None])[1][0].astype(np.complex64)
            rates = self._summed(_DERIVATIVE @ self._series, settings) / self._half[self._knob]
            weighted = sent @ mismatch.weights.T
            changes = np.empty((len(settings), *self._phi.shape), np.complex64)
            for count in np.unique(self._ports).tolist():
                alike = self._ports == count
                ports = self._first_port[alike, None] + np.arange(count)
                ds = rates[alike[self._knob]].reshape(-1, count, count)
                onward = (weighted[ports].swapaxes(1, 2) @ ds).astype(np.complex64)
                changes[alike] = onward @ received[ports]
            for row, projection in enumerate(mismatch.projections.astype(np.complex64)):
                changes[:, row] = changes[:, row] @ projection.T
            return changes.view(np.float32).reshape(len(settings), -1)

        return mismatch.errors.reshape(2, -1).T.ravel(), jacobian

    def _exact(self, components: list[Component]) -> Complex:
        return flattened(scatter(self._medium, components, at_design(self._medium)))[0]

    def _summed(self, series: Complex, settings: Real) -> Complex:
        basis = chebyshev.chebvander((settings - self.low) / self._half - 1, len(series) - 1)
        return (basis.T[:, self._knob] * series).sum(axis=0)
