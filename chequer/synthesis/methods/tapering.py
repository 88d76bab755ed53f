"""Steps shared by the classic designs: the even line, and the choice of a taper's level."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from chequer.arrays import Complex, Real
from chequer.errors import InputError
from chequer.spec.methods.classic import TaperedSection
from chequer.synth.array import AntennaArray
from chequer.synth.classic.tapers import chebyshev, taylor
from chequer.synth.goal import Goal
from chequer.synth.grid import sample
from chequer.synth.steered import SteeredArray, WeightRule
from chequer.synthesis.methods.job import Job
from chequer.synthesis.methods.outcome import Outcome

DEFAULT_SLL_DB = -30.0

Shape = Callable[[int], Real]
"""From a number of weights to the taper."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Described(Outcome):
    """An outcome whose own figures are facts of the design, which no board changes."""

    facts: dict[str, Any]

    def figures(self, design: SteeredArray) -> dict[str, Any]:
        return dict(self.facts)


def even_line(job: Job) -> tuple[AntennaArray, float]:
    """The array and its spacing."""
    array = job.array()
    if array.spacing is None:
        raise InputError(
            f'method = "{job.section.method}" needs evenly spaced elements on a line. Give '
            'elements and spacing in [array], or use method = "sll".'
        )
    return array, array.spacing


def middle_u(goal: Goal) -> float:
    return float(np.sin(goal.radians(np.array(goal.steering))).mean())


def pointed(phi: Complex | Real, array: AntennaArray, u: float) -> Complex:
    """Φ with its broadside moved to `u`."""
    return np.asarray(phi * np.exp(-2j * np.pi * array.positions[:, 0] * u), complex)


def tapered(
    section: TaperedSection,
    kind: str,
    job: Job,
    array: AntennaArray,
    goal: Goal,
    feed: Callable[[Shape], tuple[Complex, WeightRule]],
    **facts: Any,
) -> Outcome:
    """The design that `feed` makes of a taper.

    If the spec gives the start of the sidelobes but no level, the level is the one that does best.
    """

    def fed(level: float) -> tuple[Complex, WeightRule]:
        if kind == "uniform":
            return feed(np.ones)
        if kind == "taylor":
            return feed(lambda count: taylor(count, level, section.nbar))
        return feed(lambda count: chebyshev(count, level))

    level = section.taper_sll_db or DEFAULT_SLL_DB
    if kind != "uniform":
        if section.taper_sll_db is None and (
            section.sidelobe_start_u or section.sidelobe_start_deg
        ):
            level = _best_level(array, goal, fed)
        facts = {"taper_sll_db": level} | facts
    phi, rule = fed(level)
    return Described(design=job.steered(array, goal, phi, rule=rule), facts=facts)


def _best_level(
    array: AntennaArray, goal: Goal, fed: Callable[[float], tuple[Complex, WeightRule]]
) -> float:
    steering, pattern = sample(array, goal, 12, most_pairs=2e5)
    beams, towards = (array.response(goal.radians(at)) for at in (steering, pattern))
    sidelobes = goal.sidelobes(steering, pattern)

    def highest(level: float) -> float:
        phi, rule = fed(level)
        excitations = rule(array, goal, phi, steering) @ phi
        peaks = abs((excitations * beams.T).sum(axis=1, keepdims=True))
        return float((abs(excitations @ towards) * sidelobes / peaks).max())

    best = min(np.arange(-10.0, -81, -5), key=highest)
    for step in (1, 0.2, 0.04):
        best = min(np.minimum(best + step * np.arange(-4, 5), -10), key=highest)
    return round(float(best), 2)
