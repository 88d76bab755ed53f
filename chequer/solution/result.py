"""Copper that has been solved: its figures and its files."""

import math
import os
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import skrf

from chequer.display.notebook import card
from chequer.em_export.planar.picture import draw_currents
from chequer.em_export.planar.solver import MeshError, Solution
from chequer.files.formats import SUMMARY
from chequer.files.json import write_json
from chequer.folder.manifest import read_manifest
from chequer.folder.writing import staged
from chequer.layout.models.line import Z0
from chequer.layout.writers.names import one_line
from chequer.network.circuit.touchstone import touchstone_text
from chequer.solution.extraction import Extraction
from chequer.solution.omissions import line_impedance
from chequer.solution.rows import laminate_text, port_text, solution_rows
from chequer.units import format_frequency

_LARGE_MESH_ERROR = 0.03
_MOST_GAIN = 1.01


@dataclass(frozen=True, eq=False, repr=False)
class SolvedCopper:
    """What `solve` returns."""

    _extraction: Extraction
    _solution: Solution
    _mesh_error: MeshError
    _refinement: float
    _origins: Mapping[str, Any]
    _inputs: tuple[Path, ...]

    def __repr__(self) -> str:
        ports = ", ".join(self.network.port_names)
        return f"<SolvedCopper {self.network.name!r}: ports {ports}>"

    def _repr_html_(self) -> str:
        return card(self.network.name, self._draw, solution_rows(self.summary()))

    @cached_property
    def network(self) -> skrf.Network:
        """At 50 Ω, with the ports' names in `port_names`."""
        problem, solution = self._extraction.problem, self._solution
        frequency = skrf.Frequency.from_f(solution.frequencies, unit="Hz")
        network = skrf.Network(frequency=frequency, s=solution.s, z0=Z0, name=problem.name)
        network.port_names = [port.name for port in problem.ports]
        return network

    @property
    def warnings(self) -> tuple[str, ...]:
        """What was assumed about the copper, or lies outside the model."""
        found = list(self._extraction.warnings)
        if (error := self._mesh_error.largest) > _LARGE_MESH_ERROR:
            found.append(
                f"The mesh's error in S is estimated at {error:.2g}. "
                f"Solve again with --refinement {min(1.5 * self._refinement, 4):g}, and compare."
            )
        gains = np.linalg.norm(self._solution.s, ord=2, axis=(1, 2))
        if gains.max() > _MOST_GAIN:
            at = format_frequency(self._solution.frequencies[gains.argmax()])
            found.append(
                f"At {at} the result has {20 * math.log10(gains.max()):.2f} dB of gain, which "
                "copper cannot have. Draw the ports' lines further out from the rest."
            )
        return tuple(found)

    def summary(self) -> dict[str, Any]:
        """What `summary.json` holds, in SI units."""
        extraction, solution, error = self._extraction, self._solution, self._mesh_error
        problem, medium = extraction.problem, extraction.problem.medium
        nearest = int(abs(solution.frequencies - medium.frequency).argmin())
        s = solution.s[nearest]
        return {
            "format": SUMMARY.version,
            "name": problem.name,
            "model": "planar",
            **self._origins,
            "frequency": medium.frequency,
            "substrate": asdict(medium.substrate),
            "etch": medium.etch,
            "solder_mask": medium.masked,
            "ports": [
                {
                    "name": port.name,
                    "centre": list(port.centre),
                    "direction_deg": math.degrees(math.atan2(*port.outward[::-1])) % 360,
                    "width": port.width,
                    "line_impedance": line_impedance(medium, port),
                    "moved": moved,
                }
                for port, moved in zip(problem.ports, extraction.moved, strict=True)
            ],
            "resistors": [asdict(chip) for chip in problem.resistors],
            "vias": [asdict(via) for via in problem.vias],
            "ground_pieces_left_out": extraction.left_out,
            "mesh": {
                "refinement": self._refinement,
                "unknowns": solution.unknowns,
                "error": error.largest,
                "error_from_unknowns": [error.unknowns, error.other_unknowns],
            },
            "sweep": {
                "band": solution.frequencies[[0, -1]].tolist(),
                "points": len(solution.frequencies),
                "solved": solution.solved.tolist(),
                "error": solution.error,
            },
            "s": {
                "frequency": float(solution.frequencies[nearest]),
                "db": (20 * np.log10(abs(s) + 1e-15)).tolist(),
                "deg": np.angle(s, deg=True).tolist(),
            },
            "warnings": list(self.warnings),
        }

    def write(self, folder: str | os.PathLike[str]) -> Path:
        """Write the Touchstone file, `currents.png` and `summary.json`: all of them, or none.

        Returns where they are: `folder`, or `solve` in it if it holds another command's files.
        """
        folder = Path(folder).expanduser()
        shared = any(record.command != "solve" for record in read_manifest(folder).values())
        inner = "solve" if shared or (folder / "layout.json").exists() else ""
        summary = self.summary()
        stem = "".join(c if c.isalnum() or c in "-_" else "_" for c in summary["name"]) or "copper"
        with staged(folder, command="solve", adds=True, inputs=self._inputs) as scratch:
            (scratch / inner).mkdir(exist_ok=True)
            touchstone = scratch / inner / f"{stem}.s{self.network.nports}p"
            touchstone.write_bytes(self._touchstone(summary).encode("ascii", "backslashreplace"))
            self._draw(scratch / inner / "currents.png")
            write_json(summary, scratch / inner / "summary.json")
        return folder / inner

    def _draw(self, path: Path) -> None:
        draw_currents(self._extraction.problem, self._solution, path)

    def _touchstone(self, summary: Mapping[str, Any]) -> str:
        mesh, network = summary["mesh"], self.network.copy()
        remarks = [
            f"Simulated by Chequer from {summary['name']}. Model: planar method of moments.",
            f"Laminate: {laminate_text(summary)}",
            f"Mesh: refinement {mesh['refinement']:g}, {mesh['unknowns']} unknowns",
            *(f"Plane of {port['name']}: {port_text(port)}" for port in summary["ports"]),
            *(f"Warning: {warning}" for warning in summary["warnings"]),
        ]
        spelt = str.maketrans({"Ω": "ohm", "µ": "u", "°": " deg"})
        network.port_names = [one_line(name) for name in self.network.port_names]
        return touchstone_text(network, [one_line(remark).translate(spelt) for remark in remarks])
