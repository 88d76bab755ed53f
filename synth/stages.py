"""The stages of the sidelobe synthesis: ever sharper p-norms on ever finer grids."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from chequer.arrays import Complex, Indices, Real
from chequer.synth.array import AntennaArray
from chequer.synth.descent import Curvature, together, walk
from chequer.synth.goal import Goal
from chequer.synth.grid import evenly, lobe_width, sample
from chequer.synth.objective import Directions, PowerBand, SidelobeNorm, excess_gain
from chequer.synth.pairs import PairNorm
from chequer.synth.subspace import null_space

MOST_PAIRS = 1_500_000
"""The largest grid of steering × pattern directions that a stage works on."""


@dataclass(frozen=True)
class Stage:
    p: float
    """Two more than a power of two, for which `PairNorm` is quickest."""
    per_lobe: float
    stiffness: float
    """Of the power-sum penalty, for a ripple of 0.02 dB."""
    steps: int
    tolerance: float


STAGES = (
    Stage(4, 3, 40, 200, 1e-3),
    Stage(18, 4, 600, 400, 3e-4),
    Stage(66, 6, 1e4, 800, 1e-4),
    Stage(258, 12, 1e5, 1500, 3e-5),
    Stage(1026, 20, 1e6, 1500, 2e-5),
    Stage(4098, 32, 4e6, 800, 1e-5),
)
TIGHTENINGS = tuple(replace(STAGES[-1], stiffness=STAGES[-1].stiffness * 4**k) for k in range(1, 6))
"""Repeats of the last stage, each stiffer, for as long as the ripple is beyond its limit."""

DEEP_DB, STIFF = -45.0, 2e4
"""Single precision is enough for sidelobes and nulls above that level, and for a softer penalty."""


@dataclass(eq=False)
class Start:
    """One start on its way down, with all that it carries from stage to stage."""

    mix: Complex
    """Φᵀ, in terms of the problem's basis."""
    curvature: Curvature
    forces: tuple[Real, Real]
    """Directions in the steering range, and the power band's multipliers there."""
    cost: float = math.inf
    level: float = math.inf
    """The part of `cost` that is the logarithm of the norm of the sidelobes."""
    too_uneven: bool = True


class SidelobeProblem:
    """Φ is mixed from the rows of `basis`, which are all deaf towards the hard nulls."""

    def __init__(self, array: AntennaArray, goal: Goal, ports: int) -> None:
        self.array, self.goal, self.ports = array, goal, ports
        in_range = self.in_range(40)
        self.basis = _search_basis(array, goal, in_range)
        self._steering = self.vectors(in_range)
        self.most_gain = (
            2 * array.size * float(np.mean(np.linalg.norm(self._steering, axis=1) ** -2))
        )

    def in_range(self, per_lobe: float) -> Real:
        step = lobe_width(self.array, self.goal) / per_lobe
        return evenly(self.goal.steering, step, fewest=65)

    def vectors(self, directions: Real) -> Complex:
        return self.array.response(self.goal.radians(directions)).T @ self.basis.T

    def random_start(self, seed: Sequence[int]) -> Start:
        """Rows that mostly listen to the steering range."""
        random, steering = np.random.default_rng(seed), self._steering

        def noise(columns: int) -> Complex:
            return random.normal(size=(self.ports, 2 * columns)).view(complex) / math.sqrt(columns)

        return self._start(noise(len(steering)) @ steering.conj() + 0.02 * noise(len(self.basis)))

    def start_from(self, phi: Complex) -> Start:
        return self._start(phi @ np.linalg.pinv(self.basis))

    def phi(self, start: Start) -> Complex:
        return start.mix.T @ self.basis

    def _start(self, rows: Complex) -> Start:
        mix = rows.T * math.sqrt(len(self._steering)) / np.linalg.norm(self._steering @ rows.T)
        return Start(mix.copy(order="C"), Curvature(2 * mix.size, 1.0), (np.zeros(1), np.zeros(1)))


class StageCost:
    """What one stage minimises, on its own grids. `level` is the least `Start.level` so far."""

    def __init__(self, problem: SidelobeProblem, stage: Stage, level: float) -> None:
        array, goal = problem.array, problem.goal
        self._stage, self._most_gain = stage, problem.most_gain
        self._stiffness = stage.stiffness * min(0.02 / goal.ripple_db, 2)
        self._ripple = goal.ripple_db * math.log(10) / 10
        self._in_range = problem.in_range(min(40, 3 * stage.per_lobe))
        beams = problem.vectors(self._in_range)
        beams = beams if self._stiffness > STIFF else beams.astype(np.complex64)
        self._band = PowerBand(Directions(beams), 0.98 * self._ripple)

        steering, pattern = sample(array, goal, stage.per_lobe, MOST_PAIRS)
        emphasis = goal.emphasis(steering, pattern)
        deep = 20 * level / math.log(10) - 10 * math.log10(emphasis.max(initial=1)) < DEEP_DB
        precision, self._noise = (np.float64, 1e-12) if deep else (np.float32, 1e-7)

        def rounded(vectors: Complex) -> Directions:
            return Directions(vectors.astype(np.result_type(precision, 1j)))

        slopes = None
        if goal.squint_free:
            nudge = 1e-4 * lobe_width(array, goal)
            ahead, behind = problem.vectors(steering + nudge), problem.vectors(steering - nudge)
            slopes = rounded((ahead - behind) / 2e-4)
        self._lobes = SidelobeNorm(
            rounded(problem.vectors(steering)),
            rounded(problem.vectors(pattern)),
            PairNorm(emphasis, stage.p, precision),
            slopes,
        )

    def advance(self, starts: Sequence[Start]) -> None:
        """Take `starts` through the stage side by side."""
        stage, band, shape = self._stage, self._band, starts[0].mix.shape
        forces = np.array([np.interp(self._in_range, *each.forces) for each in starts])

        def cost(x: Real, which: Indices) -> tuple[Real, Real]:
            mix = x.view(complex).reshape(-1, *shape)
            terms = (
                self._lobes.norm(mix),
                band.penalty(mix, forces[which], self._stiffness),
                excess_gain(mix, self._most_gain),
            )
            value, gradient = (
                first + second + third for first, second, third in zip(*terms, strict=True)
            )
            return value, gradient.reshape(len(x), -1).view(float)

        entries = math.prod(shape)
        window = max(8, min(entries // 2, 25), entries // 20)  # a step learns one direction
        effort = stage.steps, stage.tolerance, window, self._noise
        walks = [walk(each.mix.ravel().view(float), each.curvature, *effort) for each in starts]
        for start, own, (x, reached) in zip(starts, forces, together(cost, walks), strict=True):
            start.mix, start.cost = x.view(complex).reshape(shape), reached
            mix = start.mix[None]
            start.forces = self._in_range, band.next_multipliers(mix, own, self._stiffness)[0]
            start.level = float(self._lobes.norm(mix)[0][0])
            start.too_uneven = bool(band.ripple(mix)[0] > 0.99 * self._ripple)


def _search_basis(array: AntennaArray, goal: Goal, in_range: Real) -> Complex:
    """Scaled so that steering vectors have about unit length, whatever the patterns' unit."""
    basis = np.eye(array.size, dtype=complex)
    if goal.hard_nulls:
        nulls = array.response(goal.radians(np.array([n.direction for n in goal.hard_nulls])))
        basis = null_space(nulls.T, rcond=1e-10).T
    return basis * math.sqrt(len(in_range)) / np.linalg.norm(array.response(goal.radians(in_range)))
