"""Default builds of patch arrays, each judged whole on a finer mesh than its tuning's.

python benchmarks/patch_arrays.py [SPEC.toml ...]
"""

import argparse
import resource
from dataclasses import replace
from pathlib import Path

import numpy as np

import chequer
from chequer.em_export.planar.solver import FINER, PlanarSolver
from chequer.stages.whole_array import solve_array

EXAMPLES = Path(__file__).parent.parent / "examples"


def worst(figures: dict) -> str:
    gain = min(beam["gain_dbi"] for beam in figures["beams"])
    return f"{gain:.1f} dBi, " + "{sll_db:.1f}, {half_space_sll_db:.1f} dB".format(**figures)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("specs", nargs="*", default=sorted(EXAMPLES.glob("patch_*.toml")))
    options = parser.parse_args()
    print("| Array | cm² | Reported | Finer mesh | Pointing | Return loss | Efficiency | Memory |")
    for spec in options.specs:
        design = chequer.build(spec)
        summary, pattern = design.summary(), design._build.array.pattern
        memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
        finer = solve_array(pattern.layout.plan, "finer", PlanarSolver(FINER))
        judged = replace(pattern, solved=finer).figures
        cells = (
            Path(spec).stem,
            f"{np.prod(summary['size']) * 1e4:.0f}",
            worst(pattern.figures),
            worst(judged),
            f"{judged['squint_deg']:.1f}°",
            f"{-20 * np.log10(abs(finer.solution.s[0].diagonal()).max()):.0f} dB",
            f"{judged['power']['radiated']:.0%}",
            f"peak so far {memory:.1f} GB",
            *design.missed_goals,
        )
        print("| " + " | ".join(cells) + " |", flush=True)


if __name__ == "__main__":
    main()
