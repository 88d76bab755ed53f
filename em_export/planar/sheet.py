"""Thick, rough, masked copper as a thin sheet on a coarse mesh.

A line of each width is solved statically across its section, once exactly and once on the mesh's
own cells. Its edges move out until neither its inductance nor its elastance is too high, and the
sheet makes up the one that is then too low. The laminate stays as it is. The line model gives only
what thickness and mask add to a thin line, and the copper's loss: impedance, delay and dispersion
are the solver's own.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache, partial

import numpy as np
from scipy.constants import c, epsilon_0, mu_0
from scipy.optimize import newton

from chequer.arrays import Real
from chequer.em_export.planar.sizes import Sizes
from chequer.layout.models.line import Medium, microstrip

_WIDEST = 30.0  # substrate heights, beyond which a line's edges no longer know of each other
_STATIC = 1e6  # Hz
_PERFECT = 1e-30  # Ω·m: the line model divides by the resistivity


@dataclass(frozen=True)
class Sheet:
    """For a line of `width`: how far each edge moves out, and what the sheet adds.

    `inductance` is per square, and `elastance` is volts per coulomb per square metre; one of the
    two is 0. A resistance per square gives the line `crowding` times as many ohms per metre.
    """

    width: float
    growth: float
    inductance: float
    elastance: float
    crowding: float


@lru_cache(maxsize=4096)
def sheet_for(medium: Medium, sizes: Sizes, width: float, strip: float) -> Sheet:
    """The sheet of a line whose finished width is `width`, with edge strips of `strip`."""
    height = medium.substrate.height
    width = min(width, _WIDEST * height)
    more_inductance, more_capacitance = _real_over_thin(medium, width)
    # A line's inductance is μ₀ε₀ over its capacitance in air.
    fillings = 1.0, medium.substrate.permittivity
    air, slab = (_exact_capacitance(width / height, filling) for filling in fillings)
    targets = air / more_inductance, slab * more_capacitance
    nodes = sizes.across(width, strip) / height
    outwards = np.concatenate([[-1], np.zeros(len(nodes) - 2), [1]])

    def excess(growth: float, lift: float, which: int) -> float:
        charges = cell_charges(nodes + growth * outwards, fillings[which], lift)
        return float(1 - targets[which] / charges.sum())

    step = strip / height / 8
    growths = [_root(partial(excess, lift=0, which=which), step) for which in (0, 1)]
    growth, which = max(growths), int(np.argmin(growths))
    lifts = [0.0, 0.0]
    lifts[which] = max(_root(partial(excess, growth, which=which), step / 100), 0)
    currents = cell_charges(grown := nodes + growth * outwards, 1.0, lifts[0])
    crowding = float(np.sum(currents**2 / np.diff(grown)) / currents.sum() ** 2 / height)
    inductance, elastance = mu_0 * lifts[0] * height, lifts[1] * height / epsilon_0
    return Sheet(width, growth * height, inductance, elastance, crowding)


def _root(function: Callable[[float], float], step: float) -> float:
    return float(newton(function, 0.0, x1=step, tol=1e-3 * step, disp=False))


def line_resistance(medium: Medium, widths: Real, frequency: float) -> Real:
    """Ohms per metre of finished lines: strip and ground, roughness, and the mask's loss."""
    at = np.array([frequency])
    real = microstrip(_finished(medium), widths, at)
    perfect = replace(medium.substrate, resistivity=_PERFECT)
    ideal = microstrip(Medium(perfect, medium.frequency), widths, at)
    return np.maximum(2 * real.impedance * (real.gamma - ideal.gamma).real, 0)[:, 0]


def cell_charges(nodes: Real, permittivity: float, lift: float = 0.0) -> Real:
    """Charge per metre over ε₀ on each cell across a strip at 1 V. Lengths are in heights.

    The strip has the further elastance of a film of air whose thickness is `lift`.
    """
    depth, strength = _images(permittivity)
    x = np.subtract.outer(nodes, nodes)[..., None]
    # The second integral of ln(x² + depth²).
    twice = (x**2 - depth**2) / 2 * np.log(np.maximum(x**2 + depth**2, 1e-300)) - 1.5 * x**2
    twice += 2 * depth * x * np.arctan2(x, depth)
    widths = np.diff(nodes)
    elastance = np.diff(np.diff(twice @ strength, axis=0), axis=1) / np.outer(widths, widths)
    return np.linalg.solve(elastance + np.diag(lift / widths), np.ones(len(widths)))


def _exact_capacitance(width: float, permittivity: float) -> float:
    """Over ε₀, of a thin strip, by Chebyshev polynomials with the edges' singularity."""
    depth, strength = _images(permittivity)
    count = 2 * int(6 + width)
    angles, orders = np.pi * (np.arange(count) + 0.5) / count, np.arange(0, count // 2, 2)
    x, modes = width / 2 * np.cos(angles), np.cos(np.outer(orders, angles)) / count
    images = np.log(np.subtract.outer(x, x)[..., None] ** 2 + depth[1:] ** 2) @ strength[1:]
    own = np.concatenate([[-2 * np.log(width / 4)], 1 / orders[1:]])
    return float(np.linalg.inv(strength[0] * np.diag(own) - modes @ images @ modes.T)[0, 0])


def _images(permittivity: float) -> tuple[Real, Real]:
    """Depths in heights, and strengths, of a line charge on the slab and of its images."""
    ratio = (1 - permittivity) / (1 + permittivity)
    count = int(np.log(1e-7) / np.log(max(-ratio, 1e-8))) + 1
    strength = np.diff(ratio ** np.arange(count), prepend=0, append=0)
    return 2 * np.arange(count + 1, dtype=float), strength / (2 * np.pi * (1 + permittivity))


def _finished(medium: Medium) -> Medium:
    resistivity = max(medium.substrate.resistivity, _PERFECT)
    return replace(medium, substrate=replace(medium.substrate, resistivity=resistivity), etch=0.0)


def _real_over_thin(medium: Medium, width: float) -> tuple[float, float]:
    """The factors by which thickness and mask change a line's inductance and capacitance."""
    real = replace(_finished(medium), frequency=_STATIC)
    thin = Medium(replace(real.substrate, copper_thickness=0.0), _STATIC)
    constants = []
    for each in (real, thin):
        line = microstrip(each, width, np.array([_STATIC]))
        impedance, index = line.impedance.item(), line.gamma.imag.item() * c
        constants.append((index * impedance, index / impedance))
    return constants[0][0] / constants[1][0], constants[0][1] / constants[1][1]
