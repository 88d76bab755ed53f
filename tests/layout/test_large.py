"""What only large boards go through: the count of humps, sweeps, and the refit on a table."""

from unittest import mock

import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy import sparse
from scipy.optimize import lsq_linear

from chequer.layout.assembly.frame import board_size
from chequer.layout.assembly.outline import assemble
from chequer.layout.circuit import feed_network, response_of
from chequer.layout.drc import check
from chequer.layout.engine import Style, place_and_route
from chequer.layout.knobs import Knobs
from chequer.layout.models.line import at_design
from chequer.layout.programme import Programme
from chequer.layout.refit import MANY_KNOBS, refit
from chequer.layout.refit.descent import Descent
from chequer.layout.refit.tabulated import TabulatedCircuit
from chequer.layout.routing import lengths
from chequer.layout.routing.counts import Wires, fewest_humps
from chequer.layout.template import template_for
from chequer.network.circuit import sensitivity
from chequer.network.circuit.accuracy import accuracy
from chequer.network.response import response
from chequer.network.topology import Network, Tile
from chequer.stages.request import read_request


@pytest.fixture(scope="module")
def template():
    request = read_request([[1, 1]], {"frequency": "3 GHz"})
    return template_for(request.medium, request.fab, roomy=True)


@pytest.fixture(scope="module")
def network():
    rng = np.random.default_rng(0)
    tiles = [
        Tile(row, lane, "through", None, (0.0, 0.0))
        if lane in (-1, 11)
        else Tile(row, lane, "coupler", rng.uniform(-2, 3), tuple(rng.uniform(-360, 0, 2)))
        for row in range(14)
        for lane in range(-(row % 2), 12, 2)
        if row - 10 <= lane < 21 - row
    ]
    return Network(tuple(range(12)), (4, 5, 6, 7), tuple(tiles), np.eye(4))


@pytest.fixture(scope="module")
def plan(network, template):
    return place_and_route(network, template, None, Style(dividers=False))


@given(st.integers(0, 10_000), st.integers(1, 7))
def test_the_fewest_humps_will_do_and_are_nearly_those_of_an_integer_programme(seed, bands):
    rng, lanes = np.random.default_rng(seed), 4
    band, lane, side = np.indices((bands, lanes, 2)).reshape(3, -1)
    tails, heads = band * lanes + lane, (band + 1) * lanes + (lane + side) % lanes
    least, each = rng.uniform(-3, 3, len(band)), rng.uniform(1, 2, len(band))
    room, prices = sparse.csr_array((each, (range(len(band)), band))), rng.uniform(1, 1.2, bands)
    counts = fewest_humps(Wires(heads, tails, least, least - 0.1, room), prices)

    programme = Programme()
    humps = [programme.variable(price, 0, whole=True) for price in prices]
    potentials = [programme.variable() for _ in range((bands + 1) * lanes)]
    for k, head, tail, low, per_hump in zip(band, heads, tails, least, each, strict=True):
        programme.at_least({potentials[head]: 1, potentials[tail]: -1}, low)
        programme.at_least({potentials[head]: -1, potentials[tail]: 1, k: per_hump}, 0.1 - low)
    assert programme.solve(dict(zip(humps, counts, strict=True))) is not None
    assert prices @ counts <= 1.1 * programme.solve()[1]


def test_no_humps_are_found_for_wires_that_no_band_can_help():
    heads, tails, least = np.array([1, 1, 2]), np.array([0, 0, 1]), np.array([0.0, 1.0, 0.0])
    wires = Wires(heads, tails, least, least + 0.5, sparse.csr_array([[0.0], [0.0], [1.0]]))
    assert fewest_humps(wires, np.ones(1)) is None


@pytest.mark.parametrize(("share", "factorised"), [(1.0, False), (1.03, False), (1.3, True)])
def test_sweeps_give_the_cascade_and_leave_strong_echoes_to_factors(
    plan, share, factorised, monkeypatch
):
    monkeypatch.setattr(sensitivity, "_MANY_WAVES", 0)
    frequency = share * at_design(plan.medium)
    with mock.patch.object(sensitivity, "splu", wraps=sensitivity.splu) as factors:
        found = response_of(plan, frequency)
    assert abs(found - feed_network(plan, frequency).s).max() < 1e-7
    assert factors.called == factorised


def test_a_board_with_those_humps_is_clean_and_as_short(network, template, plan, monkeypatch):
    monkeypatch.setattr(lengths, "_AT_ONCE", 0)
    staged = place_and_route(network, template, None, Style(dividers=False))
    assert board_size(staged)[1] < 1.02 * board_size(plan)[1]
    assert not check(assemble(staged, "staged"))


@given(st.integers(0, 10_000))
def test_the_descent_ends_near_the_bounded_least_squares(seed):
    rng = np.random.default_rng(seed)
    slopes, wanted = rng.normal(size=(20, 30)).astype(np.float32), rng.normal(0, 3, 20)
    low, high = -rng.uniform(0.05, 0.4, 30), rng.uniform(0.05, 0.4, 30)
    descent = Descent(lambda x: (slopes @ x - wanted, lambda: slopes.T), lambda: None, np.zeros(30))
    descent.run(low, high, 1e-4, 12)
    best = np.linalg.norm(lsq_linear(slopes.astype(float), wanted, (low, high)).fun)
    assert np.allclose(descent.settings, descent.settings.clip(low, high))
    assert np.linalg.norm(slopes @ descent.settings - wanted) < 1.05 * best + 0.01


@pytest.mark.parametrize("mixed", [False, True])
def test_the_jacobian_is_the_slope_of_the_errors(plan, template, mixed):
    phi = feed_network(plan, at_design(plan.medium)).s[0, 12:, :12]
    circuit = TabulatedCircuit(Knobs(plan, template), phi, mixed, 0.0)
    errors, jacobian = circuit.measure(np.zeros(len(circuit.low)))
    move = 1e-6 * np.random.default_rng(0).uniform(circuit.low, circuit.high)
    found = circuit.measure(move)[0]
    assert abs(errors).max() < 1e-9
    assert abs(move @ jacobian() - found).max() < 1e-3 * abs(found).max()


@pytest.mark.parametrize("mixed", [False, True])
def test_a_large_refit_meets_the_goal_in_the_cascade(network, plan, template, mixed):
    phi, told = response(network), []
    fitted = refit(plan, template, phi, mixed, progress=lambda *report: told.append(report))
    before, after = (
        accuracy(feed_network(each, at_design(plan.medium)).s[0], phi, mixed).error_over(0.1, 1)
        for each in (plan, fitted)
    )
    assert len(Knobs(plan, template).indices) >= MANY_KNOBS and before > 2 and after < 1
    assert told[-1][1] == told[-1][2]
