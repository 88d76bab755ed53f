"""A feed matrix with its steering table, its figures and its plots, whatever the method."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike
from threadpoolctl import threadpool_limits

from chequer.arrays import Complex, Real
from chequer.display.notebook import card
from chequer.display.rows import figure_rows, verdict_rows
from chequer.errors import InputError
from chequer.files.formats import SUMMARY
from chequer.files.json import write_json
from chequer.folder.writing import staged
from chequer.progress import Progress, silent
from chequer.readers.phi import checked_phi, write_phi
from chequer.spec.load import validated
from chequer.spec.methods.direction_finding import DirectionFindingSection
from chequer.spec.options import DirectionOptions
from chequer.synth.array import AntennaArray
from chequer.synth.direction.estimators import Estimator
from chequer.synth.direction.trials import ErrorCurves
from chequer.synth.elements import Element
from chequer.synth.figures import degrees, figures
from chequer.synth.steered import SteeredArray
from chequer.synth.table import write_steering_table
from chequer.synthesis.direction_finding import DirectionFinder, curve_figures, error_check, passive
from chequer.synthesis.methods.outcome import Outcome
from chequer.synthesis.storage import About, write_synthesis
from chequer.verdict import Check, missed_goals, verdict
from chequer.version import __version__

BOARD = "from the board's response"


@dataclass(frozen=True, eq=False)
class Synthesis:
    """A feed matrix with its steering weights and figures, as `synthesise` returns it."""

    _about: About = field(repr=False)
    _outcome: Outcome = field(repr=False)
    _design: SteeredArray = field(repr=False)
    """The outcome's, or the same behind a board's response."""
    _notes: tuple[str, ...] = field(repr=False)
    _source: str = field(default="ideal network", repr=False)
    read: tuple[str, ...] = field(default=(), repr=False)
    """How the files of patterns, coupling or Φ that the spec names were read."""

    def _repr_html_(self) -> str:
        def draw(path: Path) -> None:
            self.write_files(path.parent)
            plots = path.parent.glob("*.png")
            min(plots, key=lambda plot: ("pattern" not in plot.name, plot.name)).rename(path)

        rows = [*figure_rows(self.figures), *verdict_rows(self.summary())]
        return card("{} × {} feed matrix".format(*self.phi.shape), draw, rows)

    @property
    def _ideal(self) -> SteeredArray | None:
        """The design on Φ itself, once `_design` is that on a board."""
        return None if self._design is self._outcome.design else self._outcome.design

    @property
    def method(self) -> str:
        """The spec's `method`, such as "sll"."""
        return self._about.method

    @property
    def mix_ports(self) -> bool:
        """Whether a network may mix the ports; if not, each must keep its own row of Φ."""
        return self._outcome.mix_ports

    @property
    def phi(self) -> Complex:
        """M × N, as synthesised: y = Φ x."""
        return self._design.phi.copy()

    @property
    def positions(self) -> Real:
        """N × 2, in wavelengths: x along the array, y towards broadside.

        A planar array has a third column, z, across its rows.
        """
        return self._design.array.positions.copy()

    @property
    def steering_deg(self) -> Real:
        """The direction of each row of `weights`, clockwise from broadside."""
        return degrees(self._design.goal, self._design.table.directions)

    @property
    def weights(self) -> Complex:
        """A row for each direction. The beam is `weights[k] @ y`, with no conjugation."""
        return self._design.table.weights.copy()

    @property
    def figures(self) -> dict[str, Any]:
        """The worst figures over the steering range, ready for JSON.

        Those of the method alone are under its name.
        """
        found = {"ports": "phi" if self._ideal is None else "board"} | figures(self._design)
        if own := self._outcome.figures(self._design):
            found[self.method] = own
        if self._curves is not None:
            found["direction_finding"] = curve_figures(self._curves)
        return found

    @property
    def warnings(self) -> tuple[str, ...]:
        """What was assumed, or changed from the spec."""
        found = [*self._notes, *self._outcome.warnings(self._design)]
        if self._ideal is not None:
            before, after = (figures(d)["masked_sll_db"] for d in (self._ideal, self._design))
            if before is not None and after > before + 0.1:
                refit = self.method == "sll" and not self._design.optimised
                advice = ' weights = "optimised" in [synthesis] refits the weights to the board.'
                found.append(
                    f"The board's errors raise the sidelobes or fill the soft nulls by "
                    f"{after - before:.2f} dB.{advice if refit else ''}"
                )
        return tuple(found)

    @property
    def missed_goals(self) -> tuple[str, ...]:
        """A sentence for each goal of the spec that is not met."""
        return missed_goals(self.checks)

    @property
    def checks(self) -> tuple[Check, ...]:
        """Each goal of the spec with its figure and its limit, met or not."""
        return (*self._outcome.checks(self._design), *self._error_checks)

    def through(
        self, response: ArrayLike, *, source: str = BOARD, progress: Progress = silent
    ) -> "Synthesis":
        """The weights and figures for a real network, from its M × N response y = S x.

        S may be lossy and may mix the ports of Φ in any invertible way. `phi` stays as it is.
        `source` goes into the titles of the plots.
        """
        ports = checked_phi(response, "The response")
        if ports.shape != self._design.phi.shape:
            raise InputError(
                "The response is {} × {}, but Φ is {} × {}. Give a row for each port y and a "
                "column for each element x.".format(*ports.shape, *self._design.phi.shape)
            )
        if np.linalg.matrix_rank(ports, rtol=1e-9) < np.linalg.matrix_rank(self.phi, rtol=1e-6):
            raise InputError(
                "Some ports of the response only repeat others, so no weights can undo their mix. "
                "Check the order of its ports."
            )
        return replace(self, _design=self._design.through(ports, progress), _source=source)

    def find_directions(
        self, samples: ArrayLike, sources: int = 1, *, estimator: Estimator = "music"
    ) -> Real:
        """The ascending directions, in degrees, of the sources in M × T samples of the ports.

        `estimator` is "music" or "mvdr". There are fewer if the spectrum has fewer peaks.
        """
        finder = DirectionFinder(self._design, self._settings({}), self._design.response)
        return finder.directions_deg(samples, sources, estimator)

    def direction_error(self, **keys: Unpack[DirectionOptions]) -> dict[str, list[float]]:
        """The RMS errors of MUSIC and MVDR and their bound, in degrees, against `snr_db`.

        The `keys` are those of `[synthesis.direction_finding]`, and override the spec's.
        """
        return curve_figures(self._trials(self._settings(keys)))["curves"]

    def summary(self) -> dict[str, Any]:
        """What `summary.json` holds."""
        return {
            "format": SUMMARY.version,
            "chequer": __version__,
            "name": self._about.name,
            "read": list(self.read),
            "method": self.method,
            "seed": self._about.seed,
            "positions": (self.positions.round(12) + 0.0).tolist(),
            "figures": self.figures,
            **verdict(self.checks, self.warnings),
        }

    def write_files(self, folder: str | Path) -> None:
        """Put the steering table and the plots straight into a folder that exists."""
        from chequer.synth.direction.files import write_curves
        from chequer.synth.plots import write_plots

        write_steering_table(self._design, Path(folder) / "steering.csv")
        if self._ideal is not None and self._source == BOARD:
            write_synthesis(self._about, self._outcome, self._design.array, Path(folder))
        with threadpool_limits(1):
            write_plots(self._design, Path(folder), self._source)
            if self._curves is not None:
                write_curves(self._curves, Path(folder), self._source)
            self._outcome.write_files(self._design, Path(folder))

    def write(self, folder: str | Path) -> None:
        """Write `phi.csv`, `steering.csv`, the plots and `summary.json`: all of them or none."""
        with staged(folder, command="synth") as scratch:
            write_phi(self.phi, scratch / "phi.csv")
            self.write_files(scratch)
            write_json(self.summary(), scratch / "summary.json")

    def _settings(self, keys: Mapping[str, Any]) -> DirectionFindingSection:
        stated = dict(self._about.direction_finding or ())
        return validated(stated | dict(keys), DirectionFindingSection, "direction_error")

    def _trials(self, settings: DirectionFindingSection) -> ErrorCurves:
        response = self._design.response
        if self._ideal is None and settings.noise == "ports":
            response = passive(response, self.mix_ports)
        return DirectionFinder(self._design, settings, response).curves(self._about.seed)

    @cached_property
    def _curves(self) -> ErrorCurves | None:
        settings = self._about.direction_finding
        return None if settings is None else self._trials(settings)

    @property
    def _error_checks(self) -> list[Check]:
        limit = self._about.direction_finding and self._about.direction_finding.max_error_deg
        if not limit or self._curves is None:
            return []
        return [error_check(self._curves, limit, self._outcome.model(self._design))]


def with_elements(synthesis: Synthesis, response: Complex, element: Element) -> Synthesis:
    """As `through` a board, whose elements have these patterns."""
    design = steered_array(synthesis)
    real = design.through(response, array=AntennaArray(design.array.positions, element))
    return replace(synthesis, _design=real, _source=BOARD)


def steered_array(synthesis: Synthesis) -> SteeredArray:
    """The array, goal and beams behind a result, for the stages. They are no public interface."""
    return synthesis._design  # noqa: SLF001 (this module's own)
