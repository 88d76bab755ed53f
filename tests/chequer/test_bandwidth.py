import numpy as np
import pytest

import chequer
from chequer.bandwidth import bandwidth_of, steering_of
from chequer.bandwidth.goals import band_warnings
from chequer.layout.circuit import sweep
from chequer.layout.models.radiators import closed_form
from chequer.layout.radiation import ANGLES
from chequer.network.circuit.cascade import labelled, port_names
from chequer.synth.array import AntennaArray, line
from chequer.synth.goal import Goal
from chequer.synth.wideband import Steering

F = sweep(1e9, 3)
DETUNING = F / 1e9 - 1


def divider(reflection=0.0):
    """Two elements on one port, with a line that is half a wave longer to the second."""
    s = np.zeros((len(F), 3, 3), complex)
    s[:, 2, 0], s[:, 2, 1], s[:, 0, 0] = 0.5, 0.5 * np.exp(-1j * np.pi * F / 1e9), reflection
    return labelled(s, port_names(2, 1), F)


def test_the_table_of_a_line_that_is_half_a_wave_too_long():
    reflection = 0.01 + np.where(DETUNING > 0, 4, -1) * DETUNING
    found = bandwidth_of(divider(reflection), np.array([[1, -1.0]]), False, 1e9, 0.125)
    centre, band, good, fair = found.summary()["bands"]
    assert centre["return_loss_db"] == pytest.approx(40)
    assert band["name"] == "12.5 % band" and (band["low"], band["high"]) == (937.5e6, 1062.5e6)
    assert band["recomputed"]["error_deg"] == pytest.approx(180 * 0.0625 / 2)
    assert band["fixed"]["vector_error"] == pytest.approx(np.sin(np.pi * 0.0625 / 2), rel=1e-3)
    assert band["transmit_loss_db"] == pytest.approx(3.0103, abs=1e-4)
    assert (good["low"], good["high"]) == pytest.approx((0.81e9, 1.0475e9), rel=1e-4)
    assert good["bandwidth"] == pytest.approx(0.2375 / 0.92875, rel=1e-3)
    assert not good["reaches_sweep_end"] and fair["reaches_sweep_end"] and fair["low"] == 0.8e9
    assert "isolation_db" not in band and found.summary()["sll"] is None


def test_a_board_that_is_never_matched_has_no_vswr_bands():
    found = bandwidth_of(divider(0.5), np.array([[1, -1.0]]), False, 1e9)
    assert [band["name"] for band in found.summary()["bands"]] == ["Design frequency", "10 % band"]


def test_the_sll_of_two_elements_follows_their_spacing_and_the_squint():
    array, goal = AntennaArray(line(2, 0.5)), Goal("u", (0, 0), 0.6, (-1, 1))
    phi = np.array([[1, 1.0]])
    feed = divider()
    feed.s[:, 2, 1] *= -1
    found = bandwidth_of(feed, phi, False, 1e9, None, Steering(array, goal, np.zeros(1), np.eye(1)))
    u = np.array([[-1], [-0.6], [0.6], [1]])
    pattern = np.cos(np.pi / 2 * (u * F / 1e9 - DETUNING)) / np.cos(np.pi / 2 * DETUNING)
    expected = 20 * np.log10(abs(pattern).max(axis=0))
    assert found.fixed["sll_db"] == pytest.approx(expected, abs=1e-6)
    held = found.summary()["sll"]["fixed"]
    assert held["least_db"] == pytest.approx(expected.min())
    assert np.interp(held["low"], F, expected) == pytest.approx(expected.min() + 3)


@pytest.fixture(scope="module")
def prototype(examples):
    return chequer.build(examples / "prototype.toml", jobs=1)


def test_the_sll_at_the_design_frequency_is_that_of_the_steering_table(prototype):
    centre = prototype.bandwidth.over(0)
    for how in ("fixed", "recomputed"):
        assert centre[how]["sll_db"] == pytest.approx(
            prototype.synthesis.figures["sll_db"], abs=0.03
        )


def test_the_radiators_coupling_follows_the_frequency(prototype):
    """The closed form of the same dipoles, as if they had been drawn for 5 % more, agrees."""
    plan = prototype._build.layout.plan
    steering = steering_of(prototype.synthesis, plan)
    xs = np.array([antenna.origin[0] for antenna in plan.antennas])
    radiator, frequencies = plan.antennas[0].radiator, np.array([3.15e9])
    off = closed_form(plan.medium, radiator, (xs - xs.mean()).tolist(), frequencies)
    currents, reflections = steering.antennas(1.05)
    assert reflections == pytest.approx(off.s[0], abs=1e-6)
    # `off.cut` has the currents of 3.15 GHz, and the path lengths of the design frequency.
    front = abs(ANGLES) < 1.2
    alone = np.linalg.solve(steering.antennas(1.0)[0], steering.array.response(ANGLES[front]))
    ratios = currents @ alone / off.cut[:, front]
    assert ratios == pytest.approx(np.full(ratios.shape, ratios[0, 0]), rel=1e-4)


def test_a_poor_match_within_the_band_is_a_warning():
    def warnings(band):
        found = bandwidth_of(divider(4 * DETUNING), np.array([[1, -1.0]]), False, 1e9, band)
        return list(band_warnings(found))

    assert warnings(None) == warnings(0.1) == [] and "8.0 dB" in warnings(0.2)[0]
