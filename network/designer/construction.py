"""A network built by Givens rotations, with no search for its settings.

Φ's rows are made orthonormal by extra columns, which stand for the terminations. Each row is then
squeezed from both ends into one lane, that of its port. A banded Φ stays banded on the way, so its
network is as deep as one subarray is wide, however many subarrays there are. Random starts seldom
find such networks; for a dense Φ they find shallower ones.
"""

import cmath
import math
from dataclasses import replace

import numpy as np

from chequer.arrays import Complex, Indices
from chequer.network.designer.mesh import COUPLER, THROUGH, Meshes, angle_of, tile_matrices
from chequer.network.designer.phases import shortened
from chequer.network.designer.pruning import without_empty_rows
from chequer.network.designer.solver import solve
from chequer.network.designer.starts import open_window
from chequer.network.designer.target import ZERO, Target

MOST_IN_LINE = 12
"""The most couplers that may follow one another to make one rotation."""

Setting = tuple[float, float, float]
"""A coupler's angle and its two phases."""


def constructed(goal: Target, rng: np.random.Generator, most_rows: int) -> Meshes | None:
    """The shallowest of several constructions that can be brought within the phase window."""
    variants = (_variant(goal, rng, most_rows) for _ in range(min(48, 4 + 6000 // goal.phi.size)))
    meshes = sorted(filter(None, variants), key=lambda mesh: (mesh.rows, mesh.couplers().sum()))
    window = open_window(goal.limits)
    more = math.ceil(np.pi / max(window, 0.01)) - 1
    # Rows of through tiles add to the phase that a narrow window can make.
    padded = [
        _padded(mesh, [first] + [later] * (mesh.rows - 1), window)
        for first, later in sorted({(0, 0), (more, 0), (more, more)})
        for mesh in meshes[: 1 if later else 4]
        if mesh.rows + first + later * (mesh.rows - 1) <= 3 * most_rows
    ]
    for mesh in sorted(padded, key=lambda mesh: mesh.rows):
        outcome = solve(goal, mesh, damping=0.01)
        if outcome.met[0]:
            mesh = without_empty_rows(goal, outcome.meshes)
            return mesh if mesh.rows <= most_rows else None
    return None


def _variant(goal: Target, rng: np.random.Generator, most_rows: int) -> Meshes | None:
    waves, elements = _orthonormal(goal, rng)
    strongest, weakest = angle_of(goal.limits.ratio_db)
    offsets: list[int] = []
    rows = []
    offset, idle = 0, 0
    while (abs(waves) > ZERO).sum(axis=0).max() > 1:
        plans = _layer(waves, offset, weakest, strongest, rng)
        idle = 0 if plans else idle + 1
        for step in range(max(map(len, plans.values()), default=0)):
            row = np.zeros((len(waves) // 2, 3))
            for place, plan in plans.items():
                row[place] = plan[step] if step < len(plan) else 0
            pairs = waves[offset : offset + len(waves) - 1].reshape(len(row), 2, -1)
            pairs[...] = tile_matrices(row[:, 0], row[:, 1:]) @ pairs
            offsets.append(offset)
            rows.append(row)
        if idle == 2 or len(rows) > most_rows:
            return None
        offset = 1 - offset
    if not rows:
        return None
    settings = np.array(rows)[None]
    return Meshes(
        offsets=tuple(offsets),
        elements=elements[None],
        ports=abs(waves).argmax(axis=0)[None],
        kind=np.where(settings[..., 0] > 0, COUPLER, THROUGH).astype(np.int8),
        angle=settings[..., 0].copy(),
        phase=settings[..., 1:].copy(),
        ratio_db=np.array([goal.limits.ratio_db]),
        window=np.array([2 * np.pi]),
        least_gain=np.array([10 ** (-goal.loss_db / 20)]),
    )


def _orthonormal(goal: Target, rng: np.random.Generator) -> tuple[Complex, Indices]:
    """For each port the (lanes, M) waves that must all reach it, and the lanes of the elements."""
    ports, count = goal.phi.shape
    order = np.argsort(abs(goal.phi) ** 2 @ np.arange(count))[:: rng.choice([1, -1])]
    rows = np.where(abs(goal.phi) > ZERO, goal.phi, 0)[order]
    places = np.arange(count, dtype=float)
    if goal.lossless:
        rows = np.linalg.qr(rows.T)[0].T
    else:
        rows *= 10 ** (-(goal.loss_db - rng.uniform(0, 0.8) * (goal.loss_db - goal.bound_db)) / 20)
        lost = np.linalg.cholesky(np.eye(ports) - rows @ rows.conj().T)
        lost = lost[:, (abs(lost) > ZERO).sum(axis=0) > 1]  # what one port alone loses, it may keep
        # Each termination stands among the elements that its ports share.
        used, sharing = abs(rows) > 0, abs(lost.T) > ZERO
        low = np.where(sharing, used.argmax(axis=1), 0).max(axis=1) - 0.9
        high = count - 0.1 - np.where(sharing, used[:, ::-1].argmax(axis=1), 0).max(axis=1)
        along = rng.random(len(low) if rng.random() < 0.3 else 1)
        places = np.concatenate([places, low + along * (high - low)])
        rows = np.hstack([rows, lost])
        rows /= np.linalg.norm(rows, axis=1, keepdims=True)
    lanes = np.argsort(np.argsort(places, kind="stable")) + rng.integers(1, 3)
    waves = np.zeros((lanes.max() // 2 * 2 + 3, ports), complex)
    waves[lanes[:, None], order] = rows.conj().T
    return waves, lanes[:count]


def _layer(
    waves: Complex, offset: int, weakest: float, strongest: float, rng: np.random.Generator
) -> dict[int, list[Setting]]:
    """For each tile that can narrow one port's waves and widen no other's, the couplers to use."""
    # A port that has its lane is in no one's way: those who must cross it change places with it.
    waves = waves[:, (abs(waves) > ZERO).sum(axis=0) > 1]
    used = abs(waves) > ZERO
    first, last = used.argmax(axis=0).tolist(), (len(used) - 1 - used[::-1].argmax(axis=0)).tolist()
    plans = {}
    for place, lane in enumerate(range(offset, len(waves) - 1, 2)):
        if lane in last or lane + 1 in first:
            continue
        choices = [(last[m], m, 0) for m, start in enumerate(first) if start == lane]
        choices = [max(choices)] if choices else []
        ending = [(first[m], m, 1) for m, end in enumerate(last) if end == lane + 1]
        choices += [min(ending)] if ending else []
        options = [
            _emptying(
                complex(waves[lane, port]), complex(waves[lane + 1, port]), side, weakest, strongest
            )
            for _, port, side in choices
        ]
        if options := [plan for plan in options if plan]:
            plans[place] = min(options, key=lambda plan: len(plan) + rng.random())
    return plans


def _emptying(
    left: complex, right: complex, side: int, weakest: float, strongest: float
) -> list[Setting]:
    """Couplers in line that move all of the waves `left` and `right` out of lane `side`.

    With tan β the ratio of the two amplitudes, a coupler of angle β does it alone. Any other angle
    θ can, by its phase, turn β into anything from |β − θ| to β + θ for the next coupler.
    """
    going, staying = (left, right) if side == 0 else (right, left)
    mild = min(max(math.pi / 4, weakest), strongest)
    plan: list[Setting] = []
    for _ in range(MOST_IN_LINE):
        beta = math.atan2(abs(going), abs(staying))
        final = weakest - ZERO / 10 <= beta <= strongest + ZERO / 10
        angle = beta if final else mild if beta - mild <= strongest else strongest
        after = min(max(mild, abs(beta - angle)), beta + angle, math.pi - beta - angle)
        p, q = math.cos(angle), math.sin(angle)
        own, other = p * math.sin(beta), q * math.cos(beta)
        cosine = (math.sin(after) ** 2 - own**2 - other**2) / max(2 * own * other, 1e-300)
        between = math.pi if final else math.acos(min(max(cosine, -1), 1))
        phase = between - cmath.phase(going) + cmath.phase(staying) - math.pi / 2
        plan.append((angle, phase, 0.0) if side == 0 else (angle, 0.0, phase))
        if final:
            return plan
        going *= cmath.exp(1j * phase)
        going, staying = -1j * p * going - q * staying, -q * going - 1j * p * staying
    return []


def _padded(mesh: Meshes, before: list[int], window: float) -> Meshes:
    """`mesh` in a narrower `window`, with `before[r]` rows of through tiles ahead of row r."""
    mesh = shortened(mesh)
    copies = np.add(before, 1)
    source = np.repeat(np.arange(mesh.rows), copies)
    real = np.append(source[1:] != source[:-1], True)[:, None]
    return replace(
        mesh,
        offsets=tuple(mesh.offsets[row] for row in source),
        kind=np.where(real, mesh.kind[:, source], THROUGH).astype(np.int8),
        angle=mesh.angle[:, source] * real,
        phase=mesh.phase[:, source] / copies[source, None, None],
        window=np.array([window]),
    )
