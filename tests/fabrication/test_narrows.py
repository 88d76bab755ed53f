import numpy as np
import shapely
from hypothesis import given, strategies as st
from shapely import LineString, Point, box

from chequer.layout.drc import narrows as module
from chequer.layout.drc.narrows import narrows
from chequer.layout.geometry.merge import union_of


def scribbles(rng, count):
    paths = rng.uniform(0, 30, (count, 1, 2)) + rng.normal(0, 3, (count, 4, 2))
    return [LineString(path).buffer(rng.uniform(0.1, 1), 12) for path in paths]


@given(st.integers(0, 10_000), st.booleans(), st.floats(0.2, 2))
def test_the_search_by_runs_misses_no_pair_of_vertex_and_edge(seed, across_copper, limit):
    copper = shapely.union_all(scribbles(np.random.default_rng(seed), 5))
    oriented = shapely.orient_polygons(copper, exterior_cw=across_copper)
    edges = module._edges(oriented, halve_over=limit)
    spans = module._facing(edges, *np.indices([len(edges.length)] * 2).reshape(2, -1), limit)
    lines = shapely.linestrings(spans + 1e-3 * (spans[:, ::-1] - spans))
    every = spans[~shapely.intersects(copper.boundary, lines)]
    found = narrows(copper, limit, across_copper=across_copper)
    assert sorted(found.tolist()) == sorted(every.tolist())


@given(st.floats(0.05, 0.95))
def test_the_shortest_span_is_the_distance_between_two_shapes(gap):
    disc, bar = Point(0.3, 2 + gap).buffer(2, 32), box(-9, -3, 9, 0)
    spans = narrows(disc | bar, 1.0)
    assert np.isclose(np.linalg.norm(spans[:, 0] - spans[:, 1], axis=1).min(), disc.distance(bar))


def test_a_union_by_layers_is_that_by_pairs():
    rng = np.random.default_rng(0)
    shapes = [
        Point(c).buffer(r, 2)
        for c, r in zip(rng.uniform(0, 40, (400, 2)), rng.uniform(0.5, 2, 400), strict=True)
    ]
    assert (union_of(shapes) ^ shapely.union_all(shapes)).area < 1e-9
