"""Time Chequer's sidelobe synthesis against Laue's algorithm, in one run.

    python benchmarks/synth_baseline.py [CASE ...] [--runs N] [--laue-runs N]

The baseline is Laue's section 6.3 on SciPy's SLSQP: his grid of 2MN directions, his Gaussian
start, the power sum within the spec's limit at each steering sample, and analytic gradients
throughout. It runs on two schedules for p, from 2 to 512:

    doubled   p doubles at each stage, which gets 300 iterations: what a user in a hurry would run
    Laue's    p rises by a tenth at each stage, which runs until it converges

Both sides run on one thread, are measured on the same fine grid, and get the spec's ripple as it
is written (`strict_ripple`).

For each baseline run Chequer tries starts, one after another, until it has that run's sidelobe
level or better, with no more ripple than that run has between its samples. The ratio is that of
the total CPU times.
"""

import argparse
import math
import time
from pathlib import Path

import numpy as np
from scipy.optimize import minimize
from threadpoolctl import threadpool_limits

from chequer.spec.document import read_spec
from chequer.synth.objective import Directions, SidelobeNorm
from chequer.synth.pairs import PairNorm
from chequer.synth.stages import STAGES, TIGHTENINGS, SidelobeProblem, StageCost
from chequer.synth.steered import steer
from chequer.synthesis.resolve import antenna_array, synthesis_goal

EXAMPLES = Path(__file__).parent.parent / "examples"
MOST_STARTS = 50
SCHEDULES = {  # the next p, and the most iterations of a stage
    "doubled": (lambda p: 2 * p, 300),
    "Laue's": (lambda p: 2 * math.ceil(1.1 * p / 2), 100_000),
}


def slsqp(array, goal, ports, seed, schedule):
    raised, iterations = SCHEDULES[schedule]
    count = 2 * ports * array.size
    grid = np.linspace(*goal.view, count, endpoint=False)
    if goal.unit == "u":
        grid = np.append(grid, 1.0)
    steering = grid[goal.within(grid, goal.steering)]
    beams, towards = (array.response(goal.radians(at)) for at in (steering, grid))
    emphasis = goal.emphasis(steering, grid)
    nulls = array.response(goal.radians(np.array([n.direction for n in goal.hard_nulls], float)))
    leaks = np.array([10 ** (null.level_db / 10) for null in goal.hard_nulls])
    band = 10 ** (goal.ripple_db / 10)

    def matrix(x):
        return np.ascontiguousarray(x).view(complex).reshape(ports, -1)

    def objective(x, lobes):
        logarithm, gradient = lobes.norm(matrix(x).T[None])
        norm = math.exp(logarithm[0]) / np.count_nonzero(emphasis) ** (1 / lobes.pairs.p)
        return norm, norm * gradient[0].T.ravel().view(float)

    def slack(x):
        power = (abs(matrix(x) @ beams) ** 2).sum(axis=0)
        return np.r_[band - power, power - 1 / band, (leaks - abs(matrix(x) @ nulls) ** 2).ravel()]

    def slack_jacobian(x):
        power = 2 * np.einsum("ms,ns->smn", matrix(x) @ beams, beams.conj())
        leak = 2 * np.einsum("mk,nk,ml->mkln", matrix(x) @ nulls, nulls.conj(), np.eye(ports))
        rows = np.concatenate([-power, power, -leak.reshape(-1, ports, array.size)])
        return np.ascontiguousarray(rows.reshape(len(rows), -1)).view(float)

    x = np.random.default_rng(seed).normal(scale=(2 * array.size) ** -0.5, size=count)
    p = 2
    while True:
        x = minimize(
            objective,
            x,
            args=(SidelobeNorm(Directions(beams.T), Directions(towards.T), PairNorm(emphasis, p)),),
            jac=True,
            method="SLSQP",
            constraints={"type": "ineq", "fun": slack, "jac": slack_jacobian},
            options={"maxiter": iterations, "ftol": 1e-6},
        ).x
        if p == 512:
            return matrix(x)
        p = min(512, raised(p))


def measured(array, goal, phi):
    design = steer(array, goal, phi, np.array(goal.steering))
    return np.nanmax(design.sweep.metrics.sll_db), design.ripple_db


def ours(array, goal, ports, seed, target_db, ripple_limit_db):
    """CPU seconds until a start reaches `target_db`, not counting the measuring."""
    seconds = 0.0
    for start in range(MOST_STARTS):
        began = time.process_time()
        problem = SidelobeProblem(array, goal, ports)
        attempt = problem.random_start((seed, start))
        for stage in (*STAGES, *TIGHTENINGS):
            if stage in TIGHTENINGS and not attempt.too_uneven:
                break
            StageCost(problem, stage, attempt.level).advance([attempt])
            seconds += time.process_time() - began
            sll_db, ripple_db = measured(array, goal, problem.phi(attempt))
            if sll_db <= target_db and ripple_db <= ripple_limit_db:
                return seconds, sll_db, ripple_db, start + 1
            began = time.process_time()
    return math.inf, math.nan, math.nan, MOST_STARTS


def race(case, schedule, runs):
    spec = read_spec(EXAMPLES / f"{case}.toml")
    array, _ = antenna_array(spec.array, spec.frequency)
    goal, _ = synthesis_goal(spec.synthesis.model_copy(update={"strict_ripple": True}), array)
    ports, totals = spec.synthesis.subarrays, np.zeros(2)
    print(f"{case}, {schedule} schedule")
    for seed in range(runs):
        began = time.process_time()
        phi = slsqp(array, goal, ports, seed, schedule)
        baseline = time.process_time() - began
        target_db, ripple_db = measured(array, goal, phi)
        print(f"  SLSQP   {baseline:7.2f} s  {target_db:.3f} dB  ripple {ripple_db:.4f} dB")
        ripple_limit_db = max(ripple_db, goal.ripple_db)
        seconds, sll_db, ripple_db, starts = ours(
            array, goal, ports, seed, target_db, ripple_limit_db
        )
        print(
            f"  Chequer {seconds:7.2f} s  {sll_db:.3f} dB  ripple {ripple_db:.4f} dB  "
            f"starts {starts}",
            flush=True,
        )
        totals += baseline, seconds
    print(f"  In all {totals[0]:.1f} s and {totals[1]:.2f} s: ratio {totals[0] / totals[1]:.1f}")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("cases", nargs="*", default=["sll_uniform", "sll_hard_null"])
    parser.add_argument("--runs", type=int, default=3, help="of the doubled schedule, each case")
    parser.add_argument("--laue-runs", type=int, default=1, help="of Laue's, which takes minutes")
    options = parser.parse_args()
    for case in options.cases:
        for schedule, runs in zip(SCHEDULES, (options.runs, options.laue_runs), strict=True):
            if runs:
                race(case, schedule, runs)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
