"""A finished design, as a user's program sees it."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import gdstk
import skrf

from chequer.arrays import Complex
from chequer.bandwidth import Bandwidth
from chequer.design.build import Build
from chequer.design.cell import BareCell, bare_cell
from chequer.design.files import write_build
from chequer.display.notebook import card
from chequer.display.rows import build_rows, verdict_rows
from chequer.layout.writers.artwork import Artwork
from chequer.layout.writers.gds import gds_library
from chequer.progress import Progress, silent
from chequer.synthesis import Synthesis
from chequer.verdict import missed_goals


@dataclass(frozen=True, eq=False, repr=False)
class Design:
    """What `build` returns."""

    _build: Build

    def __repr__(self) -> str:
        width, length = (f"{side * 1e3:.0f}" for side in self._build.board.outline.bounds[2:])
        shape, found = "{} × {}".format(*self.phi.shape), self._build.accuracy
        error = f"{found.error_db:.3f} dB and {found.error_deg:.2f}° error ({self.model})"
        return f"<Design {shape}: {width} × {length} mm, {error}>"

    def _repr_html_(self) -> str:
        from chequer.layout.writers.picture import write_picture  # slow to import

        summary, draw = self.summary(), partial(write_picture, Artwork(self._build.board))
        return card(summary["name"], draw, [*build_rows(summary), *verdict_rows(summary)])

    @property
    def phi(self) -> Complex:
        """The matrix that was asked for."""
        return self._build.layout.needs.phi

    @property
    def feed(self) -> skrf.Network:
        """The `skrf.Network` of the drawn copper, with ports x1…xN, y1…yM.

        They lie at the board's edge, or at the radiators' feeds.
        """
        return self._build.response.feed

    @property
    def model(self) -> str:
        """The model that gave `feed`: "planar" if the whole copper was solved."""
        return self._build.response.model

    @property
    def cascade(self) -> skrf.Network:
        """The same ports by the circuit model, which knows no coupling between parts."""
        return self._build.response.cascade

    @property
    def library(self) -> gdstk.Library:
        """The `gdstk.Library` of `board.gds`, in micrometres. Each use makes a new one."""
        return gds_library(self._build.board)

    @property
    def bare(self) -> BareCell:
        """The feed network alone, as in `feed.gds`: a `BareCell`. Each use makes a new one."""
        return bare_cell(self._build.board)

    @property
    def response(self) -> Complex:
        """M × N, from the elements to the subarray ports, at the design frequency."""
        return self._build.transmission.copy()

    @property
    def weights(self) -> Complex:
        """M × M, with `weights @ response ≈ phi`. Diagonal unless the ports are mixed."""
        return self._build.accuracy.weights.copy()

    @property
    def synthesis(self) -> Synthesis | None:
        """For a synthesised Φ, the `Synthesis` on this board's own ports. Otherwise None."""
        return self._build.synthesis

    @property
    def ports(self) -> skrf.Network | None:
        """The `skrf.Network` of y1…yM with the radiators connected, or None without radiators."""
        return self._build.array.beams.network if self._build.array else None

    @property
    def bandwidth(self) -> Bandwidth:
        """Error, match, loss and SLL against frequency.

        `over(0.1)` gives the worst in a 10 % band, and `between(low, high)` those between two
        frequencies in hertz.
        """
        return self._build.bandwidth

    @property
    def missed_goals(self) -> tuple[str, ...]:
        """A sentence for each goal that the simulated board does not meet."""
        return missed_goals(self._build.checks)

    @property
    def warnings(self) -> tuple[str, ...]:
        """What to know before ordering, such as a model or a part outside its range."""
        return self._build.warnings

    def summary(self) -> dict[str, Any]:
        """What `summary.json` holds. Lengths are in metres."""
        return self._build.summary()

    def write(self, folder: str | Path, *, progress: Progress = silent) -> None:
        """Write every file of the design into `folder`: all of them, or none."""
        write_build(self._build, folder, progress)
