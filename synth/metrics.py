"""Figures of merit of steered beams, on a grid much finer than the optimiser's."""

from dataclasses import dataclass

import numpy as np

from chequer.arrays import Complex, Real
from chequer.synth.array import AntennaArray
from chequer.synth.goal import Goal
from chequer.synth.grid import evenly, lobe_width, pattern_directions

PER_LOBE = 64
BLOCK = 200_000
"""Pattern values held at a time."""


@dataclass(frozen=True, eq=False)
class BeamMetrics:
    """One value for each steering direction; NaN where a figure is not defined.

    Levels are relative to the response in the steering direction.
    """

    sll_db: Real
    masked_sll_db: Real
    """The level at which the mask, depths and all, just touches the pattern."""
    soft_null_db: Real
    """One column for each soft null."""
    peak: Real
    half_power: Real
    """Two columns: the directions at which the main beam is down to half its peak power."""
    directivity_dbi: Real
    taper_efficiency_db: Real
    """Signal to noise, against that of all N elements matched to the steering direction."""


def decibels(power: Real) -> Real:
    """10 log₁₀, with a floor at −300 dB."""
    return 10 * np.log10(np.maximum(power, 1e-30))


def measure(array: AntennaArray, goal: Goal, directions: Real, excitations: Complex) -> BeamMetrics:
    """The figures of the patterns `excitations @ a(θ)`, one row for each of `directions`."""
    vectors = array.response(goal.radians(directions)).T
    excitations = excitations / (excitations * vectors).sum(axis=1, keepdims=True)
    step = lobe_width(array, goal) / PER_LOBE
    pattern, even = pattern_directions(goal, directions, step), evenly(goal.view, step, fewest=257)
    nulls = np.array([null.span[0] for null in goal.soft_nulls], float)
    towards = [array.response(goal.radians(at)) for at in (pattern, even, nulls)]

    levels, shapes = [], []
    rows = max(1, BLOCK // len(pattern))
    for first in range(0, len(directions), rows):
        steering = directions[first : first + rows]
        power, smooth, at_nulls = (_power(excitations[first : first + rows] @ a) for a in towards)
        sidelobes = (emphasis := goal.emphasis(steering, pattern)) > 0
        worst = [(power * sidelobes).max(axis=1), (power * emphasis).max(axis=1)]
        block = decibels(np.column_stack([*worst, at_nulls]))
        block[~sidelobes.any(axis=1), :2] = np.nan
        block[:, 2:][~goal.sidelobes(steering, nulls)] = np.nan
        levels.append(block)
        shapes += [_main_beam(goal, even, *beam) for beam in zip(smooth, steering, strict=True)]
    level, shape = np.vstack(levels), np.array(shapes)

    overlap = array.overlap()
    directivity = np.full(len(directions), np.nan)
    if overlap is not None:
        directivity = -decibels(((excitations @ overlap) * excitations.conj()).real.sum(axis=1))
    noise = (np.linalg.norm(excitations, axis=1) * np.linalg.norm(vectors, axis=1)) ** 2
    return BeamMetrics(
        sll_db=level[:, 0],
        masked_sll_db=level[:, 1],
        soft_null_db=level[:, 2:],
        peak=shape[:, 0],
        half_power=shape[:, 1:],
        directivity_dbi=directivity,
        taper_efficiency_db=-decibels(noise),
    )


def main_beam_reach(
    array: AntennaArray, goal: Goal, directions: Real, excitations: Complex
) -> float:
    """How far from its steering direction the widest of these beams has its first null.

    A dip counts as a null once it is 3 dB down. NaN if no beam has one in view.
    """
    offsets = evenly((0, 2 if goal.unit == "u" else 180), lobe_width(array, goal) / PER_LOBE)
    reaches = []
    for direction, excitation in zip(directions, excitations, strict=True):
        for side in (direction + offsets, direction - offsets):
            seen = side[np.logical_and.accumulate(goal.within(side, goal.view))]
            power = abs(excitation @ array.response(goal.radians(seen))) ** 2
            dips = (power[:-1] < power[:1] / 2) & (power[:-1] <= power[1:])
            reaches += list(offsets[np.flatnonzero(dips)[:1]])
    return float(max(reaches, default=np.nan))


def power_sum(array: AntennaArray, goal: Goal, phi: Complex) -> Real:
    """‖Φ a‖² across the steering range."""
    directions = evenly(goal.steering, lobe_width(array, goal) / (2 * PER_LOBE), fewest=513)
    return np.linalg.norm(phi @ array.response(goal.radians(directions)), axis=0) ** 2


def ripple_db(array: AntennaArray, goal: Goal, phi: Complex) -> float:
    """Half the spread of the power sum."""
    return float(np.ptp(decibels(power_sum(array, goal, phi)))) / 2


def hard_null_db(array: AntennaArray, goal: Goal, phi: Complex) -> Real:
    """For each hard null, the power at the port that hears most, against the mean power sum."""
    nulls = goal.radians(np.array([null.direction for null in goal.hard_nulls], float))
    leaks = abs(phi @ array.response(nulls)).max(axis=0) ** 2
    return decibels(leaks / power_sum(array, goal, phi).mean())


def _power(fields: Complex) -> Real:
    return np.square(fields.real) + np.square(fields.imag)


def _main_beam(goal: Goal, even: Real, power: Real, steering: float) -> tuple[float, float, float]:
    """The peak uphill from `steering`, and the half-power directions on either side of it."""
    step = even[1] - even[0]
    origin = steering - float(goal.past(np.array(steering), even[0]))
    if goal.unit == "deg" and even[-1] - even[0] > 360 - step / 2:
        power, origin = np.tile(power[:-1], 3), origin - 360
    last = len(power) - 1
    top = min(round((steering - origin) / step), last)
    for way in (1, -1):
        while 0 <= top + way <= last and power[top + way] > power[top]:
            top += way

    peak, height = float(top), power[top]
    if 0 < top < last:
        before, after = power[top - 1], power[top + 1]
        if (bend := 2 * height - before - after) > 0:
            peak += (after - before) / (2 * bend)
            height += (after - before) ** 2 / (8 * bend)

    def reach(side: Real) -> float:
        below = int(np.argmax(side < height / 2))
        if below == 0:
            return np.nan
        return float(below - (height / 2 - side[below]) / (side[below - 1] - side[below]))

    left, right = top - reach(power[top::-1]), top + reach(power[top:])
    return origin + step * peak, origin + step * left, origin + step * right
