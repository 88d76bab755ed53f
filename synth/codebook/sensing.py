"""Φ from a codebook or from chance (Laue 4.3), and how alike its steering vectors are."""

from collections.abc import Callable

import numpy as np

from chequer.arrays import Complex, Real
from chequer.errors import InputError
from chequer.synth.array import AntennaArray
from chequer.synth.codebook.coherence import unit_columns
from chequer.synth.codebook.starts import gaussian
from chequer.synth.goal import Goal
from chequer.synth.grid import sample
from chequer.synth.steered import SteeredArray

_ILL = 1e3


def sampling_basis(array: AntennaArray, goal: Goal) -> tuple[Real, Complex]:
    """N directions, and their steering vectors A with unit length.

    On an even line they are the orthogonal beams, in u; under half a wavelength apart, some lie
    beyond ±1. On any other array they are spread over the view, in the goal's unit.
    """
    count = array.size
    if (spacing := array.spacing) is not None:
        directions = (np.arange(count) - count // 2) / (count * spacing)
        vectors = np.exp(2j * np.pi * np.outer(array.positions[:, 0], directions))
        if array.coupling is not None:
            vectors = array.coupling @ vectors
    else:
        # On a circle, directions midway between the elements can cancel one of its modes.
        steps = np.arange(count) + np.array([[0.5], [0.25], [0.0]])
        directions = min(
            goal.view[0] + np.ptp(goal.view) * steps / count,
            key=lambda at: float(f"{np.linalg.cond(array.response(goal.radians(at))):.6g}"),
        )
        vectors = array.response(goal.radians(directions))
    sizes = np.linalg.svd(vectors, compute_uv=False)
    if sizes[0] > _ILL * sizes[-1]:
        raise InputError(
            f"This array cannot tell {count} directions apart, one for each codeword. Space the "
            'elements evenly on a line or further apart, or use method = "sll".'
        )
    return directions, unit_columns(vectors)


def rearranged(codebook: Complex, random: np.random.Generator) -> Complex:
    """Another order and other phases: the same coherence, but other lobes between the samples."""
    count = codebook.shape[1]
    return codebook[:, random.permutation(count)] * np.exp(2j * np.pi * random.random(count))


def random_phi(ports: int, count: int, random: np.random.Generator, real: bool = False) -> Complex:
    """Independent Gaussian entries, scaled so that the mean power sum is near 1."""
    phi = gaussian(ports, count, random)
    phi = phi.real.astype(complex) if real else phi
    return phi / np.linalg.norm(phi)


def ambiguity(array: AntennaArray, goal: Goal) -> Callable[[Complex], float]:
    """From Φ to the largest |cosine| between Φ a of a beam and Φ a in its sidelobe region."""
    steering, pattern = sample(array, goal, 16, most_pairs=1e6)
    vectors = [array.response(goal.radians(at)) for at in (steering, pattern)]
    sidelobes = goal.sidelobes(steering, pattern)

    def largest(phi: Complex) -> float:
        beams, others = phi @ vectors[0], phi @ vectors[1]
        sizes = np.outer(np.linalg.norm(beams, axis=0), np.linalg.norm(others, axis=0))
        cosines = abs(beams.conj().T @ others) / np.maximum(sizes, 1e-12 * sizes.max())
        return float((cosines * sidelobes).max())

    return largest


def steering_coherence(design: SteeredArray) -> float:
    """The ambiguity on the ports of Φ, with a board's errors if the design is on one."""
    ports = design.phi @ np.linalg.pinv(design.response) @ design.response
    return ambiguity(design.array, design.goal)(ports)
