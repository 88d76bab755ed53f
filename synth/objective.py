"""The smooth stand-in for the sidelobe level, its constraints and their gradients.

With bₛ = Φ aₛ, the beam steered to s has the level |bₛᴴ bₐ| / ‖bₛ‖² towards a (Laue 6.2, 6.7).
A gradient is ∂/∂Re Φ + j ∂/∂Im Φ.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from chequer.arrays import Complex, Real

NEGLIGIBLE = 20.0
"""Terms of the p-norm this many nepers below the largest are left out."""
FLOOR = 1e-10
"""Levels below −100 dB earn nothing. Their logarithm would otherwise outweigh every constraint."""


@dataclass(frozen=True, eq=False)
class SidelobeNorm:
    """A goal's sidelobe region on a grid of S steering and A pattern directions."""

    steering: Complex
    """Steering vectors, N × S."""
    pattern: Complex
    """Steering vectors, N × A."""
    emphasis: Real
    """S × A, as `Goal.emphasis`."""
    slopes: Complex | None = None
    """The derivatives of `steering`. With them, the weights are corrected to have no squint."""

    def norm(self, phi: Complex, p: float) -> tuple[float, Complex]:
        """The logarithm of the p-norm of the masked levels, and its gradient."""
        beams, ports = phi @ self.steering, phi @ self.pattern
        power = _squared(beams).sum(axis=0)
        weights = beams / power
        turn = None if self.slopes is None else _Turn(beams, phi @ self.slopes, power)
        if turn is not None:
            weights = weights + turn.correction
        fields = weights.conj().T @ ports
        levels = np.square(fields.real)
        levels += np.square(fields.imag)
        levels *= self.emphasis
        top = levels.max()

        counted = np.flatnonzero(levels > top * math.exp(-2 * NEGLIGIBLE / p))
        shares = np.exp(p / 2 * np.log(levels.ravel()[counted] / top))
        total = shares.sum()
        field = fields.ravel()[counted]
        pull = shares / (total * _squared(field)) * field.conj()
        rows, columns = fields.shape
        if len(counted) > fields.size / 8 or fields.size < 20_000:
            pulls = np.zeros(fields.shape, complex)
            pulls.ravel()[counted] = pull
        else:
            starts = np.searchsorted(counted, columns * np.arange(rows + 1))
            pulls = csr_array((pull, counted % columns, starts), shape=fields.shape)

        on_weights = (pulls @ ports.T).T
        share_of_beam = ((beams / power).conj() * on_weights).real.sum(axis=0)
        on_beams = on_weights / power - 2 * share_of_beam * (beams / power)
        on_ports_conj = (pulls.T @ weights.conj().T).T
        gradient = on_beams.conj() @ self.steering.T + on_ports_conj @ self.pattern.T
        if turn is not None and self.slopes is not None:
            more_on_beams, on_slopes = turn.gradients(on_weights)
            gradient += more_on_beams.conj() @ self.steering.T + on_slopes.conj() @ self.slopes.T
        squared_norm = top * total ** (2 / p)
        return math.log(squared_norm + FLOOR) / 2, gradient.conj() / (1 + FLOOR / squared_norm)


class _Turn:
    """The least change to the weights b/‖b‖² that puts each beam's peak where it is steered.

    The slope b′ is `along` times b plus `across`. The real part of `along` causes the squint, and
    a multiple of `across` cancels it without changing the gain.
    """

    def __init__(self, beams: Complex, slopes: Complex, power: Real) -> None:
        self.beams, self.slopes, self.power = beams, slopes, power
        self.along = (beams.conj() * slopes).sum(axis=0) / power
        self.across = slopes - self.along * beams
        self.size = _squared(self.across).sum(axis=0) + 1e-6  # a lone port has nothing across
        self.correction = -self.along.real / self.size * self.across

    def gradients(self, on_weights: Complex) -> tuple[Complex, Complex]:
        """The chain rule from `correction` back to the beams and their slopes."""
        pull = (on_weights.conj() * self.across).real.sum(axis=0) / self.size
        on_across = self.along.real / self.size * (2 * pull * self.across - on_weights)
        on_along = (-(self.beams.conj() * on_across).sum(axis=0) - pull) / self.power
        on_beams = on_along.conj() * self.slopes - self.along.conj() * on_across
        on_beams -= 2 * (on_along.conj() * self.along).real * self.beams
        return on_beams, on_across + on_along * self.beams


@dataclass(frozen=True, eq=False)
class PowerBand:
    """The constraint |ln ‖Φ aₛ‖²| ≤ `half_width`, as an augmented Lagrangian."""

    steering: Complex
    half_width: float

    def penalty(self, phi: Complex, multipliers: Real, stiffness: float) -> tuple[float, Complex]:
        beams = phi @ self.steering
        power = _squared(beams).sum(axis=0)
        force = self._force(power, multipliers, stiffness)
        gradient = (beams.conj() * (2 * force / power / len(power))) @ self.steering.T
        return float(force @ force) / (2 * stiffness * len(power)), gradient.conj()

    def next_multipliers(self, phi: Complex, multipliers: Real, stiffness: float) -> Real:
        return self._force(_squared(phi @ self.steering).sum(axis=0), multipliers, stiffness)

    def ripple(self, phi: Complex) -> float:
        """Half the spread of the logarithm of the power sum."""
        return float(np.ptp(np.log(_squared(phi @ self.steering).sum(axis=0)))) / 2

    def _force(self, power: Real, multipliers: Real, stiffness: float) -> Real:
        shifted = np.log(power) + multipliers / stiffness
        return stiffness * (
            shifted - np.minimum(np.maximum(shifted, -self.half_width), self.half_width)
        )


def excess_gain(phi: Complex, limit: float) -> tuple[float, Complex]:
    """A penalty on ‖Φ‖² above `limit`, and its gradient.

    Without it close-spaced arrays turn superdirective: huge weights that all but cancel, which no
    etched network holds and which waste the signal.
    """
    size = np.vdot(phi, phi).real
    excess = max(math.log(size / limit), 0.0)
    return excess**2, 4 * excess / size * phi


def _squared(values: Complex) -> Real:
    return values.real**2 + values.imag**2
