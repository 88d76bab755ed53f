"""Groups of neighbouring elements that share no port with the rest, and so need no common tile."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from chequer.arrays import Complex
from chequer.network.designer.mesh import Mask
from chequer.network.designer.target import ZERO
from chequer.network.figures import unit_rows


@dataclass(frozen=True, eq=False)
class ElementGroup:
    """`phi` joins the next few elements to `ports`. With no port, the elements are unused."""

    ports: tuple[int, ...]
    phi: Complex


def independent_groups(phi: Complex, *, mix_ports: bool) -> list[ElementGroup]:
    """The groups of `phi`, from the first element to the last."""
    rows = unit_rows(phi)
    if mix_ports:
        return _row_space_groups(rows)
    used = abs(rows) > ZERO
    groups = []
    for columns in _runs(used):
        ports = np.flatnonzero(used[:, columns].any(axis=1))
        groups.append(ElementGroup(tuple(ports.tolist()), rows[ports, columns]))
    return groups


def _row_space_groups(rows: Complex) -> list[ElementGroup]:
    """The groups of the projector onto the row space. Ports beyond the rank go where they fit."""
    _, values, basis = np.linalg.svd(rows, full_matrices=False)
    basis = basis[values > ZERO * values[0]]
    runs = _runs(abs(basis.conj().T @ basis) > ZERO)
    if len(runs) == 1 and len(rows) < rows.shape[1]:
        return [ElementGroup(tuple(range(len(rows))), rows)]
    groups, taken, extra = [], 0, len(rows) - len(basis)
    for columns in runs:
        _, values, part = np.linalg.svd(basis[:, columns])
        rank = int((values > 0.5).sum())
        count = min(rank + extra, len(part))
        if count == len(part):  # a port for every element: the weights can do it all
            groups += [ElementGroup((taken + k,), np.ones((1, 1), complex)) for k in range(count)]
        else:
            own = part[np.minimum(np.arange(count), max(rank - 1, 0))]
            groups.append(ElementGroup(tuple(range(taken, taken + count)), own))
        taken, extra = taken + count, extra - (count - rank)
    return groups


def _runs(used: Mask) -> list[slice]:
    """The shortest runs of columns such that no row has entries in two of them."""
    before = np.logical_or.accumulate(used, axis=1)[:, :-1]
    after = np.logical_or.accumulate(used[:, ::-1], axis=1)[:, ::-1][:, 1:]
    cuts = [0, *(1 + np.flatnonzero(~(before & after).any(axis=0))).tolist(), used.shape[1]]
    return [slice(start, stop) for start, stop in pairwise(cuts)]
