"""Spacing the rows of a feed so that what they radiate does the least harm.

More line between two rows delays one against the other. Lines that run along the row of patches
radiate in the scan plane with the other polarisation, which no weights can undo. Beside columns,
the feed is also one more array below them, with a beam of its own.
"""

from collections.abc import Callable, Sequence

import numpy as np

from chequer.arrays import Complex, Real
from chequer.em_export.planar.currents import Currents
from chequer.em_export.planar.radiation import sideways_field
from chequer.em_export.tuning.pattern import Aim
from chequer.layout.half_space import IN_FRONT, SCAN
from chequer.layout.radiation import ANGLES

PROBE = 2.0
_DELAYS, _FULL_TURN = np.linspace(0, np.pi, 13), np.arange(16) * np.pi / 8
_HARMLESS = 0.6  # of the ideal sidelobes' field
_GAIN = 0.3  # dB of sidelobes that a dB of gain is worth
_PRICE = 0.05  # nepers of that field, for a radian more line


def quiet_delays(currents: Currents, cuts: Real, aims: Sequence[Aim], peaks: Complex) -> Real:
    """The radians to add at each of the `cuts`, which are heights from the top down.

    `peaks` are the fields of the `aims` at their peaks.
    """
    band = (currents.model.structure.mesh.centroids[:, 1, None] < cuts).sum(axis=1)
    fields = sideways_field(currents, ANGLES[IN_FRONT], band[:, None] == np.arange(len(cuts) + 1))
    shares = np.concatenate(
        [
            np.tensordot(aim.weights, fields, 1)[:, aim.lobe.beyond[SCAN]] / peak / aim.levels[0]
            for aim, peak in zip(aims, peaks, strict=True)
        ],
        axis=1,
    )

    def cost(delays: Real) -> float:
        late = np.append(np.cumsum(delays[::-1])[::-1], 0)
        worst = abs(np.exp(-1j * late) @ shares).max(initial=_HARMLESS)
        return float(np.log(worst) + _PRICE * delays.sum())

    return _least(cost, len(cuts), _DELAYS)


def delays_below_columns(
    fields: Complex, probed: Sequence[Complex | None], rates: Real, aims: Sequence[Aim]
) -> Real:
    """The radians to add at each cut, from the top down, for the lowest sidelobes anywhere.

    `probed` are the board's `fields` with a `PROBE` more at each cut in turn, if that is sound.
    In each direction, what lies below a cut gains `rates` times its delay on what lies above.
    """
    gained = np.exp(1j * PROBE * rates)[:, None] - 1
    below = [fields]
    for each in probed:
        below.append(below[-1] if each is None else (np.exp(1j * PROBE) * each - fields) / gained)
    bands = -np.diff(below, axis=0, append=0)
    beams = [np.tensordot(aim.weights, bands, (0, 1)) for aim in aims]

    def cost(delays: Real) -> float:
        if any(each is None and delay for each, delay in zip(probed, delays, strict=True)):
            return np.inf
        turns, worst = np.exp(1j * np.outer(np.cumsum([0, *delays]), rates))[..., None], []
        for aim, beam in zip(aims, beams, strict=True):
            sizes = np.linalg.norm((turns * beam).sum(axis=0), axis=1)
            peak = sizes[aim.lobe.peak]
            share = max(sizes[aim.lobe.beyond].max(initial=0) / peak, aim.levels[1])
            worst.append(np.log(share) - _GAIN * np.log(peak))
        return float(np.mean(worst) + _PRICE / 2 * delays.sum())

    return _least(cost, len(probed), _FULL_TURN)


def _least(cost: Callable[[Real], float], count: int, choices: Real) -> Real:
    """By changing one delay at a time."""
    delays = np.zeros(count)
    for _ in range(2 * count):
        delays = min(
            (delays + (x - delays) * one for one in np.eye(count) for x in choices), key=cost
        )
    return delays
