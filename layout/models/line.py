"""A straight microstrip line: scikit-rf's model, with solder mask or nickel if chosen."""

import warnings
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import skrf
from numpy.typing import ArrayLike
from scipy.constants import c, mu_0
from scipy.interpolate import CubicSpline
from skrf.media import MLine

from chequer.arrays import Complex, Real
from chequer.layout.models.plating import plating_impedance
from chequer.layout.models.statics import mask_loading
from chequer.layout.technology.finish import FINISHES
from chequer.layout.technology.substrate import Substrate

Z0 = 50.0
FREE_SPACE_IMPEDANCE = mu_0 * c
_NARROWEST = 1e-7  # what is left of a line that is etched away


@dataclass(frozen=True)
class Medium:
    """What surrounds a line. The substrate's permittivity holds at the design `frequency`.

    `etch` is a line's finished width less its drawn width, so over-etching makes it negative.
    Every width given to or returned by a model is a drawn one.
    """

    substrate: Substrate
    frequency: float
    masked: bool = False
    etch: float = 0.0

    @property
    def plated(self) -> bool:
        """Whether nickel coats the lines. A fab plates only what the mask leaves bare."""
        return not self.masked and FINISHES[self.substrate.finish].nickel > 0


@dataclass(frozen=True, eq=False)
class Line:
    """Impedance and propagation constant, shaped like the widths with frequency as a last axis."""

    impedance: Real
    gamma: Complex


def microstrip(medium: Medium, width: ArrayLike, frequencies: Real) -> Line:
    """Hammerstad and Jensen's line with copper thickness, dispersion and both losses."""
    widths = np.asarray(width, float)
    distinct, which = np.unique(widths, return_inverse=True)
    line = _distinct_lines(medium, distinct.tobytes(), np.asarray(frequencies, float).tobytes())
    which = which.reshape(widths.shape)
    return Line(line.impedance.take(which, axis=0), line.gamma.take(which, axis=0))


@lru_cache(maxsize=32)
def _distinct_lines(medium: Medium, drawn: bytes, sweep: bytes) -> Line:
    """Remembered, since each step of a fit asks again for the widths that it does not change."""
    substrate, frequencies = medium.substrate, np.frombuffer(sweep)
    widths = np.maximum(np.frombuffer(drawn)[:, None] + medium.etch, _NARROWEST)
    with warnings.catch_warnings():
        # Copper under three skin depths is reported once, by `model_warnings`.
        warnings.filterwarnings("ignore", "Conductor loss calculation invalid")
        line = MLine(
            skrf.Frequency.from_f(frequencies, unit="Hz"),
            w=widths,
            h=substrate.height,
            t=substrate.copper_thickness,
            ep_r=substrate.permittivity,
            tand=substrate.loss_tangent,
            rho=substrate.resistivity,
            rough=substrate.roughness,
            f_epr_tand=medium.frequency,
        )
    impedance, gamma = line.z0_characteristic.real, line.gamma
    if medium.masked:
        slowing = np.sqrt(mask_loading(substrate, widths))
        impedance, gamma = impedance / slowing.real, gamma * slowing
    elif medium.plated:
        series = np.sqrt(
            1 + plating_impedance(substrate, widths, frequencies) / (gamma * impedance)
        )
        impedance, gamma = impedance * series.real, gamma * series
    return Line(impedance, gamma)


def at_design(medium: Medium) -> Real:
    """The sweep that holds the design frequency alone."""
    return np.array([medium.frequency])


@lru_cache(maxsize=256)
def width_for(medium: Medium, impedance: float = Z0) -> float:
    """The width that has this impedance at the design frequency, to an even micrometre."""
    lowest, highest = (table := _log_widths(medium)).x[[0, -1]]
    log_width = float(table(np.clip(np.log(impedance), lowest, highest)))
    return max(2 * round((np.exp(log_width) - medium.etch) / 2e-6), 2) / 1e6


@lru_cache(maxsize=64)
def _log_widths(medium: Medium) -> CubicSpline:
    """The logarithm of a finished width, from that of its impedance."""
    widths = medium.substrate.height * np.geomspace(60, 0.005, 400)
    impedances = microstrip(medium, widths - medium.etch, at_design(medium)).impedance[:, 0]
    rising = impedances > np.maximum.accumulate(np.append(0, impedances[:-1]))
    return CubicSpline(np.log(impedances[rising]), np.log(widths[rising]))


@lru_cache(maxsize=256)
def guided_wavelength(medium: Medium) -> float:
    """Wavelength on the 50 Ω line at the design frequency."""
    line = microstrip(medium, width_for(medium), at_design(medium))
    return 2 * np.pi / line.gamma.imag.item()


def plate_width(medium: Medium, line: Line, frequencies: Real) -> Real:
    """Width of the parallel-plate guide with the line's impedance and speed."""
    index = line.gamma.imag * c / (2 * np.pi * frequencies)
    return FREE_SPACE_IMPEDANCE * medium.substrate.height / (line.impedance * index)


@lru_cache(maxsize=256)
def field_width(medium: Medium) -> float:
    """`plate_width` of the 50 Ω line: the length that bends and junctions scale with."""
    line = microstrip(medium, width_for(medium), at_design(medium))
    return plate_width(medium, line, at_design(medium)).item()


def matrix(a: ArrayLike, b: ArrayLike, c: ArrayLike, d: ArrayLike) -> Complex:
    """[[a, b], [c, d]] in the last two axes."""
    entries = np.empty((*np.broadcast(a, b, c, d).shape, 2, 2), complex)
    entries[..., 0, 0], entries[..., 0, 1], entries[..., 1, 0], entries[..., 1, 1] = a, b, c, d
    return entries


def chain(line: Line, length: ArrayLike) -> Complex:
    """ABCD matrices of these lengths of line, with impedances relative to 50 Ω."""
    angle = line.gamma * np.asarray(length)[..., None]
    cosh, sinh, z = np.cosh(angle), np.sinh(angle), line.impedance / Z0
    return matrix(cosh, z * sinh, sinh / z, cosh)


def scattering(abcd: Complex) -> Complex:
    """S-parameters at 50 Ω of a reciprocal two-port from its `chain` matrix."""
    a, b, c, d = abcd[..., 0, 0], abcd[..., 0, 1], abcd[..., 1, 0], abcd[..., 1, 1]
    return matrix(a + b - c - d, 2, 2, b + d - a - c) / (a + b + c + d)[..., None, None]
