"""Reasons not to build the next board from a fit."""

from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from chequer.arrays import Complex
from chequer.calibration.fit import Fit

MOST_MISFIT = 0.15
MOST_PERMITTIVITY_ERROR = 0.005
MOST_ETCH_ERROR = 25e-6


def fit_warnings(fit: Fit) -> Iterator[str]:
    share = fit.permittivity_error / fit.medium.substrate.permittivity
    if fit.misfit > MOST_MISFIT:
        yield (
            f"No permittivity and etch explain this measurement: the best leave {fit.misfit:.0%} "
            "of it. Check that it is of this board, that the ports are named as on the "
            "silkscreen, that unused ports had loads, and the solder joints."
        )
    elif fit.at_limit:
        yield (
            "The fit ends at the edge of its range. Check the laminate and its thickness, and "
            "give the measured one with --height."
        )
    elif not (share <= MOST_PERMITTIVITY_ERROR and fit.etch_error <= MOST_ETCH_ERROR):
        yield (
            f"The measurement fixes the permittivity only to ±{min(share, 1):.1%} and the etch to "
            f"±{min(fit.etch_error * 1e6, 999):.0f} µm. Sweep at least 10 % to each side of the "
            "design frequency with less noise, or give --connector-delay-ps."
        )


def mix_ups(s: Complex, designed: Complex, elements: int, names: Sequence[str]) -> Iterator[str]:
    """Whether the paths would look much more like the design with their ports named otherwise.

    Weights can undo a swap of two subarray ports, so the response error need not show it.
    """
    measured, wanted = (network[:, elements:, :elements] for network in (s, designed))

    def unlikeness(rows: np.ndarray, columns: np.ndarray) -> float:
        overlap = abs((measured[:, rows][:, :, columns] * wanted.conj()).sum(axis=(1, 2))).sum()
        return 1 - overlap / np.linalg.norm(measured) / np.linalg.norm(wanted)

    ys, xs = np.arange(len(names) - elements), np.arange(elements)
    tried = {what: unlikeness(ys, order) for what, order in _reorderings(names[:elements])}
    tried |= {what: unlikeness(order, xs) for what, order in _reorderings(names[elements:])}
    best = min(tried, key=tried.__getitem__, default=None)
    if best is not None and tried[best] < unlikeness(ys, xs) / 4 - 1e-3:
        yield f"The measurement looks as if {best}. Check the files' names against the silkscreen."


def _reorderings(names: Sequence[str]) -> Iterator[tuple[str, np.ndarray]]:
    for a, b in combinations(range(len(names)), 2):
        order = np.arange(len(names))
        order[[a, b]] = b, a
        yield f"{names[a]} and {names[b]} were swapped", order
    if len(names) > 3:
        yield f"{names[0]} to {names[-1]} were in reverse order", np.arange(len(names))[::-1]
