"""Thick, rough, masked copper as a thin sheet on a coarse mesh.

A line of each width is solved statically across its section, once exactly and once on the mesh's
own cells. Its edges then move out until it has the right capacitance, and the sheet takes the
inductance and resistance that are still missing. The line model gives only what thickness and mask
add to a thin line, and the copper's loss: impedance, delay and dispersion are the solver's own.
"""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from scipy.constants import c, mu_0

from chequer.arrays import Real
from chequer.em_export.planar.sizes import Sizes
from chequer.layout.models.line import Medium, microstrip

_WIDEST = 30.0  # substrate heights, beyond which a line's edges no longer know of each other
_STATIC = 1e6  # Hz
_PERFECT = 1e-30  # Ω·m: the line model divides by the resistivity


@dataclass(frozen=True)
class Sheet:
    """For a line of `width`: how far each edge moves out, and the inductance per square.

    A resistance per square gives the line `crowding` times as many ohms per metre.
    """

    width: float
    growth: float
    inductance: float
    crowding: float


@lru_cache(maxsize=4096)
def sheet_for(medium: Medium, sizes: Sizes, width: float, strip: float) -> Sheet:
    """The sheet of a line whose finished width is `width`, with edge strips of `strip`."""
    height, permittivity = medium.substrate.height, medium.substrate.permittivity
    width = min(width, _WIDEST * height)
    more_inductance, more_capacitance = _real_over_thin(medium, width)
    capacitance = _exact_capacitance(width / height, permittivity) * more_capacitance
    inductance = mu_0 / _exact_capacitance(width / height, 1.0) * more_inductance

    def grown(growth: float) -> Real:
        nodes = sizes.across(width, strip)
        nodes[[0, -1]] += -growth, growth
        return nodes / height

    def excess(growth: float) -> float:
        return float(cell_charges(grown(growth), permittivity).sum() - capacitance)

    last, growth = 0.0, strip / 4
    before = excess(last)
    for _ in range(8):  # the secant method, on a function that is nearly straight
        now = excess(growth)
        if abs(now) < 1e-6 * capacitance:
            break
        last, growth, before = growth, growth - now * (growth - last) / (now - before), now
    currents = cell_charges(nodes := grown(growth), 1.0)
    crowding = float(np.sum(currents**2 / np.diff(nodes)) / currents.sum() ** 2 / height)
    return Sheet(width, growth, (inductance - mu_0 / currents.sum()) / crowding, crowding)


def line_resistance(medium: Medium, widths: Real, frequency: float) -> Real:
    """Ohms per metre of finished lines: strip and ground, roughness, and the mask's loss."""
    at = np.array([frequency])
    real = microstrip(_finished(medium), widths, at)
    perfect = replace(medium.substrate, resistivity=_PERFECT)
    ideal = microstrip(Medium(perfect, medium.frequency), widths, at)
    return np.maximum(2 * real.impedance * (real.gamma - ideal.gamma).real, 0)[:, 0]


def cell_charges(nodes: Real, permittivity: float) -> Real:
    """Charge per metre over ε₀ on each cell across a strip at 1 V. `nodes` are in heights."""
    depth, strength = _images(permittivity)
    x = np.subtract.outer(nodes, nodes)[..., None]
    # The second integral of ln(x² + depth²).
    twice = (x**2 - depth**2) / 2 * np.log(np.maximum(x**2 + depth**2, 1e-300)) - 1.5 * x**2
    twice += 2 * depth * x * np.arctan2(x, depth)
    widths = np.diff(nodes)
    elastance = np.diff(np.diff(twice @ strength, axis=0), axis=1) / np.outer(widths, widths)
    return np.linalg.solve(elastance, np.ones(len(widths)))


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
