"""Write what a two-port network analyser might measure on a built board. All of it is simulated.

    python examples/simulated_measurements.py BUILD FOLDER [--permittivity 3.65]

The board's copper is solved on a laminate that is not quite the one it was drawn for. Each port
then gets a connector of its own, and each reading some noise.
"""

import argparse
import json
from itertools import combinations
from pathlib import Path

import numpy as np
import skrf
from scipy.constants import c

import chequer

NOISE = 10 ** (-55 / 20)


def connector(frequency: skrf.Frequency, random: np.random.Generator) -> skrf.Network:
    """About 50 ps of line behind a small capacitance. No two are alike."""
    air = skrf.media.DefinedGammaZ0(frequency, gamma=2j * np.pi * frequency.f / c, z0=50)
    farads, metres = random.normal(60e-15, 12e-15), random.normal(15e-3, 0.3e-3)
    return air.shunt_capacitor(farads) ** air.line(metres, "m")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("build", type=Path, help="a folder that `chequer build` wrote")
    parser.add_argument("folder", type=Path, help="where the Touchstone files go")
    parser.add_argument("--permittivity", type=float, default=3.65, help="of the laminate as made")
    options, random = parser.parse_args(), np.random.default_rng(0)

    centre = json.loads((options.build / "summary.json").read_text("utf-8"))["frequency"]
    board = chequer.solve(
        options.build / "board.gds",
        permittivity=options.permittivity,
        band=(0.9 * centre, 1.1 * centre),
        points=41,
    ).network
    names, board.port_names = board.port_names, None
    for port in range(board.nports):
        board = skrf.network.connect(board, port, connector(board.frequency, random), 0)

    options.folder.mkdir(parents=True, exist_ok=True)
    pairs = [(a, b) for a, b in combinations(range(board.nports), 2) if names[b].startswith("y")]
    for a, b in pairs:
        pair = board.subnetwork([a, b])  # the other ports have 50 Ω loads
        pair.s += NOISE / np.sqrt(2) * random.normal(size=(*pair.s.shape, 2)) @ [1, 1j]
        pair.comments = "Simulated, not measured"
        pair.write_touchstone(options.folder / f"{names[a]}_{names[b]}.s2p")
    print(f"{len(pairs)} simulated measurements, written to {options.folder}")


if __name__ == "__main__":
    main()
