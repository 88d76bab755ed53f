"""Default builds, each judged on a mesh with at least twice the unknowns of its tuning's.

python benchmarks/tuned_boards.py [--laminate NAME HEIGHT FREQUENCY] [MATRIX.csv ...]
"""

import argparse
from pathlib import Path

import chequer
from chequer.em_export.planar.boards import board_problem
from chequer.em_export.planar.solver import FINER, PlanarSolver, solve
from chequer.network.circuit.accuracy import accuracy

EXAMPLES = Path(__file__).parent.parent / "examples"
CASES = (
    *("hybrid_2x2", "divider_1x4", "nolen_3x3", "compressive_2x4", "butler_4x4", "monopulse_4x4"),
    *("taylor_1x16", "three_beams_3x8", "butler_8x8", "compressive_4x16"),
)
ERROR = "{error_db:.3f} dB, {error_deg:.2f}°".format


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("matrices", nargs="*", default=[EXAMPLES / f"{c}.csv" for c in CASES])
    parser.add_argument("--laminate", nargs=3, default=["RO4003C", "0.813mm", "3GHz"])
    options = parser.parse_args()
    laminate = dict(zip(("substrate", "height", "frequency"), options.laminate, strict=True))
    print("| Board | Size | Unknowns | Untuned | Solves | Tuned | Finer | Match | Loss | Band |")
    for matrix in options.matrices:
        design = chequer.build(matrix, **laminate)
        summary = design.summary()
        if (found := summary["solver"]) is None:
            print(f"| {Path(matrix).stem} | not solved: {summary['unsolved']} |", flush=True)
            continue
        finer = solve(
            board_problem(design._build.board), [summary["frequency"]], PlanarSolver(FINER)
        )
        judged = accuracy(finer.s[0], design.phi, summary["limits"]["mix_ports"])
        band = design.bandwidth.over(0.1)
        cells = (
            Path(matrix).stem,
            "{:.0f} × {:.0f} mm".format(*(side * 1e3 for side in summary["size"])),
            f"{found['unknowns']:,}, {finer.unknowns:,}",
            ERROR(**found["rounds"][0]),
            f"{len(found['rounds'])} + {found['solved_frequencies']}",
            ERROR(**summary["board"]),
            ERROR(**vars(judged)),
            f"{judged.return_loss_db:.1f} dB",
            f"{summary['board']['transmit_loss_db']:.2f}, {judged.transmit_loss_db:.2f} dB",
            f"{ERROR(**band['recomputed'])}, {band['return_loss_db']:.1f} dB",
            "mesh error {mesh_error_db:.3f} dB, {mesh_error_deg:.2f}°".format(**found),
            *design.missed_goals,
        )
        print("| " + " | ".join(cells) + " |", flush=True)


if __name__ == "__main__":
    main()
