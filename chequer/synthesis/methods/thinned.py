"""`method = "thinned"`: a few elements of the line, each with a control of its own."""

from functools import partial

import numpy as np

from chequer.errors import InputError
from chequer.spec.methods.classic import ThinnedSection
from chequer.synth.classic.subarrays import progressive_weights
from chequer.synth.classic.thinning import thinned
from chequer.synthesis.methods.job import WIDE_U, Job
from chequer.synthesis.methods.outcome import Outcome
from chequer.synthesis.methods.tapering import Described, even_line


def solve(section: ThinnedSection, job: Job) -> Outcome:
    full, spacing = even_line(job)
    goal = job.goal(full, WIDE_U)
    steering, view = (np.sin(goal.radians(np.array(span))) for span in (goal.steering, goal.view))
    start, furthest = goal.sidelobe_start, max(view[1] - steering[0], steering[1] - view[0])
    if goal.unit == "deg":  # in u a beam of so many degrees is narrowest where it is steered most
        edge = min(np.radians(abs(np.array(goal.steering)).max()), np.pi / 2 - np.radians(start))
        start = np.sin(edge + np.radians(start)) - np.sin(edge)
    if start >= min(furthest, 0.5 / spacing):
        raise InputError(
            f"The main beam fills the field of view. Lower sidelobe_start_{goal.unit}."
        )
    if goal.period is None and (clear := 1 / spacing - furthest) > start / 2:
        start = min(start, clear)  # the flank of a grating lobe comes into view
    kept, weights = thinned(
        full.size,
        section.subarrays,
        (start * spacing, furthest * spacing),
        weighted=section.weighted,
        starts=section.starts,
        seed=job.spec.seed,
        progress=job.progress,
    )
    array = job.array(full.positions[kept])
    rule = partial(progressive_weights, weights, array.positions[:, 0], 0.0)
    design = job.steered(array, goal, np.eye(len(kept), dtype=complex), rule=rule, fixed_start=True)
    facts = {"kept": (kept + 1).tolist(), "taper": weights.round(6).tolist()}
    return Described(design=design, facts=facts)
