"""1,000 tolerance trials of the 3 × 8 board, against a scikit-rf `Circuit` for each trial.

    python benchmarks/tolerance_speed.py [BASELINE_TRIALS]

The baseline runs the first 20 trials by default, and its time is scaled to 1,000. It is timed
twice: with the models of the parts evaluated for each trial, and with those given to it for free.
Chequer's time includes fitting its polynomials and computing every figure.
"""

import sys
import time
from pathlib import Path

import numpy as np
import skrf
from skrf.circuit import Circuit
from threadpoolctl import threadpool_limits

import chequer
from chequer.bandwidth.merit import FigureOfMerit
from chequer.layout.circuit import scatter
from chequer.layout.variation.deviation import Deviation, deviated_component, deviated_medium
from chequer.spec.spread import spread_of
from chequer.spec.tolerance import ToleranceSection
from chequer.yields import trial_figures
from chequer.yields.sample_boards import sample_boards

TRIALS = 1000


def part_models(plan, deviations, frequencies):
    """Each piece by its full model, on a laminate of its own."""
    each = zip(plan.pieces, (Deviation(*row) for row in deviations.tolist()), strict=True)
    return [
        scatter(
            deviated_medium(plan.medium, by), [deviated_component(p.component, by)], frequencies
        )[0]
        for p, by in each
    ]


def plain_circuit(plan, parts, frequencies):
    band = skrf.Frequency.from_f(frequencies, unit="Hz")
    nodes = {port: [(Circuit.Port(band, port), 0)] for port in plan.ports}
    for piece, s in zip(plan.pieces, parts, strict=True):
        network = skrf.Network(frequency=band, s=s, z0=50, name=piece.name)
        for port, node in enumerate(piece.nodes):
            nodes.setdefault(node, []).append((network, port))
    return Circuit(list(nodes.values())).s_external


def timed(work):
    start = time.process_time()
    result = work()
    return result, time.process_time() - start


def main(count):
    source = Path(__file__).parent.parent / "examples" / "three_beams_3x8.csv"
    design = chequer.build(source, frequency="3 GHz", jobs=1)
    plan, frequencies = design._build.layout.plan, np.array([3e9])
    aim, spread = FigureOfMerit(design.phi, False, False), spread_of(plan, ToleranceSection())

    def ours():
        boards = sample_boards(plan, frequencies, aim, spread)
        return boards, trial_figures(boards, TRIALS, seed=0, jobs=1)

    (boards, _), seconds = timed(ours)
    drawn = np.concatenate([boards.drawn(0, k).sum(axis=0) for k in range(10)])[:count]
    parts, modelling = timed(lambda: [part_models(plan, trial, frequencies) for trial in drawn])
    plain, joining = timed(lambda: [plain_circuit(plan, each, frequencies) for each in parts])

    print(f"{len(plan.pieces)} parts, {TRIALS} trials, CPU seconds")
    print(f"Chequer                    {seconds:8.2f}")
    for name, taken in (
        ("Circuit alone", joining),
        ("Circuit and part models", joining + modelling),
    ):
        scaled = taken * TRIALS / len(drawn)
        print(f"{name:26} {scaled:8.1f}  {scaled / seconds:.0f} times as long")
    gap = abs(boards.s(drawn) - np.array(plain)).max()
    print(f"Largest difference in S over {len(drawn)} trials: {gap:.1e}")


if __name__ == "__main__":
    with threadpool_limits(1):
        main(int(sys.argv[1]) if sys.argv[1:] else 20)
