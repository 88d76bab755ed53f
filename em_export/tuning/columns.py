"""Dimensions that all columns of patches share, as more knobs for tuning the whole pattern."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.constants import c

from chequer.arrays import Complex, Indices, Real
from chequer.em_export.planar.antennas import centre_of, polarised_fields, solve_patches
from chequer.em_export.planar.solver import PlanarSolver
from chequer.em_export.tuning.patches import RadiatorKnobs
from chequer.em_export.tuning.pattern import Changes
from chequer.em_export.tuning.tunable import Tunable
from chequer.layout.components.column import Column
from chequer.layout.half_space import HalfSpace
from chequer.layout.models.line import Medium
from chequer.layout.plan import Antenna

_STEPS_PER_UNIT = 4.0
_REACH = 4.0  # steps, over which the slopes hold


class WithColumns:
    """A `Tunable` feed, followed by the steps of its columns' knobs, if it has columns."""

    def __init__(self, feed: Tunable, medium: Medium, antennas: Sequence[Antenna]) -> None:
        self._feed, self._medium, self._antennas = feed, medium, antennas
        self.count, middle = len(feed.start), antennas[len(antennas) // 2]
        self._middle = replace(middle, origin=(0.0, 0.0))
        low = high = np.zeros(0)
        if isinstance(middle.radiator, Column):
            low, high = np.clip(RadiatorKnobs(medium, middle.radiator).bounds, -_REACH, _REACH)
            # A lone column tells little of the resonance among the others, so that is left alone.
            low[0], high[0] = -1e-4, 1e-4
        self.start, self.low, self.high, self.scale = (
            np.append(getattr(feed, name), more)
            for name, more in zip(
                ("start", "low", "high", "scale"),
                (0 * low, low, high, 0 * low + _STEPS_PER_UNIT),
                strict=True,
            )
        )

    def on_grid(self, values: Real) -> Real:
        return np.append(self._feed.on_grid(values[: self.count]), values[self.count :].round(3))

    def s(self, values: Real, frequencies: Real) -> Complex:
        return self._feed.s(values[: self.count], frequencies)

    def slopes(self, values: Real, frequencies: Real, entries: Indices | None = None) -> Complex:
        found = self._feed.slopes(values[: self.count], frequencies, entries)
        return np.concatenate([found, np.zeros((len(values) - self.count, *found.shape[1:]))])

    def antennas(self, values: Real) -> tuple[Antenna, ...]:
        return tuple(self._varied(antenna, values[self.count :]) for antenna in self._antennas)

    def changes(self, space: HalfSpace, solver: PlanarSolver) -> Changes:
        """By differences, on one column alone."""
        medium, count = self._medium, len(self.start) - self.count
        fields, reflections = [np.zeros((len(space.uv[0]), 2), complex)], [0j]
        for steps in np.eye(count + 1, count, -1) if count else ():
            s, currents = solve_patches(medium, [self._varied(self._middle, steps)], solver)
            fields += [polarised_fields(currents, *space.uv, centre_of([self._middle]))[0]]
            reflections += [s.item()]
        xs = np.array([antenna.origin[0] for antenna in self._antennas])
        turns = np.outer(xs - (xs[0] + xs[-1]) / 2, space.uv[0]) * medium.frequency / c
        own, gammas = np.array(fields), np.array(reflections)
        return Changes(
            _STEPS_PER_UNIT * (own[2:] - own[1:2]),
            _STEPS_PER_UNIT * (gammas[2:] - gammas[1:2]),
            np.exp(2j * np.pi * turns),
        )

    def _varied(self, antenna: Antenna, steps: Real) -> Antenna:
        if not (isinstance(item := antenna.radiator, Column) and steps.any()):
            return antenna
        return replace(antenna, radiator=RadiatorKnobs(self._medium, item).sized(steps))
