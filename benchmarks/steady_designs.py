"""Broadband and robust designs of `compressive_2x4.csv`, each against the default design.

    python benchmarks/steady_designs.py band | robust | full-wave

`full-wave` runs every tile of the default and the broadband board once in openEMS, as drawn.
"""

import sys
import tempfile
from pathlib import Path

import chequer
from chequer.bandwidth import bandwidth_of
from chequer.em_export.openems.solving import OpenEmsSolver
from chequer.em_export.tuning.tiles import rounds
from chequer.layout.circuit import feed_network
from chequer.layout.template import tile_template

SOURCE = Path(__file__).parent.parent / "examples" / "compressive_2x4.csv"


def across_the_band(design, full_wave):
    feed, plan = design.feed, design._build.layout.plan
    if full_wave:
        template = tile_template(plan.medium, plan.fab)
        tiles = next(rounds(plan, template, design.phi, False, OpenEmsSolver(density=3))).tiles
        feed = feed_network(plan, feed.f, tiles)
    band = bandwidth_of(feed, design.phi, False, 3e9).over(0.1)
    errors = "{vector_error:.1%}, {error_db:.2f} dB, {error_deg:.1f}°".format(**band["recomputed"])
    ports = "return loss {return_loss_db:.1f} dB, loss {transmit_loss_db:.2f} dB".format(**band)
    return f"{errors}, {ports}"


def under_tolerances(design):
    with tempfile.TemporaryDirectory() as folder:
        design.write(folder)
        found = chequer.tolerance(folder, trials=5000, max_error_db=0.2, max_error_deg=1.5, jobs=1)
    figures = found.summary()["figures"]
    return f"{found}, 95 %: " + ", ".join(f"{f['p95']:.2f} {f['unit']}" for f in figures)


def main(what):
    asked = {"robust": True} if what == "robust" else {"bandwidth": "10 %"}
    for name, options in (("default", {}), (what, asked)):
        design = chequer.build(SOURCE, frequency="3 GHz", jobs=1, **options)
        print(f"{name}: {design}, {design.summary()['ideal']['rows']} rows")
        robust, full_wave = what == "robust", what == "full-wave"
        print("  " + (under_tolerances(design) if robust else across_the_band(design, full_wave)))


if __name__ == "__main__":
    if sys.argv[1:] not in (["band"], ["robust"], ["full-wave"]):
        sys.exit(__doc__)
    main(sys.argv[1])
