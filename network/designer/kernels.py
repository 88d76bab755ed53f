"""The compiled loops of `quasi_newton`: one trial's cost with its gradient, and L-BFGS on it."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from chequer.arrays import Complex, Indices, Real
from chequer.speed.compiled import compiled, inlined
from chequer.speed.packs import WAVES, inner, load, store, turned, zero

FAINT = 0.4
"""The angle at which a coupler pays half of its price: a ratio of 7.5 dB."""

_SINE = tuple((-1) ** k / math.factorial(2 * k + 1) for k in range(9, -1, -1))
_COSINE = tuple((-1) ** k / math.factorial(2 * k) for k in range(9, -1, -1))


class Chain(NamedTuple):
    """A trial's tiles, in the order in which the waves meet them.

    The settings x are an angle and two phases for each tile, then a gain for each column of
    `target`, then a phase for each. The factor −j, which all tiles share, is left out.
    """

    lane: Indices
    transmits: bool  # whether the waves meet a tile's coupler before its phases
    drive: Complex  # (lanes, a multiple of WAVES)
    watched: Indices
    target: Complex  # (watched lanes, columns)
    limits: Real  # by setting: centre, reach either way, weight, may be 0, may be π/2, price
    waves: Complex  # room to work in, shaped like `drive`
    back: Complex  # likewise
    turns: Real  # likewise, (2, settings)


@inlined
def cost_and_gradient(chain: Chain, x: Real, gradient: Real) -> float:
    """Half of the cost that `Unknowns` defines plus the prices. The derivatives go to `gradient`.

    The error goes back through the chain. So do the waves: each tile is lossless and can be
    undone, so none needs to be stored.
    """
    lane, transmits, drive, watched, target, limits, waves, back, turns = chain
    count, columns, packs = 3 * len(lane), target.shape[1], drive.shape[1] // WAVES
    cos, sin = turns[0], turns[1]
    for k in range(count):  # by Taylor's series, since the library's sine does not vectorise
        half = x[k] / 2 - math.pi * np.rint(x[k] * (0.5 / math.pi))
        s = c = 0.0
        for term in range(len(_SINE)):
            s, c = s * (half * half) + _SINE[term], c * (half * half) + _COSINE[term]
        s *= half
        cos[k], sin[k], gradient[k] = 1 - 2 * s * s, 2 * s * c, 0.0

    for i in range(len(drive) * packs):
        store(waves, i, load(drive, i))
        store(back, i, zero())
    for pack in range(packs):
        for tile in range(len(lane)):
            k, i = 3 * tile, lane[tile] * packs + pack
            u, v = load(waves, i), load(waves, i + packs)
            if transmits:
                u, v = turned(cos[k], -sin[k], u, v), turned(cos[k], -sin[k], v, u)
            u, v = turned(cos[k + 1], sin[k + 1], u, u), turned(cos[k + 2], sin[k + 2], v, v)
            if not transmits:
                u, v = turned(cos[k], -sin[k], u, v), turned(cos[k], -sin[k], v, u)
            store(waves, i, u)
            store(waves, i + packs, v)

    cost = 0.0
    for m in range(columns):
        gain, turn = x[count + m], x[count + columns + m]
        spin, overlap = complex(math.cos(turn), math.sin(turn)), 0j
        for n in range(len(watched)):
            wanted = spin * target[n, m]
            back[watched[n], m] = miss = waves[watched[n], m] - gain * wanted
            cost += miss.real * miss.real + miss.imag * miss.imag
            overlap += wanted.conjugate() * miss
        gradient[count + m], gradient[count + columns + m] = -overlap.real, -gain * overlap.imag

    for pack in range(packs):
        for step in range(len(lane)):
            tile = max(len(lane) - 1 - step, 0)  # which tells the compiler that no index wraps
            k, i = 3 * tile, lane[tile] * packs + pack
            u, v = load(waves, i), load(waves, i + packs)
            a, b = load(back, i), load(back, i + packs)
            if not transmits:
                u, v = turned(cos[k], sin[k], u, v), turned(cos[k], sin[k], v, u)
                a, b = turned(cos[k], sin[k], a, b), turned(cos[k], sin[k], b, a)
                gradient[k] -= inner((a, b), (v, u))
            gradient[k + 1] += inner((a,), (u,))
            gradient[k + 2] += inner((b,), (v,))
            u, v = turned(cos[k + 1], -sin[k + 1], u, u), turned(cos[k + 2], -sin[k + 2], v, v)
            a, b = turned(cos[k + 1], -sin[k + 1], a, a), turned(cos[k + 2], -sin[k + 2], b, b)
            if transmits:
                gradient[k] -= inner((a, b), (v, u))
                u, v = turned(cos[k], sin[k], u, v), turned(cos[k], sin[k], v, u)
                a, b = turned(cos[k], sin[k], a, b), turned(cos[k], sin[k], b, a)
            store(waves, i, u)
            store(waves, i + packs, v)
            store(back, i, a)
            store(back, i + packs, b)

    for k in range(len(x)):
        off = x[k] - limits[0, k]
        off -= 2 * math.pi * np.rint(off * (0.5 / math.pi))
        off -= min(max(off, -limits[1, k]), limits[1, k])
        off = x[k] if abs(x[k]) < limits[3, k] * abs(off) else off
        off = x[k] - math.pi / 2 if abs(x[k] - math.pi / 2) < limits[4, k] * abs(off) else off
        faint = 1 / (1 + (x[k] / FAINT) ** 2)
        cost += limits[2, k] * off * off + limits[5, k] * (1 - faint)
        gradient[k] += limits[2, k] * off + limits[5, k] * x[k] * (faint / FAINT) ** 2
    return cost / 2


@compiled
def minimise(
    chain: Chain,
    x: Real,
    scale: Real,
    pairs: NDArray[np.float32],
    work: Real,
    costs: Real,
    small: float,
    most: int,
    patience: float,
) -> tuple[int, float]:
    """Move `x` downhill until the cost is `small`. Returns the iterations taken, and the cost.

    It gives up after `most`, or when at the pace of the last `len(costs)` it would need `patience`
    times as many as are left. `scale` is the diagonal of the first guess at the inverse Hessian.
    `pairs` (2, memory, settings) and `work` (6, settings) are room to work in.
    """
    _, memory, size = pairs.shape
    gradient, fresh, direction, trial = work[0], work[1], work[2], work[3]
    inverse, shares = work[4], work[5]
    for i in range(size):
        trial[i] = x[i]
    done, known, cost, length, stride = 0, 0, math.inf, 0.3, 0.0
    while done < most:
        reached = cost_and_gradient(chain, trial, fresh)
        if not reached < cost:
            done, stride = done + 1, 0.3 * stride
            if stride < 1e-5:
                break
            for i in range(size):
                trial[i] = x[i] + stride * direction[i]
            continue

        along = bend = 0.0
        for i in range(size):
            change = fresh[i] - gradient[i]
            along += (trial[i] - x[i]) * change
            bend += scale[i] * change * change
        if along > 0:
            k = known % memory
            for i in range(size):
                pairs[0, k, i], pairs[1, k, i] = trial[i] - x[i], fresh[i] - gradient[i]
            known, inverse[k], length = known + 1, 1 / along, along / bend
        for i in range(size):
            x[i], gradient[i], direction[i] = trial[i], fresh[i], -fresh[i]
        cost, done = reached, done + 1
        pace = math.log(costs[done % len(costs)] / cost) / len(costs)
        costs[done % len(costs)] = cost
        if cost < small or math.log(cost / small) > pace * patience * (most - done):
            break

        oldest = max(known - memory, 0)
        for age in range(known - 1, oldest - 1, -1):
            k, share = age % memory, 0.0
            for i in range(size):
                share += pairs[0, k, i] * direction[i]
            shares[k] = share = share * inverse[k]
            for i in range(size):
                direction[i] -= share * pairs[1, k, i]
        for i in range(size):
            direction[i] *= length * scale[i]
        for age in range(oldest, known):
            k, share = age % memory, 0.0
            for i in range(size):
                share += pairs[1, k, i] * direction[i]
            share = shares[k] - share * inverse[k]
            for i in range(size):
                direction[i] += share * pairs[0, k, i]
        stride = 1.0
        for i in range(size):
            trial[i] = x[i] + direction[i]
    return done, cost
