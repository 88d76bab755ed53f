"""`method = "contiguous"`: subarrays side by side, which share no element."""

from functools import partial

import numpy as np

from chequer.arrays import Complex
from chequer.spec.methods.classic import ContiguousSection
from chequer.synth.classic.subarrays import contiguous, even_sizes, progressive_weights
from chequer.synth.steered import WeightRule
from chequer.synthesis.methods.job import Job
from chequer.synthesis.methods.outcome import Outcome
from chequer.synthesis.methods.tapering import Shape, even_line, middle_u, pointed, tapered


def solve(section: ContiguousSection, job: Job) -> Outcome:
    array, spacing = even_line(job)
    sizes = list(section.sizes or even_sizes(section.subarrays, array.size))
    reach = min(0.25 / (max(sizes) * spacing), 0.5) * (len(sizes) > 1)
    goal = job.goal(array, (-reach, reach))
    middle = middle_u(goal)

    def feed(shape: Shape) -> tuple[Complex, WeightRule]:
        at_ports = section.taper_at == "ports"
        rows = contiguous(
            sizes, np.repeat(shape(len(sizes)), sizes) if at_ports else shape(array.size)
        )
        centres = abs(rows) @ array.positions[:, 0] / abs(rows).sum(axis=1)
        lengths = np.linalg.norm(rows, axis=1)
        rule = partial(progressive_weights, lengths, centres, middle)
        return pointed(rows / lengths[:, None], array, middle), rule

    return tapered(section, section.taper, job, array, goal, feed, sizes=sizes)
