"""Seeded random matrices up to 4 × 12 on mixed laminates, beside the first release's boards.

    python benchmarks/survey.py [--count 100] [--first 0] [--tuned]

It needs git, and a clone that holds that release. Both are judged by their circuit models, and
today's boards are the roomy ones of `--no-tune`, unless they are `--tuned` as by default.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from commands import RELEASE, unpack_release

import chequer

LAMINATES = (
    ("RO4003C", "0.813 mm", "3 GHz"),
    ("FR-4", "1.6 mm", "2.45 GHz"),
    ("RO4350B", "0.508 mm", "5.8 GHz"),
    ("5880", "0.254 mm", "10 GHz"),
)


def built(seed: int, **options: bool) -> dict[str, object] | None:
    """A build refuses a board that breaks a design rule."""
    rng = np.random.default_rng(seed)
    rows = int(rng.integers(1, 5))
    phi = rng.normal(size=(rows, rng.integers(max(rows, 2), 13), 2)) @ [1, 1j]
    laminate = dict(zip(("substrate", "height", "frequency"), LAMINATES[seed % 4], strict=True))
    try:
        summary = chequer.build(phi, jobs=1, **laminate, **options).summary()
    except chequer.ChequerError:
        return None
    return {
        "shape": "{} × {}".format(*phi.shape),
        "area": float(np.prod(summary["size"])) * 1e4,
        "loss": summary["board"]["transmit_loss_db"],
        "met": not summary["missed_goals"],
    }


def released(folder: str, seeds: range) -> subprocess.Popen[str]:
    """This script, on the release's code. It prints a line for each seed."""
    unpack_release(folder)
    code = (
        f"import json, runpy, chequer; assert chequer.__file__.startswith({folder!r})\n"
        f"import sys; sys.path.append({str(Path(__file__).resolve().parent)!r})\n"
        f"built = runpy.run_path({__file__!r})['built']\n"
        f"for seed in {seeds!r}: print(json.dumps(built(seed)), flush=True)"
    )
    return subprocess.Popen(
        [sys.executable, "-c", code], cwd=folder, stdout=subprocess.PIPE, text=True
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=100)
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--tuned", action="store_true")
    options = parser.parse_args()
    seeds, pairs = range(options.first, options.first + options.count), []
    with tempfile.TemporaryDirectory() as folder, released(folder, seeds) as release:
        assert release.stdout is not None
        for seed in seeds:
            new = built(seed) if options.tuned else built(seed, tune=False)
            pairs.append((new, old := json.loads(release.stdout.readline())))
            told = "{shape}: {area:.0f} cm², {loss:.2f} dB, goals met: {met}".format
            print(
                seed,
                LAMINATES[seed % 4][0],
                *(x and told(**x) for x in (new, old)),
                sep=" | ",
                flush=True,
            )
    both = [(new, old) for new, old in pairs if new and old]
    areas = np.array([new["area"] / old["area"] for new, old in both])
    losses = np.array([new["loss"] - old["loss"] for new, old in both])
    for name, boards in zip(("Today", RELEASE), zip(*pairs, strict=True), strict=True):
        drawn = [board for board in boards if board]
        print(f"{name}: {len(drawn)} drawn clean, {sum(x['met'] for x in drawn)} meet their goals")
    print(f"Area: median {np.median(areas):.2f} of the release's, at most {areas.max():.2f}")
    print(f"Loss: median {np.median(losses):+.2f} dB, at most {losses.max():+.2f} dB")


if __name__ == "__main__":
    main()
