"""What a field solver found of a built board, whichever solver it was."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import skrf

from chequer.display.rows import PLANAR, WHOLE_BOARD
from chequer.files.formats import SUMMARY
from chequer.folder.opening import BuiltFolder
from chequer.network.circuit.accuracy import accuracy
from chequer.network.circuit.cascade import s_at
from chequer.network.circuit.touchstone import write_touchstone
from chequer.readers.phi import write_phi
from chequer.report import addition
from chequer.simulation.array import SimulatedBeams
from chequer.verdict import checked_again, mesh_warnings, verdict


@dataclass(frozen=True, eq=False, kw_only=True)
class Findings:
    """`driven` counts along the ports of the result, and `draw` makes the picture of the fields."""

    built: BuiltFolder
    solver: str
    driven: Sequence[int]
    mesh: dict[str, Any]
    draw: Callable[[Path], None]
    beams: SimulatedBeams | None = None


@dataclass(frozen=True, eq=False, repr=False)
class Simulation:
    """`feed` has the ports and planes of the build's. Entries that no driven port gives are 0.

    With radiators in openEMS, its only ports are y1…yM.
    """

    _found: Findings
    feed: skrf.Network

    def summary(self) -> dict[str, Any]:
        """What `full_wave/summary.json` holds: the whole board's figures, and the build's."""
        found, built = self._found, self._found.built
        if found.beams is None:
            networks = {"full_wave": self.feed, "cascade": built.cascade, "built": built.feed}
            figures = {name: self._accuracy(network) for name, network in networks.items()}
        else:
            cascade, beams = built.summary["radiation"], found.beams.summary()
            stages = cascade["sll_db"] | {"full_wave": beams["sll_db"]}
            figures = {"radiation": beams | {"sll_stages_db": stages}, "cascade": cascade}
        whole = figures.get("full_wave") or figures["radiation"]
        checks = [*checked_again(built.summary, whole, WHOLE_BOARD[found.solver])]
        return {
            "format": SUMMARY.version,
            "solver": found.solver,
            "verified": found.beams is not None or not built.plan.antennas,
            "frequency": built.plan.medium.frequency,
            "driven": [self.feed.port_names[port] for port in found.driven],
            "mesh": found.mesh,
            **figures,
            **verdict(checks, mesh_warnings(found.mesh, checks) if found.solver == PLANAR else ()),
        }

    def write(self) -> None:
        """Add `full_wave/` to the build's folder: all of it, or nothing."""
        found, summary = self._found, self.summary()
        remarks = [f"Model: {found.solver}. Driven ports: {', '.join(summary['driven'])}."]
        if len(found.driven) < self.feed.nports:
            remarks.append("Entries between element ports x were not determined, and are 0.")
        with addition(found.built.path, "full_wave", summary) as folder:
            if found.beams is None:
                write_touchstone(self.feed, folder, "feed", remarks)
                write_phi(summary["full_wave"]["weights"], folder / "weights.csv")
            else:
                found.beams.write(folder)
            found.draw(folder / "fields.png")

    def _accuracy(self, network: skrf.Network) -> dict[str, Any]:
        built = self._found.built
        s = s_at(network, built.plan.medium.frequency)
        return asdict(accuracy(s, built.phi, built.layout.mixed_ports, self._found.driven))
