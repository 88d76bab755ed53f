from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from chequer.network.designer.construction import constructed
from chequer.network.designer.kernels import cost_and_gradient
from chequer.network.designer.phases import shortened
from chequer.network.designer.quasi_newton import STIFFER, chain_of, limits_of
from chequer.network.designer.starts import random_meshes
from chequer.network.designer.target import Target
from chequer.network.designer.unknowns import Unknowns
from chequer.network.limits import Limits


def trials(seed, count=1, **options):
    rng = np.random.default_rng(seed)
    goal = Target.of(rng.normal(size=(2, 5)) + 1j * rng.normal(size=(2, 5)), Limits(**options))
    return goal, random_meshes(goal, (0, 1, 1, 0, 1), count, rng, roomy=False)


def arriving(goal, mesh):
    unknowns = Unknowns(goal, mesh)
    return unknowns.respond(unknowns.first(), np.arange(1))[2][0, -1, mesh.ports[0]]


@pytest.mark.parametrize("mix_ports", [False, True])
def test_the_jacobian_agrees_with_differences(mix_ports):
    unknowns, which = Unknowns(*trials(0, 3, mix_ports=mix_ports)), np.arange(3)
    x = unknowns.first()
    slopes = unknowns.jacobian(x, which, *unknowns.respond(x, which)[1:], np.ones(x.shape))
    assert abs(slopes).max() > 0.1
    for k, nudge in enumerate(1e-6 * np.eye(x.shape[1])):
        change = unknowns.respond(x + nudge, which)[0] - unknowns.respond(x - nudge, which)[0]
        assert slopes[:, k] == pytest.approx(change.reshape(3, -1).view(float) / 2e-6, abs=1e-5)


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.integers(0, 10_000), st.integers(1, 6), st.booleans(), st.booleans(), st.booleans())
def test_the_compiled_cost_is_the_plain_one_and_its_gradient_agrees_with_differences(
    seed, ports, mix_ports, crossovers, narrow
):
    rng = np.random.default_rng(seed)
    phi = rng.normal(size=(ports, 7)) + 1j * rng.normal(size=(ports, 7))
    window = (-100 if narrow else -360, 0)
    goal = Target.of(phi, Limits(phase_deg=window, mix_ports=mix_ports, crossovers=crossovers))
    meshes = random_meshes(goal, tuple(rng.integers(0, 2, 4 + seed % 4)), 2, rng, roomy=False)
    marked = np.where(rng.random(meshes.kind.shape) < 0.2, 1 + crossovers, meshes.kind)
    unknowns = Unknowns(goal, replace(meshes, kind=np.where(meshes.kind == 1, 1, marked)))
    x = unknowns.first()
    x += unknowns.free * rng.normal(0, 0.3, x.shape)
    x[:, unknowns.phases] += 2 * np.pi * rng.integers(-3, 3, x[:, unknowns.phases].shape)
    x[:, unknowns.gains] *= not mix_ports
    both = np.arange(2)
    beyond = np.sqrt(STIFFER) * unknowns.violation(x, both)
    beyond[:, unknowns.gains] *= not mix_ports
    plain = unknowns.cost(unknowns.respond(x, both)[0], beyond)[1]

    chain, source = chain_of(unknowns, 1, limits_of(unknowns, 1))
    own = x[1, source] * (source >= 0)
    gradient, unused = np.zeros((2, len(own)))
    assert 2 * cost_and_gradient(chain, own, gradient) == pytest.approx(plain, rel=1e-12)
    chain.limits[5] = 0.1  # the prices
    cost_and_gradient(chain, own, gradient)
    differences = [
        cost_and_gradient(chain, own + nudge, unused)
        - cost_and_gradient(chain, own - nudge, unused)
        for nudge in 1e-6 * np.eye(len(own))
    ]
    assert gradient == pytest.approx(np.array(differences) / 2e-6, abs=1e-6)


@given(st.integers(0, 10_000), st.sampled_from([40, 120, 360]))
def test_shortening_the_lines_changes_only_the_phase_of_each_port(seed, width):
    goal, mesh = trials(seed, phase_deg=(-width, 0), crossovers=True)
    kind = np.where(
        mesh.kind == 3, np.arange(mesh.kind.size).reshape(mesh.kind.shape) % 3, mesh.kind
    )
    angle = np.select([kind == 1, kind == 2], [0, np.pi / 2], mesh.angle)
    mesh = replace(mesh, kind=kind, angle=angle)
    short = shortened(mesh)
    before, after = arriving(goal, mesh), arriving(goal, short)
    turn = np.exp(1j * np.angle((after * before.conj()).sum(axis=1, keepdims=True)))
    assert after == pytest.approx(before * turn, abs=1e-9)
    assert -np.radians(min(width, 180)) - 1e-9 <= short.phase.min() <= short.phase.max() <= 0
    used = mesh.carrying()[0][0].any(axis=2)
    longest_slack = np.where(mesh.carrying()[0][0], short.phase[0], -np.inf).max(axis=(1, 2))
    assert longest_slack[used.any(axis=1)] == pytest.approx(0, abs=1e-9)


def test_a_construction_takes_a_wide_subarray_across_one_that_it_surrounds():
    goal = Target.of(np.array([[1, 0, 1j], [0, 1, 0]]), Limits())
    s = arriving(goal, constructed(goal, np.random.default_rng(0), 100))
    assert abs(s) == pytest.approx(abs(goal.phi), abs=1e-6)


@pytest.mark.parametrize("ratio_db", [(-6, 6), (0, 0), (5, 9), (-9, -5)])
def test_a_construction_meets_the_goal_with_any_couplers(ratio_db):
    goal, _ = trials(1, ratio_db=ratio_db)
    mesh = constructed(goal, np.random.default_rng(0), 100)
    s = arriving(goal, mesh)
    assert abs((s * goal.phi.conj()).sum(axis=1)) == pytest.approx(np.linalg.norm(s, axis=1))
    ratios = -20 * np.log10(np.tan(mesh.angle[mesh.couplers()]))
    assert ratio_db[0] - 1e-6 <= ratios.min() <= ratios.max() <= ratio_db[1] + 1e-6
