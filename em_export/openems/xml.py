"""A structure as the XML that the openEMS program runs."""

import math
from dataclasses import dataclass
from xml.etree.ElementTree import Element

import numpy as np
from scipy.constants import c

from chequer.em_export.model.radiating import line_end
from chequer.em_export.model.sheet import equivalent_sheet
from chequer.em_export.model.structure import PROBE_DISTANCE, LinePort, Structure
from chequer.em_export.openems.elements import add, add_boxes, markup, number
from chequer.em_export.openems.materials import add_conductors, add_dielectrics, sheets_of
from chequer.em_export.openems.mesh import YeeMesh
from chequer.em_export.openems.raster import time_step
from chequer.layout.models.line import Z0, guided_wavelength

FIELD_DUMP = "field"
FACE_DUMP = "face"
"""The start of the names of E and H on the six faces of a box round a radiating board."""
_BANDWIDTH = 0.75  # of the pulse, each side of the design frequency and relative to it


@dataclass(frozen=True)
class Probe:
    """Where a port is measured: a mesh line, this far beyond its reference plane."""

    row: int
    distance: float


def probe_of(port: LinePort, structure: Structure, mesh: YeeMesh) -> Probe:
    aim = port.centre[1] + port.outward * PROBE_DISTANCE * structure.medium.substrate.height
    row = int(abs(mesh.y - aim).argmin())
    return Probe(row, float(abs(mesh.y[row] - port.centre[1])))


def duration_for(structure: Structure) -> float:
    """Seconds for the pulse to rise, cross the meandered copper, echo back and ring down."""
    medium = structure.medium
    whole, core = (
        (box[3] - box[1]) / guided_wavelength(medium) for box in (structure.domain, structure.core)
    )
    ringing = structure.body.ringing if structure.body else 0
    return (9 / (np.pi * _BANDWIDTH) + 3 + whole + 3 * core + ringing) / medium.frequency


def openems_xml(
    structure: Structure,
    mesh: YeeMesh,
    driven: int,
    *,
    duration: float | None = None,
    step_share: float = 1.0,
    field: bool = False,
) -> str:
    """The run that drives port number `driven`, from 0.

    Port k leaves the files `u{k}`, `i{k}a` and `i{k}b`: its voltage, and the current flowing
    inwards half a cell to either side. With `field`, the electric field in the substrate is saved.
    The run has a fixed length, since openEMS looks at its own end criterion by the wall clock.
    """
    frequency, sheets = structure.medium.frequency, sheets_of(structure, mesh)
    permittivity = equivalent_sheet(structure.medium).permittivity
    step = step_share * min(time_step(mesh, raster, permittivity) for raster in sheets.values())
    root = Element("openEMS")
    fdtd = add(
        root,
        "FDTD",
        NumberOfTimesteps=math.ceil((duration or duration_for(structure)) / step),
        TimeStep=step,
        endCriteria=1e-30,
        f_max=(1 + _BANDWIDTH) * frequency,
    )
    add(fdtd, "Excitation", Type=0, f0=frequency, fc=_BANDWIDTH * frequency)
    # The walls that the lines run into are matched to their mode, at a fraction of a PML's cost.
    speed = guided_wavelength(structure.medium) * frequency
    walls = dict.fromkeys(("xmax", "ymin", "ymax", "zmin", "zmax"), "MUR")
    speeds = dict.fromkeys(("MUR_PhaseVelocity_zmin", "MUR_PhaseVelocity_zmax"), speed)
    if structure.body is None:
        add(fdtd, "BoundaryCond", xmin="PEC", **walls, **speeds)
    else:
        add(fdtd, "BoundaryCond", xmin="MUR", **walls)
    csx = add(root, "ContinuousStructure", CoordSystem=0)
    properties = add(csx, "Properties")
    add_dielectrics(properties, structure, mesh, sheets)
    add_conductors(properties, structure, mesh, sheets)
    for index, port in enumerate(structure.ports):
        _port(properties, structure, mesh, port, index, index == driven)
    if structure.body is not None:
        _faces(properties, structure, mesh)
    if field:
        middle = mesh.z[mesh.sheet] / 2
        dump = add(properties, "DumpBox", Name=FIELD_DUMP, DumpType=10, DumpMode=1, FileType=1)
        add(dump, "FD_Samples").text = number(frequency)
        add_boxes(dump, 0, [((mesh.x[0], mesh.y[0], middle), (mesh.x[-1], mesh.y[-1], middle))])
    grid = add(csx, "RectilinearGrid", DeltaUnit=1e-6, CoordSystem=0)
    for name, lines in zip("XYZ", (mesh.z, mesh.x, mesh.y), strict=True):
        add(grid, f"{name}Lines").text = ",".join(number(line * 1e6) for line in lines)
    return markup(root) + "\n"


def _port(
    properties: Element,
    structure: Structure,
    mesh: YeeMesh,
    port: LinePort,
    index: int,
    driven: bool,
) -> None:
    x, y, z, height = mesh.x, mesh.y, mesh.z, mesh.z[mesh.sheet]
    row = probe_of(port, structure, mesh).row
    left, centre, right = (
        int(abs(x - port.centre[0] - side * port.width / 2).argmin()) for side in (-1, 0, 1)
    )
    voltage = add(properties, "ProbeBox", Name=f"u{index}", Type=0, Weight=-1)
    add_boxes(voltage, 0, [((x[centre], y[row], 0.0), (x[centre], y[row], height))])
    for side, name in ((-1, "a"), (1, "b")):
        plane = (y[row] + y[row + side]) / 2
        low = x[left - 2 : left].mean(), plane, z[mesh.sheet - 1 : mesh.sheet + 1].mean()
        high = x[right + 1 : right + 3].mean(), plane, z[mesh.sheet : mesh.sheet + 2].mean()
        name = f"i{index}{name}"
        current = add(properties, "ProbeBox", Name=name, Type=1, Weight=-port.outward, NormDir=2)
        add_boxes(current, 0, [(low, high)])
    plane = y[-4 if port.outward > 0 else 3]
    if structure.body is not None:
        # On nodes that are surely copper.
        plane = y[np.searchsorted(y, line_end(structure.medium, port) + 0.6 * mesh.cell)]
        end = add(properties, "LumpedElement", Name=f"end {index}", Direction=0, Caps=1, R=Z0)
        left, right = min(left + 1, centre), max(right - 1, centre)
        add_boxes(end, 3, [((x[left], plane, 0.0), (x[right], plane, height))])
    if driven:
        source = add(properties, "Excitation", Name="source", Type=0, Excite="-1,0,0")
        add_boxes(source, 4, [((x[left], plane, 0.0), (x[right], plane, height))])


def _faces(properties: Element, structure: Structure, mesh: YeeMesh) -> None:
    """Three cells inside the walls, where the fields are smooth and the mesh is even."""
    low, high = ([float(axis[k]) for axis in (mesh.x, mesh.y, mesh.z)] for k in (3, -4))
    spacing = ",".join([number(c / structure.medium.frequency / 30 * 1e6)] * 3)
    for face in range(6):
        first, last = list(low), list(high)
        first[face // 2] = last[face // 2] = (high if face % 2 else low)[face // 2]
        for field, kind in (("E", 10), ("H", 11)):
            name, form = f"{FACE_DUMP}{face}{field}", {"DumpMode": 1, "FileType": 1}
            dump = add(
                properties, "DumpBox", Name=name, DumpType=kind, OptResolution=spacing, **form
            )
            add(dump, "FD_Samples").text = number(structure.medium.frequency)
            add_boxes(dump, 0, [((first[0], first[1], first[2]), (last[0], last[1], last[2]))])
