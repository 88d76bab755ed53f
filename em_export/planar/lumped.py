"""The rest of the sparse operator: the sheet's own impedance, the chips, and the posts."""

from dataclasses import dataclass

import numpy as np
from scipy.constants import mu_0
from scipy.spatial import KDTree

from chequer.arrays import Complex, Indices, Real
from chequer.em_export.planar.model import MeshedCopper
from chequer.em_export.planar.sheet import line_impedance, sheet_for
from chequer.em_export.planar.sources import Sources
from chequer.em_export.planar.split import Split
from chequer.layout.models.line import Z0


def sheet_impedance(structure: MeshedCopper, frequency: float) -> tuple[Complex, Complex]:
    """Of each cell: to the current along it, in Ω, and to the current that charges it, in Ω·m²."""
    kinds, kind = np.unique(structure.mesh.sections @ [1, 1j], return_inverse=True)
    sheets = [sheet_for(structure.medium, structure.sizes, k.real, k.imag) for k in kinds]
    widths, inductance, crowding = np.array([(s.width, s.inductance, s.crowding) for s in sheets]).T
    metal = line_impedance(structure.medium, widths, frequency) / crowding
    elastance, jw = np.array([sheet.elastance for sheet in sheets]), 2j * np.pi * frequency
    return (metal + jw * inductance)[kind], (elastance / jw)[kind]


def post_resistance(structure: MeshedCopper, frequency: float) -> Complex:
    """The sources' 50 Ω, and the skin resistance of the vias' walls."""
    substrate = structure.medium.substrate
    skin = np.sqrt(np.pi * frequency * mu_0 * substrate.resistivity)
    walls = [2 * np.pi * post.radius for post in structure.posts[structure.sources :]]
    return np.append(np.full(structure.sources, Z0 + 0j), skin * substrate.height / np.array(walls))


@dataclass(frozen=True, eq=False)
class PostsAndChips:
    """Half of the near reactions of the posts and the chips, at these `rows` and `columns`.

    Each is a real factor times one of the terms that `values` lists: X and V at the `distances`,
    and the impedance of each post and chip.
    """

    rows: Indices
    columns: Indices
    factors: Real
    terms: Indices
    distances: Real

    def values(self, structure: MeshedCopper, split: Split, frequency: float) -> Complex:
        chips = [chip.impedance(2 * np.pi * frequency) for chip in structure.resistors]
        ohms = np.append(post_resistance(structure, frequency), chips)
        kernels = split.near(self.distances)[:, 2:].T
        terms: Complex = np.append(kernels, ohms / (2j * np.pi * frequency * mu_0))
        return terms[self.terms] * self.factors


def lumped_of(structure: MeshedCopper, sources: Sources, reach: float) -> PostsAndChips:
    centres = np.array([post.centre for post in structure.posts])
    radii = np.array([post.radius for post in structure.posts])
    tree, posts = KDTree(centres), structure.basis.count + np.arange(len(centres))

    cells = KDTree(structure.mesh.centroids)
    found = tree.sparse_distance_matrix(cells, reach, output_type="ndarray")
    to_cells = np.minimum(np.hypot(found["v"], radii[found["i"]]), reach)
    charges = sources.matrix(sources.leaving, structure.unknowns)[found["j"]].tocoo()
    parts = [(charges.col, posts[found["i"][charges.row]], charges.data, charges.row)]

    found = tree.sparse_distance_matrix(tree, reach, output_type="ndarray")
    # The mean logarithm of the distance to a tube is that of its radius, from within or on it.
    to_posts = np.maximum(found["v"], np.maximum(radii[found["i"]], radii[found["j"]]))
    distances = np.append(to_cells, to_posts)
    terms = len(distances) + len(to_cells) + np.arange(len(found))
    parts.append((posts[found["i"]], posts[found["j"]], np.full(len(found), 0.5), terms))

    first = 2 * len(distances)
    parts.append((posts, posts, np.full(len(posts), 0.5), first + np.arange(len(posts))))
    for index in range(len(structure.resistors)):
        assert structure.through is not None
        through = structure.through[[index]].tocoo()
        rows, columns = (each.ravel() for each in np.meshgrid(through.col, through.col))
        shares = np.outer(through.data, through.data).ravel() / 2
        parts.append((rows, columns, shares, np.full(len(rows), first + len(posts) + index)))
    rows, columns, factors, terms = map(np.concatenate, zip(*parts, strict=True))
    return PostsAndChips(rows, columns, factors, terms, distances)
