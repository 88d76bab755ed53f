"""Random starting points: where the ports stand, how wide the mesh is, and every setting."""

import math
from dataclasses import replace

import numpy as np

from chequer.arrays import Indices
from chequer.network.designer.mesh import COUPLER, CROSSOVER, THROUGH, UNDECIDED, Meshes, angle_of
from chequer.network.designer.target import Target, spans
from chequer.network.limits import Limits


def open_window(limits: Limits) -> float:
    """The width of the phase window. Half a turn makes any difference, and so is no limit."""
    window = math.radians(limits.phase_deg[1] - limits.phase_deg[0])
    return 2 * math.pi if window > math.pi - 1e-9 else window


def random_meshes(
    goal: Target, offsets: tuple[int, ...], count: int, rng: np.random.Generator, *, roomy: bool
) -> Meshes:
    """`count` trials on the rows given by `offsets`, between walls of through tiles.

    The power that M overlapping beams must lose needs up to M − 1 spare lanes beside the elements;
    with none the mesh is lossless. `roomy` trials always have them, and hardly any through tiles.
    """
    ports, elements = goal.phi.shape
    limits = goal.limits
    spare = ports - 1 + rng.integers(0, 3, count) * rng.integers(0, 2 + ports // 2, count)
    if limits.mix_ports:
        spare[:] = 0
    elif goal.lossless and not roomy:
        spare[rng.random(count) < 0.7] = 0
    lanes = _element_places(goal, count, rng)
    spare = np.maximum(
        spare - (lanes[:, -1] + 1 - elements), rng.integers(0, 3, count) * (spare > 0)
    )
    left = (spare + rng.integers(0, 2, count)) // 2
    start = 2 + left.max() + rng.integers(0, 2, count)
    low, high = start - left, start + lanes[:, -1] + spare - left
    lane = np.array(offsets)[:, None] + 2 * np.arange((high.max() + 3) // 2)
    inside = (lane >= low[:, None, None]) & (lane < high[:, None, None])
    places = _port_places(goal, lanes, rng)
    places -= np.maximum(places.max(axis=1) + start - high, 0)[:, None]
    undecided = rng.random(count) < _undecided_share(goal) / (1 + 2 * roomy)
    kind = np.where(undecided, UNDECIDED, COUPLER)[:, None, None]
    meshes = Meshes(
        offsets=offsets,
        elements=start[:, None] + lanes,
        ports=start[:, None] + places,
        kind=np.where(inside, kind, THROUGH).astype(np.int8),
        angle=np.zeros(inside.shape),
        phase=np.zeros((*inside.shape, 2)),
        ratio_db=np.tile(limits.ratio_db, (count, 1)),
        window=np.full(count, open_window(limits)),
        least_gain=np.full(count, 10 ** (-goal.loss_db / 20)),
    )
    return scrambled(meshes, rng, crossovers=limits.crossovers)


def scrambled(meshes: Meshes, rng: np.random.Generator, *, crossovers: bool = False) -> Meshes:
    """The same layouts with new settings. Strong couplers carry the most across a mesh."""
    shape = meshes.kind.shape
    strongest, weakest = angle_of(meshes.ratio_db).T[..., None, None]
    coupler = strongest + (weakest - strongest) * rng.random(shape) ** 2
    anything = rng.random(shape) * (np.pi / 2 if crossovers else strongest)
    roaming = rng.random(shape) < rng.random((len(meshes), 1, 1))
    angle = np.select(
        [meshes.kind == THROUGH, meshes.kind == CROSSOVER, (meshes.kind == UNDECIDED) & roaming],
        [0, np.pi / 2, anything],
        coupler,
    )
    phase = -rng.random((*shape, 2)) * meshes.window[:, None, None, None]
    return replace(meshes, angle=angle, phase=phase)


def _undecided_share(goal: Target) -> float:
    """Starts that choose their own through tiles succeed less often, unless Φ needs such tiles."""
    if goal.limits.crossovers:
        return 0.8
    if (abs(goal.phi) < 0.01 * abs(goal.phi).max()).mean() > 0.1 or goal.phi.size <= 16:
        return 0.5
    return 0.25 if goal.phi.size <= 64 and not goal.large else 0.0


def _element_places(goal: Target, count: int, rng: np.random.Generator) -> Indices:
    """The elements' lanes, counted from the first.

    Where subarrays overlap only in part, a spare lane between two of them takes the power that they
    must lose, which would otherwise have to cross the others to reach the edge.
    """
    ports, elements = goal.phi.shape
    gaps = np.zeros((count, elements), np.intp)
    if goal.banded and not goal.lossless:
        centroids = np.sort(abs(goal.phi) ** 2 @ np.arange(elements))
        between = (centroids[1:] + centroids[:-1]) / 2 + rng.uniform(-0.1, 0.1, (count, ports - 1))
        after = np.clip(
            between + rng.integers(0, 2, (count, 1)) * rng.normal(0, 0.7, between.shape),
            0,
            elements - 2,
        )
        width = rng.choice([0, 1, 1, 1, 2], (count, 1))
        np.add.at(gaps, (np.arange(count)[:, None], after.astype(np.intp) + 1), width)
    return np.arange(elements) + gaps.cumsum(axis=1)


def _port_places(goal: Target, lanes: Indices, rng: np.random.Generator) -> Indices:
    """Distinct lanes for the ports, each near its own elements, which stand on `lanes`."""
    count, ports = len(lanes), len(goal.phi)
    first, last = spans(goal.phi)
    middle = (lanes[:, first] + lanes[:, last]) / 2
    centroid = lanes @ abs(goal.phi.T) ** 2 + rng.normal(0, 0.5, (count, ports))
    wish = middle + rng.uniform(0.05, 1, (count, 1)) * (centroid - middle)
    order = np.argsort(wish, axis=1)
    # Distinct ascending lanes are 0, 1, 2, ... plus a sequence that never falls.
    level = np.take_along_axis(wish, order, axis=1) - np.arange(ports)
    above = np.maximum.accumulate(level, axis=1)
    below = np.minimum.accumulate(level[:, ::-1], axis=1)[:, ::-1]
    rising = np.floor((above + below) / 2 + rng.random((count, 1))).astype(np.intp)
    rising = np.clip(rising, 0, np.maximum(lanes[:, -1:] + 1 - ports, 0))
    places = np.empty_like(rising)
    np.put_along_axis(places, order, rising + np.arange(ports), axis=1)
    return places
