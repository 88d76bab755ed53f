"""The waves inside a circuit, for many cases at once, and from them its exact derivatives.

A case is one frequency of one board. Its `entries` are the S-parameters of all blocks, each
flattened, one block after another.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from chequer.arrays import Complex, Indices
from chequer.network.circuit.cascade import Block

_MANY_WAVES = 3000  # from which sweeps beat factors, even with the compiled loop to load


@dataclass(frozen=True, eq=False)
class Waves:
    """`s` of the whole circuit, and what falls on each block's ports for each port driven."""

    s: Complex
    incident: list[Complex]

    def change(self, block: int, ds: Complex, outs: slice, ins: slice) -> Complex:
        """First-order change of `s[outs, ins]` when a block changes by `ds`, by reciprocity."""
        return self.incident[block][:, outs].T @ ds @ self.incident[block][:, ins]


def solve_waves(blocks: Sequence[Block], ports: Sequence[str]) -> Waves:
    """Solve a circuit of reciprocal blocks, at their first frequency, with every reflection."""
    wiring = _wired(tuple(block.nodes for block in blocks), tuple(ports))
    s, incident = wiring.solve(flattened([block.s[:1] for block in blocks]))
    bounds = np.cumsum([len(block.nodes) for block in blocks])[:-1]
    return Waves(s[0], np.split(incident[0], bounds))


@lru_cache(maxsize=1)
def _wired(nodes: tuple[tuple[str, ...], ...], ports: tuple[str, ...]) -> "Wiring":
    """A fit solves one circuit again and again."""
    return Wiring(nodes, ports)


def flattened(parameters: Sequence[Complex]) -> Complex:
    """The entries, shaped (case, entry), of blocks' S-parameters shaped (case, out, in)."""
    return np.concatenate([s.reshape(len(s), -1) for s in parameters], axis=1)


class Wiring:
    """How blocks with these `nodes` are joined: all that is the same in every case.

    The waves a that fall on the blocks obey (I − P S) a = drive, where P swaps the two ends of
    each node. A small circuit's cases go into one block-diagonal sparse system. A large one is
    swept, which is quickest if its blocks are listed from one side of it to the other.
    """

    def __init__(self, nodes: Sequence[Sequence[str]], ports: Sequence[str]) -> None:
        ends = defaultdict(list)
        for index, node in enumerate(node for block in nodes for node in block):
            ends[node].append(index)
        counts = np.array([len(block) for block in nodes])
        self.size = int(counts.sum())
        self.block: Indices = np.repeat(np.arange(len(counts)), counts**2)
        """The block that each entry belongs to."""
        within = np.concatenate([np.arange(count**2) for count in counts])
        first = (np.cumsum(counts) - counts)[self.block]
        self._out, self._in = first + np.divmod(within, counts[self.block])
        self._outer = np.array([ends[port][0] for port in ports])

        partner = np.full(self.size, -1)
        for pair in (pair for pair in ends.values() if len(pair) == 2):
            partner[pair] = pair[::-1]
        self._inner = np.flatnonzero(partner[self._out] >= 0)
        self._rows = np.concatenate([np.arange(self.size), partner[self._out[self._inner]]])
        self._columns = np.concatenate([np.arange(self.size), self._in[self._inner]])
        self._leaving = [np.flatnonzero(self._out == port) for port in self._outer]
        self._patterns: dict[int, tuple[Indices, Indices, Indices]] = {}

    def solve(self, entries: Complex) -> tuple[Complex, Complex]:
        """S of the circuit (case, out, in), and the incident waves (case, block port, driven)."""
        incident = self._swept(entries) if self.size >= _MANY_WAVES else self._factorised(entries)
        s = [entries[:, None, own] @ incident[:, self._in[own]] for own in self._leaving]
        return np.concatenate(s, axis=1), incident

    def pullback(self, incident: Complex, slope: Complex) -> Complex:
        """A cost's slope in each entry from its slope in the circuit's S, by reciprocity.

        A slope is ∂/∂re + j ∂/∂im.
        """
        sent = incident @ slope.conj()
        return np.einsum("cep,cep->ce", sent[:, self._out], incident[:, self._in]).conj()

    def _factorised(self, entries: Complex) -> Complex:
        cases, ports = len(entries), len(self._outer)
        order, rows, starts = self._pattern(cases)
        values = np.hstack([np.ones((cases, self.size)), -entries[:, self._inner]])
        system = sparse.csc_array((values[:, order].ravel(), rows, starts))
        drive = np.zeros((ports, cases, self.size), complex)
        drive[range(ports), :, self._outer] = 1
        factors = splu(system, relax=1, panel_size=1)
        return factors.solve(drive.reshape(ports, -1).T).reshape(cases, self.size, ports)

    def _swept(self, entries: Complex) -> Complex:
        from chequer.network.circuit.sweeps import settled  # numba is slow to import

        order, targets, starts = self._course
        incident = np.empty((len(entries), self.size, len(self._outer)), complex)
        for case, own in zip(incident, entries, strict=True):
            if not settled(targets, starts, self._in[order], own[order], self._outer, case):
                case[:] = self._factorised(own[None])[0]
        return incident

    @cached_property
    def _course(self) -> tuple[Indices, Indices, Indices]:
        """The entries as a sweep meets them, the wave that each run of them makes, and its start.

        Waves that go on to a later block come first, in order, and then the others in reverse.
        """
        sent, made = self._out[self._inner], self._rows[self.size :]
        turn = np.where(made > sent, sent, 2 * self.size - sent)
        order = np.argsort(turn, kind="stable")
        starts = np.flatnonzero(np.diff(turn[order], prepend=-1, append=-1))
        return self._inner[order], made[order[starts[:-1]]], starts

    def _pattern(self, cases: int) -> tuple[Indices, Indices, Indices]:
        """The order of one case's values, and the compressed columns of all cases."""
        if cases not in self._patterns:
            order = np.lexsort((self._rows, self._columns))
            rows = (self._rows[order] + self.size * np.arange(cases)[:, None]).ravel()
            starts = np.cumsum([0, *np.tile(np.bincount(self._columns), cases)])
            self._patterns[cases] = order, rows.astype(np.intc), starts.astype(np.intc)
        return self._patterns[cases]
