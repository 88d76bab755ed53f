"""The smooth stand-in for the sidelobe level, its constraints and their gradients.

With bₛ = Φ aₛ, the beam steered to s has the level |bₛᴴ bₐ| / ‖bₛ‖² towards a (Laue 6.2, 6.7).
Each function takes a stack of B matrices Φᵀ, shaped (B, N, M), and gives B values and gradients.
A gradient is ∂/∂Re Φᵀ + j ∂/∂Im Φᵀ. Steering vectors are rows. The precision is that of
the steering vectors.
"""

from dataclasses import dataclass

import numpy as np

from chequer.arrays import Complex, Real
from chequer.synth.pairs import PairNorm, floats

FLOOR = 1e-10
"""Levels below −100 dB earn nothing. Their logarithm would otherwise outweigh every constraint."""


class Directions:
    """The steering vectors of K directions, K × N."""

    def __init__(self, vectors: Complex) -> None:
        self.vectors = vectors
        self._adjoint = np.ascontiguousarray(vectors.conj().T)

    def signals(self, phi: Complex) -> Complex:
        """At the ports, (B, K, M)."""
        return self.vectors @ phi.astype(self.vectors.dtype, copy=False)

    def gradient(self, on_signals: Complex) -> Complex:
        return self._adjoint @ on_signals


@dataclass(frozen=True, eq=False)
class SidelobeNorm:
    """The p-norm of a goal's masked levels on a grid of steering and pattern directions."""

    steering: Directions
    pattern: Directions
    pairs: PairNorm
    slopes: Directions | None = None
    """The derivatives of `steering`. With them, the weights are corrected to have no squint."""

    def norm(self, phi: Complex) -> tuple[Real, Complex]:
        """Its logarithm."""
        beams = self.steering.signals(phi)
        power = _real_inner(beams, beams)
        weights = plain = beams * (1 / power)
        turn = None if self.slopes is None else _Turn(beams, self.slopes.signals(phi), power)
        if turn is not None:
            weights = weights + turn.correction
        squared, on_weights, on_ports = self.pairs.squared(weights, self.pattern.signals(phi))
        on_beams = on_weights * (1 / power) - 2 * _real_inner(plain, on_weights) * plain
        gradient = self.pattern.gradient(on_ports).astype(complex)
        if turn is not None and self.slopes is not None:
            more_on_beams, on_slopes = turn.gradients(on_weights)
            on_beams += more_on_beams
            gradient += self.slopes.gradient(on_slopes)
        gradient += self.steering.gradient(on_beams)
        return np.log(squared + FLOOR) / 2, gradient * (0.5 / (squared + FLOOR))[:, None, None]


class _Turn:
    """The least change to the weights b/‖b‖² that puts each beam's peak where it is steered.

    The slope b′ is `along` times b plus `across`. The real part of `along` causes the squint, and
    a multiple of `across` cancels it without changing the gain.
    """

    def __init__(self, beams: Complex, slopes: Complex, power: Real) -> None:
        self.beams, self.slopes, self.power = beams, slopes, power
        self.along = np.vecdot(beams, slopes)[..., None] / power
        self.across = slopes - self.along * beams
        self.size = _real_inner(self.across, self.across) + 1e-6  # a lone port has nothing across
        self.correction = -self.along.real / self.size * self.across

    def gradients(self, on_weights: Complex) -> tuple[Complex, Complex]:
        """The chain rule from `correction` back to the beams and their slopes."""
        pull = _real_inner(on_weights, self.across) / self.size
        on_across = self.along.real / self.size * (2 * pull * self.across - on_weights)
        on_along = (-np.vecdot(self.beams, on_across)[..., None] - pull) / self.power
        on_beams = on_along.conj() * self.slopes - self.along.conj() * on_across
        on_beams -= 2 * (on_along.conj() * self.along).real * self.beams
        return on_beams, on_across + on_along * self.beams


class PowerBand:
    """The constraint |ln ‖Φ aₛ‖²| ≤ `half_width`, as an augmented Lagrangian.

    `multipliers` have a row for each matrix of the stack, and a column for each direction.
    """

    def __init__(self, steering: Directions, half_width: float) -> None:
        self.steering, self.half_width = steering, half_width

    def penalty(self, phi: Complex, multipliers: Real, stiffness: float) -> tuple[Real, Complex]:
        beams = self.steering.signals(phi)
        power = _real_inner(beams, beams)[..., 0]
        force, count = self._force(power, multipliers, stiffness), power.shape[1]
        floats(beams)[...] *= (2 / count * force / power).astype(power.dtype)[..., None]
        return np.vecdot(force, force) / (2 * stiffness * count), self.steering.gradient(beams)

    def next_multipliers(self, phi: Complex, multipliers: Real, stiffness: float) -> Real:
        return self._force(self._power(phi), multipliers, stiffness)

    def ripple(self, phi: Complex) -> Real:
        """Half the spread of the logarithm of the power sum."""
        return np.ptp(np.log(self._power(phi)), axis=1) / 2

    def _power(self, phi: Complex) -> Real:
        beams = self.steering.signals(phi)
        return _real_inner(beams, beams)[..., 0]

    def _force(self, power: Real, multipliers: Real, stiffness: float) -> Real:
        shifted = np.log(power) + multipliers / stiffness
        return stiffness * (
            shifted - np.minimum(np.maximum(shifted, -self.half_width), self.half_width)
        )


def excess_gain(phi: Complex, limit: float) -> tuple[Real, Complex]:
    """A penalty on ‖Φ‖² above `limit`, and its gradient.

    Without it close-spaced arrays turn superdirective: huge weights that all but cancel, which no
    etched network holds and which waste the signal.
    """
    flat = floats(phi).reshape(len(phi), -1)
    size = np.vecdot(flat, flat)
    excess = np.maximum(np.log(size / limit), 0.0)
    return excess**2, (4 * excess / size)[:, None, None] * phi


def _real_inner(one: Complex, other: Complex) -> Real:
    """Over the ports, whose axis is kept."""
    products = floats(one) * floats(other)
    ones = np.ones(products.shape[-1], products.dtype)  # a sum along so short an axis is slower
    return products.reshape(-1, len(ones)).dot(ones).reshape(*products.shape[:-1], 1)
