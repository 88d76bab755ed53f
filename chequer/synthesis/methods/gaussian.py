"""`method = "random"`: the best of a few matrices with Gaussian entries."""

from typing import Any

import numpy as np

from chequer.spec.methods.codebook import RandomSection
from chequer.synth.codebook.sensing import ambiguity, random_phi, steering_coherence
from chequer.synth.steered import SteeredArray
from chequer.synthesis.methods.job import WIDE_U, Job
from chequer.synthesis.methods.outcome import Outcome


class Drawn(Outcome):
    def figures(self, design: SteeredArray) -> dict[str, Any]:
        return {"steering_coherence": round(steering_coherence(design), 6)}


def solve(section: RandomSection, job: Job) -> Outcome:
    array = job.array()
    goal, random = job.goal(array, WIDE_U), np.random.default_rng(job.spec.seed)
    real = section.entries == "real"
    draws = (random_phi(section.subarrays, array.size, random, real) for _ in range(section.draws))
    phi = min(draws, key=ambiguity(array, goal))
    return Drawn(design=job.steered(array, goal, phi, fixed_start=True))
