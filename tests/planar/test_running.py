"""Sweeps, the cache, the ways of running, and what is refused."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from matplotlib.image import imread
from shapely import MultiPolygon, Polygon, affinity, box
from threadpoolctl import threadpool_limits

from chequer.em_export.planar import frequency, jobs, limits, rational, system
from chequer.em_export.planar.picture import draw_currents
from chequer.em_export.planar.problem import Chip, Via
from chequer.em_export.planar.rational import fitted
from chequer.em_export.planar.solver import (
    PlanarSolver,
    check,
    count_unknowns,
    estimate,
    solve,
    sweep,
)
from chequer.errors import InputError, SolverError

MM = 1e-3
BAND = 3e9 + 15e6 * np.arange(-40, 41)


@pytest.fixture(scope="module")
def stub(medium, line):
    """A line with an open stub, whose notch lies in the band."""
    through = line(medium, 60 * MM)
    return replace(through, copper=through.copper | box(20 * MM, 0, 20.5 * MM, 44 * MM))


@pytest.fixture
def solves(monkeypatch):
    """The frequencies that are really solved."""
    seen, solve_at = [], jobs.solve_at
    monkeypatch.setattr(jobs, "solve_at", lambda *given: seen.append(given[1]) or solve_at(*given))
    return seen


def test_the_currents_of_a_large_structure_serve_its_sweep(stub, tmp_path, monkeypatch):
    monkeypatch.setattr(frequency, "LARGE", 0)
    monkeypatch.setattr(rational, "_NOISY", 0)
    found = sweep(stub, BAND, solver := PlanarSolver(cache=tmp_path))
    assert len(found.solved) <= 11
    assert abs(found.s[::9] - solve(stub, BAND[::9], solver).s).max() < 5e-3


@settings(max_examples=10, deadline=None)
@given(st.integers(0, 2**16), st.integers(4, 8))
def test_states_save_frequencies_and_keep_the_tolerance(seed, ports):
    """A reciprocal system with eight resonances in the band for each port."""
    rng, x = np.random.default_rng(seed), np.linspace(-1, 1, 101)
    poles = rng.uniform(-1.2, 1.2, 8 * ports) + 1j * rng.uniform(0.03, 0.1, 8 * ports)
    coupling = rng.normal(size=(len(poles), ports)) / 20
    states = coupling / (x[:, None, None] - poles[:, None])
    s = coupling.T @ states
    given = x, lambda some: s[np.searchsorted(x, some)], np.array([50]), 1e-3
    found, chosen, error = fitted(*given, lambda some: states[np.searchsorted(x, some)])
    assert abs(found - s).max() < 1e-3 and error < 1e-3
    assert len(chosen) < 0.8 * len(fitted(*given)[1])


def test_a_sweep_gives_what_solving_gives_from_few_frequencies(stub, solver):
    found = sweep(stub, BAND, solver)
    assert 3e9 in found.solved and len(found.solved) <= 13
    assert abs(found.s[:, 1, 0]).min() < 0.1
    direct = solve(stub, BAND[3::9], solver)
    assert abs(found.s[3::9] - direct.s).max() < found.error < 5e-3


@given(seed=st.integers(0, 2**32 - 1), ports=st.integers(1, 5))
@settings(max_examples=10)
def test_delays_and_resonances_are_fitted_within_the_tolerance(seed, ports):
    rng, x = np.random.default_rng(seed), np.linspace(0.8, 1.2, 161)
    paths = rng.uniform(0.2, 0.5, (6, ports)) * np.exp(2j * np.pi * rng.random((6, ports)))
    responses = np.exp(-2j * np.pi * np.outer(x, rng.uniform(0, 12, 6)))
    responses[:, :2] /= 1 + 1j * rng.uniform(20, 200, 2) * (x[:, None] - rng.uniform(0.8, 1.2, 2))
    s = np.einsum("fk,ki,kj->fij", responses, paths, paths)
    with jobs.one_thread():
        found, chosen, _ = fitted(x, lambda some: s[np.searchsorted(x, some)], np.array([80]), 1e-3)
    assert abs(found - s).max() < 1e-3
    assert 80 in chosen and len(chosen) < 45


def test_a_sweep_keeps_the_order_of_any_frequencies(stub, solver):
    at = [3.3e9, 2.7e9, 3.3e9]
    assert np.array_equal(sweep(stub, at, solver).s, solve(stub, at, solver).s)


def test_an_interrupted_run_resumes_and_a_damaged_entry_is_solved_again(stub, tmp_path, solves):
    solver, at = PlanarSolver(jobs=1, cache=tmp_path), [2.8e9, 3e9, 3.2e9]

    def interrupt(task, done, total):
        if done == 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        solve(stub, at, solver, interrupt)
    first = solve(stub, at, solver, currents=True)
    assert solves == at
    for entry in tmp_path.rglob("*.npz"):
        entry.write_bytes(entry.read_bytes()[:-40])
    again = solve(stub, at, solver, currents=True)
    assert solves == 2 * at
    assert first.s.tobytes() == again.s.tobytes()
    assert first.currents.density.tobytes() == again.currents.density.tobytes()


def test_only_the_same_problem_comes_from_the_cache(medium, line, tmp_path, solves):
    solver, problem = PlanarSolver(jobs=1, cache=tmp_path), line(medium, 10 * MM)
    solve(problem, [3e9], solver)
    solve(replace(problem, name="another"), [3e9], solver)
    assert len(solves) == 1
    solve(line(medium, 10.001 * MM), [3e9], solver)
    solve(replace(problem, medium=replace(medium, masked=True)), [3e9], solver)
    solve(replace(problem, vias=(Via((5 * MM, 0), 0.3 * MM),)), [3e9], solver)
    solve(replace(problem, ports=problem.ports[::-1]), [3e9], solver)
    solve(problem, [3e9], replace(solver, refinement=1.1))
    assert len(solves) == 6


def test_the_bytes_do_not_depend_on_jobs_or_threads(stub, solver, tmp_path):
    alone = sweep(stub, BAND, solver)
    with threadpool_limits(4):
        together = sweep(stub, BAND, PlanarSolver(jobs=3, cache=tmp_path))
    assert alone.s.tobytes() == together.s.tobytes()


def test_a_cluster_gives_the_same_bytes(stub, solver, tmp_path):
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": None, "protocol": "tcp"}
    with distributed.LocalCluster(n_workers=1, processes=False, **options) as cluster:
        remote = PlanarSolver(scheduler=cluster.scheduler_address, cache=tmp_path)
        assert (
            solve(stub, BAND[::40], remote).s.tobytes()
            == solve(stub, BAND[::40], solver).s.tobytes()
        )
        assert cluster.workers[0].state.executed_count == 3


def test_the_picture_shows_the_driven_side_of_a_notch_brighter(stub, solver, tmp_path):
    found = sweep(stub, BAND, solver)
    notch = float(BAND[abs(found.s[:, 1, 0]).argmin()])
    problem = replace(stub, medium=replace(stub.medium, frequency=notch))
    found = solve(problem, [notch], solver, currents=True)
    size, x = np.linalg.norm(found.currents.density[0], axis=1), found.currents.corners[:, 0, 0]
    assert size[x > 30 * MM].max() < 0.1 * size[x < 10 * MM].max()
    for port in "12":
        draw_currents(problem, found, tmp_path / f"{port}.png", [port])
    assert abs(imread(tmp_path / "1.png") - imread(tmp_path / "2.png")).mean() > 1e-3
    with pytest.raises(InputError, match="no port 'x9'"):
        draw_currents(problem, found, tmp_path / "none.png", ["x9"])
    with pytest.raises(InputError, match="currents=True"):
        draw_currents(problem, solve(problem, [notch], solver), tmp_path / "none.png")


def with_port(problem, **changes):
    return replace(problem, ports=(replace(problem.ports[0], **changes), problem.ports[1]))


def with_laminate(problem, **changes):
    substrate = replace(problem.medium.substrate, **changes)
    return replace(problem, medium=replace(problem.medium, substrate=substrate))


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda p: with_laminate(p, height=6 * MM), r"too thick.*under 5\.28 mm"),
        (lambda p: with_laminate(p, copper_thickness=0.45 * MM), "no thin sheet"),
        (lambda p: with_laminate(p, permittivity=1.0), "For air"),
        (lambda p: replace(p, copper=MultiPolygon()), "no copper"),
        (lambda p: replace(p, copper=Polygon([(0, 0), (1, 1), (1, 0), (0, 1)])), "not a valid"),
        (lambda p: replace(p, copper=affinity.scale(p.copper, 1e3, 1e3)), "unit of length"),
        (lambda p: replace(p, ports=()), "no ports"),
        (lambda p: with_port(p, name="2"), "own name"),
        (lambda p: with_port(p, outward=(0, 0)), "a direction"),
        (lambda p: with_port(p, centre=(np.nan, 0)), "a place"),
        (lambda p: with_port(p, outward=(1, 0)), "not on the end"),
        (lambda p: with_port(p, centre=(5 * MM, 0)), "not on the end"),
        (lambda p: with_port(p, centre=(-MM, 0)), "not on the end"),
        (lambda p: with_port(p, width=4 * MM), "not on the end"),
        (lambda p: with_port(p, width=30 * MM), "second mode"),
        (lambda p: replace(p, ports=(*p.ports, replace(p.ports[0], name="3"))), "overlap"),
        (lambda p: replace(p, copper=p.copper | box(-3 * MM, -MM, -2 * MM, MM)), "hit other"),
        (lambda p: replace(p, vias=(Via((0, 9 * MM), MM),)), "copper on it"),
        (lambda p: replace(p, vias=(Via((5 * MM, 0), MM),) * 2), "vias overlap"),
        (lambda p: replace(p, resistors=(Chip("R", (MM, 0), (2 * MM, 0), MM, 50),)), "bridge"),
        (lambda p: replace(p, resistors=(Chip("R", (0, 0), (-MM, 0), MM, -1),)), "0 or more"),
    ],
)
def test_what_cannot_be_solved_is_refused_with_a_remedy(spoil, message, medium, line, solver):
    with pytest.raises(InputError, match=message):
        solve(spoil(line(medium, 10 * MM)), [3e9], solver)


@pytest.mark.parametrize("frequencies", [[], [3.0], [-3e9], [np.nan], [[3e9]], [40e9]])
def test_frequencies_out_of_range_are_refused(frequencies, stub, solver):
    with pytest.raises(InputError):
        sweep(stub, frequencies, solver)


def test_a_chip_that_lies_askew_is_refused(medium, line, solver):
    through = line(medium, 10 * MM, 3 * MM)
    chip = Chip("R1", (4 * MM, 0), (4.25 * MM, 0.1 * MM), 1.4 * MM, 50)
    askew = replace(
        through, copper=through.copper - box(4 * MM, -1, 4.25 * MM, 1), resistors=(chip,)
    )
    with pytest.raises(InputError, match="askew"):
        solve(askew, [3e9], solver)


def test_a_lead_shortens_to_keep_clear_of_other_copper(medium, line, solver):
    free = line(medium, 10 * MM)
    crowded = replace(free, copper=free.copper | box(-6 * MM, -MM, -5.5 * MM, MM))
    assert abs(solve(crowded, [3e9], solver).s - solve(free, [3e9], solver).s).max() < 0.01


def test_too_little_memory_is_found_before_solving(stub, tmp_path, monkeypatch, solves):
    monkeypatch.setattr(limits, "free_memory", lambda: 1e5)
    solver = PlanarSolver(cache=tmp_path)
    for attempt, count in ((check, r"at least \d+"), (solve, count_unknowns(stub, solver))):
        with pytest.raises(InputError, match=f"has {count} unknowns and needs"):
            attempt(stub, [3e9], solver)
    assert not solves


@pytest.fixture
def short_of_memory(monkeypatch):
    monkeypatch.setattr(limits, "_FACTORS_PER_PAIR", 1e15)


def test_pieces_go_to_disk_if_they_must_and_give_the_same_bytes(stub, tmp_path, request):
    whole = solve(stub, [3e9], PlanarSolver(cache=tmp_path / "whole"), currents=True)
    assert not estimate(stub, PlanarSolver()).on_disk
    request.getfixturevalue("short_of_memory")
    solver = PlanarSolver(cache=tmp_path / "pieces")
    assert estimate(stub, solver).on_disk
    pieces = solve(stub, [3e9], solver, currents=True)
    assert np.array_equal(pieces.s, whole.s)
    assert np.array_equal(pieces.currents.unknowns, whole.currents.unknowns)
    assert [path.suffix for path in solver.cache.rglob("*") if path.is_file()] == [".npz"]


def test_a_disk_that_cannot_take_the_pieces_is_named(stub, tmp_path, short_of_memory):
    (tmp_path / "file").touch()
    with pytest.raises(SolverError, match=r"cannot be kept in .*file.*--cache"):
        solve(stub, [3e9], PlanarSolver(cache=tmp_path / "file"))


def test_an_iteration_that_has_not_converged_gives_no_number(stub, tmp_path, monkeypatch):
    monkeypatch.setattr(system, "_MOST_STEPS", 1)
    with pytest.raises(SolverError, match="not converged"):
        solve(stub, [3e9], PlanarSolver(cache=tmp_path))
    assert not list(tmp_path.rglob("*.npz"))
