"""From any network to copper whose circuit gives that network's response."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import shapely
from hypothesis import assume, given, settings, strategies as st

from chequer import InputError
from chequer.layout.assembly.drawing import node_places
from chequer.layout.assembly.outline import assemble
from chequer.layout.circuit import blocks, feed_network
from chequer.layout.components.track import Meander
from chequer.layout.drc import check
from chequer.layout.feeds import LaneEnd, feed_lines
from chequer.layout.models.line import Medium, at_design, guided_wavelength
from chequer.layout.placement import place
from chequer.layout.refit import refit
from chequer.layout.storage import read_plan, write_plan
from chequer.layout.technology.fab import FabProfile
from chequer.layout.technology.substrate import find_substrate
from chequer.layout.template import tile_template
from chequer.network.circuit.accuracy import accuracy
from chequer.network.circuit.cascade import join
from chequer.network.response import response
from chequer.network.topology import Network, Tile


def random_network(template, seed, kinds=("coupler",) * 4 + ("through", "crossover"), rows=None):
    """Full rows of any tiles, whether or not they lie between an element and a port."""
    rng = np.random.default_rng(seed)
    tiles = []
    for row in range(rows or rng.integers(1, 4)):
        for lane in range(row % 2, 5, 2):
            kind = str(rng.choice(kinds))
            ratio = float(rng.uniform(*template.ratio_db)) if kind == "coupler" else None
            tiles.append(Tile(row, lane, kind, ratio, tuple(rng.uniform(*template.phase_deg, 2))))
    return Network((1, 2, 3, 4), (3, 2), tuple(tiles), np.eye(2, dtype=complex))


def drawn_response(plan):
    return feed_network(plan, at_design(plan.medium)).s[0]


@settings(max_examples=12)
@given(seed=st.integers(0, 10**6), small=st.booleans())
def test_any_network_is_drawn_clean_and_responds_as_designed(template, small_template, seed, small):
    chosen = small_template if small else template
    network = random_network(chosen, seed)
    ideal = response(network)
    assume(np.linalg.norm(ideal, axis=1).min() > 0.2)
    plan = place(network, chosen)
    assert check(assemble(plan, "test")) == ()
    drawn = drawn_response(plan)[4:, :4]
    common = np.vdot(ideal, drawn) / np.vdot(ideal, ideal)
    assert 0.75 < abs(common) < 1
    assert abs(drawn / common - ideal).max() < 0.04


def test_joined_ports_lie_at_the_same_place_and_face_each_other(small_template):
    ends = {}
    for piece in place(random_network(small_template, 3), small_template).pieces:
        for node, where, facing in node_places(piece):
            ends.setdefault(node, []).append((*where, facing))
    pairs = [pair for pair in ends.values() if len(pair) == 2]
    assert len(pairs) == len(ends) - 6
    assert all(a == pytest.approx((*b[:2], -b[2]), abs=2e-9) for a, b in pairs)


def test_the_drc_catches_faults_planted_in_a_real_board(template):
    board = assemble(place(random_network(template, 0, ["coupler"], 2), template), "test")
    left, right = (
        next(c for c in board.copper if c.name == f"row 0 lane {k} meander") for k in (2, 3)
    )
    x, _, _, top = left.shape.bounds
    band = shapely.box(x - 1e-3, top - 0.5e-3, x + 20e-3, top - 0.2e-3)

    def rules(shape):
        copper = tuple(replace(c, shape=shape) if c is left else c for c in board.copper)
        return {violation.rule for violation in check(replace(board, copper=copper))}

    assert rules(left.shape) == set()
    assert band.intersects(right.shape) and "short" in rules(left.shape | band)
    assert "open" in rules(left.shape - band)
    assert "width" in rules(left.shape - (band - shapely.box(x + 0.8e-3, 0, x + 0.9e-3, 1)))


@pytest.mark.parametrize("lanes", [[0, 1], [0, 1, 2], [0, 1, 2, 3, 4, 5, 6, 7], [0, 1, 5, 6, 7]])
def test_fanned_out_feed_lines_have_one_delay_over_the_band(small_template, lanes):
    ends = [LaneEnd(f"x{k}", f"lane {k}", k * small_template.lane_pitch) for k in lanes]
    pieces = feed_lines(small_template, ends, 0.0, upwards=True)
    frequencies = np.array([9e9, 10e9, 11e9])
    lines = [[p for p in pieces if p.name.startswith(f"{end.port} ")] for end in ends]
    through = np.array(
        [join(blocks(small_template.medium, line, frequencies)).s[:, 1, 0] for line in lines]
    )
    spread = np.ptp(np.angle(through / through[0], deg=True), axis=0)
    assert spread[1] < 0.3 and spread.max() < 5
    places = np.diff([line[-1].origin for line in lines], axis=0)
    assert places[:, 0].min() > small_template.connector.pitch - 5e-6
    assert abs(places[:, 1]).max() < 1e-9


@pytest.mark.parametrize("mixed", [False, True])
def test_the_refit_absorbs_the_unequal_loss_of_fr4(mixed):
    template = tile_template(Medium(find_substrate("FR-4"), 2.45e9), FabProfile())
    network = random_network(template, 5, ["coupler"], 4)
    phi, plan = response(network), place(network, template)
    before = accuracy(drawn_response(plan), phi, mixed)
    after = accuracy(drawn_response(refit(plan, template, phi, mixed)), phi, mixed)
    assert before.error_db > 0.1
    assert after.error_db < 0.02 and after.error_deg < 0.1


def test_the_refit_keeps_within_the_tile_when_asked_for_the_impossible(template):
    network = random_network(template, 1, ["coupler"], 2)
    wrong = response(network) * [1, 30, 1j, 0.03]
    plan = refit(place(network, template), template, wrong, False)
    low, high = template.drawable_db
    assert all(
        low - 1e-9 <= p.ratio_db <= high + 1e-9 for p in plan.pieces if p.ratio_db is not None
    )
    legs = [p.component.leg for p in plan.pieces if isinstance(p.component, Meander)]
    assert min(legs) > 0 and max(legs) <= template.meander.leg
    assert check(assemble(plan, "test")) == ()


def test_the_pitch_follows_the_guided_wavelength(template, small_template):
    for chosen in (template, small_template):
        assert 2 * chosen.lane_pitch / guided_wavelength(chosen.medium) == pytest.approx(
            0.62, abs=0.03
        )
        assert np.ptp(chosen.phase_deg) >= 120


def test_a_coarser_fab_narrows_the_ratios(small_template):
    coarse = tile_template(small_template.medium, FabProfile(min_width=0.3e-3))
    assert coarse.ratio_db[1] < small_template.ratio_db[1] - 2
    assert coarse.coupler(coarse.drawable_db[1]).cross_width >= 0.3e-3


def test_phases_beyond_the_meanders_are_refused(template):
    network = Network((0, 1), (0,), (Tile(0, 0, "coupler", 0.0, (-10.0, -300.0)),), np.eye(1))
    with pytest.raises(InputError, match="row 0 span 290°"):
        place(network, template)


def test_a_plan_survives_saving(small_template, tmp_path):
    plan = place(random_network(small_template, 3), small_template)
    write_plan(plan, 'Ω "name"', True, tmp_path / "layout.json")
    saved = read_plan(tmp_path)
    assert (saved.plan, saved.name, saved.mixed_ports) == (plan, 'Ω "name"', True)


def test_a_layout_saved_in_format_1_opens_and_is_drawn_clean():
    saved = read_plan(Path(__file__).parent / "format_1")
    assert len({type(piece.component) for piece in saved.plan.pieces}) == 6
    assert check(assemble(saved.plan, saved.name)) == ()


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('{"format": 2}', "Upgrade"),
        ('{"format": 1}', 'has no "name"'),
        ("[", "damaged"),
        ("[]", "damaged"),
    ],
)
def test_a_bad_layout_file_is_explained(tmp_path, text, words):
    (tmp_path / "layout.json").write_text(text)
    with pytest.raises(InputError, match=words):
        read_plan(tmp_path)
