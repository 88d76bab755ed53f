"""What the currents radiate, and where the power goes. Ground and laminate are endless."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.constants import c, mu_0
from scipy.optimize import brentq

from chequer.arrays import Complex, Real
from chequer.em_export.planar.basis import gauss
from chequer.em_export.planar.currents import Currents
from chequer.em_export.planar.far import Grid, grid_for
from chequer.em_export.planar.green import Slab, slab_at
from chequer.em_export.planar.lumped import post_resistance, sheet_impedance
from chequer.em_export.planar.sources import sources_of
from chequer.em_export.planar.system import reach_of
from chequer.layout.geometry.board import Point
from chequer.layout.models.line import Z0

_ETA = mu_0 * c
_DIRECTIONS = 512  # at a time


@dataclass(frozen=True, eq=False)
class Losses:
    """Watts, for a wave of 1 W into each port. All but `supplied` come from the currents alone.

    `supplied` is what goes into the leads and does not come out of any. It exceeds what the
    S-parameters leave by the leads' own loss. What the other four leave of it heats the laminate.
    """

    supplied: Real
    radiated: Real
    surface_wave: Real
    copper: Real
    resistors: Real


def far_field(
    currents: Currents, theta: ArrayLike, phi: ArrayLike, centre: Point = (0.0, 0.0)
) -> Complex:
    """Eθ and Eφ, shaped (port, …, 2), whose squared magnitudes sum to the realised gain.

    θ runs from the board's normal to π/2, and φ from x towards y. The phase refers to the `centre`.
    """
    slab, angles = _slab(currents), np.broadcast_arrays(theta, phi)
    polar, azimuth = (np.ravel(angle).astype(float) for angle in angles)
    k = slab.k0 * np.sin(polar)
    field = np.stack(_spectrum(currents, k, azimuth), axis=-1) * _factors(slab, polar)
    field *= np.exp(-1j * k * (np.cos(azimuth) * centre[0] + np.sin(azimuth) * centre[1]))[:, None]
    return field.reshape(-1, *angles[0].shape, 2)


def sideways_field(currents: Currents, angles: Real, groups: np.ndarray) -> Complex:
    """In the plane y = 0, of the current along x in `groups` of cells: (port, group, angle)."""
    slab, mesh = _slab(currents), currents.model.structure.mesh
    moments = (currents.density[..., 0] * mesh.areas)[:, None] * groups.T
    phases = np.exp(1j * slab.k0 * np.outer(mesh.centroids[:, 0], np.sin(angles)))
    return moments @ phases * _factors(slab, angles)[:, 0]


def _factors(slab: Slab, polar: Real) -> Complex:
    """From a current's transform to its field: TM and TE along a last axis."""
    cosine, inside = np.cos(polar), np.sqrt(slab.permittivity - np.sin(polar) ** 2)
    tangent = 1j * np.tan(slab.k0 * slab.height * inside)
    # The air and the shorted laminate are two lines in parallel.
    tm = cosine * inside * tangent / (inside * tangent + slab.permittivity * cosine)
    te = cosine * tangent / (cosine * tangent + inside)
    return -1j * slab.k0 * np.sqrt(_ETA / np.pi) * np.stack([tm, te], axis=-1)


def overlap(currents: Currents) -> Complex:
    """The mean of F Fᴴ over the sphere, whose diagonal is the power that each port radiates."""
    # Towards the horizon a thin laminate's pattern falls steeply, so the points crowd there.
    root, weights = gauss(int(_size(currents) / 1.5) + 24)
    azimuth = np.linspace(0, 2 * np.pi, int(1.3 * _size(currents)) + 24, endpoint=False)
    fields = far_field(currents, np.arccos(root**2)[:, None], azimuth)
    fields *= np.sqrt(root * weights / len(azimuth))[:, None, None]
    return (flat := fields.reshape(len(fields), -1)) @ flat.conj().T


def losses(currents: Currents) -> Losses:
    structure, unknowns = currents.model.structure, currents.unknowns
    sources, frequency = sources_of(structure), structure.medium.frequency
    ohms = sheet_impedance(structure, frequency)[0].real * structure.mesh.areas
    copper = ohms @ sources.mean_square(unknowns)
    vias = abs(unknowns[structure.basis.count + structure.sources :]) ** 2
    copper += post_resistance(structure, frequency)[structure.sources :].real @ vias
    resistors = np.zeros(unknowns.shape[1])
    if structure.through is not None:
        chips = np.array([chip.impedance(2 * np.pi * frequency) for chip in structure.resistors])
        resistors = chips.real @ abs(structure.through @ unknowns) ** 2
    amps = unknowns[structure.basis.count :][: structure.sources]
    supplied = np.sum((currents.volts - Z0 * amps) * amps.conj(), axis=0).real
    guided = _surface_wave(currents, 2 * (int(1.3 * _size(currents)) + 24))
    return Losses(supplied, overlap(currents).diagonal().real, guided, copper, resistors)


def _size(currents: Currents) -> float:
    """Of the copper, in radians of free space."""
    nodes = currents.model.structure.mesh.nodes
    return _slab(currents).k0 * float(np.hypot(*np.ptp(nodes, axis=0)))


def _slab(currents: Currents) -> Slab:
    medium = currents.model.structure.medium
    return slab_at(medium, medium.frequency)


def _surface_wave(currents: Currents, directions: int) -> Real:
    """The power of TM₀, the only one that the solver's range allows, from its pole's residue."""
    slab = _slab(currents)
    permittivity, height = slab.permittivity.real, slab.k0 * slab.height

    def dispersion(decay: float) -> float:
        """Zero where the wave falls off into the air as exp(−decay·k₀z)."""
        inside = np.sqrt(permittivity - 1 - decay**2)
        return float(permittivity * decay - inside * np.tan(inside * height))

    decay = brentq(dispersion, 0, np.sqrt(permittivity - 1) * (1 - 1e-12), xtol=1e-15)
    slope = (dispersion(1.001 * decay) - dispersion(0.999 * decay)) / (0.002 * decay)
    azimuth = np.linspace(0, 2 * np.pi, directions, endpoint=False)
    along, _ = _spectrum(currents, np.full(directions, slab.k0 * np.hypot(1, decay)), azimuth)
    return _ETA * slab.k0**2 * permittivity * decay**3 / (2 * slope) * np.mean(abs(along) ** 2, 1)


@lru_cache(maxsize=1)
def _gridded(currents: Currents) -> tuple[Grid, Complex]:
    """Jx, Jy and the posts' current on a grid, shaped (x, y, 3, port)."""
    structure = currents.model.structure
    grid = grid_for(structure, sources_of(structure), reach_of(structure))
    used = grid.spread(currents.unknowns)[:, [0, 1, 3]]
    x, y = np.divmod(grid.used, grid.shape[1])
    found = np.zeros((x.max() + 1, y.max() + 1, 3, used.shape[-1]), complex)
    found[x, y] = used
    return grid, found


def _spectrum(currents: Currents, k: Real, azimuth: Real) -> tuple[Complex, Complex]:
    """The Fourier transform of the current along each wave vector, with the posts', and across."""
    (grid, spread), slab = _gridded(currents), _slab(currents)
    cosine, sine = np.cos(azimuth), np.sin(azimuth)
    parts = []
    for chunk in np.array_split(np.arange(len(k)), len(k) // _DIRECTIONS + 1):
        phases = []
        for axis, wave in enumerate((k[chunk] * cosine[chunk], k[chunk] * sine[chunk])):
            places = grid.origin[axis] + grid.step * np.arange(spread.shape[axis])
            spline = np.sinc(wave * grid.step / (2 * np.pi))[:, None] ** 4
            phases.append(np.exp(1j * np.outer(wave, places)) / spline)
        rows = (phases[0] @ spread.reshape(len(spread), -1)).reshape(
            len(chunk), spread.shape[1], -1
        )
        parts.append(phases[1][:, None] @ rows)
    x, y, posts = np.concatenate(parts).reshape(len(k), 3, -1).transpose(1, 2, 0)
    rising = -1j * k * posts / (k**2 - slab.permittivity * slab.k0**2)
    return x * cosine + y * sine + rising, y * cosine - x * sine
