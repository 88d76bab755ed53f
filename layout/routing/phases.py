"""The delay that each wire must add, but for what can be moved through the parts.

A phase that is common to a part's inputs can be moved to its outputs, so every part has a free
potential, and a wire's delay is its own target plus the potential of its head less that of its
tail. Whole turns are free too. Choosing them is a frustrated problem, so it is annealed.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from chequer.arrays import Indices, Real
from chequer.layout.circuit import scatter
from chequer.layout.placement.columns import Row
from chequer.layout.placement.graph import Graph
from chequer.layout.template import Template

TURN = 2 * np.pi
_STEPS, _REPLICAS, _SWEEPS = 72, 12, 60
_BAND = np.array([0.995, 1, 1.005])


@dataclass(frozen=True, eq=False)
class Demands:
    """By wire: its two parts, its `target` delay, and the group delay that the parts add to it.

    Delays are in radians at the design frequency. Part 0 is all the elements, and a wire to a
    subarray port has the head −1. `depths` are the parts' rows.
    """

    tails: Indices
    heads: Indices
    targets: Real
    lags: Real
    depths: Indices


def demands_of(graph: Graph, rows: Sequence[Row], template: Template) -> Demands:
    """The targets make up for how each drawn part's phases differ from the ideal coupler's."""
    count = len(graph.wires)
    tails, heads, lags = np.zeros(count, np.intp), np.full(count, -1), np.zeros(count)
    targets = -np.array([wire.phase for wire in graph.wires])
    placed = [(k, item) for k, row in enumerate(rows) for item in row.items if item.part]
    parts = [item.part for _, item in placed if item.part]
    drawn = scatter(template.medium, parts, template.medium.frequency * _BAND)
    for number, ((_, item), s) in enumerate(zip(placed, drawn, strict=True), 1):
        junction = item.junction
        assert junction is not None
        for owners, ends in ((heads, junction.inputs), (tails, junction.outputs)):
            owners[[wire for wire in ends if wire is not None]] = number
        if item.slots == 2:
            wires = junction.outputs
            passed = np.repeat(
                np.einsum("foi,oi->f", s[:, 2:, :2], junction.matrix.conj())[None], 2, 0
            )
        elif item.turned:
            wires = junction.inputs
            passed = (s[:, 0, :0:-1] / junction.matrix[junction.outputs.index(None) ^ 1]).T
        else:
            wires = junction.outputs
            passed = (s[:, 0, 1:] / junction.matrix[:, junction.inputs.index(None) ^ 1]).T
        for wire, (below, here, above) in zip(wires, passed, strict=True):
            if wire is not None:
                targets[wire] += np.angle(here)
                lags[wire] += np.angle(below / above) / np.ptp(_BAND)
    return Demands(tails, heads, targets, lags, np.array([0, *(depth for depth, _ in placed)]))


def shortest_targets(demands: Demands, given: Real, weights: Real, room: Real) -> Real:
    """What each wire lacks beyond the delay `given`, in the turn that needs the least line.

    A wire counts by its weight, and much more where it needs more than its `room`.
    """
    lacking, slack = demands.targets - given, TURN / _STEPS

    def cost(wires: Indices, moved: Real) -> Real:
        extra = abs((lacking[wires, None] + moved + slack) % TURN - slack)
        beyond = np.maximum(extra - room[wires, None], 0)
        return extra * weights[wires, None] / weights.mean() + 3 * beyond + 2 * (beyond > 0)

    potentials = _annealed(demands, cost)
    moved = potentials[demands.heads] - potentials[demands.tails]
    return lacking - TURN * np.floor((lacking + moved + slack) / TURN)


def balanced_targets(demands: Demands, given: Real) -> Real:
    """The same, in the turn that leaves all paths nearest to the same delay, and so the same loss.

    The wires to the subarray ports get what makes those ports' delays equal.
    """
    mismatch = demands.targets + demands.lags

    def cost(wires: Indices, moved: Real) -> Real:
        return ((mismatch[wires, None] + moved + np.pi) % TURN - np.pi) ** 2

    potentials = _annealed(demands, cost)
    moved = potentials[demands.heads] - potentials[demands.tails]
    targets = demands.targets - TURN * np.round((mismatch + moved) / TURN)
    return np.where(demands.heads < 0, potentials[demands.tails] - demands.lags, targets) - given


def _annealed(demands: Demands, cost: Callable[[Indices, Real], Real]) -> Real:
    """The potentials of least cost, by heat-bath sweeps of several replicas, a row at a time."""
    wires, count = np.flatnonzero(demands.heads > 0), len(demands.depths)
    if not len(wires):
        return np.zeros(count)
    steps, rng = np.arange(_STEPS), np.random.default_rng(0)
    tails, heads, table = (
        demands.tails[wires],
        demands.heads[wires],
        cost(wires, steps * TURN / _STEPS),
    )
    # Each wire twice: its cost by the step of one end, for each step of the other.
    own, other = np.append(heads, tails), np.append(tails, heads)
    tables = np.tile(np.vstack([table, table[:, -steps]]), 2).astype(np.float32)
    nothing = len(tables)  # which pads a part's ends to four
    tables, other = np.vstack([tables, np.zeros_like(tables[0])]), np.append(other, 0)
    windows = np.lib.stride_tricks.sliding_window_view(tables.ravel(), _STEPS)
    order = np.argsort(own, kind="stable")
    ends = np.full((4, count), nothing)
    order = order[own[order] > 0]
    ends[np.arange(len(order)) - np.searchsorted(own[order], own[order]), own[order]] = order
    joined = ends[0] != nothing
    rows = [np.flatnonzero(joined & (demands.depths == d)) for d in np.unique(demands.depths[1:])]
    state = np.zeros((_REPLICAS, count), np.intp)

    def costs(ends: Indices) -> Real:
        """Of each step, by replica and part."""
        starts = (2 * ends + 1) * _STEPS - state[:, other[ends]]
        total = windows[starts[:, 1]]
        for end in (2, 3, 0):
            total += windows[starts[:, end]]
        return total

    for parts in rows:  # from the elements down, by the inputs alone
        inputs = np.where(ends[:, parts] < len(wires), ends[:, parts], nothing)
        state[:, parts] = costs(inputs).argmin(axis=2)
    heats = np.linspace(0, 1.5, _REPLICAS)[:, None, None]
    for cooled in [*np.geomspace(1, 0.03, _SWEEPS), 0, 0, 0]:
        for parts in rows:
            found = costs(ends[:, parts])
            if cooled:
                noise = np.log(rng.standard_exponential(found.shape, np.float32) + 1e-30)
                found = found + cooled * heats * noise
            state[:, parts] = found.argmin(axis=2)
    totals = table[np.arange(len(wires)), (state[:, heads] - state[:, tails]) % _STEPS].sum(axis=1)
    return state[totals.round(9).argmin()] * TURN / _STEPS
