"""Ports: a short lead beyond each reference plane, driven by a post to the ground at its end.

The leads come off by Zhu and Wu's short-open calibration. The lead, joined to its mirror image, is
open at the plane when driven evenly and shorted when driven oddly, and reciprocity gives the rest.
The impedance of a line is thus the one that relates its power to its current. Leads that run side
by side are calibrated together, which takes off their coupling too.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from scipy.sparse.csgraph import connected_components
from shapely import LineString, Polygon

from chequer.arrays import Complex, Indices, Real
from chequer.em_export.planar.mesh import Mesh
from chequer.em_export.planar.outline import left_of
from chequer.em_export.planar.problem import EdgePort, Problem
from chequer.em_export.planar.sizes import Sizes
from chequer.errors import InputError
from chequer.layout.models.line import Z0

_SHORTEST = 3.0  # substrate heights, to which a lead shrinks to keep clear of other copper
_CLEAR = 2.0  # substrate heights from a lead to other copper, if there is room
_COUPLED = 2.0  # lengths of a lead, from one to the next
_NECK = 0.75  # of a port's width: the narrowest copper that may lie just behind its plane
_FIT = 0.02  # of a port's width: how far its line's end may be from where the port says


@dataclass(frozen=True)
class Group:
    """Ports on one plane whose leads, of this `length`, run side by side."""

    ports: tuple[int, ...]
    length: float

    def stations(self, sizes: Sizes) -> Real:
        """Where the rows of cells meet, from the plane outwards. The post is on the last row."""
        rows = max(math.ceil(self.length / sizes.cell), 2)
        return np.append(np.linspace(0, self.length, rows + 1), self.length + sizes.strip)


def direction(port: EdgePort) -> Real:
    return np.array(port.outward) / math.hypot(*port.outward)


def lead_shape(port: EdgePort, start: float, end: float, width: float) -> Polygon:
    ends = np.array(port.centre) + np.outer([start, end], direction(port))
    return LineString(ends).buffer(width / 2, cap_style="flat")


def stub_shapes(port: EdgePort, length: float, etch: float) -> list[Polygon]:
    """The start of a lead, and what joins it to a line that ends a little short of the plane."""
    width, slack = port.width + etch, 2 * _FIT * port.width + abs(etch)
    start = lead_shape(port, min(etch, 0) / 2, length, width)
    return [start, lead_shape(port, -slack, length / 2, _NECK * width)]


def groups_of(problem: Problem, sizes: Sizes) -> list[Group]:
    """Raises `InputError` for a port that is not on a line's end, or has no room for its lead."""
    ports, height = problem.ports, problem.medium.substrate.height
    centres, outward = np.array([p.centre for p in ports]), np.array([direction(p) for p in ports])
    widths, apart = np.array([p.width for p in ports]), centres[:, None] - centres
    beside = (outward @ outward.T > 1 - 1e-8) & (abs(np.sum(apart * outward, axis=2)) < 1e-6)
    gaps = np.linalg.norm(apart, axis=2) - (widths[:, None] + widths) / 2
    count, labels = connected_components(beside & (gaps < _COUPLED * sizes.lead))
    for first, second in np.argwhere(np.triu(beside & (gaps < _FIT * widths), 1)):
        raise InputError(
            f"Ports {ports[first].name!r} and {ports[second].name!r} overlap. "
            "Give each line's end one port."
        )
    for port in ports:
        _check_end(problem, port)
    wanted = [max(sizes.lead, 1.5 * widths[labels == label].max()) for label in labels]
    shortest = [lead_shape(p, 0, _SHORTEST * height, p.width) for p in ports]
    groups: list[Group] = []
    for label in range(count):
        members = tuple(np.flatnonzero(labels == label).tolist())
        others = [shape for index, shape in enumerate(shortest) if index not in members]
        obstacles = shapely.STRtree([*shapely.get_parts(problem.copper), *others])
        length = min(_room(ports[index], obstacles, wanted[index], height) for index in members)
        for index in members:
            shortest[index] = lead_shape(ports[index], 0, length, ports[index].width)
        groups.append(Group(members, length))
    return groups


def _check_end(problem: Problem, port: EdgePort) -> None:
    slack = _FIT * port.width
    behind = lead_shape(port, -2 * slack, -slack, _NECK * port.width)
    beyond = lead_shape(port, slack, 2 * slack, port.width - 2 * slack)
    if not problem.copper.covers(behind) or problem.copper.intersects(beyond):
        x, y = port.centre
        raise InputError(
            f"Port {port.name!r} at ({x * 1e3:.3f}, {y * 1e3:.3f}) mm is not on the end of a line "
            f"{port.width * 1e3:.3f} mm wide that leaves towards "
            f"({port.outward[0]:.3g}, {port.outward[1]:.3g}). Put it on the middle of the "
            "line's end, with the line's width, pointing away from the copper."
        )


def _room(port: EdgePort, obstacles: shapely.STRtree, wanted: float, height: float) -> float:
    """The longest lead that stays well clear of other copper, or else the shortest if it fits."""
    clear, least = _CLEAR * height, _SHORTEST * height

    def free(length: float, margin: float) -> bool:
        start = max(_FIT * port.width, margin / 4)
        space = lead_shape(port, start, length + margin, port.width + 2 * margin)
        return not obstacles.query(space, "intersects").size

    for length in np.linspace(wanted, least, 6):
        if free(length, clear):
            return float(length)
    if free(least, height):
        return least
    raise InputError(
        f"The lead of port {port.name!r} would hit other copper, or another port's lead. It needs "
        f"{(least + height) * 1e3:.2f} mm beyond the port, and {height * 1e3:.2f} mm on each side. "
        "Draw the line out to where there is room, and put neighbouring ports on one plane."
    )


def check_cut(port: EdgePort, nodes: Real, width: float) -> None:
    """The nodes that a lead starts from must span its line, and lie straight across it."""
    across = offsets_of(nodes, port)
    if np.ptp(nodes @ direction(port)) > 0.1 * width or min(-across[0], across[-1]) < 0.49 * width:
        raise InputError(
            f"The lead of port {port.name!r} cannot be joined to its line. Draw the line straight "
            "for one width before the port, with no other copper beside it."
        )


def extruded(mesh: Mesh, end: Indices, steps: Real, section: Real) -> tuple[Mesh, Indices]:
    """The mesh with the nodes `end` drawn out to each of the `steps`, and its last row of cells."""
    nodes = (mesh.nodes[end] + steps[:, None]).reshape(-1, 2)
    grid = np.vstack([end, len(mesh.nodes) + np.arange(len(nodes)).reshape(-1, len(end))])
    cells = np.stack([grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:]], axis=-1)
    cells = cells.reshape(-1, 4)
    longer = Mesh(
        np.concatenate([mesh.nodes, nodes]),
        np.concatenate([mesh.cells, cells]),
        np.concatenate([mesh.sections, np.tile(section, (len(cells), 1))]),
    )
    return longer, np.arange(len(longer.cells))[1 - len(end) :]


def offsets_of(nodes: Real, port: EdgePort) -> Real:
    """Across the port's plane from its centre, to a nanometre."""
    return np.round((nodes - port.centre) @ left_of(direction(port)), 9)


def mirrored_leads(
    offsets: Sequence[Real], sections: Sequence[Real], stations: Real
) -> tuple[Mesh, list[Indices]]:
    """Lines along x with the plane at x = 0, and the rows of their posts: those at +x first."""
    mesh = Mesh(np.empty((0, 2)), np.empty((0, 4), np.intp), np.empty((0, 2)))
    along = np.concatenate([-stations[:0:-1], stations])
    ahead, behind = [], []
    for across, section in zip(offsets, sections, strict=True):
        start = np.column_stack([np.full(len(across), along[0]), across])
        behind.append(len(mesh.cells) + np.arange(len(across) - 1))
        end = len(mesh.nodes) + np.arange(len(across))
        mesh = Mesh(np.concatenate([mesh.nodes, start]), mesh.cells, mesh.sections)
        mesh, row = extruded(mesh, end, np.outer(along[1:] - along[0], [1, 0]), section)
        ahead.append(row)
    return mesh, ahead + behind


def to_the_planes(admittance: Complex, crossing: Complex) -> Complex:
    """The matrix from a group's source volts and post currents to volts and currents at its planes.

    `admittance` is that of the mirrored leads at their sources, and `crossing` the current
    through each line's plane, towards −x, for a volt on each source.
    """
    count = len(crossing)
    own, opposite = admittance[:count, :count], admittance[:count, count:]
    b = np.linalg.inv(crossing[:, :count] - crossing[:, count:])
    d = (own - opposite) @ b
    a = np.linalg.inv(d.T - b.T @ (own + opposite))
    c = (own + opposite) @ a
    return np.block([[d.T, -b.T], [-c.T, a.T]])


def scattering(
    admittance: Complex, groups: Sequence[Group], transfers: Sequence[Complex]
) -> tuple[Complex, Complex]:
    """S at the planes, and the source volts that send a wave of 1 W into each port alone."""
    volts, amps = np.empty_like(admittance), np.empty_like(admittance)
    for group, transfer in zip(groups, transfers, strict=True):
        ports = list(group.ports)
        outer = np.vstack([np.eye(len(admittance))[ports], admittance[ports]])
        volts[ports], amps[ports] = np.split(transfer @ outer, 2)
    drive = np.linalg.inv(volts + Z0 * amps)
    return (volts - Z0 * amps) @ drive, 2 * math.sqrt(Z0) * drive
