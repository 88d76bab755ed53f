import numpy as np
import shapely
from hypothesis import given, strategies as st

from chequer.em_export.model.structure import board_structure
from chequer.em_export.openems.mesh import YeeMesh, least_cells, mesh_for
from chequer.em_export.openems.raster import rasterise


@given(st.integers(0, 10_000))
def test_nodes_conduct_by_their_depth_in_the_copper(seed):
    rng, lines = np.random.default_rng(seed), np.arange(60.0)
    paths = shapely.linestrings(rng.uniform(8, 52, (3, 3, 2)))
    copper = shapely.multipolygons(shapely.get_parts(shapely.union_all(shapely.buffer(paths, 3))))
    metal = rasterise(copper, YeeMesh(lines, lines, np.arange(4.0), 2, 1.0)).metal
    nodes = shapely.points(*np.meshgrid(lines, lines, indexing="ij"))
    depth = shapely.distance(copper.boundary, nodes) * shapely.contains(copper, nodes)
    assert (metal == (depth >= np.sqrt(2) / 4 - 0.12)).all()


def test_the_bound_on_the_cells_is_one(divided):
    structure = board_structure(divided._build.board)
    assert 0 < least_cells(structure) < mesh_for(structure).cells
