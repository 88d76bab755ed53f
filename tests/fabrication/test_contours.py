import numpy as np
import pytest
import shapely
from hypothesis import given, strategies as st
from shapely import Point, Polygon, affinity, box

from chequer.layout.geometry.merge import merged
from chequer.layout.writers.contours import (
    MOST_VERTICES,
    SHORTEST_EDGE,
    contours,
    contours_of_each,
    cut_in_contours,
    each_snapped,
    snapped,
)

MM = 1e-3


def edge_lengths(contour):
    return np.hypot(*(np.roll(contour, 1, axis=0) - contour).T)


@given(st.integers(0, 10_000))
def test_a_mesh_is_cut_into_simple_polygons_that_tile_it_exactly(seed):
    rng = np.random.default_rng(seed)
    centres = rng.uniform(0, 30 * MM, (12, 2))
    rings = [Point(c).buffer(rng.uniform(3, 8) * MM).exterior.buffer(0.4 * MM) for c in centres]
    whole = snapped(merged(rings))
    pieces = [Polygon(contour) for contour in contours(whole)]
    assert all(piece.is_valid and piece.exterior.is_ccw for piece in pieces)
    union = shapely.union_all(pieces)
    assert sum(piece.area for piece in pieces) / union.area - 1 < 1e-12
    assert (union ^ whole).area < 1e-6 * whole.area
    # A hairline between two pieces would show as another part or another hole.
    assert len(shapely.get_rings(shapely.get_parts(union))) == len(shapely.get_rings(whole.geoms))


@given(st.integers(0, 10_000), st.booleans())
def test_cut_ins_are_horizontal_and_leave_the_shape_as_it_was(seed, aligned):
    rng = np.random.default_rng(seed)
    centres = rng.integers(1, 10, (30, 2)) * 3 * MM + (0 if aligned else rng.normal(0, MM, (30, 2)))
    holes = [Point(c).buffer(MM, cap_style=rng.choice(["round", "square"])) for c in centres]
    whole = snapped(Point(15 * MM, 15 * MM).buffer(25 * MM) - shapely.union_all(holes))
    regions = cut_in_contours(whole)
    assert len(regions) == len(whole.geoms)
    healed = shapely.union_all([Polygon(region).buffer(0) for region in regions])
    assert (healed ^ whole).area < 1e-7 * whole.area
    points = list(map(tuple, regions[-1]))
    edges = set(zip(points, points[1:] + points[:1], strict=True))
    assert {a[1] == b[1] for a, b in edges if (b, a) in edges} == {True}


def test_a_long_outline_is_cut_to_the_vertex_limit_without_short_edges():
    pieces = contours(snapped(Point(0, 0).buffer(50 * MM, 2000)))
    assert 1 < len(pieces) < 10
    assert max(map(len, pieces)) <= MOST_VERTICES
    assert min(edge_lengths(piece).min() for piece in pieces) >= SHORTEST_EDGE


@given(st.floats(0, 360), st.floats(-2e-9, 2e-9))
def test_lines_that_abut_to_a_nanometre_become_one_rectangle(angle, gap):
    halves = box(0, 0, MM, 5 * MM), box(gap, 5 * MM + gap, MM + gap, 9 * MM)
    (contour,) = contours(snapped(merged([affinity.rotate(h, angle, (0, 0)) for h in halves])))
    assert len(contour) == 4


def test_a_step_too_small_to_mesh_is_smoothed_and_a_real_one_is_kept():
    def joined(step):
        lines = [box(0, 0, MM, 5 * MM), box(-step, 5 * MM, MM + step, 9 * MM)]
        return contours(snapped(merged(lines)))[0]

    assert edge_lengths(joined(2e-6)).min() >= SHORTEST_EDGE
    assert abs(Polygon(joined(2e-6)).area / 9.016e12 - 1) < 1e-3
    assert len(joined(10e-6)) == 8


@given(st.integers(0, 10_000))
def test_holes_that_touch_at_their_corners_are_cut_out_too(seed):
    cells = np.argwhere(np.random.default_rng(seed).random((9, 9)) < 0.7)
    squares = shapely.union_all(shapely.box(*cells.T, *(cells + 1).T))
    whole = snapped(affinity.affine_transform(squares, np.array([3, 1, -1, 2, 0, 0]) * MM))
    pieces = [Polygon(contour) for contour in contours(whole)]
    assert all(piece.is_valid for piece in pieces)
    assert sum(piece.area for piece in pieces) == pytest.approx(7e12 * len(cells), rel=1e-6)
    assert (shapely.union_all(pieces) ^ whole).area < 1e-6 * whole.area


def test_shapes_cut_together_keep_their_own_pieces():
    ring = Point(0, 0).buffer(3 * MM) - Point(0, 0).buffer(2 * MM)
    speck, pair = box(0, 0, 1e-6, 1e-6), box(0, 0, MM, MM) | box(2 * MM, 0, 4 * MM, MM)
    shapes = [speck, ring, Polygon(), pair, ring.boundary]
    found = contours_of_each(each_snapped(shapes))
    assert [len(own) for own in found] == [0, 2, 0, 2, 0]
    areas = [1e-18 * sum(Polygon(contour).area for contour in own) for own in found]
    assert areas == pytest.approx(shapely.area(shapes), rel=1e-4, abs=1e-11)
