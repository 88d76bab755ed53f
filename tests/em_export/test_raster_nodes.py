import numpy as np
import shapely
from hypothesis import given, strategies as st

from chequer.em_export.model.structure import board_structure
from chequer.em_export.openems.mesh import YeeMesh, least_cells, mesh_for
from chequer.em_export.openems.nearest import NearestSides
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


@given(st.integers(0, 10_000))
def test_each_node_gets_the_side_that_a_tree_finds_on_an_uneven_mesh(seed):
    rng = np.random.default_rng(seed)
    x, y = np.cumsum(rng.choice([0.4, 1.0, 1.3], (2, 60)), axis=1)
    copper = shapely.union_all(
        shapely.buffer(shapely.linestrings(rng.uniform(0, 55, (3, 3, 2))), 1)
    )
    rings = map(shapely.get_coordinates, shapely.get_rings(shapely.get_parts(copper)))
    sides = np.concatenate([np.stack([ring[:-1], ring[1:]], axis=1) for ring in rings])
    i, j = np.indices((60, 60)).reshape(2, -1)
    side, distance = NearestSides(sides, YeeMesh(x, y, np.arange(4.0), 2, 1.0))(i, j)
    (_, nearest), least = shapely.STRtree(shapely.linestrings(sides)).query_nearest(
        shapely.points(x[i], y[j]), return_distance=True, all_matches=False
    )
    assert (side == nearest).all() and np.allclose(distance, least, 1e-12, 1e-12)


def test_the_bound_on_the_cells_is_one(divided):
    structure = board_structure(divided._build.board)
    assert 0 < least_cells(structure) < mesh_for(structure).cells
