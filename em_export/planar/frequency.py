"""A problem's S-parameters at one frequency."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from chequer.em_export.cache import Record
from chequer.em_export.planar import leads
from chequer.em_export.planar.factors import kept_in
from chequer.em_export.planar.green import kernels_for, slab_at
from chequer.em_export.planar.model import Model
from chequer.em_export.planar.snapshots import sketch
from chequer.em_export.planar.system import System, driven, system_of
from chequer.errors import SolverError
from chequer.units import format_frequency

_TOLERANCE, _FOR_CURRENTS, _OF_STANDARDS = 0.015, 1e-3, 1e-5
LARGE = 15_000
"""Unknowns, from which each solved frequency of a sweep is dear."""
_GAIN = 1.02  # of a wave's amplitude: more than the leads' radiation can explain


@dataclass(frozen=True, eq=False)
class Prepared:
    """The model's system, and one for each of its different standards."""

    model: Model
    system: System
    standards: dict[int, System]


def prepare(model: Model) -> Prepared:
    first = dict.fromkeys(map(model.standards.index, model.standards))
    standards = {index: system_of(model.standards[index].structure) for index in first}
    return Prepared(model, system_of(model.structure), standards)


def solve_at(prepared: Prepared, frequency: float, folder: Path | None) -> Record:
    """`s`, and at the design frequency the `volts` and `currents` for 1 W into each port.

    A `LARGE` structure has a `sketch` of those currents at every frequency.
    The pieces' factors are kept in the `folder`, if there is one, and not in memory.
    """
    model, medium = prepared.model, prepared.model.structure.medium
    systems = [prepared.system, *prepared.standards.values()]
    kernels = kernels_for(slab_at(medium, frequency), max(s.furthest for s in systems))
    transfers = {}
    for index, system in prepared.standards.items():
        admittance, currents = driven(system, kernels, _OF_STANDARDS, [])
        crossing = model.standards[index].crossing @ currents[system.numbers]
        transfers[index] = leads.to_the_planes(admittance, crossing)
    tolerance = _FOR_CURRENTS if frequency == medium.frequency else _TOLERANCE
    with kept_in(folder) as store:
        admittance, currents = driven(prepared.system, kernels, tolerance, store)
    del store
    each = [transfers[model.standards.index(standard)] for standard in model.standards]
    s, drive = leads.scattering(admittance, model.groups, each)
    if not (np.isfinite(s).all() and np.linalg.norm(s, 2) < _GAIN):
        raise SolverError(
            f"At {format_frequency(frequency)} the solution gives out more power than it takes in: "
            "the ports' leads couple to the copper or to each other. Draw the ports' lines further "
            "out and further apart, or use openEMS."
        )
    found: Record = {"s": s}
    if len(currents) >= LARGE:
        found["sketch"] = (sketch(currents) @ drive).astype(np.complex64)
    if frequency == medium.frequency:
        single = (currents @ drive).astype(np.complex64)
        found |= {"volts": drive, "currents": single[prepared.system.numbers]}
    return found
