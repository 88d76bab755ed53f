"""How well `calibrate` recovers planted errors from simulated measurements.

    python benchmarks/calibration_accuracy.py [EXAMPLE] [--trials N]

Each trial has another permittivity (±10 %) and etch (±50 µm), connectors that differ from port to
port, and noise of −40 dB. The baseline reads the permittivity from the delay through the board,
less the connectors' mean delay, which it is told and `calibrate` is not.
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np
import skrf
from scipy.constants import c

import chequer
from chequer.layout.circuit import feed_network
from chequer.layout.plan import Plan
from chequer.layout.storage import read_plan
from chequer.layout.variation.deviation import Deviation, deviated

SWEEP = np.linspace(2.7e9, 3.3e9, 61)
CONNECTOR_DELAY = 15e-3 / c + (60e-15 * 50 + 80e-12 / 50) / 2


def measurement(plan: Plan, by: Deviation, random: np.random.Generator) -> skrf.Network:
    board = feed_network(deviated(plan, by), SWEEP)
    board.port_names = None
    air = skrf.media.DefinedGammaZ0(board.frequency, gamma=2j * np.pi * SWEEP / c, z0=50)
    for port in range(board.nports):
        farads, metres = random.normal([60e-15, 12e-3], [12e-15, 0.1e-3])
        parts = air.shunt_capacitor(farads), air.line(3e-3, "m"), air.inductor(80e-12)
        connector = skrf.network.cascade_list([*parts, air.line(metres, "m")])
        board = skrf.network.connect(board, port, connector, 0)
    board.s += 0.01 / np.sqrt(2) * random.normal(size=(*board.s.shape, 2)) @ [1, 1j]
    return board


def from_delay(plan: Plan, measured: skrf.Network) -> float:
    """The change of permittivity that gives the measured slope of phase, by the secant."""
    nominal = feed_network(plan, SWEEP).s

    def slope(s: np.ndarray) -> float:
        paths = (s * nominal.conj())[:, -1, : plan.ports.index("y1")].sum(axis=1)
        return np.polyfit(SWEEP, np.unwrap(np.angle(paths)), 1)[0]

    board = measured.s * np.exp(4j * np.pi * SWEEP * CONNECTOR_DELAY)[:, None, None]
    return 0.1 * slope(board) / slope(feed_network(deviated(plan, Deviation(0.1)), SWEEP).s)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("example", nargs="?", default="compressive_2x4")
    parser.add_argument("--trials", type=int, default=10)
    options, random, errors = parser.parse_args(), np.random.default_rng(0), []
    phi = Path(__file__).parent.parent / "examples" / f"{options.example}.csv"
    with tempfile.TemporaryDirectory() as folder:
        chequer.build(phi, frequency="3 GHz", jobs=1, tune=False).write(folder)
        plan = read_plan(Path(folder)).plan
        path, nominal = Path(folder) / f"measured.s{len(plan.ports)}p", plan.medium.substrate
        for _ in range(options.trials):
            change, etch = random.uniform(-1, 1, 2) * [0.1 * nominal.permittivity, 50e-6]
            (measured := measurement(plan, Deviation(change, etch=etch), random)).write_touchstone(
                path
            )
            found, true = chequer.calibrate(folder, path), nominal.permittivity + change
            baseline = (from_delay(plan, measured) - change) / true
            errors.append([found.permittivity / true - 1, found.etch - etch, baseline])
        worst = np.abs(errors).max(axis=0)
        print(
            f"Worst of {options.trials}: permittivity {worst[0]:.2%}, etch {worst[1] * 1e6:.0f} µm"
        )
        print(f"From the delay alone: {worst[2]:.1%}, {worst[2] / worst[0]:.0f} times as much")
        for cause, by in (
            ("3 % more height", Deviation(height=0.03 * nominal.height)),
            ("10 µm more copper", Deviation(copper=10e-6)),
        ):
            feed_network(deviated(plan, by), SWEEP).write_touchstone(path)
            found = chequer.calibrate(folder, path)
            shift = found.permittivity / nominal.permittivity - 1
            print(f"{cause} reads as {shift:+.2%} of permittivity and {found.etch * 1e6:+.0f} µm")


if __name__ == "__main__":
    main()
