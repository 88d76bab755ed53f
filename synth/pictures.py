"""The frame of a picture of a few panels, and the panel of a planar array's whole pattern."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes

from chequer.files.pictures import png_figure
from chequer.synth.hemisphere import beam_levels_db
from chequer.synth.steered import SteeredArray


@contextmanager
def panels(path: Path, mosaic: str, heights: tuple[float, ...]) -> Iterator[dict[str, Axes]]:
    """Axes named and placed by the letters of `mosaic`, in rows `heights` inches high."""
    with png_figure(path, (8, sum(heights)), 110, layout="constrained") as figure:
        yield figure.subplot_mosaic(mosaic, height_ratios=heights)


def draw_hemisphere(axes: Axes, design: SteeredArray, beam: int, start_v: float) -> None:
    """The pattern of row `beam` of the table."""
    u, v, levels = beam_levels_db(design, beam, start_v)
    hidden = np.ma.masked_where(np.hypot(u, v[:, None]) > 1, levels)
    image = axes.pcolormesh(u, v, hidden, vmin=-50, vmax=0)
    label = design.goal.label(float(design.table.directions[beam]))
    axes.set(aspect="equal", xlabel="u", ylabel="v", title=f"Beam at {label} (dB)")
    axes.figure.colorbar(image, shrink=0.8)
