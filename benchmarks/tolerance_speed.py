"""1,000 tolerance trials of the 3 × 8 board, against three ways of joining its parts.

    python benchmarks/tolerance_speed.py [BASELINE_TRIALS]

The baselines run the first 20 trials by default, and their time is scaled to 1,000; the sparse
solve repeats them instead. They are given the S-parameters of each trial's parts, and the time
that the parts' models take is shown apart.
Chequer's time includes fitting its polynomials to those models, and computing every figure.
"""

import sys
import time
from pathlib import Path

import numpy as np
import skrf
from scipy import sparse
from scipy.sparse.linalg import splu
from skrf.circuit import Circuit
from threadpoolctl import threadpool_limits

import chequer
from chequer.bandwidth.merit import FigureOfMerit
from chequer.layout.circuit import scatter
from chequer.layout.variation.deviation import Deviation, deviated_component, deviated_medium
from chequer.spec.spread import spread_of
from chequer.spec.tolerance import ToleranceSection
from chequer.yields import trial_figures
from chequer.yields.sample_boards import SampleBoards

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


def plain_circuit(plan, parts, frequencies, auto_reduce=False):
    band = skrf.Frequency.from_f(frequencies, unit="Hz")
    nodes = {port: [(Circuit.Port(band, port), 0)] for port in plan.ports}
    for piece, s in zip(plan.pieces, parts, strict=True):
        network = skrf.Network(frequency=band, s=s, z0=50, name=piece.name)
        for port, node in enumerate(piece.nodes):
            nodes.setdefault(node, []).append((network, port))
    return Circuit(list(nodes.values()), auto_reduce=auto_reduce).s_external


def stacked_circuit(plan, trials):
    """One reduced `Circuit`, whose frequency axis holds the trials."""
    parts = [np.concatenate(each) for each in zip(*trials, strict=True)]
    return plain_circuit(plan, parts, np.arange(1.0, len(trials) + 1), auto_reduce=True)[:, None]


def sparse_solves(plan, trials):
    """For each trial (I − S C) b = S a, where C joins the ends that share a node."""
    ends = np.array([node for piece in plan.pieces for node in piece.nodes])
    outer = (ends[:, None] == np.array(plan.ports)).astype(float)
    joins = sparse.csc_array((ends[:, None] == ends) - np.eye(len(ends)))
    owner = np.repeat(np.arange(len(plan.pieces)), [len(piece.nodes) for piece in plan.pieces])
    places, results = np.nonzero(owner[:, None] == owner), []
    identity = sparse.eye_array(len(ends), format="csc")
    for parts in trials:
        s = sparse.csc_array((np.concatenate([part.ravel() for part in parts]), places))
        results.append([outer.T @ splu(identity - s @ joins).solve(s @ outer)])
    return results


def timed(work):
    start = time.process_time()
    result = work()
    return result, time.process_time() - start


def main(count):
    source = Path(__file__).parent.parent / "examples" / "three_beams_3x8.csv"
    design = chequer.build(source, frequency="3 GHz", jobs=1, tune=False)
    plan, frequencies = design._build.layout.plan, np.array([3e9])
    aim, spread = FigureOfMerit(design.phi, False, False), spread_of(plan, ToleranceSection())

    def ours():
        boards = SampleBoards(plan, frequencies, aim, spread)
        return boards, trial_figures(boards, TRIALS, seed=0, jobs=1)

    (boards, _), seconds = timed(ours)
    drawn = np.concatenate([boards.drawn(0, k).sum(axis=0) for k in range(10)])[:count]
    parts, modelling = timed(lambda: [part_models(plan, trial, frequencies) for trial in drawn])
    baselines = {
        "A sparse solve for each": lambda: sparse_solves(plan, parts * (TRIALS // len(parts))),
        "One Circuit for all": lambda: stacked_circuit(plan, parts),
        "A Circuit for each": lambda: [plain_circuit(plan, each, frequencies) for each in parts],
    }

    def show(name, taken, trials, remark=""):
        scaled = taken * TRIALS / trials
        print(f"{name:26} {scaled:8.2f}  {scaled / seconds:6.1f} times as long{remark}")

    print(f"{len(plan.pieces)} parts, {TRIALS} trials, CPU seconds")
    print(f"{'Chequer':26} {seconds:8.2f}")
    for name, work in baselines.items():
        s, taken = timed(work)
        gap = abs(boards.s(drawn) - np.array(s[: len(drawn)])).max()
        show(name, taken, len(s), f", S within {gap:.1e}")
    show("The parts' models", modelling, len(drawn))


if __name__ == "__main__":
    with threadpool_limits(1):
        main(int(sys.argv[1]) if sys.argv[1:] else 20)
