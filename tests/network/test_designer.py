import re
import subprocess
import sys

import numpy as np
import pytest

from chequer.errors import GoalError, InputError
from chequer.network.designer import search
from chequer.network.designer.design import design
from chequer.network.designer.target import Target
from chequer.network.figures import figures
from chequer.network.limits import Limits

BOARD = Limits((-3.5, 7), (-430, -310))


def dense(ports, elements, seed=0):
    rng = np.random.default_rng(seed)
    return rng.normal(size=(ports, elements)) + 1j * rng.normal(size=(ports, elements))


def banded(ports):
    return np.array(
        [np.roll([0.4, 1, 1, 0.4] + [0] * 2 * (ports - 1), 2 * m) for m in range(ports)]
    )


@pytest.fixture
def designed(keeps_its_promises):
    def run(phi, limits=BOARD, **options):
        phi = np.asarray(phi, complex)
        network = design(phi, limits, **options)
        keeps_its_promises(network, phi, limits)
        return figures(network, phi, mix_ports=limits.mix_ports)

    return run


@pytest.fixture
def hasty(monkeypatch):
    """Less effort on removing couplers, where their number is not the point."""
    monkeypatch.setattr(Target, "refining_steps", 300)


@pytest.fixture
def example(examples):
    return lambda name: np.loadtxt(examples / f"{name}.csv", dtype=complex, delimiter=",")


def test_three_beams_need_fewer_and_milder_couplers_than_laues(designed, example):
    got = designed(example("three_beams_3x8"), Limits((-4, 4), (-180, 0), 0.1))
    assert got.rows <= 8 and got.couplers <= 30 and got.loss_db <= 1.61


def test_a_butler_matrix_is_six_couplers_and_lossless(designed, example):
    got = designed(example("butler_4x4"), Limits((-5, 5)))
    assert (got.rows, got.couplers, got.terminations) == (4, 6, ())


def test_with_crossovers_it_is_the_textbook_butler_matrix(designed, example):
    got = designed(example("butler_4x4"), Limits((-1, 1), crossovers=True))
    assert (got.couplers, got.crossovers) == (4, 2)
    assert got.ratio_db == pytest.approx((0, 0), abs=0.01)


def test_mixed_ports_are_lossless_on_three_rows(designed, example):
    got = designed(example("compressive_2x4"), Limits((-1.6, 1.6), (-260, -140), mix_ports=True))
    assert got.rows <= 3 and got.couplers <= 5 and got.loss_db < 1e-9


def test_four_by_sixteen_fits_thirteen_rows(designed, example, hasty):
    assert designed(example("compressive_4x16"), Limits((-6, 6), (-260, -140))).rows <= 13


ODD_ONES = {
    "1x1": [[2j]],
    "row": dense(1, 5),
    "square": dense(3, 3),
    "taper of 40 dB": [[1, 0.01]],
    "zero columns": dense(2, 6) * [0, 1, 1, 0, 1, 0],
    "interleaved": [[1, 0, 1, 0], [0, 1, 0, -1]],
    "equal rows": [[1, 1j, 2], [1, 1j, 2]],
    "one element, two ports": [[1, 0, 0], [2, 0, 0], [0, 1, 1]],
    "rank-deficient": dense(3, 2) @ dense(2, 4),
    "extreme scale": dense(2, 3) * [[1e-150], [1e150]],
}


@pytest.mark.parametrize("mix_ports", [False, True])
@pytest.mark.parametrize("name", ODD_ONES)
def test_odd_matrices(designed, hasty, name, mix_ports):
    designed(ODD_ONES[name], Limits(BOARD.ratio_db, BOARD.phase_deg, mix_ports=mix_ports))


@pytest.mark.parametrize(
    "limits",
    [
        Limits(ratio_db=(2, 6)),
        Limits(ratio_db=(0, 0)),
        Limits(phase_deg=(-60, 60)),
        Limits(phase_deg=(0, 150)),
        Limits(phase_deg=(-45, 0)),
        Limits(excess_loss_db=0),
    ],
    ids=["no 0 dB", "only 0 dB", "across 0", "from 0", "narrow", "at the bound"],
)
def test_odd_limits(designed, hasty, limits):
    designed(dense(2, 3), limits)


@pytest.mark.parametrize("seed", range(8))
def test_random_matrices_get_a_design_with_the_default_limits(designed, hasty, seed):
    rng = np.random.default_rng(seed)
    ports = rng.integers(1, 5)
    phi = dense(ports, rng.integers(ports + 1, 9), seed)
    taper = 10 ** (-2 * np.linspace(-1, 1, phi.shape[1]) ** 2)
    sparse = (rng.random(phi.shape) < 0.4) | np.eye(*phi.shape, dtype=bool)
    designed(
        [phi.real, phi * taper, phi * sparse, np.vstack([phi, phi.sum(0)])][seed % 4], Limits()
    )


def test_a_permutation_needs_no_coupler(designed):
    got = designed(np.eye(4)[[2, 0, 3, 1]])
    assert (got.rows, got.couplers, got.terminations) == (1, 0, ())


def test_independent_subarrays_share_no_coupler(designed):
    got = designed([[0, 0, 0, 1, 1j, -1, 1], [1, 1j, 0, 0, 0, 0, 0]], Limits())
    assert got.couplers <= 1 + 4 and got.loss_db < 1e-6


def test_partly_overlapped_subarrays_stay_shallow_however_many_there_are(designed, hasty):
    got = designed(banded(8), Limits())  # a dense 8 × 18 takes some 20 rows and 200 couplers
    assert got.rows <= 7 and got.couplers <= 5 * 8


def test_mixing_a_square_matrix_leaves_nothing_to_build(designed):
    assert designed(dense(3, 3), Limits(mix_ports=True)).couplers == 0


def test_putting_the_ratio_first_buys_milder_couplers(designed, hasty):
    usual, mild = (designed(dense(2, 4), Limits(priority=[aim])) for aim in ("rows", "ratio"))
    assert max(map(abs, mild.ratio_db)) < max(map(abs, usual.ratio_db)) - 1
    assert mild.rows > usual.rows


def test_the_cap_on_terminated_power_is_kept(designed):
    phi = [[1, 0, 1], [1, 1, 0]]  # an overlap of a half: a third of the power must go
    got = designed(phi, Limits(excess_loss_db=3, max_termination_power=0.34))
    lost = np.sum([load.power for load in got.terminations if load.side == "transmit"], axis=0)
    assert 0.333 < lost.max() <= 0.34
    with pytest.raises(GoalError, match=r"1\.76 dB.*0\.34 or more"):
        designed(phi, Limits(max_termination_power=0.3))


def test_slack_keeps_couplers_and_then_adds_rows(designed, example, hasty):
    tight, loose, looser = (designed(example("compressive_2x4"), slack=k) for k in range(3))
    assert tight.couplers < loose.couplers < looser.couplers
    assert tight.rows <= loose.rows < looser.rows


def test_a_failure_names_remedies_that_work(designed, hasty):
    phi = [[1, 2j]]  # 6 dB apart
    with pytest.raises(GoalError, match=r"up to 1 row .*closest: \d+ % off") as failure:
        designed(phi, Limits((-4, 4), max_rows=1))
    assert re.search("max_rows 2, or with ratio_db -7 7", str(failure.value))
    designed(phi, Limits((-4, 4), max_rows=2))
    designed(phi, Limits((-7, 7), max_rows=1))


def test_the_design_depends_on_the_seed_but_not_on_the_jobs(hasty, monkeypatch):
    monkeypatch.setattr(search, "POOL_FROM", 0)
    alone, pooled, other = (
        design(dense(2, 4), BOARD, seed=seed, jobs=jobs).tiles
        for seed, jobs in ((0, 1), (0, 2), (1, 1))
    )
    assert alone == pooled != other


LARGE = {
    "dense": (dense(5, 13), BOARD),
    "mixed": (dense(5, 13), Limits(mix_ports=True)),
    "crossovers": (dense(4, 16), Limits(crossovers=True)),
    "lossless": (np.fft.fft(np.eye(13))[:5], Limits()),
    "one port": (dense(1, 30), Limits()),
    "rank-deficient": (dense(5, 3) @ dense(3, 13), Limits()),
}


@pytest.mark.parametrize("name", LARGE)
def test_large_matrices(designed, hasty, name):
    assert Target.of(*LARGE[name]).large
    designed(*LARGE[name])


def test_a_large_design_is_pruned_and_does_not_depend_on_the_jobs(hasty):
    phi = dense(8, 32)
    alone, pooled = (design(phi, Limits(), jobs=jobs) for jobs in (1, 3))
    assert alone.tiles == pooled.tiles
    got = figures(alone, phi)
    assert got.rows <= 29 and got.couplers <= 415 and got.error < 1e-5


def test_a_small_design_does_not_wait_for_numba():
    script = (
        "import chequer, sys; chequer.design_network([[1, 2j]]); sys.exit('numba' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"ratio_db": (4, -4)}, "lowest first: -4 4"),
        ({"ratio_db": 4}, "two finite numbers"),
        ({"ratio_db": (-400, 4)}, "no coupler"),
        ({"phase_deg": (float("nan"), 0)}, "phase_deg"),
        ({"excess_loss_db": -0.1}, "0 or more"),
        ({"max_termination_power": 25}, "from 0 to 1"),
        ({"max_rows": 0}, "1 or more"),
        ({"mix_ports": "no"}, "true or false"),
        ({"priority": "rows,ratios"}, "Did you mean 'ratio'"),
        ({"priority": ["loss", "loss"]}, "twice"),
    ],
)
def test_bad_limits_are_refused(options, words):
    with pytest.raises(InputError, match=words):
        Limits(**options)
