"""The exact ideal network that lies nearest to given ratios and phases."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from chequer.arrays import Complex, Real
from chequer.network.circuit.accuracy import port_weights
from chequer.network.circuit.cascade import Block
from chequer.network.circuit.fitting import Adjustable, fitted
from chequer.network.designer.target import TOLERANCE, Target
from chequer.network.limits import Limits
from chequer.network.response import Place, live_inputs, response, tile_matrix, tile_rows
from chequer.network.topology import Network, Tile

_UNITS = np.array([12.0, 57.3, 57.3])  # dB and degrees that do about as much as each other
_HAIR = 1e-6  # a phase of exactly 0 marks a terminated input


def retuned(
    network: Network,
    ratios_db: Mapping[Place, float],
    longer_deg: Mapping[Place, float],
    phi: Complex,
    limits: Limits,
) -> Network | None:
    """`network` near these ratios and added delays, or None if no such network gives Φ."""
    live, tiles = live_inputs(network), []
    for row in tile_rows(network):
        places = [[(tile.row, tile.lane + side) for side in (0, 1)] for tile in row]
        alive = np.array([[live[place] for place in pair] for pair in places])
        phases = np.array([tile.phase_deg for tile in row])
        phases -= [[longer_deg.get(place, 0.0) for place in pair] for pair in places]
        phases += np.mean(limits.phase_deg) - (phases[alive].max() + phases[alive].min()) / 2
        for tile, pair, lanes in zip(row, phases.tolist(), alive.tolist(), strict=True):
            ratio = ratios_db.get((tile.row, tile.lane), tile.ratio_db or 0.0)
            tiles.append(_set(tile, [ratio, *pair], [tile.ratio_db is not None, *lanes]))
    nodes = {node for tile in tiles for node in _block(tile).nodes}
    if not nodes.issuperset(_ports(network)):
        return None
    nearest = _fitted_to(replace(network, tiles=tuple(tiles)), phi, limits.mix_ports, limits)
    choices = [nearest]
    least_gain = 10 ** (-Target.of(phi, limits).loss_db / 20)
    gains = np.linalg.norm(s := response(nearest), axis=1, keepdims=True)
    if not limits.mix_ports and gains.min() < least_gain:
        choices.insert(0, _fitted_to(nearest, s * np.maximum(least_gain / gains, 1), None, limits))
    for choice in choices:
        weights = port_weights(s := response(choice), phi, limits.mix_ports)
        if (abs(weights @ s - phi) <= TOLERANCE * abs(phi).max(axis=1, keepdims=True)).all():
            return replace(choice, weights=weights)
    return None


def _fitted_to(network: Network, aim: Complex, mixed: bool | None, limits: Limits) -> Network:
    tiles, live = network.tiles, live_inputs(network)
    free = np.array(
        [(t.ratio_db is not None, live[t.row, t.lane], live[t.row, t.lane + 1]) for t in tiles]
    )
    low, high = np.transpose([limits.ratio_db, limits.phase_deg, limits.phase_deg])
    start = np.clip([(tile.ratio_db or 0.0, *tile.phase_deg) for tile in tiles], low, high)

    def tiles_at(settings: Real) -> list[Tile]:
        moves = np.zeros(start.shape)
        moves[free] = settings
        return list(map(_set, tiles, (start + moves * _UNITS).tolist(), free.tolist()))

    def nudged(settings: Real, step: float) -> list[Complex]:
        owners, kinds = np.nonzero(free)
        versions = [tiles_at(settings + step * (kinds == kind)) for kind in range(3)]
        return [_block(versions[k][owner]).s[0] for owner, k in zip(owners, kinds, strict=True)]

    circuit = Adjustable(
        lambda settings: [_block(tile) for tile in tiles_at(settings)],
        nudged,
        _ports(network),
        np.nonzero(free)[0].tolist(),
        *(((end - start) / _UNITS)[free] for end in (low, high)),
    )
    return replace(network, tiles=tuple(tiles_at(fitted(circuit, aim, mixed, TOLERANCE / 100))))


def _ports(network: Network) -> list[str]:
    ends = (0, network.element_lanes), (network.rows, network.subarray_lanes)
    return [f"{row} {lane}" for row, lanes in ends for lane in lanes]


def _set(tile: Tile, values: list[float], free: list[bool]) -> Tile:
    ratio, left, right = (
        (round(value, 9) or -_HAIR) if own else 0.0 for value, own in zip(values, free, strict=True)
    )
    return replace(tile, ratio_db=ratio if free[0] else None, phase_deg=(left, right))


def _block(tile: Tile) -> Block:
    """A node that no other tile names reflects nothing, and so is a termination."""
    s = np.zeros((1, 4, 4), complex)
    s[0, 2:, :2] = tile_matrix(tile)
    nodes = (f"{tile.row + below} {tile.lane + side}" for below in (0, 1) for side in (0, 1))
    return Block(tuple(nodes), s + s.swapaxes(1, 2))
