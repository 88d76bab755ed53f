"""Tuning patches and columns of patches in their places, in the planar solver.

The slopes are those of one radiator alone, by differences. Each radiator is then corrected for what
it shows among the others, when they are driven as Φ drives them.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import lsq_linear

from chequer.arrays import Complex, Real
from chequer.em_export.planar.antennas import moments, plates_of, solve_patches
from chequer.em_export.planar.solver import PlanarSolver
from chequer.layout.components.column import Column
from chequer.layout.components.patch import Patch
from chequer.layout.geometry.grid import on_grid
from chequer.layout.models.line import Medium, at_design, guided_wavelength
from chequer.layout.models.patch import resonant_length
from chequer.layout.models.radiators import quality, resized, to_feed_point
from chequer.layout.plan import Antenna
from chequer.progress import Progress

_SEARCHES, _LONE_ROUNDS, _ROUNDS_IN_PLACE = 4, 6, 4
_GOOD, _NEAR = 0.04, 0.15  # of an admittance, or of a patch's share in its column
_DAMPING, _KEEP_WIDE, _LONGEST_STEP = 0.012, 0.05, 6.0
_WIDTH_STEP, _LINK_STEP, _FEED_STEP = 0.06, 0.012, 0.06
_SHARED = 4  # of a column's knobs: its patches' length, its links', and the two sections' widths


@dataclass(frozen=True, eq=False)
class RadiatorKnobs:
    """A radiator's dimensions, in steps from the `draft` that each change it about as much."""

    medium: Medium
    draft: Patch | Column

    @property
    def bounds(self) -> tuple[Real, Real]:
        """No patch grows wider than the widest, and no section thinner than a link."""
        if isinstance(item := self.draft, Patch):
            return np.full(2, -40.0), np.full(2, 40.0)
        widths = np.array(item.widths)
        least = np.append([item.link_width] * 2, np.maximum(0.5 * widths, 2 * item.link_width))
        most = np.append([3 * item.line_width] * 2, np.minimum(1.6 * widths, item.breadth))
        low, high = (
            np.log(x / [*item.section_widths, *widths]) / _WIDTH_STEP for x in (least, most)
        )
        return np.append([-40, -25], np.minimum(low, -1e-6)), np.append(
            [40, 25], np.maximum(high, 1e-6)
        )

    def sized(self, steps: Real) -> Patch | Column:
        length_step = min(0.2 / quality(self.medium, self.draft), 0.01)
        if isinstance(item := self.draft, Patch):
            return resized(item, steps * [length_step, _FEED_STEP])
        first, second, *widths = np.exp(_WIDTH_STEP * steps[2:]) * [
            *item.section_widths,
            *item.widths,
        ]
        was, now = (
            [resonant_length(self.medium, x) for x in each] for each in (item.widths, widths)
        )
        lengths = np.exp(length_step * steps[0]) * np.divide(now, was) * item.lengths
        return replace(
            item,
            section_widths=(on_grid(first), on_grid(second)),
            link=on_grid(item.link * np.exp(_LINK_STEP * steps[1])),
            widths=tuple(map(on_grid, widths)),
            lengths=tuple(map(on_grid, lengths)),
        )

    def step(self, steps: Real, slopes: Real, faults: Real) -> Real:
        low, high = (np.clip(bound - steps, -_LONGEST_STEP, _LONGEST_STEP) for bound in self.bounds)
        # Narrower patches would match too, but lose more.
        mean = _KEEP_WIDE * (np.arange(len(steps)) >= _SHARED) / max(len(steps) - _SHARED, 1)
        damped = np.vstack([slopes, _DAMPING * np.eye(len(steps)), mean])
        wanted = np.concatenate([-faults, 0 * steps, [-mean @ steps]])
        return steps + lsq_linear(damped, wanted, (low, high)).x


def tuned_patches(
    medium: Medium,
    antennas: Sequence[Antenna],
    phi: Complex,
    taper: Sequence[float],
    solver: PlanarSolver,
    progress: Progress,
) -> tuple[Antenna, ...]:
    """Each is matched, and a column's patches radiate in phase with the amplitudes of `taper`."""
    draft = antennas[0].radiator
    assert isinstance(draft, Patch | Column)
    knobs, solves = RadiatorKnobs(medium, draft), [0]

    def faults(places: Sequence[Antenna], steps: Real, drives: Complex) -> Real:
        progress("Tuning the patches", solves[0], None)
        solves[0] += 1
        return _faults(medium, placed(places, steps), drives, np.array(taper), solver)

    def placed(places: Sequence[Antenna], steps: Real) -> tuple[Antenna, ...]:
        return tuple(
            replace(a, radiator=knobs.sized(x)) for a, x in zip(places, steps, strict=True)
        )

    alone = [replace(antennas[0], origin=(0.0, 0.0))]
    best, slopes = _tuned_alone(
        knobs, lambda steps: faults(alone, steps[None], np.eye(1, dtype=complex))[0]
    )
    shared = phi.conj().T @ phi
    drives = shared + 0.02 * abs(shared).max() * np.eye(len(shared))  # weak ones are left alone
    drives /= drives.diagonal()[:, None].copy()
    steps, tried = np.tile(best, (len(antennas), 1)), []
    for _ in range(_ROUNDS_IN_PLACE):
        found = faults(antennas, steps, drives)
        tried.append((float(shared.diagonal().real @ (found**2).sum(axis=1)), steps))
        if abs(found).max() < _GOOD:
            break
        steps = np.array([knobs.step(x, slopes, own) for x, own in zip(steps, found, strict=True)])
    return placed(antennas, min(tried, key=lambda each: each[0])[1])


def _tuned_alone(knobs: RadiatorKnobs, faults: Callable[[Real], Real]) -> tuple[Real, Real]:
    """The best steps, and the slopes there, as Broyden's rule has corrected them.

    A column is first brought to resonance by the knobs that its patches share.
    """
    own = np.eye(len(knobs.bounds[0]))
    here = faults(steps := np.zeros(len(own)))

    def measured(count: int) -> Real:
        return np.transpose(
            [faults(steps + one) - here if k < count else 0 * here for k, one in enumerate(own)]
        )

    for _ in range(_SEARCHES * (len(own) > _SHARED)):
        if abs(here).max() < _NEAR:
            break
        there = faults(moved := knobs.step(steps, measured(_SHARED), here))
        steps, here, before = moved, there, here
        if 0.8 < np.linalg.norm(here) / np.linalg.norm(before) <= 1:
            break
    slopes = measured(len(own))
    for _ in range(_LONE_ROUNDS):
        if abs(here).max() < _GOOD:
            break
        move = knobs.step(steps, slopes, here) - steps
        there = faults(steps + move)
        slopes = slopes + np.outer(there - here - slopes @ move, move) / (move @ move + 0.3)
        if there @ there < here @ here:
            steps, here = steps + move, there
    return steps, slopes


def _faults(
    medium: Medium, antennas: Sequence[Antenna], drives: Complex, taper: Real, solver: PlanarSolver
) -> Real:
    """A row for each radiator, when the ports have the waves in its row of `drives`.

    The admittance at its first patch is nearly linear in the dimensions, and so are the logarithms
    of its patches' currents.
    """
    s, currents = solve_patches(medium, antennas, solver)
    rows = []
    for antenna, drive, reflected in zip(antennas, drives, s, strict=True):
        item = antenna.radiator
        gamma = reflected @ drive
        if isinstance(item, Patch):
            gamma = gamma / to_feed_point(medium, item, at_design(medium)).item() ** 2
            rows.append([-2 * gamma / (1 + gamma)])
        elif isinstance(item, Column):
            shares = drive @ moments(currents, plates_of(antenna)) / taper
            logs = np.log(shares / shares.mean())
            gamma = gamma * np.exp(4j * np.pi * item.lead / guided_wavelength(medium))
            rows.append([2 * gamma / (1 - gamma), *(logs * np.sqrt(taper / taper.max()))])
    return np.array(rows, complex).view(float)
