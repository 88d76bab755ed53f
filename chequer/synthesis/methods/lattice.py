"""Steps shared by the methods that start from an evenly spaced line or plane of elements."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
from scipy.constants import speed_of_light

from chequer.arrays import Real
from chequer.files.tables import write_columns
from chequer.synth.array import AntennaArray, line, plane
from chequer.synth.classic.tapers import chebyshev, taylor
from chequer.synth.figures import figures
from chequer.synth.goal import Goal
from chequer.synth.hemisphere import hemisphere_sll_db
from chequer.synth.metrics import main_beam_reach
from chequer.synth.steered import SteeredArray
from chequer.synthesis.methods.job import Job
from chequer.synthesis.methods.outcome import Outcome
from chequer.synthesis.methods.tapering import DEFAULT_SLL_DB
from chequer.verdict import Check


@dataclass(frozen=True)
class Lattice:
    shape: tuple[int, int]
    """Rows and columns. A linear array has one row."""
    spacing: tuple[float, float]
    """Between rows and between columns, in wavelengths."""

    @classmethod
    def of(cls, job: Job) -> "Lattice":
        array, frequency = job.spec.array, job.spec.frequency
        assert array is not None and array.elements is not None and array.spacing is not None
        across, along = (
            g.wavelengths(frequency) for g in (array.row_spacing or array.spacing, array.spacing)
        )
        return cls((array.rows or 1, array.elements), (across, along))

    @property
    def is_planar(self) -> bool:
        return self.shape[0] > 1

    @property
    def positions(self) -> Real:
        (rows, columns), (across, along) = self.shape, self.spacing
        return plane(columns, along, rows, across) if rows > 1 else line(columns, along)

    def taper(self, name: str, sll_db: float | None, nbar: int | None = None) -> Real:
        """Rows × columns: the same taper along each."""
        if name == "uniform":
            return np.ones(self.shape)
        kind = chebyshev if name == "chebyshev" else partial(taylor, nbar=nbar)
        return np.outer(*(kind(count, sll_db or DEFAULT_SLL_DB) for count in self.shape))

    def first_nulls(self, taper: Real) -> tuple[float, float]:
        """How far from the beam in u and in v; 1 if there is none in view."""
        goal, nulls = Goal("u", (0, 0), 0, (-1, 1)), []
        for axis in (1, 0):
            weights = taper.sum(axis=1 - axis)[None].astype(complex)
            array = AntennaArray(line(self.shape[axis], self.spacing[axis]))
            null = main_beam_reach(array, goal, np.zeros(1), weights)
            nulls.append(null if math.isfinite(null) else 1.0)
        return nulls[0], nulls[1]


@dataclass(frozen=True, eq=False, kw_only=True)
class OverHemisphere(Outcome):
    """An outcome that may be a planar array, whose sidelobes count over the hemisphere."""

    start_v: float | None = None
    """For a planar array, where the sidelobes start across the scan plane."""

    def hemisphere(self, design: SteeredArray) -> dict[str, float | None]:
        if self.start_v is None:
            return {}
        # The scan plane is known for every beam, the rest of the hemisphere for a few.
        found = hemisphere_sll_db(design, self.start_v), figures(design)["sll_db"]
        return {"hemisphere_sll_db": max((x for x in found if x is not None), default=None)}

    def sidelobe_limit(self, design: SteeredArray, remedy: str) -> list[Check]:
        if (limit := design.goal.max_sll_db) is None:
            return []
        found = [figures(design)["masked_sll_db"], *self.hemisphere(design).values()]
        if not (levels := [level for level in found if level is not None]):
            return []
        return [
            Check("Sidelobe level", max(levels), limit, "dB", self.model(design), remedy=remedy)
        ]


def write_exact(columns: Mapping[str, np.ndarray], path: Path) -> None:
    write_columns({name: values.round(9) for name, values in columns.items()}, path, ".9g")


def element_columns(positions: Real, frequency: float | None) -> dict[str, np.ndarray]:
    """The start of a table with a row for each element port x1, x2, …"""
    axes = {"x": positions[:, 0]} | ({"z": positions[:, 2]} if positions.shape[1] > 2 else {})
    columns = {"element": np.arange(len(positions)) + 1.0}
    columns |= {f"{name}_wavelengths": values for name, values in axes.items()}
    if frequency is not None:
        millimetres = 1000 * speed_of_light / frequency
        columns |= {f"{name}_mm": (millimetres * values).round(4) for name, values in axes.items()}
    return columns
