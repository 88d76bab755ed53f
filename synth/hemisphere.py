"""The patterns of a planar array over all the directions in front of it, u² + v² ≤ 1."""

import math

import numpy as np

from chequer.arrays import Complex, Real
from chequer.synth.array import AntennaArray
from chequer.synth.metrics import decibels
from chequer.synth.steered import SteeredArray

PER_LOBE = 16
MOST_BEAMS = 9


def element_field(array: AntennaArray, sines: Real) -> Real:
    """The elements' RMS field at these sines of the angle from broadside, in the scan plane."""
    cuts = array.element.cut(np.arcsin(np.clip(sines, -1, 1)).ravel())
    return np.sqrt((abs(cuts) ** 2).mean(axis=0)).reshape(sines.shape)


def round_field(array: AntennaArray, radii: Real) -> Real:
    """The same at any bearing, for elements whose pattern is taken to be round; 0 out of view."""
    known = np.sin(np.linspace(0, np.pi / 2, 181))
    return np.interp(radii, known, element_field(array, known)) * (radii <= 1 + 1e-9)


def beam_levels_db(design: SteeredArray, beam: int, start_v: float) -> tuple[Real, Real, Real]:
    """u, v, and the v × u levels of a row of the table against its steering direction."""
    array, goal = design.array, design.goal
    excitation: Complex = design.table.weights[beam] @ design.response
    if array.coupling is not None:
        excitation = excitation @ array.coupling
    x, _, z = array.positions.T
    centre = float(np.sin(goal.radians(design.table.directions[beam])))
    u = _axis(x, centre + goal.sidelobe_start * np.array([-1, 0, 1]))
    v = _axis(z, start_v * np.array([-1, 0, 1]))
    along, across = (np.exp(2j * np.pi * np.outer(*pair)) for pair in ((x, u), (v, z)))
    field = abs((across * excitation) @ along) * round_field(array, np.hypot(u, v[:, None]))
    return u, v, decibels((field / field[abs(v).argmin(), abs(u - centre).argmin()]) ** 2)


def hemisphere_sll_db(design: SteeredArray, start_v: float) -> float | None:
    """The worst level at |Δu| ≥ the goal's sidelobe start or |v| ≥ `start_v`, of a few beams."""
    directions, worst = design.table.directions, []
    for beam in np.unique(np.linspace(0, len(directions) - 1, MOST_BEAMS).round().astype(int)):
        u, v, levels = beam_levels_db(design, beam, start_v)
        outside = design.goal.sidelobes(directions[[beam]], u) | (abs(v) > start_v - 1e-9)[:, None]
        worst += [levels[outside].max()] if outside.any() else []
    return round(float(max(worst)), 5) if worst else None


def _axis(places: Real, exact: Real) -> Real:
    count = min(math.ceil(2 * PER_LOBE * (np.ptp(places) + 0.5)), 1000)
    return np.union1d(np.linspace(-1, 1, max(count, 100) + 1), exact[abs(exact) <= 1])
