"""Fit the radiators' sizing rule to openEMS, or check it on laminates that the fit has not seen.

    python benchmarks/fit_radiators.py dipole|patch [--check] [--density N]

The fit tunes a lone radiator on each of some made-up laminates, and rewrites its entry in
`layout/models/radiators.json`. `--check` gives the return loss of the rule's radiator, and tuned.
"""

import argparse
import json

import numpy as np

from chequer.design.beams import loss_db
from chequer.em_export.openems.solving import OpenEmsSolver
from chequer.em_export.tuning.radiators import tuned_radiators, tuning_rounds
from chequer.layout.models.line import Medium
from chequer.layout.models.radiators import FITS, Kind, draft, features, resized, sized
from chequer.layout.plan import Antenna
from chequer.layout.technology.fab import FabProfile
from chequer.layout.technology.substrate import Substrate, find_substrate

FREQUENCY = 3e9
# Permittivity, and height in thousandths of a wavelength.
MADE_UP = {
    "dipole": [(2.1, 5), (2.2, 15), (3.0, 10), (3.8, 17), (4.8, 8)],
    "patch": [(2.1, 8), (2.2, 18), (3.3, 12), (4.8, 8), (4.8, 18)],
}
LOSS_TANGENT = {"dipole": 0.004, "patch": 0.012}  # a lossy patch rings down sooner
DENSITY = {"dipole": 3.0, "patch": 2.5}
START = {"dipole": np.array([-0.05, -0.1]), "patch": np.array([0.012, -0.12])}
UNSEEN = ("FR-4", 1.6e-3, 2.45e9), ("RO4003C", 0.813e-3, 3e9), ("RO4350B", 0.508e-3, 5.8e9)


def fit(kind: Kind, solver: OpenEmsSolver) -> None:
    rows, logs = [], []
    for permittivity, height in MADE_UP[kind]:
        medium = Medium(
            Substrate("made up", permittivity, LOSS_TANGENT[kind], height * 1e-4), FREQUENCY
        )
        first = draft(kind, medium, FabProfile())
        start = Antenna("x1", resized(first, START[kind]), (0.0, 0.0))
        best = tuned_radiators(medium, [start], solver)
        found = best.antennas[0].radiator
        rows.append(features(medium))
        logs.append(np.log([found.length / first.length, found.feed / first.feed]))
        print(
            permittivity, height, logs[-1].round(4), f"{loss_db(best.s.item()):.0f} dB", flush=True
        )
    slopes = np.linalg.lstsq(rows, logs)[0]
    print("largest residuals:", abs(np.array(rows) @ slopes - logs).max(axis=0).round(4))
    entry = {"logs": slopes.T, "least": np.min(rows, axis=0), "most": np.max(rows, axis=0)}
    saved = json.loads(FITS.read_bytes()) if FITS.exists() else {}
    saved[kind] = {key: values.round(5).tolist() for key, values in entry.items()}
    lines = (f' "{name}": {json.dumps(values)}' for name, values in sorted(saved.items()))
    FITS.write_text("{\n" + ",\n".join(lines) + "\n}\n", "ascii")


def check(kind: Kind, solver: OpenEmsSolver, untuned_only: bool) -> None:
    for name, height, frequency in UNSEEN:
        medium = Medium(find_substrate(name, height), frequency)
        start = Antenna("x1", sized(kind, medium, FabProfile()), (0.0, 0.0))
        losses = []
        for this in tuning_rounds(medium, [start], solver):
            losses.append(f"{loss_db(this.s.item()):.1f} dB")
            if untuned_only:
                break
        print(f"{name} at {frequency / 1e9:g} GHz, round by round: {', '.join(losses)}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kind", choices=list(MADE_UP))
    parser.add_argument("--check", action="store_true")
    parser.add_argument("--untuned-only", action="store_true")
    parser.add_argument("--density", type=float, help="3 for dipoles and 2.5 for patches")
    options = parser.parse_args()
    solver = OpenEmsSolver(density=options.density or DENSITY[options.kind])
    if options.check:
        check(options.kind, solver, options.untuned_only)
    else:
        fit(options.kind, solver)


if __name__ == "__main__":
    main()
