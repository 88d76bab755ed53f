"""How far default and tuned tiles are from openEMS, at the corners of the default limits.

    python benchmarks/tile_accuracy.py [--density 4] [--default-only] [--save FILE] [LAMINATE ...]

None of these laminates is among those that the corrections were fitted to.
"""

import argparse
import json
from collections.abc import Mapping
from pathlib import Path

import numpy as np
from scipy.linalg import block_diag

from chequer.arrays import Complex
from chequer.em_export.openems.solving import OpenEmsSolver
from chequer.em_export.tuning.correction import differences, predicted, spill
from chequer.em_export.tuning.tiles import Round, rounds
from chequer.layout.circuit import sweep
from chequer.layout.models.line import Medium
from chequer.layout.placement import place
from chequer.layout.refit import refit
from chequer.layout.technology.fab import FabProfile
from chequer.layout.technology.substrate import find_substrate
from chequer.layout.template import Template, tile_template
from chequer.network.circuit.cascade import Block
from chequer.network.response import tile_matrix
from chequer.network.topology import Network, Tile

CASES = {
    "RO4003C": (0.813e-3, 3e9),
    "FR-4": (1.6e-3, 2.45e9),
    "RO4350B": (0.508e-3, 5.8e9),
    "5880": (0.254e-3, 10e9),
}


def corner_tiles(template: Template) -> Network:
    (low, high), (longest, shortest) = template.ratio_db, template.phase_deg
    middle = (longest + shortest) / 2
    settings = (low, (longest, shortest)), (0.0, (middle, middle)), (high, (shortest, longest))
    tiles = [Tile(0, 2 * k, "coupler", *setting) for k, setting in enumerate(settings)]
    return Network(tuple(range(6)), tuple(range(6)), tuple(tiles), np.eye(6, dtype=complex))


def central(block: Block) -> Complex:
    return block.s[len(block.s) // 2]


def figures(this: Round, expected: Mapping[tuple[int, int], Block], network: Network) -> str:
    """The worst of the three tiles, against the model that sized them and against their targets."""
    model, target, spilt = [], [], []
    for tile, (key, pieces) in zip(network.tiles, this.plan.tiles().items(), strict=True):
        s = central(this.tiles[key])
        model.append(s[2:, :2] / central(expected[key])[2:, :2])
        (a, b), (c, d) = s[2:, :2] / tile_matrix(tile)
        # The ratio's error, and that of the phase between the inputs.
        target.append(np.sqrt(abs(a * d / (b * c))) * np.exp(0.5j * np.angle(a * c / (b * d))))
        spilt.append(abs(spill(pieces, s)).max())
    errors = [(20 * np.log10(np.abs(x)), np.angle(x, deg=True)) for x in (model, target)]
    worst = [f"{abs(db).max():5.3f} dB {abs(deg).max():4.2f}°" for db, deg in errors]
    return "  ".join([*worst, f"{-20 * np.log10(max(spilt)):5.1f} dB"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("laminates", nargs="*", default=list(CASES))
    parser.add_argument("--density", type=float, default=OpenEmsSolver.density)
    parser.add_argument("--default-only", action="store_true")
    parser.add_argument("--save", type=Path, help="keep the default tiles' results, as JSON")
    options = parser.parse_args()
    print(f"{'':20}from the model  from the target  return loss and isolation")
    saved = []
    for name in options.laminates:
        height, frequency = CASES[name]
        template = tile_template(Medium(find_substrate(name, height), frequency), FabProfile())
        network = corner_tiles(template)
        phi = block_diag(*map(tile_matrix, network.tiles))
        plan = refit(place(network, template), template, phi, False)
        frequencies = sweep(frequency, len(plan.ports))
        missed = dict.fromkeys(plan.tiles(), np.zeros(1, complex))
        loop = rounds(plan, template, phi, False, OpenEmsSolver(density=options.density))
        for number, this in enumerate(loop):
            expected = predicted(this.plan, missed, frequencies)
            label = f"round {number + 1}" if number else "default"
            print(f"{name:10}{label:10}{figures(this, expected, network)}", flush=True)
            simulated = {key: block.s for key, block in this.tiles.items()}
            missed = differences(this.plan, simulated, frequencies)
            for key, (left, right, coupler) in this.plan.tiles().items() if number == 0 else ():
                s = central(this.tiles[key]).round(4)
                parts = [vars(piece.component) for piece in (left, right, coupler)]
                saved.append([name, height, frequency, *parts, s.real.tolist(), s.imag.tolist()])
            if options.default_only:
                break
    if options.save:
        options.save.write_text("[\n" + ",\n".join(map(json.dumps, saved)) + "\n]\n", "ascii")


if __name__ == "__main__":
    main()
