"""Joining S-parameter blocks: with scikit-rf, or where they have many ports by a linear solve."""

import heapq
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import skrf
from skrf.network import innerconnect_s

from chequer.arrays import Complex, Real

_FEW_PORTS = 16
"""Of two blocks together. scikit-rf goes through the whole matrix for each node that it joins."""


@dataclass(frozen=True, eq=False)
class Block:
    """S-parameters at 50 Ω, shaped (frequency, out, in), and the node that each port is on.

    A node joins the two ports that name it. One that is named once is an outer port.
    """

    nodes: tuple[str, ...]
    s: Complex


def join(blocks: Sequence[Block]) -> Block:
    """Connect the blocks in the order given, which is quickest when neighbours come together."""
    nodes, s = list(blocks[0].nodes), blocks[0].s
    for block in blocks[1:]:
        shared = [node for node in block.nodes if node in nodes]
        s = _side_by_side(s, block.s)
        nodes += block.nodes
        for node in shared:
            s = innerconnect_s(s, *(index for index, other in enumerate(nodes) if other == node))
            nodes = [other for other in nodes if other != node]
    return Block(tuple(nodes), s)


def _side_by_side(first: Complex, second: Complex) -> Complex:
    split = first.shape[-1]
    size = split + second.shape[-1]
    both = np.zeros((len(first), size, size), complex)
    both[:, :split, :split], both[:, split:, split:] = first, second
    return both


def _grown(blocks: Sequence[Block]) -> list[Block]:
    """The circuit's connected parts, by always joining the neighbours that leave the fewest ports.

    Patches of a lattice then grow alike, and only the last few joins are as wide as the board.
    """
    left: dict[int, Block] = {}
    owners: dict[str, list[int]] = defaultdict(list)
    pairs: list[tuple[int, int, int]] = []

    def add(number: int, block: Block) -> None:
        others = [other for node in block.nodes for other in owners[node] if other in left]
        for other in set(others):
            ports = len(block.nodes) + len(left[other].nodes) - 2 * others.count(other)
            heapq.heappush(pairs, (ports, number, other))
        for node in block.nodes:
            owners[node].append(number)
        left[number] = block

    for number, block in enumerate(blocks):
        add(number, block)
    while pairs:
        _, one, other = heapq.heappop(pairs)
        if one in left and other in left:
            both, number = (left.pop(other), left.pop(one)), number + 1
            few = len(both[0].nodes) + len(both[1].nodes) <= _FEW_PORTS
            add(number, join(both) if few else _joined_at_once(*both))
    return list(left.values())


def _joined_at_once(first: Block, second: Block) -> Block:
    """With P swapping the ends of each inner node, S = Soo + Soi (P − Sii)⁻¹ Sio."""
    shared = [node for node in first.nodes if node in second.nodes]
    nodes, s = first.nodes + second.nodes, _side_by_side(first.s, second.s)
    inner = [first.nodes.index(node) for node in shared]
    inner += [len(first.nodes) + second.nodes.index(node) for node in shared]
    outer = sorted(set(range(len(nodes))) - set(inner))
    swap = np.roll(np.eye(len(inner)), len(shared), axis=0)
    within, without = s.take(inner, axis=1), s.take(outer, axis=1)
    waves = np.linalg.solve(swap - within.take(inner, axis=2), within.take(outer, axis=2))
    s = without.take(outer, axis=2) + without.take(inner, axis=2) @ waves
    return Block(tuple(nodes[index] for index in outer), s)


def cascade(blocks: Sequence[Block], ports: Sequence[str], frequencies: Real) -> skrf.Network:
    """The whole circuit, with its outer ports in the order of `ports`."""
    whole = join(_grown(blocks))
    if sorted(whole.nodes) != sorted(ports):
        raise ValueError(f"nodes {sorted(set(whole.nodes) ^ set(ports))} are not joined as listed")
    order = [whole.nodes.index(port) for port in ports]
    return labelled(whole.s[:, order][:, :, order], ports, frequencies)


def labelled(s: Complex, ports: Sequence[str], frequencies: Real) -> skrf.Network:
    network = skrf.Network(frequency=skrf.Frequency.from_f(frequencies, unit="Hz"), s=s, z0=50)
    network.port_names = list(ports)
    return network


def port_names(elements: int, subarrays: int) -> tuple[str, ...]:
    """x1…xN, then y1…yM: the order of the ports in every file."""
    return (*(f"x{n + 1}" for n in range(elements)), *(f"y{m + 1}" for m in range(subarrays)))


def s_at(network: skrf.Network, frequency: float) -> Complex:
    """The S-matrix at the point of the sweep that is nearest to `frequency`."""
    return network.s[abs(network.f - frequency).argmin()]
