"""How the network designer's time and memory grow, and whether it ever fails.

    python benchmarks/network_sizes.py 2x4 3x8 8x32    dense random matrices of these sizes
    python benchmarks/network_sizes.py --survey 200    random matrices of five kinds, up to 6 × 12

Sizes use ratios within ±6 dB and phases from −260° to −140°. The survey uses the default limits.
Memory is the process's peak so far, so give sizes in rising order; it is not measured on Windows.
"""

import argparse
import sys
import time

import numpy as np

from chequer.errors import GoalError
from chequer.stages.ideal import design_network

KINDS = ("complex", "real", "sparse", "rank-deficient", "tapered")


def dense(rng, ports, elements):
    return rng.normal(size=(ports, elements)) + 1j * rng.normal(size=(ports, elements))


def surveyed(number):
    rng, kind = np.random.default_rng(number), KINDS[number % len(KINDS)]
    ports = rng.integers(1, 7)
    elements = rng.integers(max(2, ports), 13)
    phi = dense(rng, ports, elements)
    if kind == "real":
        phi = phi.real
    elif kind == "sparse":
        used = rng.random(phi.shape) < 0.4
        used[np.arange(ports), rng.integers(0, elements, ports)] = True
        phi = phi * used
    elif kind == "rank-deficient" and ports > 1:
        phi = rng.normal(size=(ports, ports - 1)) @ phi[:-1]
    elif kind == "tapered":
        phi = phi * 10 ** (-2 * np.linspace(-1, 1, elements) ** 2)  # 40 dB down at the edges
    return kind, phi


def peak_mb():
    if sys.platform == "win32":
        return float("nan")
    import resource

    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6


def survey(count):
    failures, error, excess_db, slowest = 0, 0.0, 0.0, 0.0
    for number in range(count):
        kind, phi = surveyed(number)
        start = time.process_time()
        try:
            got = design_network(phi, jobs=1).figures
        except GoalError as failure:
            failures += 1
            print(f"{number} ({kind}, {phi.shape}): {failure}", flush=True)
            continue
        slowest = max(slowest, time.process_time() - start)
        error, excess_db = max(error, got.error), max(excess_db, got.loss_db - got.loss_bound_db)
    print(
        f"{count - failures} of {count} designed. Worst error {error:.0e}, worst excess loss "
        f"{excess_db:.3f} dB, slowest {slowest:.1f} s."
    )


def measure(size):
    phi = dense(np.random.default_rng(0), *map(int, size.split("x")))
    start = time.process_time()
    got = design_network(phi, ratio_db=(-6, 6), phase_deg=(-260, -140), jobs=1).figures
    print(
        f"{size:>6} {time.process_time() - start:6.1f} s {peak_mb():5.0f} MB {got.rows:3} rows "
        f"{got.couplers:5} couplers, {got.loss_db - got.loss_bound_db:.2f} dB above the bound",
        flush=True,
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("sizes", nargs="*", metavar="MxN")
    parser.add_argument("--survey", type=int, default=0, metavar="COUNT")
    options = parser.parse_args()
    for size in options.sizes or ([] if options.survey else ["2x4", "3x8", "4x16", "8x32"]):
        measure(size)
    if options.survey:
        survey(options.survey)
