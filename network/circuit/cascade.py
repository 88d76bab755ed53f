"""Joining S-parameter blocks with scikit-rf."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import skrf
from skrf.network import innerconnect_s

from chequer.arrays import Complex, Real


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


def cascade(blocks: Sequence[Block], ports: Sequence[str], frequencies: Real) -> skrf.Network:
    """The whole circuit, with its outer ports in the order of `ports`."""
    whole = join(blocks)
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
