"""The kernels of a grounded slab, between sources on its top face and posts through it.

With J the current on the sheet, I the current up the posts, and q = ∇·J − I, the reaction of a
current on itself is jωμ₀ (J·A·J + q·P·q + 2 q·X·I + I·V·I). A and −k₀²P are the vector and
scalar potentials of Mosig's mixed-potential equation. X and V are exact for posts whose current
is the same at every height.
"""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial.legendre import leggauss
from scipy.constants import c
from scipy.interpolate import BSpline, make_interp_spline
from scipy.special import erfc, j0, jv

from chequer.arrays import Complex, Real
from chequer.layout.models.line import Medium

_DEBYE_BAND = 1e3, 1e12  # Hz, as in scikit-rf's line
_WINDOW = 8.0  # radians of kρ over which the tail is faded out, to within exp(−_WINDOW²/4)


@dataclass(frozen=True)
class Slab:
    """The laminate at one frequency, whose free-space wavenumber is `k0`."""

    k0: float
    height: float
    permittivity: complex

    @property
    def singular(self) -> Complex:
        """The multiples of 1/ρ that the kernels tend to at the source."""
        scalar = -1 / (2 * np.pi * (1 + self.permittivity) * self.k0**2)
        return np.array([1 / (4 * np.pi), scalar, 0, 0])

    def spectra(self, k: Complex | Real) -> Complex:
        """A, P, X and V, in the last axis, at these radial wavenumbers."""
        inside = self.permittivity * self.k0**2
        air, slab = np.sqrt(k**2 - self.k0**2 + 0j), np.sqrt(k**2 - inside)
        tanh = np.tanh(slab * self.height)
        vector = 1 / (air + slab / tanh)
        scalar = -vector * (air + slab * tanh) / (self.permittivity * air + slab * tanh)
        scalar /= self.k0**2
        lengthwise, ratio = vector / k**2, inside / slab**2
        tm = lengthwise + scalar
        posts = tm * ratio**2 - lengthwise + self.height / slab**2
        return np.stack([vector, scalar, -lengthwise - tm * ratio, posts], axis=-1)


def slab_at(medium: Medium, frequency: float) -> Slab:
    """The wideband Debye laminate of Djordjevic and Svensson, as given at the design frequency."""
    low, high = _DEBYE_BAND
    at = 1j * np.array([frequency, medium.frequency])
    here, design = np.log((high + at) / (low + at))
    substrate = medium.substrate
    change = 1 - substrate.loss_tangent * (here - design.real) / design.imag
    return Slab(
        2 * np.pi * frequency / c, substrate.height, complex(substrate.permittivity * change)
    )


@dataclass(frozen=True, eq=False)
class Kernels:
    """The four kernels in space, each in the last axis of what its methods return."""

    slab: Slab
    spline: BSpline
    """Of ρ times each kernel, without the logarithm of V."""

    def whole(self, distance: Real) -> Complex:
        return self.spline(distance) / distance[..., None] + _logarithm(self.slab, distance)


def kernels_for(slab: Slab, furthest: float) -> Kernels:
    """Sommerfeld's integrals, tabulated from the source out to `furthest`."""
    distances, longest = [0.12 * slab.height], 0.5 / slab.k0
    while distances[-1] < furthest + 2 * longest or len(distances) < 8:
        distances.append(distances[-1] + min(0.12 * np.hypot(distances[-1], slab.height), longest))
    rho = np.array(distances)
    turn = 1.4 * slab.k0 * np.sqrt(abs(slab.permittivity))
    values = _over_the_poles(slab, rho, turn) + _tail(slab, rho, turn)
    values = rho[:, None] * (values / (2 * np.pi) - _logarithm(slab, rho))
    table = np.concatenate([slab.singular[None], values])
    return Kernels(slab, make_interp_spline(np.append(0, rho), table, k=5))


def _logarithm(slab: Slab, distance: Real) -> Real:
    own = slab.height / (4 * np.pi) * np.log1p((slab.height / distance) ** 2)
    return own[..., None] * np.array([0, 0, 0, 1])


def _panels(bounds: Real, order: int) -> tuple[Real, Real]:
    """Gauss's points and weights between the `bounds`, which run along the last axis."""
    points, weights = leggauss(order)
    half = np.diff(bounds)[..., None] / 2
    shape = (*bounds.shape[:-1], -1)
    nodes = bounds[..., :-1, None] + half * (1 + points)
    return nodes.reshape(shape), (half * weights).reshape(shape)


def _over_the_poles(slab: Slab, rho: Real, turn: float) -> Complex:
    """From 0 to `turn`, on an arch that clears the branch point and the surface waves."""
    rise = min(0.4 * slab.k0, 3 / rho[-1])
    along, weights = _panels(np.linspace(0, turn, int(turn / rise / 1.2) + 3), 8)
    angle = np.pi * along / turn
    k = along + 1j * rise * np.sin(angle)
    steps = weights * (1 + 1j * rise * np.pi / turn * np.cos(angle))
    return (jv(0, np.outer(rho, k)) * (k * steps)) @ slab.spectra(k)


def _tail(slab: Slab, rho: Real, turn: float) -> Complex:
    """From `turn` on. The spectra are smooth there, so a smooth window ends the oscillation."""
    first = np.minimum(0.2 * turn * rho, 2.0)
    graded = np.geomspace(first, 4.0, 9, axis=-1)
    even = np.tile(np.linspace(4.0, 9 * _WINDOW, 13)[1:], (len(rho), 1))
    phase, weights = _panels(np.column_stack([0 * rho, graded, even]), 10)
    k = turn + phase / rho[:, None]
    weights = weights * erfc(phase / _WINDOW - 4.5) / 2 * j0(k * rho[:, None]) * k / rho[:, None]
    return np.einsum("rk,rkn->rn", weights, slab.spectra(k))
