"""Radiators in their places, by full wave: their patterns, their coupling and their tuning."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.constants import c

from chequer.arrays import Complex, Real
from chequer.em_export.model.radiating import Ground, at_origin, radiators_structure
from chequer.em_export.model.structure import Structure
from chequer.em_export.openems.far_field import far_field
from chequer.em_export.openems.solving import OpenEmsSolution, OpenEmsSolver, Setup, solve
from chequer.layout.components.column import Column
from chequer.layout.components.dipole import Dipole
from chequer.layout.models.line import FREE_SPACE_IMPEDANCE, Medium, at_design
from chequer.layout.models.radiators import quality, resized, to_feed_point
from chequer.layout.plan import Antenna, Radiator
from chequer.layout.radiation import Radiation, radiation_of
from chequer.progress import Progress, silent

_MOST_ROUNDS = 5
_GOOD = 10 ** (-38 / 20)
_MOST_TARGET = 10 ** (-25 / 20) - _GOOD  # so that every radiator keeps 25 dB of return loss
_FEED_STEP = 0.06


def radiation(
    structure: Structure, solution: OpenEmsSolution, antennas: Sequence[Antenna]
) -> Radiation:
    """From a run for every port. What the ports' ends send back is solved for."""
    frequency, middle = structure.medium.frequency, len(structure.frequencies) // 2
    runs = [solution.records[port] for port in range(len(structure.ports))]
    # Twice the incident voltage, in the scale of openEMS's own Fourier sums.
    entering = np.array(
        [2 * np.diff(run["u0"][:2, 0]) * solution.waves[k][0][middle] for k, run in enumerate(runs)]
    )
    power = FREE_SPACE_IMPEDANCE / (16 * np.pi * solution.mode.impedance[middle].real)
    per_wave = np.linalg.inv(entering) / np.sqrt(power)
    centre, k = _centre(antennas), 2 * np.pi * frequency / c

    def fields(directions: Real) -> Complex:
        each = np.array([far_field(run, frequency, directions) for run in runs])
        return np.tensordot(per_wave, each, 1) * np.exp(-1j * k * directions @ centre)[:, None]

    assert structure.body is not None
    size = np.ptp(np.reshape(structure.body.slab, (2, 2)), axis=0) * frequency / c
    return radiation_of("full-wave", solution.s, fields, antennas[0].radiator, size)


def _centre(antennas: Sequence[Antenna]) -> Real:
    """Midway between the outermost radiators: on the reflector's edge, or among the patches."""
    (left, y), (right, _), first = antennas[0].origin, antennas[-1].origin, antennas[0].radiator
    y += 0.0 if isinstance(first, Dipole) else (first.plates[0][1] + first.plates[-1][3]) / 2
    return np.array([(left + right) / 2 + first.centre, y, 0.0])


@dataclass(frozen=True, eq=False)
class Embedded:
    """Radiators, and the solver's result for exactly those."""

    antennas: tuple[Antenna, ...]
    structure: Structure
    solution: OpenEmsSolution

    @property
    def s(self) -> Complex:
        return self.solution.s[len(self.structure.frequencies) // 2]

    def radiation(self) -> Radiation:
        return radiation(self.structure, self.solution, self.antennas)


def embedded(
    medium: Medium,
    arrays: Sequence[Sequence[Antenna]],
    solver: OpenEmsSolver,
    progress: Progress = silent,
    ground: Ground | None = None,
) -> list[Embedded]:
    moved = [at_origin(array) for array in arrays]
    structures = [radiators_structure(medium, array, ground) for array in moved]
    solutions = solve([Setup(structure) for structure in structures], solver, progress)
    return [Embedded(*entry) for entry in zip(moved, structures, solutions, strict=True)]


def _mismatch(medium: Medium, radiator: Radiator, reflection: complex) -> Real:
    """The admittance at the feed point, less 1, which is nearly linear in both dimensions."""
    gamma = reflection / to_feed_point(medium, radiator, at_design(medium)) ** 2
    return (-2 * gamma / (1 + gamma)).view(float)


def target_reflections(s: Complex, phi: Complex | None) -> Complex:
    """Small reflections that cancel some of the mutual coupling, as the ports of Φ see it."""
    if phi is None:
        return np.zeros(len(s), complex)
    rows = np.linalg.qr(phi.T)[0].T
    effects = (rows[:, None] * rows).reshape(-1, len(s))
    coupled = (rows @ (s - np.diag(s.diagonal())) @ rows.T).ravel()
    wanted, step = np.zeros(len(s), complex), 1 / np.linalg.norm(effects, 2) ** 2
    for _ in range(200):  # projected gradient descent
        wanted -= step * effects.conj().T @ (effects @ wanted + coupled)
        wanted /= np.maximum(abs(wanted) / _MOST_TARGET, 1)
    return wanted


def _resized(radiator: Radiator, logs: Real) -> Radiator:
    assert not isinstance(radiator, Column)
    return resized(radiator, logs)


def _slopes(
    medium: Medium, antenna: Antenna, steps: Real, solver: OpenEmsSolver, progress: Progress
) -> Real:
    """How a lone radiator's `_mismatch` follows each of the `steps`."""
    trials = [_resized(antenna.radiator, step) for step in (np.zeros(2), *steps)]
    lone = embedded(medium, [[replace(antenna, radiator=t)] for t in trials], solver, progress)
    misses = np.array(
        [_mismatch(medium, item, one.s.item()) for item, one in zip(trials, lone, strict=True)]
    )
    return (misses[1:] - misses[0]).T


def tuning_rounds(
    medium: Medium,
    antennas: Sequence[Antenna],
    solver: OpenEmsSolver,
    phi: Complex | None = None,
    progress: Progress = silent,
    ground: Ground | None = None,
) -> Iterator[Embedded]:
    """The radiators as given, then after each step of their lengths and feed points (Laue 8.3).

    Each reflection is taken towards its `target_reflections`. The slopes are those of a lone
    radiator, corrected by Broyden's rule as the steps show better.
    """
    first = antennas[0]
    steps = np.diag([min(0.2 / quality(medium, first.radiator), 0.02), _FEED_STEP])
    slopes = moves = before = np.zeros(0)
    for number in range(_MOST_ROUNDS):

        def report(task: str, done: int, total: int | None, number: int = number) -> None:
            progress(f"{task}, radiators, round {number + 1}", done, total)

        (this,) = embedded(medium, [antennas], solver, report, ground)
        yield this
        wanted = target_reflections(this.s, phi)
        if abs(this.s.diagonal() - wanted).max() < _GOOD:
            return
        now = np.array(
            [
                _mismatch(medium, a.radiator, found) - _mismatch(medium, a.radiator, target)
                for a, found, target in zip(antennas, this.s.diagonal(), wanted, strict=True)
            ]
        )[..., None]
        if not number:
            slopes = np.array([_slopes(medium, first, steps, solver, report)] * len(antennas))
        else:
            surprise = (now - before - slopes @ moves) @ moves.transpose(0, 2, 1)
            slopes = slopes + surprise / ((moves**2).sum(axis=1, keepdims=True) + 0.3)
        moves, before = np.clip(-np.linalg.pinv(slopes) @ now, -5, 5), now
        antennas = [
            replace(antenna, radiator=_resized(antenna.radiator, steps @ move[:, 0]))
            for antenna, move in zip(antennas, moves, strict=True)
        ]


def tuned_radiators(
    medium: Medium,
    antennas: Sequence[Antenna],
    solver: OpenEmsSolver,
    phi: Complex | None = None,
    progress: Progress = silent,
    ground: Ground | None = None,
) -> Embedded:
    every = tuning_rounds(medium, antennas, solver, phi, progress, ground)
    return min(
        every, key=lambda this: abs(this.s.diagonal() - target_reflections(this.s, phi)).max()
    )
