"""What a measurement says of a board: its figures, its new weights, and its laminate."""

import json
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import skrf

from chequer.arrays import Complex
from chequer.bandwidth import Bandwidth, bandwidth_of, steering_of
from chequer.bandwidth.files import write_bandwidth
from chequer.calibration.fit import Fit
from chequer.calibration.measurement import Measurement, pair_names
from chequer.calibration.model import BoardModel
from chequer.calibration.plot import draw_fit
from chequer.calibration.warnings import fit_warnings, mix_ups
from chequer.files.formats import SUMMARY
from chequer.folder.opening import BuiltFolder
from chequer.layout.writers.names import one_line
from chequer.network.circuit.accuracy import Accuracy, accuracy
from chequer.readers.phi import write_phi
from chequer.report import addition
from chequer.synthesis import Synthesis
from chequer.verdict import checked_again, verdict

MEASURED = "measured"


@dataclass(frozen=True, eq=False, repr=False)
class Calibration:
    """What `calibrate` returns. `synthesis` has the steering table for the measured board."""

    _built: BuiltFolder
    _measurement: Measurement
    _points: np.ndarray
    _model: BoardModel
    _fit: Fit
    synthesis: Synthesis | None
    strict: bool = False
    """Whether a missed goal makes the command fail."""

    def __repr__(self) -> str:
        found = self._accuracy
        return (
            f"<Calibration: {found.error_db:.2f} dB and {found.error_deg:.1f}° error (measured), "
            f"permittivity {self.permittivity:.3f}, etch {self.etch * 1e6:+.0f} µm>"
        )

    @property
    def feed(self) -> skrf.Network:
        """The measurement, with ports x1…xN, y1…yM. Pairs that were not measured are 0."""
        return self._measurement.feed.copy()

    @property
    def response(self) -> Complex:
        """M × N at the design frequency, connectors included."""
        elements, measured = self._built.phi.shape[1], self._measurement
        return measured.feed.s[measured.centre, elements:, :elements].copy()

    @property
    def weights(self) -> Complex:
        """M × M, with `weights @ response ≈ Φ`."""
        return self._accuracy.weights.copy()

    @property
    def permittivity(self) -> float:
        """The laminate's, as fitted. It also stands for what is not fitted, such as the height."""
        return self._fit.medium.substrate.permittivity

    @property
    def etch(self) -> float:
        """A line's finished width less its drawn width, in metres."""
        return self._fit.medium.etch

    @property
    def next_build(self) -> dict[str, Any] | None:
        """Options of `build` for the same laminate and fab; None if the fit is in doubt."""
        if self._fit_warnings:
            return None
        substrate = self._fit.medium.substrate
        return {
            "substrate": substrate.name,
            "height": f"{substrate.height * 1e3:g} mm",
            "permittivity": float(f"{self.permittivity:.4g}"),
            "loss_tangent": self._model.plan.medium.substrate.loss_tangent,
            "etch": f"{self.etch * 1e6:z.0f} um",
        }

    @property
    def warnings(self) -> tuple[str, ...]:
        """What was not measured, and any reason to doubt the fit."""
        found = [*self._measurement.warnings, *self._fit_warnings]
        if missing := self._reflections(measured=False):
            found.append(
                f"The reflection was not measured at {', '.join(missing)}, so the return loss is "
                "that of the other ports, and its goal cannot be shown to be met. A one-way sweep "
                "measures it at the analyser's port 1: put that on each of these too."
            )
        return tuple(found)

    def summary(self) -> dict[str, Any]:
        """What `calibration/summary.json` holds, in SI units."""
        fit, designed, measured = self._fit, self._model.plan.medium, asdict(self._accuracy)
        checks = [*checked_again(self._built.summary, measured, MEASURED)]
        if self._reflections(measured=False):  # some ports can miss that goal, but not meet it
            checks = [c for c in checks if c.figure != "return_loss_db" or not c.met]
            measured["return_loss_at"] = self._reflections(measured=True)
        beams = self.synthesis.checks if self.synthesis else ()
        checks += [
            replace(c, model=MEASURED, remedy="") for c in beams if c.model in ("board", MEASURED)
        ]
        return {
            "format": SUMMARY.version,
            "frequency": designed.frequency,
            "files": [path.name for path in self._measurement.files],
            "unmeasured": pair_names(np.triu(~self._measurement.known, 1), self._model.plan.ports),
            "unmeasured_reflections": self._reflections(measured=False),
            "measured": measured,
            "synthesis": self.synthesis and self.synthesis.figures,
            "bandwidth": self._band_summary(),
            "fit": {
                "permittivity": self.permittivity,
                "permittivity_error": fit.permittivity_error,
                "designed_permittivity": designed.substrate.permittivity,
                "etch": self.etch,
                "etch_error": fit.etch_error,
                "designed_etch": designed.etch,
                "loss_tangent": fit.medium.substrate.loss_tangent,
                "frequency_shift": designed.frequency * (1 / self._model.slowing(fit.medium) - 1),
                "connectors": asdict(fit.connectors)
                | {"reflection": [fit.connectors.reflection.real, fit.connectors.reflection.imag]},
                "misfit": fit.misfit,
                "misfit_as_designed": fit.misfit_as_designed,
            },
            "next_build": self.next_build,
            **verdict(checks, self.warnings),
        }

    def write(self) -> None:
        """Add `calibration/` to the build's folder, all of it or nothing, and renew the report."""
        measured, names = self._measurement, self._model.plan.ports
        with addition(self._built.path, "calibration", self.summary(), measured.files) as folder:
            write_phi(self.response, folder / "response.csv")
            write_phi(self.weights, folder / "weights.csv")
            s = measured.feed.s[self._points]
            draw_fit(self._model.f, s, self._fit, names, folder / "fit.png")
            if self._bandwidth:
                write_bandwidth(self._bandwidth, folder, MEASURED)
            if self.synthesis:
                self.synthesis.write_files(folder)
            if options := self.next_build:
                (folder / "next_build.toml").write_bytes(_board_table(options).encode())

    def _band_summary(self) -> dict[str, Any] | None:
        """A band of a VSWR needs the reflection at every port."""
        found = self._bandwidth.summary() if self._bandwidth else None
        if found and self._reflections(measured=False):
            found["bands"] = [band for band in found["bands"] if "VSWR" not in band["name"]]
        return found

    def _reflections(self, *, measured: bool) -> list[str]:
        known = zip(self._model.plan.ports, self._measurement.known.diagonal(), strict=True)
        return [name for name, is_known in known if is_known == measured]

    @cached_property
    def _fit_warnings(self) -> tuple[str, ...]:
        s, ports = self._measurement.feed.s[self._points], self._model.plan.ports
        swapped = mix_ups(s, self._fit.s_as_designed, self._built.phi.shape[1], ports)
        return (*swapped, *fit_warnings(self._fit))

    @property
    def _has_isolation(self) -> bool:
        elements = self._built.phi.shape[1]
        return bool(np.triu(self._measurement.known[elements:, elements:], 1).any())

    @cached_property
    def _accuracy(self) -> Accuracy:
        found = accuracy(
            self._measurement.feed.s[self._measurement.centre],
            self._built.phi,
            self._built.layout.mixed_ports,
        )
        return found if self._has_isolation else replace(found, isolation_db=None)

    @cached_property
    def _bandwidth(self) -> Bandwidth | None:
        points, frequency = self._measurement.near(0.2, 161), self._model.plan.medium.frequency
        if len(points) < 5:
            return None
        feed, band = self._measurement.feed[points], self._built.summary.get("bandwidth") or {}
        steering = steering_of(self.synthesis)
        found = bandwidth_of(
            feed,
            self._built.phi,
            self._built.layout.mixed_ports,
            frequency,
            band.get("designed_for"),
            steering,
        )
        if not self._has_isolation:
            found.ports.pop("isolation_db", None)
        return found


def _board_table(options: dict[str, Any]) -> str:
    values = {key: one_line(v) if isinstance(v, str) else v for key, v in options.items()}
    keys = (f"{key} = {json.dumps(value, ensure_ascii=False)}\n" for key, value in values.items())
    return "# For the next board from the same laminate and fab.\n[board]\n" + "".join(keys)
