"""Basis-pursuit denoising on a grid of sites, reweighted to approach the count of elements."""

import numpy as np

from chequer.arrays import Real
from chequer.synth.cones import Cone, minimise
from chequer.synth.sparse.problem import PatternGoal
from chequer.synth.sparse.quadrant import Quadrant, basis, copies

ROUNDS = 4
FLOOR = 0.1
"""Added to each share, as a part of the largest, before its reciprocal becomes its price."""


def reweighted_pursuit(problem: PatternGoal, sites: Real) -> Quadrant | None:
    """Few of `sites` that solve the problem but for its spacing, or None if all of them cannot.

    The reweighting is that of Candès, Wakin and Boyd (2008).
    """
    prices, found = np.ones(len(sites)), None
    for _ in range(ROUNDS):
        shares = basis_pursuit(problem, sites, prices)
        if shares is None:
            break
        sizes = abs(shares) / abs(shares).max()
        found = Quadrant(sites[sizes > 1e-3], shares[sizes > 1e-3])
        sites, prices = found.sites, copies(found.sites) / (sizes[sizes > 1e-3] + FLOOR)
    return found


def basis_pursuit(problem: PatternGoal, sites: Real, prices: Real) -> Real | None:
    """The shares s with the least Σ price |s| that meet the reference, the mask and the bound."""
    count = len(sites)
    eye, nothing = np.eye(count), np.zeros(count)

    def on_shares(rows: Real) -> Real:  # the unknowns are s, and then t ≥ |s|
        return np.hstack([rows, np.zeros(rows.shape)])

    def ball(rows: Real, centre: Real, radius: float) -> Cone:
        return Cone("ball", on_shares(np.vstack([nothing, rows])), np.append(radius, -centre))

    cones = [
        Cone("positive", np.block([[eye, eye], [-eye, eye]]), np.zeros(2 * count)),
        ball(eye / np.sqrt(copies(sites)), nothing, problem.max_weight_norm),
    ]
    if reference := problem.reference:
        rows = reference.scale[:, None] * basis(sites, reference.directions)
        wanted = reference.scale * reference.values
        # A band-limited pattern has far fewer degrees of freedom than there are samples.
        left, sizes, right = np.linalg.svd(rows, full_matrices=False)
        kept = sizes > 1e-2
        centre = left[:, kept].T @ wanted
        left_over = wanted @ wanted - centre @ centre
        if left_over >= 1:
            return None
        cones.append(ball(sizes[kept, None] * right[kept], centre, np.sqrt(1 - left_over)))
    for mask in problem.masks[:1]:
        rows = basis(sites, mask.directions) / mask.limits[:, None]
        cones += [
            Cone("positive", on_shares(np.vstack([rows, -rows])), np.ones(2 * len(rows))),
            Cone("zero", on_shares(np.ones((1, count))), -np.ones(1)),
        ]
    solution = minimise(np.append(nothing, prices), cones)
    return None if solution is None else solution[:count]
