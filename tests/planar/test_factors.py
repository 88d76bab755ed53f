"""The solve by pieces, against a dense solve."""

import numpy as np
from hypothesis import given, settings, strategies as st
from scipy import sparse
from scipy.spatial.distance import cdist

from chequer.em_export.planar.dissection import dissected, pieces_of
from chequer.em_export.planar.factors import factored, kept_in


def cloud(seed, count, reach):
    """A complex symmetric, indefinite matrix of points that react within `reach`, in pieces."""
    rng = np.random.default_rng(seed)
    points = rng.random((count, 2)) * [1, rng.uniform(0.05, 1)]
    near = cdist(points, points) <= reach
    half = near * (rng.normal(size=(count, count, 2)) @ [1, 1j])
    furthest = np.where(near, points.T[:, None], -np.inf).max(axis=2)
    numbers, starts = dissected(points.T, furthest)
    order = np.argsort(numbers)
    matrix = (half + half.T + 30j * np.eye(count))[np.ix_(order, order)]
    touched = np.add.reduceat(matrix != 0, starts[:-1]) > 0
    return matrix, pieces_of(starts, sparse.csr_array(touched))


@settings(max_examples=15, deadline=None)
@given(st.integers(0, 2**16), st.integers(1, 600), st.floats(0, 0.3), st.booleans())
def test_the_pieces_solve_the_whole(tmp_path_factory, seed, count, reach, on_disk):
    matrix, pieces = cloud(seed, count, reach)
    half = np.triu(matrix) - np.diag(matrix.diagonal()) / 2

    def fill(piece, places, own):
        start, end = pieces.starts[piece : piece + 2]
        rows, columns = np.nonzero(half[start:end])
        own[places[start + rows], places[columns]] += half[start + rows, columns]

    right = np.exp(1j * np.arange(2.0 * count)).reshape(count, 2)
    with kept_in(tmp_path_factory.mktemp("shelf") if on_disk else None) as store:
        found = factored(pieces, fill, store).solve(right)
    assert abs(found - np.linalg.solve(matrix, right)).max() < 1e-9


def test_no_piece_comes_near_the_size_of_the_whole():
    _, pieces = cloud(0, 2000, 0.02)
    assert max(np.diff(pieces.starts) + [len(border) for border in pieces.borders]) < 200
