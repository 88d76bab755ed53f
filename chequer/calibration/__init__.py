"""From a network analyser's measurements of a built board to new weights and a better model."""

import os
from collections.abc import Iterable, Sequence

import numpy as np
from threadpoolctl import threadpool_limits

from chequer.calibration.fit import fitted
from chequer.calibration.measurement import Source, read_measurement
from chequer.calibration.model import BoardModel
from chequer.calibration.ports import numbering
from chequer.calibration.result import MEASURED, Calibration
from chequer.display.rows import CLOSED_FORM
from chequer.errors import InputError
from chequer.folder.opening import open_folder
from chequer.network.circuit.cascade import s_at
from chequer.progress import Progress, silent
from chequer.spec.calibrate import CalibrateSection
from chequer.spec.load import validated
from chequer.spec.settings import overlaid, stated_options
from chequer.synthesis import read_synthesis

__all__ = ["Calibration", "calibrate"]

_CONNECTED = 1e-3  # a weaker path of the design need not be measured
_FITTED_SHARE = 0.1  # of the frequency, to each side: the tile model is best at the centre


def calibrate(
    folder: str | os.PathLike[str],
    files: Source | Iterable[Source],
    *,
    ports: str | Sequence[str] | None = None,
    height: str | float | None = None,
    connector_delay_ps: float | None = None,
    strict: bool | None = None,
    progress: Progress = silent,
) -> Calibration:
    """Compare measurements of the board in `folder` with its design.

    `files` is one Touchstone file of every port, or files of a few ports each, named like
    `x1_y2.s2p` or `board_P1P5.s2p`, or a folder of them. Numbered ports are x1…xN, y1…yM unless
    `ports` lists what they are. `height` is the dielectric's, if it was measured, and
    `connector_delay_ps` that of one connector, if it is known or was de-embedded (0). `strict`
    is for the command's exit code. Each overrides its key in the `[calibrate]` of the build's spec.

    With `out` a built 1 × 2 divider on RO4003C, and its own simulation for a measurement:

    >>> found = chequer.calibrate("out", "out/feed.s3p", connector_delay_ps=0)
    >>> round(found.permittivity, 2)
    3.55
    """
    built = open_folder(folder)
    plan, frequency = built.plan, built.plan.medium.frequency
    if plan.antennas:
        raise InputError(
            f"The board in {built.path} ends in radiators, so an analyser cannot reach its element "
            "ports. Calibrate a board with connectors from the same laminate and fab."
        )
    feed, elements = built.feed, built.phi.shape[1]
    keys = {"ports": ports, "height": height, "connector_delay_ps": connector_delay_ps}
    given = validated(stated_options(keys | {"strict": strict}), CalibrateSection, "options")
    section: CalibrateSection = overlaid(built.spec.calibrate, given)
    delay = section.connector_delay_ps and section.connector_delay_ps * 1e-12
    dielectric = section.height

    needed = abs(s_at(feed, frequency)) > _CONNECTED
    needed[:elements, :elements] = needed[elements:, elements:] = False
    sources = [files] if isinstance(files, str | os.PathLike) else files
    numbers = numbering(section.ports, plan.ports)
    measured = read_measurement(sources, plan.ports, frequency, needed, numbers)
    response = measured.feed.s[measured.centre, elements:, :elements]
    if not (alive := np.linalg.norm(response, axis=1) > _CONNECTED).all():
        raise InputError(
            f"In the measurement nothing reaches y{alive.argmin() + 1} from the element ports. "
            "Check its cable and connector, and that the files hold S21."
        )

    points = measured.near(_FITTED_SHARE, int(np.clip(500 / len(plan.ports), 7, 41)))
    is_refined = built.model != CLOSED_FORM
    with threadpool_limits(1):
        model = BoardModel(plan, measured.feed.f[points], dielectric, feed if is_refined else None)
        fit = fitted(model, measured.feed.s[points], measured.known, delay, progress)
        synthesis = read_synthesis(built)
        synthesis = synthesis and synthesis.through(response, source=MEASURED, progress=progress)
    return Calibration(built, measured, points, model, fit, synthesis, section.strict)
