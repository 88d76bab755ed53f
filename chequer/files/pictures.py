"""The one way to save a plot, so that equal results give equal bytes."""

import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@contextmanager
def png_figure(
    path: Path, size: tuple[float, float], dpi: float, *, flat: bool = False, **more: Any
) -> Iterator["Figure"]:
    """A figure of `size` inches, saved when the block ends. The user's matplotlibrc is ignored.

    One of large `flat` areas is packed by their runs, which is quicker and no larger.
    """
    import matplotlib.style  # slow to import
    from matplotlib.figure import Figure

    with matplotlib.style.context("default"):
        figure = Figure(size, dpi, **more)
        yield figure
        packing = {"compress_type": zlib.Z_RLE} if flat else None
        figure.savefig(path, metadata={"Software": None}, pil_kwargs=packing)
