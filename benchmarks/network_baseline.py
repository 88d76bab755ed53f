"""Time Chequer's network designer against Laue's algorithm on his 3 × 8 case, in one run.

    python benchmarks/network_baseline.py [--trials Q] [--seed N]

The baseline is Laue's Algorithm 7.2 on SciPy's SLSQP, as in his section 7.3: p and q are separate
unknowns, the terminated power is minimised, each stage has up to Q = 20 starts, couplers above
20 dB are shorted, and the limits close in by 0.1 dB and 5°. Its derivatives are analytic, from the
same two sweeps as Chequer's. It is told the right number of rows, which Chequer has to find, and
each limit jumps to what the last solution already keeps. Both run on one thread.

Chequer is then given the ratios, phases and loss that the baseline reached as its limits.
"""

import argparse
import time
from pathlib import Path

import numpy as np
from scipy.optimize import minimize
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


def show(name, seconds, rows, couplers, ratio_db, phase_deg, loss_db):
    print(
        f"{name:8} {seconds:6.1f} s  {rows} rows  {couplers} couplers  {ratio_db[0]:+.1f} to "
        f"{ratio_db[1]:+.1f} dB  {phase_deg:.0f} to 0 deg  {loss_db:.2f} dB loss"
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--trials", type=int, default=20)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    start = time.process_time()
    with threadpool_limits(1):
        x, shorted = laue(options.trials, options.seed)
    baseline = time.process_time() - start
    ratios, couplers = ratios_db(x, shorted), int((~shorted).sum())
    ratio_db, phase_deg = (ratios.min(), ratios.max()), np.degrees(x[2 * T : 4 * T].min())
    loss_db = -10 * np.log10((abs(Response().at(x).s) ** 2).sum(axis=1).min())
    show("SLSQP", baseline, ROWS, couplers, ratio_db, phase_deg, loss_db)

    start = time.process_time()
    ours = design_network(
        PHI,
        ratio_db=ratio_db,
        phase_deg=(phase_deg, 0),
        excess_loss_db=min(0.3, loss_db - passivity_loss_db(PHI)),
        seed=options.seed,
        jobs=1,
    ).figures
    seconds = time.process_time() - start
    show(
        "Chequer", seconds, ours.rows, ours.couplers, ours.ratio_db, ours.phase_deg[0], ours.loss_db
    )
    verdict = "as good or better" if ours.rows <= ROWS and ours.couplers <= couplers else "WORSE"
    print(f"{baseline / seconds:.0f} times faster; the design is {verdict}.")


if __name__ == "__main__":
    main()
