"""Port weights for each steering direction.

Weights are applied as they stand, with no further conjugation: the beam is Σₘ wₘ yₘ. They are
scaled so that a wave from the steering direction gives 1.
"""

import math
from functools import partial

import numpy as np

from chequer.arrays import Complex, Real
from chequer.progress import Progress, silent
from chequer.synth.array import AntennaArray
from chequer.synth.descent import Curvature, descend
from chequer.synth.goal import Goal
from chequer.synth.grid import lobe_width, pattern_directions
from chequer.synth.subspace import null_space

NOISE_PRICE = 0.01
"""The share of sidelobe amplitude that is worth a doubling of the noise in the beam."""


def conjugate_weights(array: AntennaArray, goal: Goal, phi: Complex, directions: Real) -> Complex:
    """w = b*/‖b‖² with b = Φ a, one row for each direction: the weights that Φ is designed for."""
    ports = (phi @ array.response(goal.radians(directions))).T
    return ports.conj() / np.linalg.norm(ports, axis=1, keepdims=True) ** 2


def optimised_weights(
    array: AntennaArray,
    goal: Goal,
    phi: Complex,
    directions: Real,
    progress: Progress = silent,
) -> Complex:
    """For each direction, the weights with the lowest masked sidelobes among those with no squint.

    The response and its slope in the steering direction are linear in w, and each sidelobe's
    amplitude is convex in it, so the minimum that descent finds is the global one.
    """
    weights = conjugate_weights(array, goal, phi, directions)
    if len(phi) == 1:
        return weights

    def ports(at: Real) -> Complex:
        return phi @ array.response(goal.radians(at))

    lobe = lobe_width(array, goal)
    pattern = pattern_directions(goal, directions, lobe / 48)
    towards = ports(pattern)
    slopes = ports(directions + 1e-5 * lobe) - ports(directions - 1e-5 * lobe)
    for k, (beam, slope) in enumerate(zip(ports(directions).T, slopes.T / 2e-5, strict=True)):
        emphasis = goal.emphasis(directions[k : k + 1], pattern)[0]
        sidelobes = (towards * np.sqrt(emphasis))[:, emphasis > 0]
        start, freedom = _without_squint(weights[k], beam, slope)
        weights[k] = _lowest(start, freedom, sidelobes, phi) if sidelobes.any() else start
        progress("Optimising weights", k + 1, len(directions))
    return weights


def _without_squint(conjugate: Complex, beam: Complex, slope: Complex) -> tuple[Complex, Complex]:
    """Weights that peak in the steering direction, and rows whose real multiples keep them so."""
    conditions = [beam.conj(), 1j * beam.conj()]
    across = slope - beam * (conjugate @ slope)
    if np.linalg.norm(across) > 1e-3 * np.linalg.norm(beam):  # or the ports cannot move the peak
        conjugate = conjugate - (conjugate @ slope).real * across.conj() / np.vdot(across, across)
        conditions.append(across.conj())
    free = null_space(np.array(conditions).view(float))
    return conjugate, np.ascontiguousarray(free.T).view(complex) * np.linalg.norm(conjugate)


def _lowest(start: Complex, freedom: Complex, sidelobes: Complex, phi: Complex) -> Complex:
    peak, noise = abs(start @ sidelobes).max(), np.linalg.norm(start @ phi)
    rows = np.vstack([start, freedom])
    x, curvature = np.zeros(len(freedom)), Curvature(len(freedom), 0.01)
    for p in (16, 128, 1024, 8192):
        cost = partial(_cost, rows @ sidelobes / peak, rows @ phi / noise, p)
        x = descend(cost, x, curvature, steps=100, tolerance=1e-5, window=4)
    return start + x @ freedom


def _cost(fields: Complex, excitations: Complex, p: float, x: Real) -> tuple[float, Real]:
    """The p-norm of the sidelobes plus the price of the noise, both affine images of `x`."""
    field, excitation = fields[0] + x @ fields[1:], excitations[0] + x @ excitations[1:]
    levels = abs(field)
    top = levels.max()
    counted = np.flatnonzero(levels > top * math.exp(-20 / p))
    shares = (levels[counted] / top) ** p
    norm = top * shares.sum() ** (1 / p)
    gradient = fields[1:, counted] @ (norm * shares / shares.sum() / field[counted])
    gradient += 2 * NOISE_PRICE * (excitations[1:] @ excitation.conj())
    return norm + NOISE_PRICE * np.vdot(excitation, excitation).real, gradient.real
