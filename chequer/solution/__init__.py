"""`solve`: anybody's copper, in the planar solver.

given  neighbours  conditions   what the user typed, the files beside the layout, the laminate
ends  ports  chips  pieces      what the copper shows
omissions  extraction           what is missing from it, and the solver's problem
rows  result                    what the user gets
"""

import os
from collections.abc import Sequence
from dataclasses import replace
from numbers import Real
from pathlib import Path

from chequer.em_export.planar import solver as planar
from chequer.errors import InputError
from chequer.progress import Progress, silent
from chequer.readers.copper import Source, read_copper
from chequer.readers.copper.content import GERBER, Marker, Selection
from chequer.readers.copper.drill import read_drill
from chequer.readers.copper.placement import read_placement
from chequer.solution import given, neighbours
from chequer.solution.conditions import frequencies_for, medium_for
from chequer.solution.extraction import Fittings, extract
from chequer.solution.given import Entry, Layer, Ports
from chequer.solution.result import SolvedCopper
from chequer.spec.options import File, Quantity

__all__ = ["SolvedCopper", "solve"]


def solve(
    source: Source,
    *,
    band: Sequence[Quantity] | None = None,
    points: int | None = None,
    frequency: Quantity = None,
    ports: Ports = (),
    resistors: Sequence[Entry] = (),
    vias: Sequence[Entry] = (),
    drill: File = None,
    placement: File = None,
    build: File = None,
    alone: bool = False,
    layer: Layer | Sequence[Layer] | None = None,
    label_layer: Layer | None = None,
    via_layer: Layer | None = None,
    cell: str | None = None,
    unit: Quantity = None,
    substrate: str | None = None,
    height: Quantity = None,
    permittivity: float | None = None,
    loss_tangent: float | None = None,
    copper: Quantity = None,
    roughness: Quantity = None,
    finish: str | None = None,
    etch: Quantity = None,
    solder_mask: bool | None = None,
    refinement: float = 1.0,
    jobs: int | None = None,
    cache: File = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> SolvedCopper:
    """The S-parameters and currents of top copper over a grounded laminate.

    `source` is a GDS, DXF or Gerber file, or gdstk's polygons, cell or library. A library has its
    own unit; a cell and polygons are in micrometres, unless `unit` says otherwise.

    A port is "NAME=X,Y", a resistor "X,Y=OHMS" and a via "X,Y,DIAMETER", in millimetres. As tuples
    of numbers they are in metres, and `ports` may map names to places. Without `ports`, the labels
    are the ports. What is not given comes from the `build`, by default the one that the file lies
    in, and from the drill and placement files beside it, unless the file is to be read `alone`.

    >>> import gdstk
    >>> line = gdstk.rectangle((0, -0.89), (12, 0.89))  # 50 Ω on this laminate
    >>> solved = chequer.solve(
    ...     line, unit="mm", substrate="RO4003C", frequency="5 GHz", ports=["0,0", "12,0"]
    ... )
    >>> bool(solved.network.s_db[0, 0, 0] < -30)
    True
    """
    solver = _solver(refinement, jobs, scheduler, _path(cache))
    labels, holes = (",".join(given.given_layers(x)) or None for x in (label_layer, via_layer))
    selection = Selection(given.given_layers(layer), labels, holes, cell, given.given_unit(unit))
    file = read_copper(source, selection)
    path = _path(source) if isinstance(source, str | os.PathLike) else None
    beside = None if alone else path
    built = neighbours.build_of(beside, _path(build))
    drills = _paths(drill)
    if beside and file.read == GERBER:
        drills = drills or neighbours.drill_files(beside)
        file = replace(file, bottom=neighbours.bottom_copper(beside))
    placements = _paths(placement) or neighbours.placement_files(beside, built)

    as_built = built.plan.medium if built else None
    frequencies, centre = frequencies_for(band, points, frequency, as_built)
    laminate = {
        "substrate": substrate,
        "height": height,
        "permittivity": permittivity,
        "loss_tangent": loss_tangent,
        "copper": copper,
        "roughness": roughness,
        "finish": finish,
        "etch": etch,
        "solder_mask": solder_mask,
    }
    medium = medium_for(laminate, centre, as_built)
    fittings = Fittings(
        given.given_ports(ports),
        given.given_resistors(resistors),
        given.given_vias(vias),
        [Marker(p.name, p.centre, p.outward) for p in built.board.ports] if built else (),
        [part for each in placements for part in read_placement(each)],
        [via for each in drills for via in read_drill(each)],
    )
    extraction = extract(file, fittings, medium, float(frequencies[-1]))
    try:
        planar.check(extraction.problem, frequencies, solver)
    except InputError as error:
        raise InputError("\n".join([f"{file.source}: {error}", *extraction.warnings])) from None
    solution = planar.sweep(extraction.problem, frequencies, solver, progress, currents=True)
    mesh_error = planar.mesh_error(extraction.problem, solver, progress)

    taken = {
        "laminate": substrate is None,
        "frequency": frequency is None and as_built is not None and centre == as_built.frequency,
        "ports": not (fittings.ports or file.labels),
    }
    gave = [what for what, is_taken in taken.items() if is_taken] or ["etch and mask"]
    origins = {
        "source": file.source,
        "read": file.read,
        "build": {"folder": str(built.path), "gave": gave} if built else None,
        "drill_files": list(map(str, drills)),
        "placement_files": list(map(str, placements)),
    }
    inputs = (*_paths(path), *drills, *placements)
    return SolvedCopper(extraction, solution, mesh_error, solver.refinement, origins, inputs)


def _solver(
    refinement: object, jobs: int | None, scheduler: str | None, cache: Path | None
) -> planar.PlanarSolver:
    if not isinstance(refinement, Real) or not 0.5 <= float(refinement) <= 4:
        raise InputError(
            f"The refinement is {refinement!r}. Give 0.5 to 4: 1 is usual, and 1.5 has twice the "
            "unknowns."
        )
    return planar.PlanarSolver(float(refinement), -1 if jobs is None else jobs, scheduler, cache)


def _path(file: File) -> Path | None:
    return None if file is None else Path(file).expanduser()


def _paths(file: File) -> list[Path]:
    return [] if file is None else [Path(file).expanduser()]
