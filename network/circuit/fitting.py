"""A damped Gauss–Newton fit of a circuit to Φ, by the smallest steps that remove the error."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve

from chequer.arrays import Complex, Real
from chequer.network.circuit.accuracy import importance
from chequer.network.circuit.cascade import Block
from chequer.network.circuit.sensitivity import Waves, solve_waves

_MOST_STEPS = 40
_NUDGE = 1e-5


@dataclass(frozen=True, eq=False)
class Adjustable:
    """A circuit whose setting k changes only the block `indices[k]`, between `low` and `high`.

    `nudged(settings, step)` gives for each k that block's S-matrix with `step` added to setting k.
    """

    blocks: Callable[[Real], Sequence[Block]]
    nudged: Callable[[Real, float], Sequence[Complex]]
    ports: Sequence[str]
    indices: Sequence[int]
    low: Real
    high: Real


def fitted(
    circuit: Adjustable,
    phi: Complex,
    mixed: bool | None,
    enough: float,
    offset: Complex | float = 0.0,
    report: Callable[[int], None] = lambda step: None,
) -> Real:
    """The settings, from zero, at which the response plus `offset` is nearest to Φ.

    It stops when the relative error of every entry, after the best port weights, is `enough`.
    If `mixed` is None there are no weights, and the response itself is to be Φ.
    """
    ys, xs = slice(phi.shape[1], None), slice(phi.shape[1])

    def measure(settings: Real) -> tuple[Waves, Mismatch]:
        waves = solve_waves(circuit.blocks(settings), circuit.ports)
        return waves, mismatch_of(waves.s[ys, xs] + offset, phi, mixed)

    def slopes(settings: Real, waves: Waves, mismatch: Mismatch) -> Real:
        here, there = circuit.nudged(settings, 0.0), circuit.nudged(settings, _NUDGE)
        changes = [
            waves.change(index, (moved - still) / _NUDGE, ys, xs)
            for index, still, moved in zip(circuit.indices, here, there, strict=True)
        ]
        return mismatch.slopes(np.array(changes))

    low, high = circuit.low, circuit.high
    settings, damping = np.zeros(len(low)), 1e-3
    waves, mismatch = measure(settings)
    jacobian = None
    for step in range(_MOST_STEPS):
        report(step)
        if abs(mismatch.errors).max() < enough or damping > 1e3:
            break
        jacobian = slopes(settings, waves, mismatch) if jacobian is None else jacobian
        move = bounded_step(jacobian, mismatch.errors, low - settings, high - settings, damping)
        new_waves, new = measure(settings + move)
        gain = 1 - np.linalg.norm(new.errors) / np.linalg.norm(mismatch.errors)
        if gain <= 0:
            damping *= 8
            continue
        settings, waves, mismatch, jacobian = settings + move, new_waves, new, None
        damping = max(damping / 4, 1e-7)
        if gain < 2e-3:
            break
    return settings


@dataclass(frozen=True, eq=False)
class Mismatch:
    """Relative errors, real then imaginary, with the port weights that minimise them."""

    errors: Real
    weights: Complex
    projections: Complex

    def slopes(self, changes: Complex) -> Real:
        """How the errors follow each change of the response, as the weights adapt to it."""
        moved = self.projections @ (self.weights @ changes).transpose(1, 2, 0)
        flat = moved.reshape(-1, len(changes))
        return np.vstack([flat.real, flat.imag])


def mismatch_of(response: Complex, phi: Complex, mixed: bool | None) -> Mismatch:
    count, elements = phi.shape
    weights, projections = np.zeros((count, count), complex), []
    scales = importance(phi)
    for row, scale in enumerate(scales):
        if mixed is None:
            weights[row, row] = 1
            projections.append(np.diag(scale))
            continue
        ports: Sequence[int] = range(count) if mixed else [row]
        basis = (response[ports] * scale).T
        inverse = np.linalg.pinv(basis)
        weights[row, ports] = inverse @ (phi[row] * scale)
        projections.append((np.eye(elements) - basis @ inverse) * scale)
    errors = ((weights @ response - phi) * scales).ravel()
    return Mismatch(np.concatenate([errors.real, errors.imag]), weights, np.array(projections))


def bounded_step(jacobian: Real, errors: Real, low: Real, high: Real, damping: float) -> Real:
    """The damped step, with each knob that would pass its end stop held there."""
    step, free = np.zeros(len(low)), np.ones(len(low), bool)
    gram = jacobian @ jacobian.T + damping * np.eye(len(errors))
    for _ in range(8):
        left = errors + jacobian @ np.where(free, 0, step)
        step = np.where(free, -jacobian.T @ solve(gram, left, assume_a="sym"), step)
        stopped = free & ((step < low) | (step > high))
        step = np.clip(step, low, high)
        if not stopped.any():
            break
        free &= ~stopped
        gram -= jacobian[:, stopped] @ jacobian[:, stopped].T
    return step
