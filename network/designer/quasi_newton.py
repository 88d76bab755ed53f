"""L-BFGS on one large mesh after another.

A gradient takes one sweep each way, and so costs M times the number of tiles. A step of
`marquardt` costs about (MN)³, and does as much as some tens of gradients.
"""

import math
from dataclasses import replace

import numpy as np

from chequer.arrays import Complex, Indices, Real
from chequer.network.designer.kernels import Chain, minimise
from chequer.network.designer.mesh import COUPLER, CROSSOVER, THROUGH, UNDECIDED, Meshes
from chequer.network.designer.target import Target
from chequer.network.designer.unknowns import PENALTY, Unknowns
from chequer.speed.packs import WAVES

STIFFER = 8.0
"""The penalties against those of `Unknowns`. Light ones would make the valleys longer."""

MEMORY = 12
"""The iterations whose curvature is remembered. More would need fewer, but dearer, iterations."""

PACE_STEPS, PATIENCE = 5, 6.0
"""A trial is dropped if, at the pace of that many steps, it needs so many times those it has."""

PRICE, THINNING_STEPS = 3e-5, 10
"""What a coupler costs when `thinned`, against a response whose rows have unit length."""


def descended(
    unknowns: Unknowns, x: Real, steps: int, small: float, enough: int | None
) -> tuple[Real, int]:
    """`x` after at most `steps` steps of each trial, and the number of steps taken in all."""
    x, wins, taken = x.copy(), 0, 0
    for trial in range(len(x)):
        own, cost = _descend(unknowns, x, trial, limits_of(unknowns, trial), steps, small, PATIENCE)
        wins, taken = wins + (cost < small), taken + own
        if enough and wins >= enough:
            break
    return x, taken


def thinned(goal: Target, mesh: Meshes) -> Meshes:
    """One trial after its couplers were let fall to 0, and paid to. It is only near the goal.

    The price is concave in the angle, so those that the rest can stand in for go all the way.
    """
    unknowns = Unknowns(goal, mesh)
    x, limits = unknowns.first(), limits_of(unknowns, 0)
    couplers = np.flatnonzero(unknowns.kind[0] == COUPLER)
    limits[:, couplers] = [[0], [unknowns.limits[0, 0]], [STIFFER * PENALTY], [0], [0], [PRICE]]
    _descend(unknowns, x, 0, limits, THINNING_STEPS, 1e-30, math.inf)
    angle, phase = unknowns.settings(x, np.arange(1))
    return replace(mesh, angle=angle, phase=phase)


def _descend(
    unknowns: Unknowns, x: Real, trial: int, limits: Real, steps: int, small: float, patience: float
) -> tuple[int, float]:
    """Move `x[trial]`. Returns the steps taken, each of many iterations, and the cost."""
    per_step = max(48, round(3 * math.sqrt(unknowns.goal.phi.size)))
    chain, source = chain_of(unknowns, trial, limits)
    free = source >= 0
    own = x[trial, source] * free
    scale = np.where(free, np.where(np.arange(len(own)) < 3 * len(chain.lane), 1.0, 0.2), 0.0)
    pairs = np.zeros((2, MEMORY, len(own)), np.float32)
    work = np.zeros((6, max(len(own), MEMORY)))
    costs = np.full(PACE_STEPS * per_step, np.inf)
    most = steps * per_step
    done, half = minimise(chain, own, scale, pairs, work, costs, small / 2, most, patience)
    x[trial, source[free]] = own[free]
    return math.ceil(done / per_step), 2 * half


def chain_of(unknowns: Unknowns, trial: int, limits: Real) -> tuple[Chain, Indices]:
    """One trial as a chain, and the unknown that each setting is, or −1 if it is fixed at 0.

    Separate ports are driven backwards, as by reciprocity they may be: they are fewer than the
    elements.
    """
    goal, meshes, transmits = unknowns.goal, unknowns.meshes, not unknowns.goal.limits.mix_ports
    columns = np.where(unknowns.free[trial], np.arange(len(unknowns.weight)), -1)
    by_tile = np.full((meshes.kind[trial].size, 3), -1)
    by_tile[unknowns.tiles, 0] = columns[unknowns.angles]
    by_tile[unknowns.inputs // 2, 1 + unknowns.inputs % 2] = columns[unknowns.phases]
    tiles = np.flatnonzero(by_tile.max(axis=1) >= 0)
    if transmits:
        tiles, ports = tiles[::-1], columns[unknowns.gains.start :]
        drive, watched = unknowns.listen[trial], meshes.elements[trial]
        target = goal.target.T * 1j ** (meshes.rows % 4)
    else:
        ports = np.full(2 * goal.target.shape[1], -1)
        drive, watched, target = unknowns.drive[trial], unknowns.watched[trial], goal.target
    source = np.concatenate([by_tile[tiles].ravel(), ports])
    rows, places = np.divmod(tiles, meshes.kind.shape[2])
    padded, waves, back = _aligned((3, meshes.lanes, WAVES * math.ceil(drive.shape[1] / WAVES)))
    padded[:, : drive.shape[1]] = drive
    chain = Chain(
        lane=np.array(meshes.offsets)[rows] + 2 * places,
        transmits=transmits,
        drive=padded,
        watched=np.ascontiguousarray(watched),
        target=np.ascontiguousarray(target),
        limits=limits.take(source, axis=1) * (source >= 0),
        waves=waves,
        back=back,
        turns=np.zeros((2, len(source))),
    )
    return chain, source


def limits_of(unknowns: Unknowns, trial: int) -> Real:
    """`Unknowns.violation` as the table that `Chain` takes."""
    meshes, angles, kind = unknowns.meshes, unknowns.angles, unknowns.kind[trial]
    centre, reach, weight, may_vanish, may_cross, _ = table = np.zeros((6, len(unknowns.weight)))
    strongest, weakest = unknowns.limits[trial]
    fixed = (kind == THROUGH) | (kind == CROSSOVER)
    centre[angles] = np.where(fixed, (kind == CROSSOVER) * np.pi / 2, (strongest + weakest) / 2)
    reach[angles] = ~fixed * (strongest - weakest) / 2
    may_vanish[angles] = kind == UNDECIDED
    may_cross[angles] = may_vanish[angles] * unknowns.goal.limits.crossovers
    half = meshes.window[trial] / 2
    centre[unknowns.phases], reach[unknowns.phases] = -half, half
    centre[unknowns.gains], reach[unknowns.gains] = meshes.least_gain[trial] + 1, 1
    reach[unknowns.turns] = np.pi
    weight[:] = STIFFER * unknowns.weight
    return table


def _aligned(shape: tuple[int, ...]) -> Complex:
    """Zeros that start on a cache line, so that no register's load has to span two."""
    size = math.prod(shape)
    room = np.zeros(2 * size + 8)
    start = -room.ctypes.data % 64 // 8
    return room[start : start + 2 * size].view(complex).reshape(shape)
