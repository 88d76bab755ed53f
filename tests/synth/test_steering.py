"""The steering table, on Φ and on a board's real ports."""

import json

import numpy as np
import pytest
from scipy.optimize import linprog

from chequer.errors import InputError
from chequer.synth.steered import steer
from chequer.synthesis import synthesise

U = np.linspace(-1, 1, 2001)
MIX = np.array([[0.5 + 0.3j, -0.4j], [0.2, 0.7 - 0.1j]])


def written_table(result, folder):
    result.write_files(folder)
    table = np.genfromtxt(folder / "steering.csv", delimiter=",", names=True)
    return table, np.column_stack([table[f"w{m}_re"] + 1j * table[f"w{m}_im"] for m in (1, 2)])


def test_the_weights_multiply_the_port_signals_without_conjugation(small, tmp_path):
    response = MIX @ small.phi
    table, weights = written_table(small.through(response), tmp_path)
    signals = response @ np.exp(2j * np.pi * np.outer(0.64 * (np.arange(4) - 1.5), table["u"]))
    assert (weights * signals.T).sum(axis=1) == pytest.approx(1)
    assert abs((weights.conj() * signals.T).sum(axis=1) - 1).max() > 0.5
    assert table["u"] == pytest.approx(np.sin(np.radians(table["angle_deg"])))
    polar = [
        10 ** (table[f"w{m}_db"] / 20) * np.exp(1j * np.radians(table[f"w{m}_deg"])) for m in "12"
    ]
    assert np.transpose(polar) == pytest.approx(weights / abs(weights).max(1)[:, None], abs=1e-4)


def test_a_lossy_mix_of_the_ports_changes_no_figure(small):
    board = small.through(MIX @ small.phi)
    assert board.figures["ports"] == "board"
    for key in ("sll_db", "ripple_db", "squint_deg", "beamwidth_deg", "directivity_dbi"):
        assert board.figures[key] == pytest.approx(small.figures[key], abs=1e-4)
    assert board.weights @ MIX == pytest.approx(small.weights)
    assert board.phi.tobytes() == small.phi.tobytes()
    assert not board.warnings and not board.missed_goals


def test_the_errors_of_a_board_show_in_its_figures(small, line_patterns, tmp_path):
    response = MIX @ small.phi * np.exp([0.15j, -0.1, 0, 0.1 - 0.1j])
    board = small.through(response)
    table, weights = written_table(board, tmp_path)
    levels = line_patterns(weights @ response, 0.64, table["u"], U)
    levels[abs(U - table["u"][:, None]) < 0.35 - 1e-9] = -np.inf
    assert table["sll_db"] == pytest.approx(levels.max(axis=1), abs=0.005)
    assert board.figures["sll_db"] == pytest.approx(levels.max(), abs=0.01)
    assert board.figures["sll_db"] > small.figures["sll_db"] + 0.1
    assert "raise the sidelobes" in board.warnings[0]
    assert board.through(small.phi).figures["sll_db"] == pytest.approx(small.figures["sll_db"])


def test_a_board_that_fills_a_hard_null_misses_the_goal(spec):
    result = synthesise(spec(hard_nulls=[{"u": 0.7}]))
    assert not result.through(MIX @ result.phi).missed_goals
    [missed] = result.through(result.phi * [1, 1.05, 1, 1]).missed_goals
    assert "dB (board), over the goal of -60 dB. Its depth" in missed


@pytest.mark.parametrize("response", [np.ones((2, 4)), np.eye(3, 4), np.full((2, 4), np.nan)])
def test_a_response_that_cannot_be_the_board_is_refused(small, response):
    with pytest.raises(InputError, match="response"):
        small.through(response)


def test_optimised_weights_have_no_squint_and_match_a_linear_programme(spec):
    array, goal = {"elements": 12, "spacing": 0.5}, {"subarrays": 4, "sidelobe_start_u": 0.22}
    plain = synthesise(spec(array, **goal))
    result = synthesise(spec(array, **goal, weights="optimised", table_step_u=0.1))
    assert result.figures["squint_deg"] < 0.002 < 0.1 < plain.figures["squint_deg"]

    x = 0.5 * (np.arange(12) - 5.5)
    turns = np.exp(2j * np.pi * np.arange(48) / 48)
    gains = []
    for u, weights in zip(np.sin(np.radians(result.steering_deg)), result.weights, strict=True):
        far = U[::5][abs(U[::5] - u) > 0.22 - 1e-9]
        towards = result.phi @ np.exp(2j * np.pi * np.outer(x, far))
        beam, slope = (result.phi @ (k * np.exp(2j * np.pi * x * u)) for k in (1, 2j * np.pi * x))
        sides = (turns[:, None, None] * towards.T).reshape(-1, 4)
        equal = np.array([beam, -1j * beam, slope])
        best = linprog(
            np.eye(9)[8],
            np.column_stack([sides.real, -sides.imag, -np.ones(len(sides))]),
            np.zeros(len(sides)),
            np.column_stack([equal.real, -equal.imag, np.zeros(3)]),
            [1, 0, 0],
            bounds=(None, None),
        )
        level = abs(weights @ towards).max()
        assert 20 * np.log10(level / best.fun) == pytest.approx(0, abs=0.04)
        gains.append(abs(beam.conj() @ towards).max() / np.vdot(beam, beam).real / level)
    assert max(gains) > 1.01


def test_phi_is_designed_for_the_weights_that_will_steer_it(spec, small):
    array, goal = small._design.array, small._design.goal
    afterwards = steer(array, goal, small.phi, np.array(goal.steering), optimised=True)
    together = synthesise(spec(weights="optimised"))
    assert together.figures["sll_db"] < afterwards.sweep.metrics.sll_db.max() - 0.5


def test_the_table_has_the_multiples_of_its_step_and_both_ends(spec):
    edge = np.degrees(np.arcsin(0.2))
    result = synthesise(spec(table_step_deg=5))
    assert result.steering_deg == pytest.approx([-edge, -10, -5, 0, 5, 10, edge])


def test_the_figures_are_plain_json(small):
    assert json.loads(json.dumps(small.figures, allow_nan=False)) == small.figures
