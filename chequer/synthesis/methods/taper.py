"""`method = "chebyshev"` and `"taylor"`: a control on every element, or one fixed beam."""

from functools import partial

import numpy as np

from chequer.arrays import Complex
from chequer.spec.methods.classic import TaperSection
from chequer.synth.classic.subarrays import progressive_weights
from chequer.synth.steered import WeightRule
from chequer.synth.weights import conjugate_weights
from chequer.synthesis.methods.job import Job
from chequer.synthesis.methods.outcome import Outcome
from chequer.synthesis.methods.tapering import Shape, even_line, middle_u, pointed, tapered


def solve(section: TaperSection, job: Job) -> Outcome:
    array, _ = even_line(job)
    goal = job.goal(array)

    def feed(shape: Shape) -> tuple[Complex, WeightRule]:
        taper = shape(array.size)
        if section.subarrays == 1:
            row = taper[None] / np.linalg.norm(taper)
            return pointed(row, array, middle_u(goal)), conjugate_weights
        rule = partial(progressive_weights, taper, array.positions[:, 0], 0.0)
        return np.eye(array.size, dtype=complex), rule

    return tapered(section, section.method, job, array, goal, feed)
