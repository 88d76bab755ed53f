"""`method = "butler"` and `"dft"`: a fixed beam at each port."""

from dataclasses import replace

import numpy as np

from chequer.errors import InputError
from chequer.spec.methods.classic import BeamsSection
from chequer.synth.classic.beams import nearest_steps, orthogonal_beams
from chequer.synthesis.methods.job import Job
from chequer.synthesis.methods.outcome import Outcome
from chequer.synthesis.methods.tapering import Described, even_line, middle_u


def solve(section: BeamsSection, job: Job) -> Outcome:
    """With no steering range the table switches between the ports; with one it combines them."""
    array, spacing = even_line(job)
    goal, count = job.goal(array), array.size
    offset = 0.5 if section.method == "butler" else 0.0
    ports = section.subarrays or count
    steps = nearest_steps(ports, middle_u(goal) * count * spacing if ports < count else 0, offset)
    phi, u = orthogonal_beams(count, steps), steps / (count * spacing)
    bearings = [round(float(np.degrees(np.arcsin(v))), 6) if abs(v) <= 1 else None for v in u]
    if hidden := bearings.count(None):
        job.notes.append(
            f"{hidden} of the {ports} beams point beyond endfire, and their ports hear little. "
            "Use fewer subarrays, or a wider spacing."
        )
    facts = {
        "beam_u": u.round(9).tolist(),
        "beam_deg": bearings,
        "crossover_db": round(-20 * float(np.log10(count * np.sin(np.pi / (2 * count)))), 5),
    }
    if section.steering_u or section.steering_deg:
        return Described(design=job.steered(array, goal, phi), facts=facts)
    seen = u[abs(u) < 1 - 1e-9]
    directions = seen if goal.unit == "u" else np.degrees(np.arcsin(seen))
    if not len(directions := directions[goal.within(directions, goal.view)]):
        raise InputError("None of the beams is in view. Widen the view or the spacing.")
    goal = replace(goal, steering=(float(directions[0]), float(directions[-1])))
    design = job.steered(array, goal, phi, directions=directions, table_only=True)
    return Described(design=design, facts=facts)
