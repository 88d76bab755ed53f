"""What a broadband or robust design minimises: the worst vector error, or the worst sidelobe."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp, softmax

from chequer.arrays import Complex, Real
from chequer.network.circuit.accuracy import error_scale
from chequer.network.circuit.weighting import Pullback, received, weighted
from chequer.synth.wideband import Sidelobes, antennas_of

_OVER_TRIALS = 6
"""The order of the norm over boards. It follows their 95th percentile, and is smooth."""
_SIDELOBE_SHARPNESS = 4
"""Sidelobes differ by a smaller share than errors do, so their norms need a higher order."""


@dataclass(frozen=True, eq=False)
class FigureOfMerit:
    """For S-parameters (trial, frequency, out, in), with `sidelobes` for each frequency or none.

    `fixed` weights are those of the middle frequency.
    """

    phi: Complex
    mixed: bool
    fixed: bool
    sidelobes: Sequence[Sidelobes] = ()

    def realised(self, s: Complex) -> tuple[Complex, Pullback]:
        """The responses after the port weights."""
        responses, to_ports = received(s, self.phi.shape[1], antennas_of(self.sidelobes))
        middle = s.shape[1] // 2 if self.fixed else None
        realised, back = weighted(responses, self.phi, self.mixed, middle)
        return realised, lambda slope: to_ports(back(slope))

    def worst(self, realised: Complex) -> Real:
        """For each trial, as an amplitude."""
        if not self.sidelobes:
            return (abs(realised - self.phi) / error_scale(self.phi)).max(axis=(1, 2, 3))
        levels = [lobes.level_db(realised[:, k]) for k, lobes in enumerate(self.sidelobes)]
        return 10 ** (np.max(levels, axis=0) / 20)

    def cost(self, s: Complex, sharpness: float) -> tuple[float, Complex]:
        """A smooth stand-in for the logarithm of `worst`, and its slope in `s`."""
        realised, back = self.realised(s)
        if not self.sidelobes:
            scale = error_scale(self.phi)
            value, (slope,) = _log_norm([(realised - self.phi) / scale], sharpness, _OVER_TRIALS)
            return value, back(slope / scale)
        seen = [lobes.fields(realised[:, k]) for k, lobes in enumerate(self.sidelobes)]
        orders = _SIDELOBE_SHARPNESS * sharpness, _SIDELOBE_SHARPNESS * _OVER_TRIALS
        value, slopes = _log_norm([fields for fields, _ in seen], *orders)
        pulled = [through(slope) for (_, through), slope in zip(seen, slopes, strict=True)]
        return value, back(np.stack(pulled, axis=1))


def _log_norm(parts: Sequence[Complex], within: float, over: float) -> tuple[float, list[Complex]]:
    """The logarithm of a norm `over` trials, the first axis, of the norm `within` each."""
    faults = np.hstack([part.reshape(len(part), -1) for part in parts])
    powers = faults.real**2 + faults.imag**2 + 1e-16
    scaled = np.log(powers) * (within / 2)
    logs = logsumexp(scaled, axis=1, keepdims=True) / within
    shares = np.exp((scaled - within * logs).clip(-60))  # clear of slow subnormal numbers
    slope = faults * (shares / powers * softmax(over * logs))
    pieces = np.split(slope, np.cumsum([part[0].size for part in parts])[:-1], axis=1)
    value = float(logsumexp(over * logs) - np.log(len(logs))) / over
    return value, [piece.reshape(part.shape) for piece, part in zip(pieces, parts, strict=True)]
