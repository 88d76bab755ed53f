"""What the solver refuses, before any long wait."""

import math
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import psutil
import shapely
from scipy.constants import c
from scipy.spatial import KDTree

from chequer.arrays import Real
from chequer.em_export.planar.far import STEPS_PER_REACH
from chequer.em_export.planar.model import MeshedCopper
from chequer.em_export.planar.problem import Problem
from chequer.em_export.planar.sizes import Sizes
from chequer.em_export.planar.system import ports_together, reach_for, reach_of
from chequer.errors import InputError
from chequer.units import format_frequency

THICKEST = 0.1
"""In wavelengths in the laminate. Beyond it a via's current is no longer the same all along it."""
_LOWEST = 1e-5  # the same measure, below which rounding hides the inductance
# Bytes that all frequencies share, that each one needs, and that its pieces' factors take:
_SHARED_PER_PAIR, _SHARED_PER_CELL = 100, 2000
_EACH_PER_NODE, _EACH_PER_CELL, _BLOCKS_HELD = 500, 500, 14
_FACTORS_PER_PAIR = 35  # for each doubling of the pairs beyond 2⁹
_MOST_CELLS = 2e6
_LEAST_DENSITY = 0.85  # of wide copper's cells, in a square of the longest side


@dataclass(frozen=True)
class Estimate:
    """Bytes: `memory` is for `jobs` frequencies at a time.

    `least_memory` is for one, with its pieces `on_disk`, which is where they go if they must.
    """

    unknowns: int
    cells: int
    jobs: int
    memory: float
    least_memory: float
    on_disk: bool = False


def check_range(problem: Problem, frequencies: Real) -> None:
    """Raise `InputError` for what lies outside the solver's model."""
    if frequencies.ndim != 1 or not frequencies.size or not np.all(np.isfinite(frequencies)):
        raise InputError("Give the planar solver a list of one or more frequencies, in hertz.")
    _check_laminate(problem, np.append(frequencies, problem.medium.frequency))
    _check_copper(problem)
    _check_ports(problem, float(frequencies.max()))
    _check_parts(problem)


def _check_laminate(problem: Problem, frequencies: Real) -> None:
    substrate = problem.medium.substrate
    speed, highest = c / math.sqrt(substrate.permittivity), float(frequencies.max())
    if substrate.height > THICKEST * speed / highest:
        raise InputError(
            f"At {format_frequency(highest)}, {substrate.height * 1e3:g} mm of {substrate.name} is "
            f"too thick for the planar solver, which holds up to {THICKEST:g} of a wavelength in "
            f"the laminate. Stay below {THICKEST * speed / substrate.height / 1.005e9:.3g} GHz, "
            f"choose a laminate under {THICKEST * speed / highest * 995:.3g} mm, or use openEMS."
        )
    if frequencies.min() < (lowest := _LOWEST * speed / substrate.height):
        raise InputError(
            f"{frequencies.min():g} Hz is too low for the planar solver on this laminate. "
            f"Start at {lowest * 1.005e-6:.3g} MHz or above."
        )
    if substrate.copper_thickness > substrate.height / 2:
        raise InputError(
            f"{substrate.copper_thickness * 1e6:g} µm of copper is no thin sheet on a laminate of "
            f"{substrate.height * 1e6:g} µm. Choose {substrate.height * 5e5:g} µm or less."
        )
    if substrate.permittivity < 1.001:
        raise InputError(
            "The line model needs a dielectric. For air, give a permittivity of 1.001."
        )


def _check_copper(problem: Problem) -> None:
    copper = problem.copper
    if shapely.get_type_id(copper) not in (3, 6) or copper.is_empty:
        raise InputError(f"{problem.name!r} has no copper. Give polygons, in metres.")
    if not copper.is_valid:
        raise InputError(
            f"The copper of {problem.name!r} is not a valid shape "
            f"({shapely.is_valid_reason(copper)}). Merge its polygons first."
        )


def _check_ports(problem: Problem, highest: float) -> None:
    if not problem.ports:
        raise InputError(f"{problem.name!r} has no ports. Put one on the end of each line.")
    name, count = Counter(port.name for port in problem.ports).most_common(1)[0]
    if count > 1:
        raise InputError(f"{count} ports are named {name!r}. Give each its own name.")
    substrate = problem.medium.substrate
    widest = c / highest / math.sqrt(substrate.permittivity) / 2 - 0.8 * substrate.height
    for port in problem.ports:
        finite = np.isfinite([*port.centre, *port.outward, port.width]).all()
        if not finite or not any(port.outward) or min(0, problem.medium.etch) + port.width <= 0:
            raise InputError(
                f"Port {port.name!r} needs a place, a direction, and a width above the etch."
            )
        if port.width > widest:
            raise InputError(
                f"Port {port.name!r} is {port.width * 1e3:.3g} mm wide, so that its line carries a "
                f"second mode at {format_frequency(highest)}. Put the port on a line under "
                f"{widest * 1e3:.3g} mm wide, or lower the frequency."
            )


def _check_parts(problem: Problem) -> None:
    for chip in problem.resistors:
        values = np.array([chip.resistance, chip.inductance, chip.capacitance, chip.width])
        if not (np.isfinite(values).all() and values.min() >= 0 and chip.width > 0):
            raise InputError(f"Resistor {chip.name!r} needs a width, and values of 0 or more.")
        gap = shapely.LineString([chip.start, chip.end])
        ends = shapely.dwithin(problem.copper, shapely.points(gap.coords), 0.01 * chip.width)
        if not ends.all() or problem.copper.intersection(gap).length >= 0.1 * gap.length:
            raise InputError(
                f"Resistor {chip.name!r} does not bridge a gap. Its start and end must lie on the "
                "facing edges of two lands, with no copper between them."
            )
    centres = np.array([via.centre for via in problem.vias]).reshape(-1, 2)
    for via in problem.vias:
        if not (via.diameter > 0 and shapely.contains_xy(problem.copper, *via.centre)):
            raise InputError(f"The via at {_place(via.centre)} needs a diameter, and copper on it.")
    for via, apart in zip(problem.vias, KDTree(centres).query(centres, [2])[0], strict=True):
        if apart < via.diameter / 2:
            raise InputError(f"Two vias overlap at {_place(via.centre)}. Keep one of them.")


def _place(point: tuple[float, float]) -> str:
    return f"({point[0] * 1e3:.3f}, {point[1] * 1e3:.3f}) mm"


def check_size(problem: Problem, sizes: Sizes) -> None:
    """Refuse copper that is not even worth meshing, such as millimetres taken for metres."""
    cells = max(problem.copper.length / sizes.cell, problem.copper.area / (2 * sizes.cell**2))
    if cells > _MOST_CELLS:
        left, bottom, right, top = problem.copper.bounds
        raise InputError(
            f"The copper of {problem.name!r} spans {right - left:.3g} × {top - bottom:.3g} m and "
            f"would need over {cells:.2g} cells. Check its unit of length, or solve a part of it."
        )


def least_estimate(problem: Problem, sizes: Sizes) -> Estimate:
    """A bound that needs no mesh: from the cells far from any edge, or those along the edges."""
    copper, reach = problem.copper, reach_for(problem.medium.substrate.height, sizes.cell)
    density = _LEAST_DENSITY / sizes.cell**2
    inner = density * max(copper.area - reach * copper.length, 0)
    cells = inner + 1.5 * copper.length / sizes.cell
    pairs = inner * density * math.pi * reach**2 / 2 + (cells - inner) * 3 * reach / sizes.cell
    return _estimate(round(1.6 * cells), round(cells), pairs, 0, len(problem.ports), 1)


def estimate_for(structure: MeshedCopper, jobs: int) -> Estimate:
    """For as many of the `jobs` as the free memory holds, and at least one."""
    reach, centroids = reach_of(structure), structure.mesh.centroids
    sample = centroids[:: max(len(centroids) // 2000, 1)]
    neighbours = KDTree(centroids).query_ball_point(sample, reach, return_length=True).mean()
    nodes = float(np.prod(np.ptp(centroids, axis=0) * STEPS_PER_REACH / reach + 8))
    pairs = len(centroids) * float(neighbours) / 2
    return _estimate(structure.unknowns, len(centroids), pairs, nodes, structure.sources, jobs)


def _estimate(
    unknowns: int, cells: int, pairs: float, nodes: float, ports: int, jobs: int
) -> Estimate:
    shared = pairs * _SHARED_PER_PAIR + cells * _SHARED_PER_CELL
    columns = _BLOCKS_HELD * min(ports, ports_together(unknowns)) + 2 * ports
    each = nodes * _EACH_PER_NODE + cells * _EACH_PER_CELL + 16 * unknowns * columns
    factors, free = _FACTORS_PER_PAIR * pairs * math.log2(2 + pairs / 2**9), 0.8 * free_memory()
    on_disk = shared + each + factors > free
    held = each + factors * (not on_disk)
    jobs = max(min(jobs, int((free - shared) / held)), 1)
    return Estimate(unknowns, cells, jobs, shared + jobs * held, shared + each, on_disk)


def free_memory() -> float:
    """Bytes that this machine has free, or that its container or `ulimit -v` allows."""
    free = float(psutil.virtual_memory().available)
    with suppress(OSError, ValueError):
        free = min(free, float(Path("/sys/fs/cgroup/memory.max").read_text()))
    if hasattr(psutil, "RLIMIT_AS"):
        process = psutil.Process()
        if (cap := process.rlimit(psutil.RLIMIT_AS)[0]) != psutil.RLIM_INFINITY:
            free = min(free, float(max(cap - process.memory_info().vms, 0)))
    return free


def check_memory(name: str, needed: Estimate, *, bound: bool = False) -> None:
    if needed.least_memory > (free := free_memory()):
        raise InputError(
            f"{name!r} has {'at least ' * bound}{needed.unknowns:,} unknowns and needs about "
            f"{needed.least_memory / 1e9:.1f} GB, but {free / 1e9:.1f} GB is free. Lower the "
            "refinement, close other programs, or use a cluster with --scheduler."
        )
