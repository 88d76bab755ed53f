"""How far the circuit model's tiles are from openEMS, at the corners of the default limits.

    python benchmarks/tile_accuracy.py [--density 4] [--save FILE] [LAMINATE ...]

None of these laminates is among those that the corrections were fitted to.
"""

import argparse
import json
from pathlib import Path

import numpy as np
from scipy.linalg import block_diag

from chequer.arrays import Complex
from chequer.em_export.model.tiles import closed_form, tile_structures
from chequer.em_export.openems.solving import OpenEmsSolver, Setup, solve
from chequer.em_export.tuning.correction import spill
from chequer.layout.models.line import Medium, at_design
from chequer.layout.placement import place
from chequer.layout.plan import Plan
from chequer.layout.refit import refit
from chequer.layout.technology.fab import FabProfile
from chequer.layout.technology.substrate import find_substrate
from chequer.layout.template import Template, tile_template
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


def figures(plan: Plan, simulated: list[Complex], network: Network) -> str:
    """The worst of the three tiles, against the model that sized them and against their targets."""
    model, target, spilt = [], [], []
    for tile, pieces, s in zip(network.tiles, plan.tiles().values(), simulated, strict=True):
        model.append(
            s[2:, :2] / closed_form(plan.medium, pieces, at_design(plan.medium))[0, 2:, :2]
        )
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
    parser.add_argument("--save", type=Path, help="keep the tiles' results, as JSON")
    options = parser.parse_args()
    print(f"{'':20}from the model  from the target  return loss and isolation")
    saved = []
    for name in options.laminates:
        height, frequency = CASES[name]
        template = tile_template(Medium(find_substrate(name, height), frequency), FabProfile())
        network = corner_tiles(template)
        phi = block_diag(*map(tile_matrix, network.tiles))
        plan = refit(place(network, template), template, phi, False)
        setups = [Setup(structure) for structure in tile_structures(plan).values()]
        solutions = solve(setups, OpenEmsSolver(density=options.density))
        simulated = [solution.s[len(solution.s) // 2] for solution in solutions]
        print(f"{name:20}{figures(plan, simulated, network)}", flush=True)
        for pieces, s in zip(plan.tiles().values(), np.round(simulated, 4), strict=True):
            parts = [vars(piece.component) for piece in pieces]
            saved.append([name, height, frequency, *parts, s.real.tolist(), s.imag.tolist()])
    if options.save:
        options.save.write_text("[\n" + ",\n".join(map(json.dumps, saved)) + "\n]\n", "ascii")


if __name__ == "__main__":
    main()
