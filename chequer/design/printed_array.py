"""A feed network with its radiators connected: the steering, the figures and the verdict."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import skrf

from chequer.design.beams import RadiatedBeams
from chequer.layout.models.radiators import kind_of, within_fit
from chequer.layout.plan import Plan
from chequer.layout.radiation import Radiation, reaching
from chequer.network.circuit.accuracy import loss_db
from chequer.network.circuit.cascade import labelled
from chequer.network.circuit.touchstone import write_touchstone
from chequer.network.response import response
from chequer.network.topology import Network
from chequer.synthesis import Synthesis
from chequer.verdict import Check

_TUNED_DB = 20.0


@dataclass(frozen=True, eq=False)
class PrintedArray:
    """`radiation` is that of the plan's radiators alone, and `ideal` the synthesis on Φ itself."""

    radiation: Radiation
    plan: Plan
    network: Network
    feed: skrf.Network
    ideal: Synthesis

    @cached_property
    def synthesis(self) -> Synthesis:
        return self.ideal.through(reaching(self.radiation.s, self.feed.s)[len(self.feed) // 2].T)

    @cached_property
    def beams(self) -> RadiatedBeams:
        ports, angles = self.radiation.behind(self.feed.s), np.radians(self.synthesis.steering_deg)
        return RadiatedBeams(ports, self.feed.f, angles, self.synthesis.weights)

    @cached_property
    def figures(self) -> dict[str, Any]:
        stages = {
            "synthesised": self.ideal,
            "ideal_network": self.ideal.through(response(self.network)),
            "circuit": self.synthesis,
        }
        return {
            "kind": kind_of(self.plan.antennas[0].radiator),
            "model": self.radiation.model,
            "radiators": [asdict(antenna.radiator) for antenna in self.plan.antennas],
            "element_return_loss_db": loss_db(self.radiation.central_s.diagonal()).tolist(),
            **self.beams.figures(),
            "sll_db": {name: stage.figures["sll_db"] for name, stage in stages.items()},
        }

    def match(self, least_db: float) -> Check:
        name, model = "Return loss with the radiators", f"{self.radiation.model} radiators"
        value = self.beams.figures()["return_loss_db"]
        remedy = "Space the elements wider, or lower min_return_loss_db."
        return Check(name, value, least_db, "dB", model, True, "return_loss_db", remedy=remedy)

    def warnings(self) -> Iterator[str]:
        kind = kind_of(self.plan.antennas[0].radiator)
        if self.radiation.model == "closed-form":
            fitted = within_fit(kind, self.plan.medium)
            yield (
                f"The {kind} radiators are sized by a rule"
                f"{'' if fitted else ' that was not fitted to such a laminate'}, and the report "
                "takes each as matched when alone. Build with --full-wave to tune them in their "
                "places before ordering."
            )
        elif (worst := loss_db(self.radiation.central_s.diagonal()).min()) < _TUNED_DB:
            yield f"Tuning left a {kind} with only {worst:.0f} dB of return loss."

    def write(self, folder: Path) -> None:
        model, ports = self.radiation.model, [antenna.port for antenna in self.plan.antennas]
        alone = labelled(self.radiation.s, ports, self.feed.f)
        write_touchstone(alone, folder, "radiators", [f"Model: {model}"])
        self.beams.write(folder, f"{model} radiators")
