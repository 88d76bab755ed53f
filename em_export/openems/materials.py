"""A structure's laminate, copper, vias and resistors, as boxes on the mesh."""

from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np
from numpy.typing import NDArray
from scipy.constants import epsilon_0
from shapely import MultiPolygon

from chequer.arrays import Real
from chequer.em_export.model.sheet import equivalent_sheet
from chequer.em_export.model.structure import Lumped, Structure
from chequer.em_export.openems.elements import Corner, add, add_boxes
from chequer.em_export.openems.mesh import YeeMesh
from chequer.em_export.openems.raster import Raster, rasterise, topology
from chequer.errors import SolverError
from chequer.layout.geometry.board import Hole
from chequer.layout.geometry.merge import merged
from chequer.layout.models.patch import cavity_loss_tangent

_LEVELS_PER_E = 25  # steps of the boundary cells' loading for each factor of e

Sheets = dict[int, Raster]
"""The copper of each side, by the index of its plane in z."""


def sheets_of(structure: Structure, mesh: YeeMesh) -> Sheets:
    """Without a body the ground is a wall, and the ports' lines run on through the walls."""
    if structure.body is not None:
        sides = {mesh.sheet: structure.copper, mesh.ground: structure.body.ground}
        sheets = {plane: _raster(structure, copper, mesh) for plane, copper in sides.items()}
        # The ground's rim stays a staircase: the time step counts on laminate in a loaded cell.
        left, bottom, right, top = structure.body.slab
        for axis, lines, ends in ((0, mesh.x, (left, right)), (1, mesh.y, (bottom, top))):
            first, last = 2 * np.searchsorted(lines, ends)
            loading = sheets[mesh.ground].loading.swapaxes(0, axis)
            loading[: first + 2] = loading[last - 3 :] = 1
        return sheets
    walls = {1: mesh.y[-1] + 10 * mesh.cell, -1: mesh.y[0] - 10 * mesh.cell}
    copper = merged([structure.copper, *(p.line(walls[p.outward]) for p in structure.ports)])
    return {mesh.sheet: _raster(structure, copper, mesh)}


def _raster(structure: Structure, copper: MultiPolygon, mesh: YeeMesh) -> Raster:
    growth = equivalent_sheet(structure.medium).growth
    raster = rasterise(copper.buffer(growth, join_style="mitre"), mesh)
    if topology(raster.metal) != (len(copper.geoms), sum(len(p.interiors) for p in copper.geoms)):
        raise SolverError(
            f"The mesh is too coarse for the copper of {structure.name!r}: a thin line would be "
            "broken, or a gap bridged. Raise --density."
        )
    return raster


def _runs(values: NDArray[Any]) -> Iterator[tuple[int, int, int]]:
    """(column, first, last) of each run of equal, non-zero values along the second axis."""
    columns, places = np.nonzero(values)
    found = values[columns, places]
    breaks = (np.diff(columns) != 0) | (np.diff(places) != 1) | (found[1:] != found[:-1])
    starts, stops = (np.r_[True, breaks][: len(found)], np.r_[breaks, True][: len(found)])
    return zip(
        columns[starts].tolist(), places[starts].tolist(), places[stops].tolist(), strict=True
    )


def _rectangles(values: NDArray[Any]) -> Iterator[tuple[int, int, int, int]]:
    """Index ranges (i0, j0, i1, j1) that cover the non-zero values: runs in y, then in x."""
    left = values.copy()
    for column, first, last in _runs(values):
        if last > first + 1:
            left[column, first : last + 1] = 0
            yield column, first, column, last
    for row, first, last in _runs(left.T):
        yield first, row, last, row


def _halves(lines: Real) -> tuple[Real, Real]:
    """The stretch round each line and each midpoint in which openEMS samples its material."""
    index = np.arange(len(lines))
    places = np.arange(2 * len(lines) - 1) / 2
    reach = np.resize([0.35, 0.15], len(places))
    return np.interp(places - reach, index, lines), np.interp(places + reach, index, lines)


def add_dielectrics(
    properties: Element, structure: Structure, mesh: YeeMesh, sheets: Sheets
) -> None:
    medium, body = structure.medium, structure.body
    sheet, height = equivalent_sheet(medium), mesh.z[mesh.sheet]
    omega = 2 * np.pi * medium.frequency
    conductivity = omega * epsilon_0 * sheet.permittivity * sheet.loss_tangent
    slab = add(properties, "Material", Name="substrate")
    add(slab, "Property", Epsilon=sheet.permittivity, Kappa=conductivity)
    left, bottom, right, top = body.slab if body else (mesh.x[0], mesh.y[0], mesh.x[-1], mesh.y[-1])
    add_boxes(slab, -1 if body else 0, [((left, bottom, 0.0), (right, top, height))])
    if body and body.cavities:
        # The equivalent sheet is right for lines. Under a patch the real laminate is nearer.
        real, cavity = medium.substrate.permittivity, add(properties, "Material", Name="cavity")
        loss = omega * epsilon_0 * real * cavity_loss_tangent(medium)
        add(cavity, "Property", Epsilon=real, Kappa=loss)
        add_boxes(cavity, 0, [((*b[:2], 0.0), (*b[2:], height)) for b in body.cavities])

    x0, x1, y0, y1 = (each.tolist() for each in (*_halves(mesh.x), *_halves(mesh.y)))
    half = float(0.35 * (height - mesh.z[mesh.sheet - 1]))
    boxes: dict[int, list[tuple[Corner, Corner]]] = {}
    for plane, raster in sheets.items():
        levels, z = np.zeros(raster.loading.shape, np.int8), float(mesh.z[plane])
        loaded = raster.loading != 1
        levels[loaded] = np.rint(_LEVELS_PER_E * np.log(raster.loading[loaded]))
        for i0, j0, i1, j1 in _rectangles(levels):
            corners = (x0[i0], y0[j0], z - half), (x1[i1], y1[j1], z + half)
            boxes.setdefault(int(levels[i0, j0]), []).append(corners)
    for level, members in sorted(boxes.items()):
        factor = np.exp(level / _LEVELS_PER_E)
        material = add(properties, "Material", Name=f"copper edge {level}")
        permittivity = factor * (sheet.permittivity + 1) / 2
        add(
            material,
            "Property",
            Epsilon=permittivity,
            Mue=1 / factor,
            Kappa=factor * conductivity / 2,
        )
        add_boxes(material, 1, members)


def _wires(raster: Raster, mesh: YeeMesh, z: float) -> Iterator[tuple[Corner, Corner]]:
    """Along every mesh line that joins two conducting nodes; equal neighbours share a box."""
    x, y, skin = mesh.x, mesh.y, mesh.cell / 100
    for metal, swap in ((raster.metal, False), (raster.metal.T, True)):
        columns: dict[tuple[int, int], list[list[int]]] = {}
        for column, first, last in _runs(metal):
            groups = columns.setdefault((first, last), [])
            if groups and groups[-1][1] == column - 1:
                groups[-1][1] = column
            else:
                groups.append([column, column])
        for run, groups in columns.items():
            for (i0, i1), (j0, j1) in ((run, group) if swap else (group, run) for group in groups):
                low, high = (x[i0] - skin, y[j0] - skin), (x[i1] + skin, y[j1] + skin)
                yield (*low, z - skin), (*high, z + skin)


def add_conductors(
    properties: Element, structure: Structure, mesh: YeeMesh, sheets: Sheets
) -> None:
    x, y, height, skin = mesh.x, mesh.y, mesh.z[mesh.sheet], mesh.cell / 100
    boxes = [wire for plane, side in sheets.items() for wire in _wires(side, mesh, mesh.z[plane])]
    raster = sheets[mesh.sheet]
    for via in structure.vias:
        for i, j in _nodes_of(via, raster, mesh):
            boxes.append(((x[i] - skin, y[j] - skin, 0.0), (x[i] + skin, y[j] + skin, height)))
    add_boxes(add(properties, "Metal", Name="copper"), 2, boxes)

    for index, resistor in enumerate(structure.resistors, 1):
        own = {"Direction": resistor.axis + 1, "Caps": 0, "R": resistor.resistance}
        lumped = add(properties, "LumpedElement", Name=f"resistor {index}", **own)
        (x0, x1), (y0, y1) = _bridge(resistor, raster, mesh)
        add_boxes(lumped, 3, [((x0, y0, height), (x1, y1, height))])


def _nodes_of(via: Hole, raster: Raster, mesh: YeeMesh) -> list[tuple[int, int]]:
    """The conducting nodes in the via, or the nearest if it has none."""
    across, along = mesh.x - via.centre[0], mesh.y - via.centre[1]
    for reach in (via.diameter / 2 + 3 * mesh.cell, np.inf):
        columns, rows = (np.flatnonzero(abs(each) <= reach) for each in (across, along))
        distance = np.hypot(across[columns, None], along[rows])
        distance[~raster.metal[np.ix_(columns, rows)]] = np.inf
        if (least := distance.min(initial=np.inf)) <= reach:
            break
    i, j = np.nonzero(distance <= max(via.diameter / 2, least))
    return list(zip(columns[i].tolist(), rows[j].tolist(), strict=True))


def _bridge(resistor: Lumped, raster: Raster, mesh: YeeMesh) -> list[Real]:
    """The mesh lines in x and in y between which a resistor reaches from metal to metal."""
    order = slice(None, None, 1 if resistor.axis else -1)
    across, along = (mesh.x, mesh.y)[order]
    (left, right), (start, end) = np.reshape(resistor.gap.bounds, (2, 2)).T[order]
    inside = np.flatnonzero((across >= left) & (across <= right))
    lanes = inside if inside.size else np.array([abs(across - (left + right) / 2).argmin()])
    landed = along[(raster.metal if resistor.axis else raster.metal.T)[lanes].all(axis=0)]
    ends = np.array([landed[landed <= start][-1], landed[landed >= end][0]])
    return [across[lanes[[0, -1]]], ends][order]
