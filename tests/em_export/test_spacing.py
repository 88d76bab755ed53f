"""Spacing a feed's rows, on point sources whose field is known in closed form."""

import numpy as np

from chequer.em_export.tuning.pattern import Aim
from chequer.em_export.tuning.spacing import PROBE, delays_below_columns
from chequer.layout.half_space import Lobe

V = np.linspace(-1, 1, 201)
RATES = 1 - 0.6 * V
COLUMN = np.hanning(10) @ np.exp(3.8j * np.outer(np.arange(10) - 4.5, V)) / 4.5
AIM = Aim(np.ones(1), COLUMN, Lobe(1, 0, 0, 100, abs(V) > 0.38), (0.03, 0.03), np.arange(0))


def fields(delays):
    """Three rows below the column, whose own beam lies among its sidelobes."""
    rows = np.exp(-4j * np.outer([5, 6, 7], V + 0.5) + 1j * np.outer(np.cumsum(delays), RATES))
    total = (COLUMN + 0.06 * rows.sum(axis=0)) * np.exp(-1j * sum(delays))
    return np.stack([total, 0 * total], axis=-1)[None]


def sidelobe_db(delays):
    sizes = abs(fields(delays)[0, :, 0])
    return 20 * np.log10(sizes[AIM.lobe.beyond].max() / sizes[100])


def test_the_delays_lower_the_true_sidelobes_and_skip_a_cut_that_cannot_be_drawn():
    still, probed = np.zeros(3), [fields(PROBE * one) for one in np.eye(3)]
    assert sidelobe_db(delays_below_columns(fields(still), probed, RATES, [AIM])) < (
        sidelobe_db(still) - 2.5
    )
    fewer = delays_below_columns(fields(still), [*probed[:2], None], RATES, [AIM])
    assert fewer[2] == 0 and sidelobe_db(fewer) < sidelobe_db(still)
