"""The beams of a board with radiators: gain, efficiency and match against the steering angle."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import skrf

from chequer.arrays import Complex, Real
from chequer.files.pictures import png_figure
from chequer.files.tables import write_columns
from chequer.layout.radiation import ANGLES, Radiation
from chequer.network.circuit.accuracy import loss_db
from chequer.network.circuit.cascade import labelled
from chequer.network.circuit.touchstone import write_touchstone
from chequer.synth.elements import Cut


@dataclass(frozen=True, eq=False)
class RadiatedBeams:
    """`ports` is the radiation of y1…yM, and the beam towards `angles[k]` takes `weights[k]`."""

    ports: Radiation
    frequencies: Real
    angles: Real
    weights: Complex

    @property
    def network(self) -> skrf.Network:
        """The ports y1…yM, with the radiators in place."""
        names = [f"y{port + 1}" for port in range(len(self.ports.cut))]
        return labelled(self.ports.s, names, self.frequencies)

    def curves(self) -> dict[str, Real]:
        """For each beam. The active return loss is the power sent back, over all that is sent."""
        weights, ports = self.weights / np.linalg.norm(self.weights, axis=1)[:, None], self.ports
        towards = np.array([Cut(ANGLES, field).at(self.angles) for field in ports.cut]).T
        return {
            "angle_deg": np.degrees(self.angles),
            "gain_dbi": -loss_db((weights * towards).sum(axis=1)),
            "efficiency": ((weights @ ports.overlap) * weights.conj()).real.sum(axis=1),
            "active_return_loss_db": loss_db(np.linalg.norm(weights @ ports.central_s.T, axis=1)),
        }

    def figures(self) -> dict[str, Any]:
        """Ready for JSON. A pair is the least and the greatest over the beams."""
        s, curves = self.ports.central_s, self.curves()
        between = abs(s[~np.eye(len(s), dtype=bool)])
        return {
            "return_loss_db": float(loss_db(s.diagonal()).min()),
            "isolation_db": float(loss_db(between.max())) if between.size else None,
            "active_return_loss_db": float(curves["active_return_loss_db"].min()),
            **{key: [curves[key].min(), curves[key].max()] for key in ("gain_dbi", "efficiency")},
        }

    def write(self, folder: Path, model: str) -> None:
        """`ports.s{M}p`, `beams.csv`, `gain.csv` and `radiation.png`."""
        write_touchstone(self.network, folder, "ports", [f"With the radiators. Model: {model}"])
        curves = self.curves()
        patterns = {"angle_deg": np.degrees(ANGLES)}
        for port, field in enumerate(self.ports.cut, 1):
            patterns[f"y{port}_gain_dbi"] = -loss_db(field, 1e-15)
            patterns[f"y{port}_deg"] = np.angle(field, deg=True)
        for name, columns in (("beams.csv", curves), ("gain.csv", patterns)):
            write_columns({key: x.round(4) for key, x in columns.items()}, folder / name)
        self._draw(folder / "radiation.png", curves, model)

    def _draw(self, path: Path, curves: dict[str, Real], model: str) -> None:
        with png_figure(path, (11, 4), 110) as figure:
            pattern, match = figure.subplots(1, 2, width_ratios=(3, 2))
            figure.subplots_adjust(0.06, 0.13, 0.98, 0.9, wspace=0.2)
            gains = -loss_db(self.ports.cut)
            for port, gain in enumerate(gains, 1):
                pattern.plot(np.degrees(ANGLES), gain, lw=1, label=f"y{port}" * (port <= 8))
            top = 5 * np.ceil(gains.max() / 5)
            pattern.set(xlim=(-180, 180), ylim=(top - 40, top), xticks=range(-180, 181, 45))
            pattern.set(xlabel="Pattern angle θ (°)", ylabel="Realised gain (dBi)")
            pattern.legend(frameon=False, fontsize=8.5)
            match.plot(curves["angle_deg"], curves["active_return_loss_db"], ".-", ms=3)
            match.set(xlabel="Steering angle (°)", ylabel="Active return loss (dB)")
            match.set_ylim(0, min(curves["active_return_loss_db"].max() + 5, 60))
            pattern.grid(alpha=0.3)
            match.grid(alpha=0.3)
            figure.suptitle(f"The ports with their radiators, simulated ({model})", fontsize=11)
