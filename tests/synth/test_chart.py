import numpy as np
import pytest
from hypothesis import given, strategies as st
from matplotlib import colormaps
from matplotlib.image import imread

from chequer.synth.chart import Axis, Curve, draw_curves, draw_map

X, Y = Axis("u", -1, 1), Axis("dB", -40, 0)


def inside_the_frame(path):
    picture = imread(path)[..., :3]
    black = picture.max(axis=2) < 0.05
    rows, columns = (np.flatnonzero(black.mean(axis) > 0.7) for axis in (1, 0))
    return picture[rows[0] : rows[1], columns[0] : columns[1]]


@given(st.floats(-200, 200), st.floats(1e-4, 400))
def test_a_tick_stands_where_its_text_says(low, span):
    ticks = Axis("", low, low + span).ticks()
    assert 4 <= len(ticks) <= 10
    for text, share in ticks.items():
        assert float(text.replace("−", "-")) == pytest.approx(low + share * span, abs=1e-6 * span)
        assert -1e-6 <= share <= 1 + 1e-6


@pytest.mark.parametrize("dash", [0, 8])
def test_a_curve_is_drawn_where_its_values_are(tmp_path, dash):
    u = np.linspace(-1, 1, 201)
    curves = [Curve(u, 10 * u - 25, "rising", "red", 3, dash), Curve(u, u - 300, None, "blue")]
    draw_curves(tmp_path / "a.png", "", X, Y, curves, ("span", np.array([[0.5, 1]])))
    area = inside_the_frame(tmp_path / "a.png")
    rows, columns = np.nonzero(area[..., 0] - area[..., 2] > 0.8)
    at, level = 2 * columns / area.shape[1] - 1, -40 * rows / len(area)
    assert level == pytest.approx(10 * at - 25, abs=0.3)
    assert at.min() < -0.97 and at.max() > 0.97
    assert (len(set(columns)) < 0.8 * area.shape[1]) == bool(dash)
    assert area[5, -20].max() < 1 == area[5, 20].min()


def test_a_map_has_matplotlibs_colours_with_its_first_row_at_the_bottom(tmp_path):
    levels = np.array([[-50, -33.0], [-12, 3]])
    draw_map(tmp_path / "a.png", "", X, X, Y, levels)
    corners = inside_the_frame(tmp_path / "a.png")[[-9, 9]][:, [9, -9]]
    assert corners == pytest.approx(colormaps["viridis"](1 + levels / 40)[..., :3], abs=0.03)
