"""From a layout's copper, markers, holes and parts to the planar solver's problem."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import shapely

from chequer.em_export.planar.problem import Problem, Via
from chequer.errors import InputError
from chequer.layout.models.line import Medium
from chequer.layout.writers.names import natural_order
from chequer.readers.copper.content import CopperFile, Marker
from chequer.readers.copper.placement import OPEN, PlacedPart
from chequer.readers.copper.shapes import place
from chequer.solution import omissions
from chequer.solution.chips import labelled_parts, place_chips
from chequer.solution.ends import line_ends
from chequer.solution.pieces import felt_copper, islands_of, plated, wavelength_in
from chequer.solution.ports import listed, place_ports

_LARGEST = 2.0


@dataclass(frozen=True)
class Fittings:
    """What copper alone does not show: as the user gave it, and as other files have it."""

    ports: Sequence[Marker] = ()
    resistors: Sequence[PlacedPart] = ()
    vias: Sequence[Via] = ()
    built_ports: Sequence[Marker] = ()
    placed: Sequence[PlacedPart] = ()
    drilled: Sequence[Via] = ()


@dataclass(frozen=True)
class Extraction:
    """`moved` is each port's distance from its marker, and `left_out` counts pieces of ground."""

    problem: Problem
    moved: tuple[float, ...]
    left_out: int
    warnings: tuple[str, ...]


def extract(file: CopperFile, fittings: Fittings, medium: Medium, highest: float) -> Extraction:
    """`highest` is the top of the band, which decides what copper could resonate."""
    try:
        return _extracted(file, fittings, medium, wavelength_in(medium.substrate, highest))
    except InputError as error:
        raise InputError(f"{file.source}: {error}") from None


def _extracted(file: CopperFile, given: Fittings, medium: Medium, wavelength: float) -> Extraction:
    _check_size(file, medium)
    copper, vias = plated(file.copper, [*given.vias, *file.vias, *given.drilled])
    for via in given.vias:
        if not shapely.contains_xy(copper, *via.centre):
            raise InputError(f"the via at {place(via.centre)} mm is not on copper. Move it there.")
    parts = labelled_parts(file.parts, given.placed)
    chips, unmodelled = place_chips(copper, given.resistors, parts)

    ground = [i.shape for i in islands_of(copper, vias, (), (), wavelength) if i.is_ground]
    ends = line_ends(shapely.MultiPolygon([s for s in copper.geoms if s not in ground]))
    plain = [end for end in ends if end.plain and end.width < wavelength / 2]
    offer = listed(omissions.free_ends(plain, (), chips))
    ported = place_ports(copper, _markers(file, given, offer), ends or line_ends(copper), offer)
    ports = ported.ports

    beyond = [chip for chip in chips if ported.copper.distance(shapely.Point(chip.start)) > 1e-6]
    beyond += [chip for chip in chips if ported.copper.distance(shapely.Point(chip.end)) > 1e-6]
    chips = [chip for chip in chips if chip not in beyond]
    fitted = tuple(chip for chip in chips if chip.resistance != OPEN)
    islands = islands_of(ported.copper, vias, ports, fitted, wavelength)
    omissions.check_loads(ported.copper, islands, ports, chips)
    solved, left_out = felt_copper(islands, ports, medium.substrate.height)
    warnings = [
        *file.warnings,
        *ported.warnings,
        *unmodelled,
        *omissions.oversights(ported.copper, islands, ends, ports, chips, given.vias),
        *omissions.ground_warnings(file.bottom, islands, ports),
        *omissions.impedance_warnings(medium, ports),
    ]
    if given.drilled and not set(given.drilled) & set(vias) and not (given.vias or file.vias):
        warnings.append(
            "No hole of the drill file lies on copper. Export both with one origin and unit."
        )
    kept = tuple(via for via in vias if shapely.contains_xy(solved, *via.centre))
    problem = Problem(file.name, medium, solved, ports, fitted, kept)
    return Extraction(problem, ported.moved, left_out, tuple(warnings))


def _check_size(file: CopperFile, medium: Medium) -> None:
    if file.copper.is_empty:
        raise InputError(
            f"there is no copper wider than 1 µm ({file.read}). Check the layer and the unit."
        )
    left, bottom, right, top = file.copper.bounds
    if not medium.substrate.height < max(right - left, top - bottom) < _LARGEST:
        raise InputError(
            f"the copper spans {(right - left) * 1e3:.4g} × {(top - bottom) * 1e3:.4g} mm, on a "
            f"laminate {medium.substrate.height * 1e3:g} mm thick. Give the unit that it was drawn "
            "in, such as --unit mm or --unit um."
        )


def _markers(file: CopperFile, given: Fittings, offer: str) -> Sequence[Marker]:
    """The ports that were given, or else the labels in their names' order, or else the build's."""
    if given.ports:
        return given.ports

    def as_built(label: Marker) -> Marker:
        """The build knows which way a port faces where its line goes on to a radiator."""
        same = (port for port in given.built_ports if math.dist(port.at, label.at) < 5e-6)
        return next((Marker(label.name, port.at, port.outward) for port in same), label)

    named = (label for label in dict.fromkeys(file.labels) if label.name)
    labels = sorted(named, key=lambda label: natural_order(label.name))
    if markers := [as_built(label) for label in labels] or given.built_ports:
        return markers
    layers = file.other_label_layers
    hint = f" If its labels on layer {' or '.join(layers)} are ports, give --label-layer."
    raise InputError(f"no port is given or labelled.{hint * bool(layers)} {offer}")
