"""Time Chequer's network designer against two baselines on Laue's 3 × 8 case, in one run.

    python benchmarks/network_baseline.py [--runs N] [--trials Q] [--seed N]

Both baselines have analytic derivatives, from the same two sweeps as Chequer's. They are told the
right number of rows and the places of the ports, which Chequer has to find. All run on one thread.

Least squares is what a user who knows the limits would write: SciPy's `least_squares` from random
starts, within ±4 dB and 0.3 dB of the passivity bound. Couplers then become through tiles, one at a
time, for as long as the rest can make up for it. Chequer gets the same limits.

SLSQP is Laue's Algorithm 7.2, as in his section 7.3, which also searches for the limits: p and q
are separate unknowns, the terminated power is minimised, each stage has up to Q starts (he has 20;
0 skips this baseline), couplers above 20 dB are shorted, and the limits close in by 0.1 dB and 5°,
or to what the last solution already keeps. Chequer is then given the limits that it reached.
"""

import argparse
import time
from pathlib import Path

import numpy as np
from scipy.optimize import least_squares, minimize
from threadpoolctl import threadpool_limits

from chequer.network.designer.mesh import angle_of, sweep
from chequer.network.figures import passivity_loss_db
from chequer.readers.phi import read_phi
from chequer.stages.ideal import design_network

PHI = read_phi(Path(__file__).parent.parent / "examples" / "three_beams_3x8.csv")
M, N = PHI.shape
ROWS, LANES = 8, 17
OFFSETS = [row % 2 for row in range(ROWS)]
ELEMENTS, PORTS = np.arange(4, 12), np.arange(6, 9)
DIAMOND = [
    (row, lane)
    for row in range(ROWS)
    for lane in range(OFFSETS[row], LANES - 1, 2)
    if ELEMENTS[0] - row - 1 <= lane <= ELEMENTS[-1] + row
    and PORTS[0] - (ROWS - row) <= lane < PORTS[-1] + (ROWS - row)
]
ROW, LANE = np.array(DIAMOND).T
T = len(DIAMOND)
RATIO_DB, EXCESS_LOSS_DB = 4.0, 0.3


class Response:
    """S and its derivatives by x = (p, q, ψ₁, ψ₂, Re σ, Im σ), kept for SLSQP's repeated calls."""

    x = None

    def at(self, x):
        if self.x is not None and np.array_equal(x, self.x):
            return self
        p, q, *phases = x[: 4 * T].reshape(4, T)
        left, right = np.exp(1j * np.array(phases))
        tiles = np.array([[-1j * p * left, -q * right], [-q * left, -1j * p * right]])
        wall = np.zeros((1, ROWS, LANES // 2, 2, 2), complex)
        wall[0, ROW, LANE // 2] = tiles.transpose(2, 0, 1)
        lanes = np.eye(LANES, dtype=complex)[None]
        down = sweep(OFFSETS, wall, lanes[..., ELEMENTS])[0]
        up = sweep(OFFSETS[::-1], wall[:, ::-1].swapaxes(3, 4), lanes[..., PORTS])[0, ::-1]
        a, b = (up[ROW + 1, LANE + k, :, None] for k in (0, 1))
        c, d = (down[ROW, LANE + k, None] * e[:, None, None] for k, e in enumerate((left, right)))
        by_phase = [1j * up[ROW, LANE + k, :, None] * down[ROW, LANE + k, None] for k in (0, 1)]
        self.slopes = np.concatenate([-1j * (a * c + b * d), -(a * d + b * c), *by_phase])
        self.x, self.s = x.copy(), down[-1, PORTS]
        self.sigma = (x[4 * T : -M] + 1j * x[-M:])[:, None]
        return self

    def terminated(self, x):
        s = self.at(x).s
        slope = -4 * (self.slopes * s.conj()).real.sum(axis=(1, 2))
        return M + N - 2 * (abs(s) ** 2).sum(), np.append(slope, np.zeros(2 * M))

    def constraints(self, x):
        error = (self.at(x).sigma * self.s - PHI).ravel()
        return np.concatenate([error.real, error.imag, x[:T] ** 2 + x[T : 2 * T] ** 2 - 1])

    def jacobian(self, x):
        own = np.eye(M)[:, :, None] * self.at(x).s
        slopes = np.concatenate([self.sigma * self.slopes, own, 1j * own]).reshape(len(x), -1).T
        circle = np.zeros((T, len(x)))
        circle[:, : 2 * T] = np.hstack([np.diag(2 * x[:T]), np.diag(2 * x[T : 2 * T])])
        return np.vstack([slopes.real, slopes.imag, circle])


def multistart(rng, trials, ratio_db, least_phase_deg, shorted, first=None, *, exhaustive=False):
    """The first feasible solution of `trials` starts, or the best if `exhaustive`, or None."""
    p_low, p_high = (np.where(shorted, 1, np.cos(angle_of(ratio))) for ratio in ratio_db)
    low = np.concatenate([p_low, np.zeros(T), np.full(2 * T, np.radians(least_phase_deg))])
    high = np.concatenate([p_high, ~shorted, np.zeros(2 * T)])
    bounds = [*zip(low, high, strict=True), *[(None, None)] * (2 * M)]
    kept = np.concatenate([np.ones(2 * M * N, bool), ~shorted])
    model, best = Response(), None
    constraints = {
        "type": "eq",
        "fun": lambda x: model.constraints(x)[kept],
        "jac": lambda x: model.jacobian(x)[kept],
    }
    for trial in range(trials):
        start = np.append(rng.uniform(low, high), rng.uniform(-1, 1, 2 * M))
        if trial == 0 and first is not None:
            start = np.append(np.clip(first[: 4 * T], low, high), first[4 * T :])
        result = minimize(
            model.terminated,
            start,
            jac=True,
            method="SLSQP",
            bounds=bounds,
            constraints=constraints,
            options={"maxiter": 200, "ftol": 1e-4},
        )
        if abs(model.constraints(result.x)).max() < 1e-4:
            best = result if best is None or result.fun < best.fun else best
            if not exhaustive:
                break
    return None if best is None else best.x


def laue(trials, seed):
    """Algorithm 7.2: the solution, and which of its tiles are shorted."""
    rng, shorted, phase = np.random.default_rng(seed), np.zeros(T, bool), -180.0
    x = multistart(rng, trials, (-60, 60), phase, shorted, exhaustive=True)
    shorted = x[:T] > np.cos(angle_of(20))
    reach = min(20, abs(ratios_db(x, shorted)).max())
    while (y := multistart(rng, trials, (0.1 - reach, reach - 0.1), phase, shorted, x)) is not None:
        x, reach = y, abs(ratios_db(y, shorted)).max()
    while (y := multistart(rng, trials, (-reach, reach), phase + 5, shorted, x)) is not None:
        x, phase = y, max(phase + 5, np.degrees(y[2 * T : 4 * T].min()))
    y = multistart(rng, trials, (-reach, reach), phase, shorted, x, exhaustive=True)
    return (x if y is None else y), shorted


def ratios_db(x, shorted):
    p, q = np.maximum(x[: 2 * T].reshape(2, T)[:, ~shorted], 1e-9)
    return 20 * np.log10(p / q)


def unknowns(y):
    """The x of `Response`, from y = (coupling angles, ψ₁, ψ₂, the ports' gains, their phases)."""
    return np.concatenate([np.cos(y[:T]), np.sin(y[:T]), y[T : 3 * T], np.zeros(2 * M)])


def fitted(y, shorted):
    """The solution that `least_squares` reaches from `y`, or None."""
    rows, model = PHI / np.linalg.norm(PHI, axis=1, keepdims=True), Response()
    least_gain = 10 ** (-(passivity_loss_db(PHI) + EXCESS_LOSS_DB) / 20)
    low, high = np.full(len(y), -np.inf), np.full(len(y), np.inf)
    low[:T], high[:T] = angle_of(RATIO_DB), angle_of(-RATIO_DB)
    low[3 * T : -M], high[3 * T : -M] = least_gain, 1
    free, y = np.append(~shorted, np.ones(len(y) - T, bool)), y.clip(low, high)
    y[:T][shorted] = 0

    def at(values):
        y[free] = values
        return model.at(unknowns(y)), y[3 * T : -M, None], np.exp(1j * y[-M:, None]) * rows

    def errors(values):
        response, gains, turned = at(values)
        return (response.s - gains * turned).ravel().view(float)

    def jacobian(values):
        response, gains, turned = at(values)
        by_p, by_q, by_phase = np.split(response.slopes, [T, 2 * T])
        by_angle = np.cos(y[:T, None, None]) * by_q - np.sin(y[:T, None, None]) * by_p
        own = -np.eye(M)[:, :, None] * turned
        slopes = np.concatenate([by_angle, by_phase, own, 1j * gains * own])[free]
        return slopes.reshape(len(slopes), -1).view(float).T

    bounds = low[free], high[free]
    result = least_squares(errors, y[free], jacobian, bounds, ftol=1e-3, max_nfev=100)
    return y if abs(errors(result.x)).max() < 1e-4 else None


def fewer_couplers(seed):
    """Solutions and which of their tiles are shorted, each with a coupler fewer than the last."""
    rng, shorted, y = np.random.default_rng(seed), np.zeros(T, bool), None
    while y is None:
        angles = rng.uniform(angle_of(RATIO_DB), angle_of(-RATIO_DB), T)
        phases = rng.uniform(-np.pi, np.pi, 2 * T)
        y = fitted(np.concatenate([angles, phases, np.zeros(2 * M)]), shorted)
    yield unknowns(y), shorted
    untried = np.ones(T, bool)
    while untried.any():
        weakest = np.flatnonzero(untried)[y[:T][untried].argmin()]
        untried[weakest] = False
        without = shorted | (np.arange(T) == weakest)
        if (found := fitted(y, without)) is not None:
            y, shorted = found, without
            yield unknowns(y), shorted


def show(name, seconds, rows, couplers, ratio_db, loss_db):
    print(
        f"{name:21} {seconds:6.2f} s  {rows} rows  {couplers} couplers  {ratio_db[0]:+.1f} to "
        f"{ratio_db[1]:+.1f} dB  {loss_db:.2f} dB loss",
        flush=True,
    )


def show_baseline(name, seconds, x, shorted):
    """Its ratios and its loss."""
    ratios = ratios_db(x, shorted)
    loss_db = -10 * np.log10((abs(Response().at(x).s) ** 2).sum(axis=1).min())
    show(name, seconds, ROWS, len(ratios), (ratios.min(), ratios.max()), loss_db)
    return (ratios.min(), ratios.max()), loss_db


def show_chequer(seed, **limits):
    """Its CPU seconds."""
    start = time.process_time()
    ours = design_network(PHI, seed=seed, jobs=1, **limits).figures
    seconds = time.process_time() - start
    show("Chequer", seconds, ours.rows, ours.couplers, ours.ratio_db, ours.loss_db)
    return seconds


def against_least_squares(seeds):
    totals = np.zeros(2)
    for seed in seeds:
        start = time.process_time()
        found = [(time.process_time() - start, *each) for each in fewer_couplers(seed)]
        baseline = time.process_time() - start
        show_baseline("Least squares, first", *found[0])
        show_baseline("Least squares", baseline, *found[-1][1:])
        limits = {"ratio_db": (-RATIO_DB, RATIO_DB), "excess_loss_db": EXCESS_LOSS_DB}
        totals += baseline, show_chequer(seed, **limits)
    print(f"In all {totals[0]:.1f} s and {totals[1]:.1f} s: ratio {totals[0] / totals[1]:.1f}")


def against_laue(trials, seed):
    start = time.process_time()
    x, shorted = laue(trials, seed)
    baseline = time.process_time() - start
    ratio_db, loss_db = show_baseline("SLSQP", baseline, x, shorted)
    seconds = show_chequer(
        seed,
        ratio_db=ratio_db,
        phase_deg=(np.degrees(x[2 * T : 4 * T].min()), 0),
        excess_loss_db=min(EXCESS_LOSS_DB, loss_db - passivity_loss_db(PHI)),
    )
    print(f"Ratio {baseline / seconds:.0f}")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--runs", type=int, default=5, help="of least squares")
    parser.add_argument("--trials", type=int, default=10, help="for each stage of SLSQP")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    against_least_squares(range(options.seed, options.seed + options.runs))
    if options.trials:
        against_laue(options.trials, options.seed)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
