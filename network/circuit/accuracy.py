"""How well a real network's S-parameters give Φ, in the measures of Laue 7.4.3."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from chequer.arrays import Complex, Real

COUNTED = 0.1
"""Entries weaker than this share of their row's peak are left out of the response error."""


@dataclass(frozen=True, eq=False)
class Accuracy:
    """Worst-case figures at one frequency, and the port weights with `weights @ S ≈ Φ`.

    `stray_db` is the largest error among the entries that the response error leaves out,
    relative to their row's peak. A figure that has nothing to measure is None.
    """

    error_db: float
    error_deg: float
    stray_db: float | None
    return_loss_db: float
    isolation_db: float | None
    transmit_loss_db: float
    receive_loss_db: float
    weights: Complex

    def error_over(self, goal_db: float, goal_deg: float) -> float:
        """The response error as a multiple of a goal, which is met up to 1."""
        share = max(self.error_db / goal_db, self.error_deg / goal_deg)
        return share if np.isfinite(share) else np.inf


def port_weights(response: Complex, phi: Complex, mixed: bool) -> Complex:
    """The least-squares weights: one for each port, or a full matrix if the ports are `mixed`."""
    if mixed:
        return phi @ np.linalg.pinv(response)
    return np.diag((phi * response.conj()).sum(axis=1) / (abs(response) ** 2).sum(axis=1))


def importance(phi: Complex) -> Real:
    """What turns an error in each entry into a relative one, weak entries aside."""
    return 1 / np.maximum(abs(phi), COUNTED * abs(phi).max(axis=1, keepdims=True))


def loss_db(amplitude: ArrayLike, floor: float = 1e-12) -> Real:
    return -20 * np.log10(np.maximum(np.abs(amplitude), floor))


def counted_entries(phi: Complex) -> np.ndarray:
    return abs(phi) >= COUNTED * abs(phi).max(axis=1, keepdims=True)


def error_scale(phi: Complex) -> Real:
    """What an entry's error is divided by: its own size, or its row's peak if it is weak."""
    return np.where(counted_entries(phi), abs(phi), abs(phi).max(axis=1, keepdims=True))


@dataclass(frozen=True, eq=False)
class Errors:
    """One value for each response of a stack. `vector_error` is a fraction."""

    error_db: Real
    error_deg: Real
    deviation_db: Real
    deviation_deg: Real
    vector_error: Real


def errors(realised: Complex, phi: Complex, *, across_rows: bool = False) -> Errors:
    """Half the spread and the standard deviation of `realised` / Φ, and the largest error.

    The spread is that of the worst row. With fixed weights the rows can also drift apart, which
    shows only if it is taken `across_rows`.
    """
    counted = counted_entries(phi)
    logs = np.log(realised / np.where(counted, phi, 1) + 1e-300)
    axis = (-2, -1) if across_rows else -1
    spreads, deviations = [], []
    for values in (logs.real * 20 / np.log(10), np.degrees(logs.imag)):
        top = values.max(axis, where=counted, initial=-np.inf, keepdims=True)
        bottom = values.min(axis, where=counted, initial=np.inf, keepdims=True)
        spreads.append((top - bottom).max(axis=(-2, -1)) / 2)
        centred = values - values.mean(axis, where=counted, keepdims=True)
        deviations.append(centred.std(axis=(-2, -1), where=counted))
    vector = (abs(realised - phi) / error_scale(phi)).max(axis=(-2, -1))
    return Errors(spreads[0], spreads[1], deviations[0], deviations[1], vector)


def port_figures(s: Complex, elements: int, driven: Sequence[int] | None = None) -> dict[str, Real]:
    """Match, isolation and losses of a stack of S-matrices. One y port alone has no isolation."""
    response, between = s[..., elements:, :elements], abs(s[..., elements:, elements:])
    reflections = abs(np.diagonal(s, axis1=-2, axis2=-1))[..., list(driven or range(s.shape[-1]))]
    crosstalk = between[..., ~np.eye(between.shape[-1], dtype=bool)]
    amplitudes = {
        "return_loss_db": reflections.max(axis=-1),
        "isolation_db": crosstalk.max(axis=-1) if crosstalk.size else None,
        "transmit_loss_db": np.linalg.norm(response, axis=-1).min(axis=-1),
        "receive_loss_db": np.linalg.norm(response, axis=-2).max(axis=-1),
    }
    return {name: loss_db(value) for name, value in amplitudes.items() if value is not None}


def accuracy(
    s: Complex, phi: Complex, mixed: bool, driven: Sequence[int] | None = None
) -> Accuracy:
    """Figures of the S-matrix with ports x1…xN, y1…yM.

    Isolation is between the y ports. Return loss is that of the `driven` ports, or of all.
    """
    elements = phi.shape[1]
    response = s[elements:, :elements]
    weights = port_weights(response, phi, mixed)
    realised, peaks = weights @ response, abs(phi).max(axis=1, keepdims=True)
    found, stray = errors(realised, phi), (abs(realised - phi) / peaks)[~counted_entries(phi)]
    ports = {name: float(value) for name, value in port_figures(s, elements, driven).items()}
    return Accuracy(
        error_db=float(found.error_db),
        error_deg=float(found.error_deg),
        stray_db=-float(loss_db(stray.max())) if stray.size else None,
        return_loss_db=ports["return_loss_db"],
        isolation_db=ports.get("isolation_db"),
        transmit_loss_db=ports["transmit_loss_db"],
        receive_loss_db=ports["receive_loss_db"],
        weights=weights,
    )
