"""The least-squares problem of a batch of meshes: residual, penalties and analytic derivatives."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from chequer.arrays import Complex, Indices, Real
from chequer.network.designer.mesh import (
    CROSSOVER,
    THROUGH,
    UNDECIDED,
    Meshes,
    angle_of,
    sweep,
    tile_matrices,
)
from chequer.network.designer.target import Target

PENALTY = 0.03
"""The weight of a setting's violation. So light that the response is met first."""


class Unknowns:
    """Each trial is a row `x`: angles, then phases, then the ports' gains and their phases.

    Only tiles that can matter to some trial have columns. `which` names the trials of `x`.
    """

    def __init__(self, goal: Target, meshes: Meshes) -> None:
        self.goal, self.meshes = goal, meshes
        size = len(meshes)
        settled = (meshes.kind == THROUGH) & (meshes.angle == 0)
        carrying = replace(meshes, kind=np.where(settled, THROUGH, UNDECIDED)).carrying()[0]
        tunable = (carrying.any(axis=3) & ~settled).reshape(size, -1)
        carrying = carrying.reshape(size, -1)
        self.tiles, self.inputs = (np.flatnonzero(m.any(axis=0)) for m in (tunable, carrying))
        ports = len(goal.target)
        self.free = np.hstack(
            [tunable[:, self.tiles], carrying[:, self.inputs], np.ones((size, 2 * ports), bool)]
        )
        a, b = len(self.tiles), len(self.tiles) + len(self.inputs)
        self.angles, self.phases = slice(0, a), slice(a, b)
        self.gains, self.turns = slice(b, b + ports), slice(b + ports, None)
        self.weight = np.full(b + 2 * ports, PENALTY)
        self.weight[self.gains] = 10 * PENALTY
        # Where the waves at each tile's outputs and at each input lie in a flattened sweep.
        across, offsets = meshes.kind.shape[2], np.array(meshes.offsets)
        row, place = np.divmod(self.tiles, across)
        self.below = (row + 1) * meshes.lanes + offsets[row] + 2 * place
        row, place = np.divmod(self.inputs, 2 * across)
        self.above = row * meshes.lanes + offsets[row] + place
        self.kind = meshes.kind.reshape(size, -1)[:, self.tiles]
        self.limits = angle_of(meshes.ratio_db)
        self.fixed_kinds = [(THROUGH, 0.0)] + [(CROSSOVER, np.pi / 2)] * goal.limits.crossovers
        self.watched = goal.watched(meshes)
        self.drive = np.zeros((size, meshes.lanes, goal.drive.shape[1]), complex)
        self.drive[np.arange(size)[:, None], meshes.elements] = goal.drive
        self.listen = np.zeros((size, meshes.lanes, ports), complex)
        self.listen[np.arange(size)[:, None], self.watched, np.arange(ports)] = 1

    def first(self) -> Real:
        """The meshes' own settings, and the gains and phases that their ports have with them."""
        size = len(self.meshes)
        x = np.zeros(self.free.shape)
        x[:, self.angles] = self.meshes.angle.reshape(size, -1)[:, self.tiles]
        x[:, self.phases] = self.meshes.phase.reshape(size, -1)[:, self.inputs]
        overlap = (self.respond(x, np.arange(size))[0] * self.goal.target.conj()).sum(axis=2)
        x[:, self.gains] = np.maximum(abs(overlap), self.meshes.least_gain[:, None])
        x[:, self.turns] = np.angle(overlap)
        return x

    def cost(self, residual: Complex, beyond: Real) -> Real:
        return (abs(residual) ** 2).sum(axis=(1, 2)) + beyond**2 @ self.weight

    def settings(self, x: Real, which: Indices) -> tuple[Real, Real]:
        angle, phase = self.meshes.angle[which], self.meshes.phase[which]
        angle.reshape(len(x), -1)[:, self.tiles] = x[:, self.angles]
        phase.reshape(len(x), -1)[:, self.inputs] = x[:, self.phases]
        return angle, phase

    def respond(self, x: Real, which: Indices) -> tuple[Complex, Complex, Complex]:
        """The residual, with the tile matrices and the waves that gave it."""
        matrices = tile_matrices(*self.settings(x, which))
        waves = sweep(self.meshes.offsets, matrices, self.drive[which])
        arrived = waves[np.arange(len(x))[:, None], -1, self.watched[which]]
        scale = x[:, self.gains] * np.exp(1j * x[:, self.turns])
        return arrived - scale[..., None] * self.goal.target, matrices, waves

    def violation(self, x: Real, which: Indices) -> Real:
        """How far each unknown lies beyond its nearest allowed value."""
        beyond = np.zeros_like(x)
        angle, kind = x[:, self.angles], self.kind[which]
        off = angle - np.clip(angle, self.limits[which, 1:], self.limits[which, :1])
        for other, ideal in self.fixed_kinds:
            nearer = (kind == UNDECIDED) & (abs(angle - ideal) < abs(off))
            off = np.where(nearer | (kind == other), angle - ideal, off)
        beyond[:, self.angles] = off
        half = self.meshes.window[which, None] / 2
        if half.min() < np.pi:
            centred = (x[:, self.phases] + half + np.pi) % (2 * np.pi) - np.pi
            beyond[:, self.phases] = centred - np.clip(centred, -half, half)
        beyond[:, self.gains] = np.minimum(
            x[:, self.gains] - self.meshes.least_gain[which, None], 0
        )
        return beyond * self.free[which]

    def jacobian(
        self, x: Real, which: Indices, matrices: Complex, waves: Complex, scale: Real
    ) -> NDArray[np.float32]:
        """(B, unknowns, residuals), with each unknown's row multiplied by `scale`.

        The derivative by any setting is the outer product of the waves that reach its tile from the
        elements and, by reciprocity, from the watched lanes. Single precision is enough for a step.
        """
        size, (ports, columns) = len(x), self.goal.target.shape
        back = sweep(
            self.meshes.offsets[::-1], matrices[:, ::-1].swapaxes(3, 4), self.listen[which]
        )
        up = back[:, ::-1].astype(np.complex64).reshape(size, -1, ports, 1)
        down = waves.astype(np.complex64).reshape(size, -1, 1, columns)
        factor = (1j * scale).astype(np.complex64)[..., None, None]
        slopes = np.empty((size, x.shape[1], ports, columns), np.complex64)
        turn, left, right = -factor[:, self.angles], self.below, self.below + 1
        np.multiply(turn * up[:, left], down[:, right], out=slopes[:, self.angles])
        slopes[:, self.angles] += turn * up[:, right] * down[:, left]
        shift = factor[:, self.phases] * up[:, self.above]
        np.multiply(shift, down[:, self.above], out=slopes[:, self.phases])
        wanted = np.exp(1j * x[:, self.turns, None]) * self.goal.target
        each = np.arange(ports)
        slopes[:, self.gains.start :] = 0
        slopes[:, self.gains.start + each, each] = -wanted * scale[:, self.gains, None]
        slopes[:, self.turns.start + each, each] = (
            -1j * wanted * (x[:, self.gains] * scale[:, self.turns])[..., None]
        )
        return slopes.reshape(size, x.shape[1], -1).view(np.float32)
