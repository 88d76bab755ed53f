"""The printed dipole in closed form: its proportions, its far field and its mutual impedance."""

import math

import numpy as np
from scipy.constants import c
from scipy.special import erfc

from chequer.arrays import Complex, Real
from chequer.layout.components.dipole import Dipole
from chequer.layout.geometry.grid import on_grid
from chequer.layout.models.line import Medium, field_width, guided_wavelength, width_for
from chequer.layout.technology.fab import FabProfile

QUALITY = 3.5
"""Of the dipole with its balun: a return loss of 9.5 dB over about 20 %."""
_SKEW, _MOST_SKEW = 0.282, 0.012
"""The balun tilts the pattern, and a longer left arm levels it. In its radii and wavelengths."""
_MORE_COUPLING = 1.4  # that openEMS finds between neighbours than the edge's one image gives


def draft_dipole(medium: Medium, fab: FabProfile) -> Dipole:
    """The proportions, with a first guess at the length and the feed point."""
    wavelength, height, width = c / medium.frequency, medium.substrate.height, width_for(medium)
    slot = max(0.012 * wavelength, 0.65 * width, 2 * fab.min_gap)
    radius = max(0.7 * field_width(medium), slot / 2 + 0.8 * width + height)
    stem = max(2 * radius + width + 4 * height, 0.1 * wavelength)
    stub = guided_wavelength(medium) / 4 - 0.4 * height  # less the open end's fringe
    others = 0.22, 0.05, 0.43, 0.14
    sizes = radius, stub, slot, stem, *(share * wavelength for share in others)
    skew = -min(_SKEW * radius, _MOST_SKEW * wavelength)
    return Dipole(width, *map(on_grid, (*sizes, skew)))


def dipole_field(medium: Medium, item: Dipole, directions: Real) -> Complex:
    """K × 3, to a scale: a half-wave current beside the edge of a half plane.

    By reciprocity it is the field of Sommerfeld's solution at the arms, for E along the edge.
    The phase refers to the edge.
    """
    k = 2 * np.pi * medium.frequency / c
    u, v, w = directions.T
    sine = np.sqrt(np.maximum(1 - u**2, 1e-12))
    reach, half_angle = k * item.height * sine, np.arctan2(w, v) / 2
    root = np.sqrt(2j * reach) * np.cos(half_angle)
    edge = np.exp(1j * k * item.height * v) * (erfc(-root) - erfc(root)) / 2
    current = np.sinc(u * k * item.length / (2 * np.pi) + 0.5)
    current += np.sinc(u * k * item.length / (2 * np.pi) - 0.5)
    return (edge * current)[:, None] * (np.array([1, 0, 0]) - u[:, None] * directions)


def dipole_coupling(medium: Medium, item: Dipole, distances: Real) -> Complex:
    """Mutual impedance over radiation resistance, of collinear dipoles, by induced EMF.

    The edge counts as an image, of the strength of the wave that it diffracts to broadside.
    """
    k = 2 * np.pi * medium.frequency / c
    image = -1 / np.sqrt(2j * np.pi * k * item.height)

    def reaction(along: Real, beside: float) -> Complex:
        apart = k * beside, 2 * k * item.height
        direct, edge = (filament_reaction(k * item.length, k * along, gap, True) for gap in apart)
        return direct + image * edge

    own = reaction(np.zeros(1), item.arm_width / 4).real
    return _MORE_COUPLING * reaction(distances, 0.0) / own


def filament_reaction(length: float, along: Real, beside: float, tapered: bool) -> Complex:
    """The mutual impedance, to a scale, of two parallel currents. Lengths are in radians."""
    nodes, weights = np.polynomial.legendre.leggauss(16)
    current = weights * (np.cos(math.pi / 2 * nodes) if tapered else 1)
    x = along[..., None, None] + length / 2 * (nodes[:, None] - nodes)
    r = np.hypot(x, beside)
    axial, near = (x / r) ** 2, 1 / (1j * r) - 1 / r**2
    field = 1j * np.exp(-1j * r) / r * (1 - axial + (1 - 3 * axial) * near)
    return field @ current @ current
