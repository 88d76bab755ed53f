"""`method = "chess"` and `"dual_transform"`: overlapped subarrays with flat-topped patterns."""

from functools import partial
from typing import Any

import numpy as np

from chequer.arrays import Complex
from chequer.spec.methods.classic import OverlappedSection
from chequer.synth.classic.beams import centred, dual_transform
from chequer.synth.classic.chess import chess_phi, coupler_angles
from chequer.synth.classic.subarrays import progressive_weights
from chequer.synth.steered import WeightRule
from chequer.synthesis.methods.job import Job
from chequer.synthesis.methods.outcome import Outcome
from chequer.synthesis.methods.tapering import Shape, even_line, middle_u, pointed, tapered


def solve(section: OverlappedSection, job: Job) -> Outcome:
    array, spacing = even_line(job)
    ports, is_chess = section.subarrays, section.method == "chess"
    pitch = spacing * (2 if is_chess else array.size / ports)
    reach = min(0.25 / pitch, 0.5) * (ports > 1)
    goal = job.goal(array, (-reach, reach))
    middle = middle_u(goal)
    facts: dict[str, Any] = {"subarray_spacing_wavelengths": round(pitch, 9)}
    if is_chess:
        cascades = (array.size - 2 * ports) // 4
        # The grating lobes are as wide as the beam, which has its first null 1/(ports · pitch) out.
        sector_u = np.sin(goal.radians(np.array(goal.steering[1]))) - middle + 0.5 / (ports * pitch)
        angles = coupler_angles(cascades, min(float(2 * np.pi * spacing * sector_u), np.pi / 2))
        phi = chess_phi(ports, angles)
        facts |= {"cascades": cascades, "couplings": np.sin(angles).round(6).tolist()}
    else:
        phi = dual_transform(ports, array.size)
    phi = pointed(phi, array, middle)

    def feed(shape: Shape) -> tuple[Complex, WeightRule]:
        return phi, partial(progressive_weights, shape(ports), pitch * centred(ports), middle)

    return tapered(section, section.taper, job, array, goal, feed, **facts)
