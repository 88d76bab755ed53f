"""A board's figures against frequency, and their worst values over bands (Laue's Table 7.1)."""

import math
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import skrf

from chequer.arrays import Complex, Real
from chequer.network.circuit.accuracy import errors, port_figures
from chequer.network.circuit.weighting import received, weighted
from chequer.synth.wideband import Steering

WEIGHTINGS = ("fixed", "recomputed")
USUAL_BAND = 0.1
SLL_RISE_DB = 3.0
_HIGHER_IS_BETTER = ("return_loss_db", "isolation_db")

Curves = dict[str, Real]


@dataclass(frozen=True, eq=False)
class Bandwidth:
    """Curves over `frequencies`. Those in `fixed` and `recomputed` depend on the port weights.

    `ports` has return_loss_db, isolation_db (if there are two y ports), transmit_loss_db and
    receive_loss_db. The others have error_db, error_deg, deviation_db, deviation_deg,
    vector_error and, for a synthesised Φ, sll_db. `band` is the width that was designed for.
    """

    frequency: float
    band: float | None
    frequencies: Real
    ports: Curves
    fixed: Curves
    recomputed: Curves

    def over(self, share: float) -> dict[str, Any]:
        """The worst figures in a band of this relative width, about the design frequency."""
        return self.between(self.frequency * (1 - share / 2), self.frequency * (1 + share / 2))

    def between(self, low: float, high: float) -> dict[str, Any]:
        """The worst figures from `low` to `high` hertz, or in as much of that as was swept."""
        f = self.frequencies
        low, high = (float(np.clip(end, f[0], f[-1])) for end in (low, high))
        at = np.array([low, *f[(f > low) & (f < high)], high])

        def worst(curves: Curves) -> dict[str, float]:
            return {
                name: float((min if name in _HIGHER_IS_BETTER else max)(np.interp(at, f, curve)))
                for name, curve in curves.items()
            }

        return {
            "low": low,
            "high": high,
            "bandwidth": 2 * (high - low) / (high + low),
            "reaches_sweep_end": bool(low <= f[0] or high >= f[-1]),
            **worst(self.ports),
            **{name: worst(getattr(self, name)) for name in WEIGHTINGS},
        }

    def summary(self) -> dict[str, Any]:
        """The table, and the band in which the SLL is within 3 dB of its least value."""
        share = self.band or USUAL_BAND
        bands = [
            {"name": "Design frequency", **self.over(0)},
            {"name": f"{100 * share:.3g} % band", **self.over(share)},
        ]
        for vswr in (1.5, 2.0):
            limit = 20 * math.log10((vswr - 1) / (vswr + 1))
            if edges := self._edges(-self.ports["return_loss_db"], limit):
                bands.append({"name": f"VSWR ≤ {vswr:g}", **self.between(*edges)})
        sll = None
        if "sll_db" in self.fixed:
            sll = {name: self._sll_band(getattr(self, name)["sll_db"]) for name in WEIGHTINGS}
        return {"designed_for": self.band, "bands": bands, "sll": sll}

    def columns(self) -> Curves:
        """Every curve under a name of its own, as in `bandwidth.csv`."""
        named = {f"{k}_{how}": v for how in WEIGHTINGS for k, v in getattr(self, how).items()}
        return {"frequency_hz": self.frequencies, **self.ports, **named}

    def _sll_band(self, curve: Real) -> dict[str, Any] | None:
        least = float(curve.min())
        if (edges := self._edges(curve, least + SLL_RISE_DB)) is None:
            return None
        found = self.between(*edges)
        kept = {key: found[key] for key in ("low", "high", "bandwidth", "reaches_sweep_end")}
        return {"least_db": least, "least_at": float(self.frequencies[curve.argmin()]), **kept}

    def _edges(self, curve: Real, limit: float) -> tuple[float, float] | None:
        """The unbroken band around the design frequency in which `curve` is under `limit`."""
        f = self.frequencies
        centre = int(abs(f - self.frequency).argmin())
        if not curve[centre] <= limit:
            return None

        def edge(where: Real, values: Real) -> float:
            if not (past := int(np.argmax(values > limit))):
                return float(where[-1])
            return float(np.interp(limit, values[past - 1 : past + 1], where[past - 1 : past + 1]))

        return edge(f[centre::-1], curve[centre::-1]), edge(f[centre:], curve[centre:])


def bandwidth_of(
    feed: skrf.Network,
    phi: Complex,
    mixed: bool,
    frequency: float,
    band: float | None = None,
    steering: Steering | None = None,
) -> Bandwidth:
    """The curves of a simulated or measured network with ports x1…xN, y1…yM.

    Fixed weights are those of the point nearest to `frequency`.
    """
    elements, centre = phi.shape[1], int(abs(feed.f - frequency).argmin())

    def both_ways(antennas: Complex | None = None) -> list[Complex]:
        responses, _ = received(feed.s, elements, antennas)
        return [weighted(responses, phi, mixed, at)[0] for at in (centre, None)]

    fixed, recomputed = both_ways()
    curves = asdict(errors(fixed, phi, across_rows=True)), asdict(errors(recomputed, phi))
    if steering is not None:
        scales, antennas = feed.f / frequency, None
        if steering.antennas is not None:
            antennas = np.array([steering.antennas(scale)[1] for scale in scales])
        pairs = zip(scales, np.stack(both_ways(antennas), axis=1), strict=True)
        levels = np.array([steering.at(scale).level_db(pair) for scale, pair in pairs])
        curves[0]["sll_db"], curves[1]["sll_db"] = levels.T
    return Bandwidth(frequency, band, feed.f.copy(), port_figures(feed.s, elements), *curves)
