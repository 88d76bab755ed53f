"""What the steered beams must do. Every direction is in the goal's unit: u or degrees."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from chequer.arrays import Real

Unit = Literal["u", "deg"]
Span = tuple[float, float]

ON_EDGE = 1e-9
"""A direction this close to a boundary is on it."""


@dataclass(frozen=True)
class Region:
    """Pattern directions whose sidelobes must lie `depth_db` below the others.

    The depth runs linearly from one end of `span` to the other; a negative one relaxes the mask.
    """

    span: Span
    depth_db: Span
    steering: Span | None = None
    """The steering directions for which it holds; None for all."""


@dataclass(frozen=True)
class HardNull:
    """A direction towards which every port is deaf, to `level_db` of the mean power sum."""

    direction: float
    level_db: float


@dataclass(frozen=True)
class Goal:
    unit: Unit
    steering: Span
    sidelobe_start: float
    view: Span
    """The pattern directions that count."""
    period: float | None = None
    """Directions this far apart are one: 360°, or the grating-lobe spacing if they are ignored."""
    ripple_db: float = 0.1
    """Half the spread that the power sum may have over the steering range."""
    masks: tuple[Region, ...] = ()
    soft_nulls: tuple[Region, ...] = ()
    hard_nulls: tuple[HardNull, ...] = ()
    max_sll_db: float | None = None
    squint_free: bool = False
    """Whether Φ is to be designed for weights that remove the squint, not for conjugate ones."""

    @property
    def regions(self) -> tuple[Region, ...]:
        return self.masks + self.soft_nulls

    def radians(self, directions: Real) -> Real:
        if self.unit == "u":
            return np.arcsin(np.clip(directions, -1, 1))
        return np.radians(directions)

    def label(self, direction: float) -> str:
        """A direction as a message shows it."""
        rounded = round(direction, 4) + 0.0
        return f"u = {rounded:.4g}" if self.unit == "u" else f"{rounded:.4g}°"

    def offset(self, directions: Real, origins: Real) -> Real:
        """The signed distance from `origins` to `directions`, the short way round."""
        if self.period is None:
            return directions - origins
        apart = directions - origins
        return apart - self.period * np.floor(apart / self.period + 0.5)

    def past(self, directions: Real, origin: float) -> Real:
        """How far `directions` lie beyond `origin`; angles go clockwise, once round at most."""
        if self.unit == "u":
            return directions - origin
        return (directions - origin + ON_EDGE) % 360 - ON_EDGE

    def within(self, directions: Real, span: Span, margin: float = ON_EDGE) -> np.ndarray:
        along = self.past(directions, span[0])
        return (along >= -margin) & (along <= span[1] - span[0] + margin)

    def sidelobes(self, steering: Real, pattern: Real) -> np.ndarray:
        """Which of the steering × pattern directions lie outside the main beam."""
        return abs(self.offset(pattern, steering[:, None])) > self.sidelobe_start - ON_EDGE

    def covered(self, region: Region, steering: Real, pattern: Real) -> np.ndarray:
        """Which of the steering × pattern directions lie in `region`.

        On a boundary the stricter side holds, so a region that relaxes the mask is open.
        """
        margin = ON_EDGE if max(region.depth_db) > 0 else -ON_EDGE
        beams = np.ones(len(steering), bool)
        if region.steering is not None:
            beams = self.within(steering, region.steering)
        return beams[:, None] & self.within(pattern, region.span, margin)

    def emphasis(self, steering: Real, pattern: Real) -> Real:
        """The factor on each power before the highest is taken: 0 in the main beam, 1 by default.

        Where regions overlap the deepest holds.
        """
        sidelobes = self.sidelobes(steering, pattern)
        if not self.regions:
            return sidelobes.astype(float)
        factor = np.zeros(sidelobes.shape)
        for region in self.regions:
            along = self.past(pattern, region.span[0])
            depth_db = np.interp(along, [0, region.span[1] - region.span[0]], region.depth_db)
            inside = self.covered(region, steering, pattern)
            np.maximum(factor, 10 ** (depth_db / 10), out=factor, where=inside)
        factor[factor == 0] = 1
        return factor * sidelobes
