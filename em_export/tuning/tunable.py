"""What a tuner knows of a board, and what a feed is tuned for."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from chequer.arrays import Complex, Indices, Real


class Tunable(Protocol):
    """Dimensions, and a circuit model of them. A change of `scale` alters S by about 1."""

    start: Real
    low: Real
    high: Real
    scale: Real

    def on_grid(self, values: Real) -> Real: ...

    def s(self, values: Real, frequencies: Real) -> Complex: ...

    def slopes(self, values: Real, frequencies: Real, entries: Indices | None = None) -> Complex:
        """Along a first axis: of all of S, or of the `entries`, which are rows and columns."""


@dataclass(frozen=True, eq=False, kw_only=True)
class TuningGoal:
    """Φ within `error_db` and `error_deg` at the middle one of the `frequencies`.

    Tuning ends at `enough` times those errors. The ports are matched as well as that allows, and to
    `return_loss_db`. Only a response that would miss by more than `needed` times those errors may
    take that down to `least_match_db`.

    With `keep_circuit` the circuit's own response is restored at every frequency in place of Φ,
    since to restore Φ would undo a design across a band or for yield. With `match_only`, the
    other frequencies merely keep their match, as long as the response does not need it.
    """

    phi: Complex
    mixed: bool
    frequencies: Real
    error_db: float
    error_deg: float
    return_loss_db: float = 0.0
    enough: float = 1.0
    needed: float = np.inf
    least_match_db: float = 0.0
    keep_circuit: bool = False
    match_only: bool = False
