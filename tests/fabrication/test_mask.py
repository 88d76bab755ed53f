from dataclasses import replace

import pytest
import shapely
from shapely import Point

from chequer.layout.geometry.board import Label
from chequer.layout.geometry.lettering import lettering, text_width
from chequer.layout.geometry.mask import mask_openings, silkscreen
from chequer.layout.geometry.merge import merged, polygons_in

MM = 1e-3
BUILDS = [(), ("FR-4", 1.6 * MM, 3.05 * MM, 2.45e9), ("5880", 0.254 * MM, 0.75 * MM, 10e9)]


def signal_of(board):
    return merged([piece.shape for piece in board.copper if piece.net == "signal"])


@pytest.mark.parametrize("build", BUILDS)
def test_lines_are_bare_by_default_with_the_laminate_beside_them(make_board, build):
    board = make_board(*build)
    openings, signal = mask_openings(board, "top"), signal_of(board)
    assert (signal - openings).area < 0.015 * signal.area
    meander = next(piece.shape for piece in board.copper if piece.name == "meander")
    away_from_the_launch = shapely.box(0, 7 * MM, 1, 1)
    assert openings.covers(meander.buffer(board.substrate.height) & away_from_the_launch)


@pytest.mark.parametrize("build", BUILDS)
@pytest.mark.parametrize("masked", [False, True])
def test_every_pad_is_open_and_solder_cannot_run_from_it(make_board, build, masked):
    board = replace(make_board(*build), masked_lines=masked)
    openings = mask_openings(board, "top")
    exposed = polygons_in(openings & merged([c.shape for c in board.copper if c.side == "top"]))
    for part in board.parts:
        for pad in part.pads:
            assert mask_openings(board, pad.side).buffer(1e-8).covers(pad.shape)
            if pad.side == "top":
                (land,) = (patch for patch in exposed if patch.intersects(pad.shape))
                assert pad.shape.buffer(0.08 * MM).covers(land)
                others = shapely.union_all([patch for patch in exposed if patch is not land])
                assert land.distance(others) > 0.99 * board.fab.min_mask_dam


def test_masked_lines_are_covered_but_for_the_pads(board):
    openings = mask_openings(replace(board, masked_lines=True), "top")
    for piece in board.copper:
        if piece.name in ("meander", "feed"):
            assert not openings.intersects(piece.shape)


def test_a_terminations_vias_are_covered_and_a_screws_land_is_not(board):
    for side in ("top", "bottom"):
        openings = mask_openings(board, side)
        assert openings.covers(Point(40 * MM, 5 * MM).buffer(2.9 * MM))
        vias = [Point(hole.centre) for hole in board.holes if hole.diameter == 0.5 * MM]
        assert len(vias) == 4
        assert all(openings.distance(via) > 0.25 * MM for via in vias)


def test_a_label_beside_a_line_keeps_its_mask_and_one_on_a_line_is_clipped(board):
    beside, across = (Label("x1", (x * MM, 53 * MM), 2 * MM) for x in (33, 30))
    for label, whole in ((beside, True), (across, False)):
        labelled = replace(board, labels=(label,))
        ink = silkscreen(labelled, mask_openings(labelled, "top"))
        assert (ink.area == pytest.approx(lettering(label).area, abs=0, rel=1e-6)) == whole
        assert not ink.intersects(signal_of(board))


def test_lettering_has_the_height_place_and_turn_of_its_label():
    left, bottom, right, top = lettering(Label("HE", (0.01, 0.02), 2 * MM, 90)).bounds
    assert (left, right) == pytest.approx((9 * MM, 11 * MM), abs=1e-5)
    assert (top - bottom, top + bottom) == pytest.approx((text_width("HE", 2 * MM), 0.04))


@pytest.mark.filterwarnings("error")
def test_lettering_keeps_counters_and_takes_any_text():
    assert len(lettering(Label("8", (0, 0), MM)).geoms[0].interiors) == 2
    assert len(lettering(Label("$x^$", (0, 0), MM)).geoms) == 4
    assert lettering(Label("天\n", (0, 0), MM)) == lettering(Label("?", (0, 0), MM))
    assert lettering(Label(" ", (0, 0), MM)).is_empty
