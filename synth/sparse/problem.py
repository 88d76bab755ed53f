"""What a sparse array must do: follow a reference pattern, stay under a mask, or both."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import roots_legendre

from chequer.arrays import Real
from chequer.synth.sparse.quadrant import Quadrant, distances

COARSE = 5
"""Mask samples to a sidelobe, for the search."""
FINE = (64, 20)
"""The same for the verdict, on a line and on a plane."""


@dataclass(frozen=True, eq=False)
class Reference:
    """A pattern at quadrature nodes. A beam of height 1 follows it if ‖scale (F − values)‖₂ ≤ 1."""

    directions: Real
    values: Real
    scale: Real

    def misfit(self, array: Quadrant) -> float:
        pattern = array.pattern(self.directions) / max(array.shares.sum(), 1e-12)
        return float(np.linalg.norm(self.scale * (pattern - self.values)))


@dataclass(frozen=True, eq=False)
class Mask:
    """The greatest |F| allowed in each direction, for a beam of height 1."""

    directions: Real
    limits: Real

    def misfit(self, array: Quadrant) -> float:
        levels = abs(array.pattern(self.directions)) / self.limits
        return float(levels.max() / max(array.shares.sum(), 1e-12))


@dataclass(frozen=True, eq=False)
class PatternGoal:
    half_size: Real
    """The greatest x and z of an element, in wavelengths; z is 0 for a linear array."""
    min_spacing: float
    reference: Reference | None = None
    masks: tuple[Mask, ...] = ()
    """None, or the same mask sampled coarsely and finely."""
    max_weight_norm: float = 1.0
    """The bound on ‖w‖₂: an error e in the steering vector moves F by at most ‖e‖₂ ‖w‖₂."""

    def allows(self, array: Quadrant) -> bool:
        """Whether the spacing and the bound on the weights hold. Neither is ever traded away."""
        bound = self.max_weight_norm * abs(array.shares.sum()) * (1 + 1e-9)
        spaced = distances(array.sites).min() >= self.min_spacing - 1e-9
        return bool(spaced and array.weight_norm <= bound)

    def pattern_misfit(self, array: Quadrant) -> float:
        """The largest ratio of the error, or of a sidelobe, to its limit."""
        return max(part.misfit(array) for part in (self.reference, *self.masks[-1:]) if part)

    def misfit(self, array: Quadrant) -> float:
        """At most 1 for a solution, and infinite for an array that is not allowed."""
        return self.pattern_misfit(array) if self.allows(array) else math.inf

    def relaxed(self, factor: float) -> "PatternGoal":
        """The problem with its tolerance and its mask raised by `factor`."""
        reference = self.reference and replace(self.reference, scale=self.reference.scale / factor)
        masks = tuple(replace(mask, limits=mask.limits * factor) for mask in self.masks)
        return replace(self, reference=reference, masks=masks)


def reference_pattern(model: Quadrant, tolerance: float, reach: float = 1.0) -> Reference:
    """The pattern of `model`, to be followed with a relative RMS error of at most `tolerance`.

    The mean is over |u| ≤ `reach`; for a planar array, over the ellipse of semi-axes `reach` and 1.
    """
    half = model.sites.max(axis=0) * (reach, 1)
    order = math.ceil(math.pi * math.hypot(*half)) + 6  # integrates |F|² to rounding error
    nodes, weights = roots_legendre(order + order // 4)
    radii = (nodes + 1) / 2
    if half[1] > 0:
        bearings = np.pi / 2 * (np.arange(order) + 0.5) / order
        weights = np.repeat(weights * radii, order)
    else:
        bearings = np.zeros(1)
    rays = np.column_stack([reach * np.cos(bearings), np.sin(bearings)])
    directions = (radii[:, None, None] * rays).reshape(-1, 2)
    values, scale = model.pattern(directions), np.sqrt(weights)
    return Reference(directions, values, scale / (tolerance * np.linalg.norm(scale * values)))


def sampled_masks(
    limit: Callable[[Real], Real], half_size: Real, edges: Real, reach: float = 1.0
) -> tuple[Mask, ...]:
    """`limit` gives the greatest |F| in D × 2 directions, or infinity where there is none.

    The worst level is often where a limit starts, so the directions in `edges` are always sampled.
    """
    planar, masks = bool(half_size[1] > 0), []
    for per_lobe in (COARSE, FINE[planar]):
        u, v = (
            np.linspace(0, end, math.ceil(per_lobe * end * (2 * half + 0.5)) + 1)
            for end, half in zip((reach, float(planar)), half_size, strict=True)
        )
        directions = np.vstack([np.stack(np.meshgrid(u, v), axis=-1).reshape(-1, 2), edges])
        limits = limit(directions)
        masks.append(Mask(directions[np.isfinite(limits)], limits[np.isfinite(limits)]))
    return tuple(masks)
