"""Each rule is shown a planted fault, and its nearest innocent relative."""

from dataclasses import replace

import pytest
from hypothesis import given, strategies as st
from shapely import LineString, Point, Polygon, affinity, box

from chequer.layout.drc import check
from chequer.layout.geometry.board import Copper, Hole, Label
from chequer.layout.technology.fab import FabProfile

MM = 1e-3


def rectangle(*corners):
    return box(*(value * MM for value in corners))


def redrawn(board, name, change):
    copper = [replace(c, shape=change(c.shape)) if c.name == name else c for c in board.copper]
    return replace(board, copper=tuple(copper))


def plus(board, *copper, joints=()):
    return replace(
        board, copper=(*board.copper, *copper), joints=(*board.joints, *map(frozenset, joints))
    )


def drilled(board, x, y, diameter, plated=True):
    return replace(board, holes=(*board.holes, Hole((x * MM, y * MM), diameter * MM, plated)))


def rules(board):
    return {violation.rule for violation in check(board)}


def only(board, rule):
    (violation,) = (found for found in check(board) if found.rule == rule)
    return violation


@pytest.mark.parametrize(
    "build",
    [
        ("RO4003C", 0.813 * MM, 1.8 * MM, 3e9),
        ("FR-4", 1.6 * MM, 3.05 * MM, 2.45e9),
        ("RO4350B", 0.508 * MM, 1.08 * MM, 5.8e9),
        ("5880", 0.254 * MM, 0.75 * MM, 10e9),
        ("RO4003C", 0.813 * MM, 1.8 * MM, 12e9),
        ("RO4350B", 0.101 * MM, 0.19 * MM, 10e9),
    ],
)
@pytest.mark.parametrize(
    "fab", [FabProfile(), FabProfile(min_drill=0.6 * MM, min_annular_ring=0.3 * MM)]
)
def test_a_sound_board_is_clean(make_board, build, fab):
    assert check(make_board(*build, fab)) == ()


def test_a_stray_piece_across_two_lines_is_a_short(board):
    assert "short" in rules(plus(board, Copper("whisker", rectangle(15, 47.5, 30, 48))))


def test_joined_pieces_that_touch_a_second_time_are_a_short(board):
    strap = rectangle(8, 17.5, 9, 36) | rectangle(8, 35, 15, 36)
    violation = only(redrawn(board, "meander", lambda shape: shape | strap), "short")
    assert "'meander' and 'coupler' touch in 2 places" in violation.message


def test_a_bridge_between_a_meanders_legs_is_a_short(board):
    bridged = redrawn(board, "meander", lambda shape: shape | rectangle(10, 12.5, 10.5, 17.5))
    assert "touches itself" in only(bridged, "short").message


def test_a_bridge_under_a_resistor_is_a_short(board):
    bridged = redrawn(board, "load 1", lambda shape: shape | rectangle(14.8, 49, 15.2, 51))
    assert "load 1 ground" in only(bridged, "short").message


@pytest.mark.parametrize(("plated", "rule"), [(True, "short"), (False, "open")])
def test_a_hole_through_a_line_is_caught(board, plated, rule):
    assert only(drilled(board, 30, 52, 0.5, plated), rule).place == (30 * MM, 52 * MM)


@pytest.mark.parametrize("gap", [1e-7, 5e-6, 1e-3])
def test_a_gap_at_a_joint_is_an_open(board, gap):
    cut = redrawn(board, "feed", lambda shape: shape - box(0, 0, 1, 49 * MM + gap))
    assert only(cut, "open").measured == pytest.approx(gap)


def test_a_broken_arm_is_an_open_although_dc_still_flows(board):
    broken = redrawn(board, "coupler", lambda shape: shape - rectangle(22, 28, 23, 31))
    assert "0 of its 1 loops" in only(broken, "open").message


def test_a_line_in_two_parts_is_an_open(board):
    assert "open" in rules(redrawn(board, "feed", lambda shape: shape - rectangle(0, 52, 45, 53)))


def test_a_joint_that_barely_touches_is_an_open(board):
    moved = redrawn(board, "meander", lambda shape: shape - rectangle(14.2, 25, 20, 27))
    assert only(moved, "open").measured == pytest.approx(0.1 * MM, rel=0.01)


def test_a_piece_that_was_never_drawn_is_an_open(board):
    assert "'ghost'" in only(plus(board, joints=[("feed", "ghost")]), "open").message


@pytest.mark.parametrize("shape", [Polygon(), Polygon([(0.035, 0.03), (0.04, 0.04)] * 2)])
def test_a_degenerate_shape_is_reported_rather_than_raised(board, shape):
    assert "shape" in rules(plus(board, Copper("bad", shape)))


def test_two_pieces_with_one_name_are_reported(board):
    assert "shape" in rules(plus(board, Copper("feed", rectangle(38, 30, 40, 40))))


@given(st.floats(0.02, 0.3), st.floats(0, 180))
def test_a_thin_line_is_measured_at_any_angle(board, width_mm, angle):
    line = affinity.rotate(rectangle(38, 15, 38 + width_mm, 21), angle)
    found = check(plus(board, Copper("thin", line)))
    if width_mm < 0.148:
        assert [(v.rule, v.measured) for v in found] == [
            ("width", pytest.approx(width_mm * MM, abs=1e-7))
        ]
    elif width_mm >= 0.15:
        assert found == ()


def test_a_nick_that_leaves_a_neck_is_too_thin(board):
    nick = Polygon([(29.2 * MM, 52 * MM), (32 * MM, 49.5 * MM), (32 * MM, 54.5 * MM)])
    violation = only(redrawn(board, "feed", lambda shape: shape - nick), "width")
    assert (violation.measured, violation.required) == pytest.approx((0.1 * MM, 0.15 * MM), 1e-3)
    assert str(violation).startswith("width at (29.15, 52.00) mm: The width of 'feed' is 0.100 mm")


@given(st.floats(0.01, 2.5), st.floats(0, 360))
def test_a_corner_that_nears_a_line_is_measured_as_shapely_measures_it(board, gap_mm, angle):
    square = affinity.rotate(rectangle(0, 36, 3, 39), angle)
    square = affinity.translate(square, (30.9 + gap_mm) * MM - square.bounds[0])
    found = {v.rule: v.measured for v in check(plus(board, Copper("near", square)))}
    for rule, limit in (("gap", 0.15 * MM), ("rf_spacing", board.rf_spacing)):
        if gap_mm * MM < 0.97 * limit:
            assert found[rule] == pytest.approx(gap_mm * MM, abs=0.01 * limit)
        elif gap_mm * MM >= limit:
            assert rule not in found


def test_ground_too_near_a_line_is_a_gap(board):
    near = drilled(plus(board, Copper("pour", rectangle(31, 35, 34, 38), "ground")), 33, 36, 0.4)
    assert [(v.rule, round(v.measured / MM, 3)) for v in check(near)] == [("gap", 0.1)]


def test_the_legs_of_one_meander_must_keep_their_distance(make_board):
    violation = only(make_board(radius=1.4 * MM), "rf_spacing")
    assert "within 'meander'" in violation.message
    assert violation.measured == pytest.approx(1.0 * MM, rel=0.02)


def test_legs_at_exactly_the_spacing_pass(make_board, board):
    assert check(make_board(radius=(1.8 * MM + board.rf_spacing) / 2)) == ()


def test_pieces_that_join_one_short_piece_are_not_coupled_lines(board):
    chain = [
        Copper("a", rectangle(35, 12, 43, 15)),
        Copper("b", rectangle(38.8, 15, 39.2, 15.5)),
        Copper("c", rectangle(35, 15.5, 43, 18)),
    ]
    assert check(plus(board, *chain, joints=[("a", "b"), ("b", "c")])) == ()


def test_lines_that_join_one_long_piece_may_still_couple(board):
    bend = LineString([(0.036, 0.02), (0.036, 0.024), (0.042, 0.024), (0.042, 0.02)])
    chain = [
        Copper("a", rectangle(35.5, 12, 36.5, 20) | rectangle(35.5, 12, 40.7, 13)),
        Copper("b", bend.buffer(0.5 * MM, cap_style="flat")),
        Copper("c", rectangle(41.5, 12, 42.5, 20)),
    ]
    assert rules(plus(board, *chain, joints=[("a", "b"), ("b", "c")])) == {"rf_spacing"}


def test_a_sliver_of_line_between_two_others_is_not_thin(board):
    cuts = [12, 15, 15.02, 18]
    chain = [Copper(f"p{k}", rectangle(38, cuts[k], 40, cuts[k + 1])) for k in range(3)]
    assert check(plus(board, *chain, joints=[("p0", "p1"), ("p1", "p2")])) == ()


@pytest.mark.parametrize(
    ("hole", "rule", "measured_mm"),
    [
        ((42.4, 5, 0.2), "drill", 0.2),
        ((42.75, 5, 0.3), "annular_ring", 0.1),
        ((41.95, 5, 0.3), "hole_spacing", 0.2),
        ((44.3, 30, 1.0, False), "edge_clearance", 0.2),
        ((31.5, 35, 1.0, False), "gap", 0.1),
    ],
)
def test_each_rule_for_holes(board, hole, rule, measured_mm):
    (violation,) = check(drilled(board, *hole))
    assert (violation.rule, violation.measured) == (rule, pytest.approx(measured_mm * MM, abs=5e-6))


def test_copper_near_the_edge_is_allowed_only_under_a_connector(board):
    wide = redrawn(board, "plane", lambda _: board.outline.buffer(-0.1 * MM))
    assert only(wide, "edge_clearance").measured == pytest.approx(0.1 * MM, rel=1e-3)
    assert rules(replace(board, parts=board.parts[1:])) == {"edge_clearance"}


def test_copper_off_the_board_is_not_allowed_even_under_a_connector(board):
    over = redrawn(board, "y1 launch", lambda shape: shape | rectangle(14.5, -0.5, 15.5, 1))
    assert only(over, "edge_clearance").measured == 0


def test_a_slot_in_the_plane_under_a_line_is_caught(board):
    slotted = redrawn(board, "plane", lambda shape: shape - rectangle(27, 52, 33, 53))
    assert "'feed' has no ground plane" in only(slotted, "ground").message


def test_a_split_plane_is_caught(board):
    split = redrawn(board, "plane", lambda shape: shape - rectangle(1, -1, 2, 70))
    assert "cut off" in only(split, "ground").message


def test_a_termination_without_vias_is_caught(board):
    ground = next(c.shape for c in board.copper if c.name == "load 2 ground")
    holes = tuple(hole for hole in board.holes if not ground.contains(Point(hole.centre)))
    assert "'load 2 ground' has no via" in only(replace(board, holes=holes), "ground").message


def test_a_pad_on_the_wrong_net_is_caught(board):
    resistor = board.parts[-1]
    swapped = replace(resistor, pads=(replace(resistor.pads[0], net="ground"), resistor.pads[1]))
    assert rules(replace(board, parts=(*board.parts[:-1], swapped))) == {"pad"}


def test_a_port_on_another_line_is_caught(board):
    assert rules(replace(board, ports=(replace(board.ports[0], copper="feed"),))) == {"port"}


def test_overlapping_bodies_are_caught(board):
    twin = replace(board.parts[0], reference="J9")
    assert "J1 and J9" in only(replace(board, parts=(*board.parts, twin)), "part_overlap").message


@pytest.mark.parametrize("centre_mm", [(30, 40), (44.5, 30), (10, 3), (5, 57)])
def test_a_label_that_would_not_print_whole_is_caught(board, centre_mm):
    label = Label("x9", (centre_mm[0] * MM, centre_mm[1] * MM), 2 * MM)
    assert rules(replace(board, labels=(label,))) == {"silkscreen"}
