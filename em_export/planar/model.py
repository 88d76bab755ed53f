"""A problem in cells and unknowns, with the standards that calibrate its ports."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import shapely
from scipy import sparse
from shapely import LineString, Polygon

from chequer.arrays import Indices, Real
from chequer.em_export.planar import leads
from chequer.em_export.planar.basis import Basis, basis_on
from chequer.em_export.planar.mesh import Mesh, mesh_copper
from chequer.em_export.planar.problem import Chip, Problem, Via
from chequer.em_export.planar.sizes import Sizes, rounded
from chequer.errors import InputError
from chequer.layout.geometry.board import Shape
from chequer.layout.geometry.merge import merged
from chequer.layout.models.line import Medium


@dataclass(frozen=True, eq=False)
class Post:
    """A current from the ground up into `cells`, by their `shares`, in a tube of this `radius`."""

    cells: Indices
    shares: Real
    centre: Real
    radius: float


@dataclass(frozen=True, eq=False)
class MeshedCopper:
    """Cells, posts and chips. The unknowns are the basis's, and then one for each post.

    The first `sources` posts are driven through 50 Ω, and the rest are vias. `through` gives the
    mean current through each of the `resistors`.
    """

    medium: Medium
    sizes: Sizes
    mesh: Mesh
    basis: Basis
    posts: tuple[Post, ...]
    sources: int
    resistors: tuple[Chip, ...] = ()
    through: sparse.csr_array | None = None

    @property
    def unknowns(self) -> int:
        return self.basis.count + len(self.posts)


@dataclass(frozen=True, eq=False)
class Standard:
    """A group's leads joined to their mirror image, and the current through each one's plane."""

    structure: MeshedCopper
    crossing: sparse.csr_array


@dataclass(frozen=True, eq=False)
class Model:
    """Groups of ports that are alike share one standard. The first `drawn` cells are not leads."""

    structure: MeshedCopper
    groups: tuple[leads.Group, ...]
    standards: tuple[Standard, ...]
    drawn: int


@lru_cache(maxsize=3)
def model_of(problem: Problem, sizes: Sizes) -> Model:
    medium, ports = problem.medium, problem.ports
    groups = leads.groups_of(problem, sizes)
    stations = {index: group.stations(sizes) for group in groups for index in group.ports}
    stubs = [stations[index][1] for index in range(len(ports))]
    openings = [p.centre + stub * leads.direction(p) for p, stub in zip(ports, stubs, strict=True)]
    holes = np.array([(*via.centre, via.diameter / 2) for via in problem.vias]).reshape(-1, 3)
    mesh, ends = mesh_copper(_finished(problem, stubs), medium, sizes, np.array(openings), holes)
    drawn, posts, sections = len(mesh.cells), [], []
    for index, (port, end) in enumerate(zip(ports, ends, strict=True)):
        width = np.array(port.width + medium.etch)
        leads.check_cut(port, mesh.nodes[end], float(width))
        strip = rounded(sizes.strip_for(width), sizes.strip)
        sections.append(np.array([rounded(width, sizes.line), strip]))
        steps = np.outer(stations[index][2:] - stubs[index], leads.direction(port))
        mesh, row = leads.extruded(mesh, end, steps, sections[-1])
        posts.append(_source(mesh, row))

    standards, known = [], {}
    for group in groups:
        offsets = [
            leads.offsets_of(mesh.nodes[ends[i]], ports[group.ports[0]]) for i in group.ports
        ]
        key = (group.length, *np.concatenate(offsets).round(8))
        if key not in known:
            lines = offsets, [sections[index] for index in group.ports], group.stations(sizes)
            known[key] = _standard(medium, sizes, *lines)
        standards.append(known[key])

    basis, tree = basis_on(mesh), shapely.STRtree(shapely.polygons(mesh.corners))
    posts += [_via(tree, via) for via in problem.vias]
    chips = [
        _through(mesh, basis, tree, chip, basis.count + len(posts)) for chip in problem.resistors
    ]
    through = sparse.vstack(chips, format="csr") if chips else None
    structure = MeshedCopper(
        medium, sizes, mesh, basis, tuple(posts), len(ports), problem.resistors, through
    )
    return Model(structure, tuple(groups), tuple(standards), drawn)


def _finished(problem: Problem, stubs: Sequence[float]) -> Shape:
    """The etched copper, with the chips across their gaps and the first cell of each lead."""
    etch, shapes = problem.medium.etch, []
    copper = problem.copper.buffer(etch / 2, join_style="mitre") if etch else problem.copper
    for port, stub in zip(problem.ports, stubs, strict=True):
        shapes += leads.stub_shapes(port, stub, etch)
    shapes += [_chip(chip, abs(etch) + 0.02 * chip.width) for chip in problem.resistors]
    return merged([*shapely.get_parts(copper), *shapes])


def _chip(chip: Chip, overlap: float) -> Polygon:
    along = np.subtract(chip.end, chip.start)
    along *= overlap / np.hypot(*along)
    axis = LineString([chip.start - along, chip.end + along])
    return axis.buffer(chip.width / 2, cap_style="flat")


def _source(mesh: Mesh, row: Indices) -> Post:
    """A ribbon under the last row of a lead, with a thin strip's own profile of current."""
    bounds = np.concatenate([[0], np.cumsum(mesh.areas[row])])
    shares = np.diff(np.arcsin(2 * bounds / bounds[-1] - 1)) / np.pi
    width = np.linalg.norm(mesh.corners[row[0], 0] - mesh.corners[row[-1], 3])
    return Post(row, shares, shares @ mesh.centroids[row], float(width) / 4)


def _via(cells: shapely.STRtree, via: Via) -> Post:
    hole = shapely.Point(via.centre).buffer(via.diameter / 2, 4)
    under = np.sort(cells.query(hole, "intersects"))
    areas = shapely.area(shapely.intersection(cells.geometries[under], hole))
    return Post(under, areas / areas.sum(), np.array(via.centre), via.diameter / 2)


def _through(
    mesh: Mesh, basis: Basis, cells: shapely.STRtree, chip: Chip, unknowns: int
) -> sparse.csr_array:
    """The chip's mean current: that across each side, by the share of its voltage that falls there.

    The shares sum to 1 along every path through the chip, so that no current can slip past it.
    """
    along = np.subtract(chip.end, chip.start)
    under = np.sort(cells.query(_chip(chip, 0.0), "intersects"))

    def share(places: Real) -> Real:
        return np.clip((places - chip.start) @ along / (along @ along), 0, 1)

    cell, side = np.nonzero(basis.unknown[under] >= 0)
    unknown = basis.unknown[under][cell, side]
    # Beyond the cells under the chip lies one land or the other.
    middles = (mesh.corners[under[cell], side] + mesh.corners[under[cell], (side + 1) % 4]) / 2
    beyond = (np.bincount(unknown)[unknown] == 1) & (share(middles) > 0.5)
    signs = basis.signs[under][cell, side]
    shares = signs * (beyond - share(mesh.centroids[under[cell]]))
    # Round a node within the copper the shares must cancel, and along each edge sum to 1.
    ends = mesh.cells[under[cell], side], mesh.cells[under[cell], (side + 1) % 4]
    round_nodes = np.bincount(np.concatenate(ends), np.outer([1, -1], shares * signs).ravel())
    sides = (basis.unknown < 0) & (mesh.cells != np.roll(mesh.cells, -1, axis=1))
    within = ~np.isin(np.arange(len(round_nodes)), mesh.cells[sides])
    if abs(round_nodes[within]).sum() > 1e-9 or abs(round_nodes).sum() < 2 - 1e-9:
        raise InputError(
            f"Resistor {chip.name!r} lies askew on its lands, or touches other copper. "
            "Make it cross its gap at a right angle, clear of all else."
        )
    through = sparse.csr_array((shares, (0 * unknown, unknown)), shape=(1, unknowns))
    through.eliminate_zeros()
    return through


def _standard(
    medium: Medium, sizes: Sizes, offsets: Sequence[Real], sections: Sequence[Real], stations: Real
) -> Standard:
    mesh, rows = leads.mirrored_leads(offsets, sections, stations)
    basis, posts = basis_on(mesh), tuple(_source(mesh, row) for row in rows)
    structure = MeshedCopper(medium, sizes, mesh, basis, posts, len(posts))
    # Rooftops overshoot a wave at their peaks by (βΔ)²/12, which these weights take off.
    weights = np.array([[1], [10], [1]]) / 12
    starts = mesh.corners[:, 0, 0] / stations[1]
    cells = np.array([np.flatnonzero(abs(starts - row) < 1e-6) for row in (-1, 0, 1)])
    line = np.repeat(np.arange(len(offsets)), [len(across) - 1 for across in offsets])
    facing = 3  # the side of a cell that faces −x
    places = np.tile(line, 3), basis.unknown[cells, facing].ravel()
    entries = (weights * basis.signs[cells, facing]).ravel(), places
    return Standard(structure, sparse.csr_array(entries, shape=(len(offsets), structure.unknowns)))
