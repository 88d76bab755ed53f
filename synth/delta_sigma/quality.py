"""What a quantiser costs in noise and in power, and the γ that balances the two."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from chequer.arrays import Complex, Real
from chequer.synth.delta_sigma.coupling import Feed
from chequer.synth.delta_sigma.noise import sqnr_db, visible_power
from chequer.synth.delta_sigma.quantiser import Quantiser

GAMMAS = np.arange(14, 41) / 20
LOSS_PRICE = 2.0
"""The decibels of SQNR that are worth one of efficiency."""
MOST_TRIED = 24
"""Beams on which each γ is tried."""


@dataclass(frozen=True, eq=False)
class Quantisation:
    """The weights asked for and those given, each beams × rows × columns."""

    ideal: Complex
    coded: Complex
    spacing: tuple[float, float]

    def sqnr_db(self, feed: Feed | None = None) -> float:
        """The ideal beam's peak against the error's mean in view, with or without coupling."""
        ideal, error = self.ideal, self.coded - self.ideal
        if feed is not None:
            ideal, error = ((_flat(w) @ feed.currents.T).reshape(w.shape) for w in (ideal, error))
        signal = abs(_flat(ideal * np.exp(-1j * np.angle(self.ideal))).sum(axis=1)) ** 2
        return sqnr_db(signal, visible_power(error, self.spacing))

    def efficiency_loss_db(self, feed: Feed | None) -> float:
        """Krieger's ρ: the mean efficiency of the ideal weights over that of the codes.

        Without a `feed`, all that is sent into visible space is radiated, and nothing else.
        """

        def efficiency(weights: Complex) -> Real:
            if feed is not None:
                return feed.efficiency(_flat(weights))
            return visible_power(weights, self.spacing) / (abs(_flat(weights)) ** 2).sum(axis=1)

        return float(10 * np.log10(efficiency(self.ideal).mean() / efficiency(self.coded).mean()))


def compared(quantiser: Quantiser, ideal: Complex) -> Quantisation:
    return Quantisation(ideal, quantiser.code(ideal).weights, quantiser.spacing)


def with_best_gamma(
    quantiser: Quantiser, ideal: Complex, feed: Feed | None, max_loss_db: float | None = None
) -> Quantiser:
    """The γ at the knee of SQNR against loss, or that with the best SQNR within `max_loss_db`.

    If no γ is within it, the one with the least loss.
    """
    some = ideal[np.unique(np.linspace(0, len(ideal) - 1, MOST_TRIED).round().astype(int))]

    def merit(gamma: float) -> tuple[float, ...]:
        found = compared(replace(quantiser, gamma=gamma), some)
        sqnr, loss = found.sqnr_db(feed), found.efficiency_loss_db(feed)
        if max_loss_db is None:
            return (sqnr - LOSS_PRICE * loss,)
        return -max(loss, max_loss_db), sqnr

    best = replace(quantiser, gamma=_peak(merit))
    while max_loss_db is not None and best.gamma > GAMMAS[0]:  # now on every beam
        if compared(best, ideal).efficiency_loss_db(feed) <= max_loss_db:
            break
        best = replace(best, gamma=round(best.gamma - 0.01, 2))
    return best


def _peak(merit: Callable[[float], tuple[float, ...]]) -> float:
    coarse = max(GAMMAS.tolist(), key=merit)
    return max((round(coarse + step / 100, 2) for step in range(-4, 5)), key=merit)


def _flat(weights: Complex) -> Complex:
    return weights.reshape(len(weights), -1)
