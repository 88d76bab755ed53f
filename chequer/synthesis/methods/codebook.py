"""`method = "codebook"`: a Φ that turns N orthogonal directions into the words of a codebook."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from chequer.arrays import Complex, Real
from chequer.readers.phi import write_phi
from chequer.spec.methods.codebook import CodebookSection
from chequer.synth.codebook.coherence import coherence, lower_bounds
from chequer.synth.codebook.forces import bcasc, cbgc
from chequer.synth.codebook.packing import least_coherent
from chequer.synth.codebook.sensing import ambiguity, rearranged, sampling_basis, steering_coherence
from chequer.synth.codebook.starts import gaussian
from chequer.synth.steered import SteeredArray
from chequer.synthesis.methods.job import WIDE_U, Job
from chequer.synthesis.methods.outcome import Outcome


@dataclass(frozen=True, eq=False, kw_only=True)
class FromCodebook(Outcome):
    codebook: Complex
    directions: Real

    def figures(self, design: SteeredArray) -> dict[str, Any]:
        name, bound = max(lower_bounds(*self.codebook.shape).items(), key=lambda b: round(b[1], 9))
        return {
            "coherence": round(coherence(self.codebook), 9),
            "lower_bound": round(bound, 9),
            "bound_by": name,
            "steering_coherence": round(steering_coherence(design), 6),
            "codeword_directions": self.directions.round(9).tolist(),
        }

    def write_files(self, design: SteeredArray, folder: Path) -> None:
        write_phi(self.codebook, folder / "codebook.csv")


def solve(section: CodebookSection, job: Job) -> Outcome:
    array = job.array()
    goal = job.goal(array, WIDE_U)
    directions, basis = sampling_basis(array, goal)
    inverse, random = np.linalg.inv(basis), np.random.default_rng(job.spec.seed)
    size = section.subarrays, array.size
    if section.optimiser == "lbfgs":
        found = least_coherent(
            *size, starts=section.starts, seed=job.spec.seed, progress=job.progress
        )
    else:
        settle = partial(cbgc if section.optimiser == "cbgc" else bcasc, progress=job.progress)
        runs = (settle(gaussian(*size, random)) for _ in range(section.starts or 1))
        found = min(runs, key=coherence)
    between = ambiguity(array, goal)
    draws = (rearranged(found, random) for _ in range(section.draws))
    codebook = min(draws, key=lambda words: between(words @ inverse))
    design = job.steered(array, goal, codebook @ inverse / np.sqrt(array.size), fixed_start=True)
    return FromCodebook(design=design, codebook=codebook, directions=directions)
