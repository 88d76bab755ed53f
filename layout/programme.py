"""A sparse linear programme, written one constraint at a time."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, nullcontext

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from chequer.arrays import Real

Sum = Mapping[int, float]
"""A coefficient for each variable that takes part."""
_BEHIND, _STRIDE, _AHEAD = 4, 3, 2
"""Stages of a window: that may still give way, that it settles, and that it allows for."""


class Programme:
    def __init__(self) -> None:
        self._variables: list[tuple[float, float, float, bool]] = []
        self._rows: list[tuple[Sum, float, float]] = []

    def variable(
        self, cost: float = 0, low: float = -np.inf, high: float = np.inf, *, whole: bool = False
    ) -> int:
        self._variables.append((cost, low, high, whole))
        return len(self._variables) - 1

    def at_least(self, terms: Sum, low: float) -> None:
        self._rows.append((terms, low, np.inf))

    def equal(self, terms: Sum, value: float) -> None:
        self._rows.append((terms, value, value))

    def penalise(self, terms: Sum, cost: float) -> None:
        """Pay for the size of a sum, whatever its sign."""
        self.equal({**terms, self.variable(cost, 0): 1, self.variable(cost, 0): -1}, 0)

    def solve(self, fixed: Mapping[int, float] | None = None) -> tuple[Real, float] | None:
        """The variables and their cost, or None if there are none that keep the constraints."""
        variables = np.transpose(self._variables)
        for variable, value in (fixed or {}).items():
            variables[1:3, variable] = value
        return _solved(variables, *self._constraints())

    def solve_by_stages(self, stages: Mapping[int, int]) -> tuple[Real, float] | None:
        """For a long chain, in which each variable meets only those of `stages` near its own.

        The search for whole numbers grows far faster than the chain, so it is made in a window
        that slides along it. All the other variables are then found at once.
        """
        variables, (matrix, limits) = np.transpose(self._variables), self._constraints()
        stage = np.array([stages.get(k, 0) for k in range(len(self._variables))])
        needed = np.maximum.reduceat(stage[matrix.indices], matrix.indptr[:-1])
        whole, x = variables[3] > 0, np.zeros(len(stage))
        for start in range(0, max(stage.max() + 1 - _AHEAD, 1), _STRIDE):
            seen = stage < start + _STRIDE + _AHEAD
            free = seen & (stage >= np.where(whole, start, start - _BEHIND))
            rows = (needed < start + _STRIDE + _AHEAD) & (needed >= start - _BEHIND)
            given = matrix[rows] @ np.where(free, 0, x)
            found = _solved(variables[:, free], matrix[rows][:, free], limits[:, rows] - given)
            if found is None:
                return self.solve()
            x[free] = found[0]
        variables[1:3, whole], variables[3] = x[whole].round(), 0
        return _solved(variables, matrix, limits) or self.solve()

    def _constraints(self) -> tuple[sparse.csr_array, Real]:
        entries = [(k, *term) for k, row in enumerate(self._rows) for term in row[0].items()]
        rows, columns, values = np.transpose(entries)
        places = rows.astype(np.intc), columns.astype(np.intc)
        matrix = sparse.csr_array((values, places), (len(self._rows), len(self._variables)))
        return matrix, np.transpose([row[1:] for row in self._rows])


def _solved(variables: Real, matrix: sparse.csr_array, limits: Real) -> tuple[Real, float] | None:
    cost, low, high, whole = variables
    with _without_output() if whole.any() else nullcontext():
        found = milp(
            cost,
            integrality=whole,
            bounds=Bounds(low, high),
            constraints=LinearConstraint(matrix, *limits),
            options={"mip_rel_gap": 0.01, "node_limit": 200},
        )
    return None if found.x is None else (found.x, float(found.fun))


@contextmanager
def _without_output() -> Iterator[None]:
    """HiGHS prints a debugging line for some integer programmes, which would spoil `--json`."""
    try:
        kept = os.dup(1)
    except OSError:  # a windowed program has no standard output
        yield
        return
    try:
        with open(os.devnull, "wb") as nowhere:  # noqa: PTH123
            os.dup2(nowhere.fileno(), 1)
        yield
    finally:
        os.dup2(kept, 1)
        os.close(kept)
