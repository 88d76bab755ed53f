"""Time the default codebook optimiser against plain multi-start L-BFGS, in one run.

    python benchmarks/codebook_baseline.py [--runs N] [--budget SECONDS]

The baseline is what a user with SciPy would write: from each Gaussian start, L-BFGS on the p-norm
of the squared cosines, with p doubled from 2 to 8192 and 300 iterations a stage. It has Chequer's
own objective and gradient. Each side stops within 0.1 % of the best known coherence, or when its
budget is spent. Both run on one thread.
"""

import argparse
import time

import numpy as np
from scipy.optimize import minimize
from threadpoolctl import threadpool_limits

from chequer.synth.codebook.coherence import coherence, unit_columns
from chequer.synth.codebook.packing import improvements, log_norm

# From the Game of Sloanes (Jasper, King and Mixon).
BEST_KNOWN = {
    (3, 16): 0.647754, (4, 9): 0.401850, (4, 64): 0.687160, (5, 16): 0.388093, (6, 37): 0.408248,
}  # fmt: skip


def plain(length, count, seed):
    rng = np.random.default_rng(seed)
    while True:
        x = rng.normal(size=2 * length * count)
        for power in 2 ** np.arange(1, 14):
            options = {"maxiter": 300, "ftol": 1e-7}
            x = minimize(log_norm, x, (length, power), "L-BFGS-B", jac=True, options=options).x
            yield unit_columns(x.view(complex).reshape(-1, length).T)


def default(length, count, seed):
    return improvements(length, count, 2000, seed)


def race(codebooks, target, budget):
    """CPU seconds, and whether the target was reached."""
    began = time.process_time()
    for words in codebooks:
        if (reached := coherence(words) <= target) or time.process_time() - began > budget:
            break
    return time.process_time() - began, reached


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--runs", type=int, default=3, help="seeds for each size")
    parser.add_argument("--budget", type=float, default=10, help="CPU seconds for each")
    options = parser.parse_args()
    for size, known in BEST_KNOWN.items():
        totals = []
        for optimiser in (plain, default):
            searches = (optimiser(*size, seed) for seed in range(options.runs))
            runs = [race(search, 1.001 * known, options.budget) for search in searches]
            seconds, reached = np.sum(runs, axis=0)
            totals.append(seconds)
            print(f"{size!s:8} {optimiser.__name__:8} {seconds:6.2f} s  reached in {reached:.0f}")
        print(f"{size!s:8} ratio {totals[0] / totals[1]:.1f}", flush=True)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
