"""The beams of a whole array that has been simulated: Laue's 8.6, and his Table 8.1."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from chequer.arrays import Real
from chequer.design.beams import RadiatedBeams
from chequer.errors import InputError
from chequer.folder.opening import BuiltFolder
from chequer.layout.radiation import Radiation, reaching
from chequer.synth.array import AntennaArray
from chequer.synth.figures import figures
from chequer.synth.steered import SteeredArray, steer
from chequer.synth.table import write_steering_table
from chequer.synthesis.radiators import embedded_element
from chequer.synthesis.storage import NAME, read_saved

_SHOWN = ("sll_db", "masked_sll_db", "squint_deg", "beamwidth_deg", "directivity_dbi")


def built_steering(built: BuiltFolder) -> SteeredArray:
    """The steering table that the build wrote, with its array and its goal."""
    if (saved := read_saved(built)) is None or built.radiators is None:
        raise InputError(f"{built.path / NAME} is missing. Run `chequer build` again.")
    return saved[1].design.through(reaching(built.radiators, built.feed.s)[len(built.feed) // 2].T)


@dataclass(frozen=True, eq=False)
class SimulatedBeams:
    """`built` is the build's steering, and `ports` what y1…yM radiate and reflect in the solver."""

    built: SteeredArray
    ports: Radiation
    frequencies: Real

    def _steered(self, as_built: bool) -> SteeredArray:
        """The ports stand in for the first M of the N elements, and the rest are silent."""
        built, positions = self.built, self.built.array.positions
        select = np.eye(len(self.ports.cut), len(positions), dtype=complex)
        cut, overlap = select.T @ self.ports.cut, select.T @ self.ports.overlap @ select
        element = embedded_element(replace(self.ports, cut=cut, overlap=overlap), positions)
        fixed = as_built or built.rule is not None
        return steer(
            AntennaArray(positions, element),
            built.goal,
            built.phi @ np.linalg.pinv(built.response) @ select,
            built.table.directions,
            response=select,
            optimised=built.optimised and not fixed,
            rule=(lambda *_: built.table.weights) if fixed else None,
            table_only=fixed,
            coded=fixed,
        )

    @cached_property
    def design(self) -> SteeredArray:
        """With weights from the simulated patterns, by the rule that the build used."""
        return self._steered(as_built=False)

    @cached_property
    def beams(self) -> RadiatedBeams:
        table = self.design.table
        angles = self.built.goal.radians(table.directions)
        return RadiatedBeams(self.ports, self.frequencies, angles, table.weights)

    def summary(self) -> dict[str, Any]:
        """`as_built` has the figures with the build's own steering table."""
        anew, as_built = (
            {key: found[key] for key in _SHOWN}
            for found in map(figures, (self.design, self._steered(as_built=True)))
        )
        return {**self.beams.figures(), **anew, "as_built": as_built}

    def write(self, folder: Path) -> None:
        from chequer.synth.plots import write_plots

        self.beams.write(folder, "whole array in openEMS")
        write_steering_table(self.design, folder / "steering.csv")
        write_plots(self.design, folder, "whole array in openEMS")
