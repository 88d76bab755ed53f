"""Electrostatics across a line on a grounded slab. Lengths are in heights, and charges over ε₀."""

from functools import lru_cache

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.special import bdtrc

from chequer.arrays import Real

WIDTHS = 0.01, 30.0
"""The range of a line's width. Beyond it the edges no longer know of each other."""


def cell_charges(nodes: Real, permittivity: float, lift: float = 0.0) -> Real:
    """Charge per metre on each cell across a thin strip at 1 V.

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


def capacitance(width: float, thickness: float, permittivity: float) -> float:
    """Per metre, of a bar that lies on the slab."""
    gain = _thickening(thickness, permittivity)(np.log(np.clip(width, *WIDTHS))) if thickness else 0
    return _thin(width, permittivity) * float(np.exp(gain))


def _thin(width: float, permittivity: float) -> float:
    """By Chebyshev polynomials with the edges' own singularity, which is exact to rounding."""
    depth, strength = _images(permittivity)
    count = 2 * int(6 + width)
    angles, orders = np.pi * (np.arange(count) + 0.5) / count, np.arange(0, count // 2, 2)
    x, modes = width / 2 * np.cos(angles), np.cos(np.outer(orders, angles)) / count
    images = np.log(np.subtract.outer(x, x)[..., None] ** 2 + depth[1:] ** 2) @ strength[1:]
    own = np.concatenate([[-2 * np.log(width / 4)], 1 / orders[1:]])
    return float(np.linalg.inv(strength[0] * np.diag(own) - modes @ images @ modes.T)[0, 0])


@lru_cache(maxsize=64)
def _thickening(thickness: float, permittivity: float) -> CubicSpline:
    """The logarithm of a bar's capacitance over a thin strip's, against that of their width."""
    widths, gains = np.geomspace(*WIDTHS, 12), []
    for width in widths:
        coarse, fine = (_bar(width, thickness, permittivity, panels) for panels in (2, 4))
        gains.append(np.log((fine + (fine - coarse) / 3) / _thin(width, permittivity)))
    return CubicSpline(np.log(widths), gains)


def _bar(width: float, thickness: float, permittivity: float, panels: int) -> float:
    """By boundary elements on half of the bar, which crowd into its corners."""
    flat = width / 2 * np.sin(np.linspace(0, np.pi / 2, 4 * panels + 1))
    side = thickness * np.sin(np.linspace(0, np.pi / 2, 2 * panels + 1)[1:-1]) ** 2
    nodes = np.concatenate([flat, width / 2 + 1j * side, flat[::-1] + 1j * thickness])
    middles = (nodes[1:] + nodes[:-1]) / 2
    depth, strength = _images(permittivity)

    def logarithm(ends: np.ndarray) -> Real:
        """The mean of ln(distance²) from each middle, and from its mirror image, to each panel."""
        steps = np.diff(ends)[..., None, None, :]
        places = np.stack([middles, -middles.conj()])[..., None]
        s = (places - ends[..., None, None, :-1]) / steps
        x, y = s.real, abs(s.imag)
        mean = x * np.log(x**2 + y**2) - (x - 1) * np.log((x - 1) ** 2 + y**2) - 2
        mean += 2 * y * np.arctan2(y, x * (x - 1) + y**2) + 2 * np.log(abs(steps))
        return mean.sum(axis=-3)

    # Above the slab, a charge and its first image lie apart.
    strength[0] -= 1 / (4 * np.pi)
    images = np.tensordot(strength, logarithm(nodes.conj() - 1j * depth[:, None]), 1)
    potentials = -logarithm(nodes) / (4 * np.pi) - images
    return 2 * float(np.linalg.solve(potentials, np.ones(len(middles))).sum())


def _images(permittivity: float) -> tuple[Real, Real]:
    """Depths and strengths of a line charge on the slab, and of its images."""
    ratio = (1 - permittivity) / (1 + permittivity)
    # The series alternates, so Euler's weights end it after a few terms.
    weights = bdtrc(np.arange(-2, 7), 7, 0.5) if ratio else np.ones(1)
    strength = np.diff(weights * ratio ** np.arange(len(weights)), prepend=0, append=0)
    return 2 * np.arange(len(strength), dtype=float), strength / (2 * np.pi * (1 + permittivity))
