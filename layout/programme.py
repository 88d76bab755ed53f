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
            variables[1:, variable] = value, value, False
        (cost, low, high, whole), (matrix, limits) = variables, self._constraints()
        with _without_output() if whole.any() else nullcontext():
            found = milp(
                cost,
                integrality=whole,
                bounds=Bounds(low, high),
                constraints=LinearConstraint(matrix, *limits),
                options={"mip_rel_gap": 0.01, "node_limit": 200},
            )
        return None if found.x is None else (found.x, float(found.fun))

    def _constraints(self) -> tuple[sparse.csr_array, Real]:
        entries = [(k, *term) for k, row in enumerate(self._rows) for term in row[0].items()]
        rows, columns, values = np.transpose(entries)
        places = rows.astype(np.intc), columns.astype(np.intc)
        matrix = sparse.csr_array((values, places), (len(self._rows), len(self._variables)))
        return matrix, np.transpose([row[1:] for row in self._rows])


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
