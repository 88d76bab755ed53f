"""Moving sites off the grid: Levenberg–Marquardt on positions and shares together.

The mask, the spacing and the bound on the weights enter as residuals only while they are broken,
so the number of residuals changes from step to step, which SciPy's solvers do not allow.
"""

import numpy as np

from chequer.arrays import Real
from chequer.synth.sparse.problem import Mask, PatternGoal
from chequer.synth.sparse.quadrant import Quadrant, basis, copies, distances

MOST_STEPS = 150
INSIDE = 0.995
"""Penalties start at this part of each limit, so that what they leave is within it."""
STIFFNESS = 300.0


def polished(problem: PatternGoal, array: Quadrant) -> Quadrant:
    """The nearby array that best solves the problem, with each site kept on or off its axes."""
    array = Quadrant(_inside(problem, array.sites, array.sites > 0), array.shares)
    for _ in range(3):
        for mask in problem.masks or (None,):
            array = _descend(problem, mask, array)
            if mask and mask.misfit(array) > 1.02:  # finer samples can only be worse
                break
        if problem.allows(array):
            break
        # A pattern that is far out of reach has outweighed the penalties.
        problem = problem.relaxed(1.1 * max(problem.pattern_misfit(array), 1))
    return array


def _descend(problem: PatternGoal, mask: Mask | None, array: Quadrant) -> Quadrant:
    count, off_axis = len(array.sites), array.sites > 0
    residuals, jacobian = _residuals(problem, mask, array)
    costs, damping = [residuals @ residuals], 1e-2
    for _ in range(MOST_STEPS):
        gradient = residuals @ jacobian
        pushed = array.sites - 1e-9 * np.sign(gradient[count:].reshape(2, count).T)
        movable = off_axis & (_inside(problem, pushed, off_axis) == pushed)
        free = np.append(np.ones(count, bool), movable.T)
        normal = jacobian[:, free].T @ jacobian[:, free]
        # A share's whole range moves the pattern about as much as a shift of a third of a wave.
        metric = np.append(np.ones(count), np.full(movable.sum(), 10 / count**2))
        metric *= normal.diagonal()[:count].mean() + 1e-9
        while damping < 1e4:
            step = np.zeros(3 * count)
            step[free] = np.linalg.solve(normal + np.diag(damping * metric), -gradient[free])
            sites = _inside(problem, array.sites + step[count:].reshape(2, count).T, off_axis)
            trial = Quadrant(sites, array.shares + step[:count])
            residuals, jacobian = _residuals(problem, mask, trial)
            if residuals @ residuals < costs[-1]:
                break
            damping *= 5
        else:
            break
        array, damping = trial, max(damping / 5, 1e-9)
        costs.append(residuals @ residuals)
        if costs[-1] < 1e-6 or (len(costs) > 4 and costs[-1] > 0.98 * costs[-5]):
            break
    return array


def _inside(problem: PatternGoal, sites: Real, off_axis: np.ndarray) -> Real:
    return np.minimum(np.maximum(sites, problem.min_spacing / 2), problem.half_size) * off_axis


def _residuals(problem: PatternGoal, mask: Mask | None, array: Quadrant) -> tuple[Real, Real]:
    """The residuals, and their derivatives by the shares, every x and every z."""
    count, height = len(array.sites), array.shares.sum()
    by_shares = np.append(np.ones(count), np.zeros(2 * count))
    parts = [(STIFFNESS * np.array([height - 1]), STIFFNESS * by_shares[None])]
    parts.append(_crowding(problem, array.sites))
    if reference := problem.reference:
        values, slopes = _pattern(array, reference.directions)
        scale = reference.scale
        parts.append((scale * (values - reference.values), scale[:, None] * slopes))
    if mask:
        levels = basis(array.sites, mask.directions) @ array.shares / mask.limits
        over = abs(levels) > INSIDE * height
        slopes = _pattern(array, mask.directions[over])[1]
        slopes = slopes * (np.sign(levels[over]) / mask.limits[over])[:, None] - INSIDE * by_shares
        parts.append((10 * (abs(levels[over]) - INSIDE * height), 10 * slopes))
    bound = problem.max_weight_norm
    if (excess := array.weight_norm / bound - INSIDE * height) > 0:
        slope = -INSIDE * by_shares
        slope[:count] += array.shares / copies(array.sites) / (array.weight_norm * bound)
        parts.append((STIFFNESS * np.array([excess]), STIFFNESS * slope[None]))
    return np.concatenate([part[0] for part in parts]), np.vstack([part[1] for part in parts])


def _pattern(array: Quadrant, directions: Real) -> tuple[Real, Real]:
    rates = 2 * np.pi * directions.T[:, :, None]
    phases = rates * array.sites.T[:, None, :]
    cosines = np.cos(phases)
    shapes = cosines[0] * cosines[1]
    shifts = -rates * np.sin(phases) * cosines[::-1] * array.shares
    return shapes @ array.shares, np.hstack([shapes, *shifts])


def _crowding(problem: PatternGoal, sites: Real) -> tuple[Real, Real]:
    between, least = distances(sites), problem.min_spacing / INSIDE
    first, second = np.nonzero(between < least)
    first, second = first[first < second], second[first < second]
    gaps = between[first, second]
    apart = (sites[first] - sites[second]) / (gaps[:, None] + 1e-12)
    slopes = np.zeros((len(gaps), 3, len(sites)))
    slopes[np.arange(len(gaps)), 1:, first] = -apart
    slopes[np.arange(len(gaps)), 1:, second] = apart
    return STIFFNESS * (least - gaps), STIFFNESS * slopes.reshape(len(gaps), 3 * len(sites))
