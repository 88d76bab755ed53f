"""Every headline ratio beside its baseline, in one run. It needs Linux or macOS, and a clone.

    python benchmarks/headlines.py [PART ...]

Times are of whole commands on the clock, on all cores and from empty solver caches, so leave the
machine alone. The compiled loops are made first, as they are once on each machine. The release runs
on today's libraries.
"""

import argparse
import json
import shutil
import tempfile
from collections.abc import Callable
from functools import cached_property
from pathlib import Path

import numpy as np
from commands import RELEASE, ROOT, Run, python, unpack_release
from layout_scaling import growth
from network_sizes import dense, survey

EXAMPLES = ROOT / "examples"
BOARD = "--frequency=3GHz", "--substrate=RO4003C"
PACKAGES = "chequer", "em_export", "layout", "network", "synth"
PARTS = "network", "synth", "untuned", "growth", "tuned", "openems", "survey"


def show(what: str, now: float, baseline: float, against: str, more: str = "") -> None:
    ratio = (
        f"{baseline / now:.1f} × faster" if now < baseline else f"{now / baseline:.1f} × as long"
    )
    print(f"| {what} | {now:.1f} s | {against}, {baseline:.1f} s | {ratio} | {more} |", flush=True)


class Headlines:
    def __init__(self, scratch: Path) -> None:
        self.scratch, self.release = scratch, scratch / "release"
        unpack_release(self.release)
        for tree in (self.release, ROOT):  # as installing does, whatever Python is told to keep
            python("-m", "compileall", "-q", *PACKAGES, tree=tree)

    def run(self, *words: object, old: bool = False) -> tuple[Run, dict]:
        """The command's time, and the summary that it wrote."""
        shutil.rmtree(out := self.scratch / "out", ignore_errors=True)
        run = python("-m", "chequer", *words, "-o", out, tree=self.release if old else ROOT)
        return run, json.loads((out / "summary.json").read_bytes())

    def random(self, ports: int, elements: int) -> Path:
        path = self.scratch / f"random_{ports}x{elements}.csv"
        np.savetxt(path, dense(np.random.default_rng(0), ports, elements), delimiter=",")
        return path

    def solved(self, source: Path, *options: str) -> tuple[Run, dict]:
        run, summary = self.run("build", source, *options, "--cache", self.empty())
        assert summary["board"]["model"] == "planar"
        return run, summary

    def empty(self) -> str:
        return tempfile.mkdtemp(dir=self.scratch)

    def both(self, told: Callable[[dict], str], *words: object) -> tuple[float, float, str]:
        new, old = self.run(*words), self.run(*(w for w in words if w != "--no-tune"), old=True)
        return new[0].seconds, old[0].seconds, f"{told(new[1])} against {told(old[1])}"

    def network(self) -> None:
        self.run("network", EXAMPLES / "compressive_4x16.csv")
        told = "{rows} rows, {couplers} couplers, {loss_db:.2f} dB".format_map
        new, old, results = self.both(told, "network", self.random(8, 32))
        show("`network`, random 8 × 32", new, old, RELEASE, results)

    def synth(self) -> None:
        self.run("synth", EXAMPLES / "sll_small_range.toml")
        specs = sorted(EXAMPLES.glob("sll_*.toml"))
        rounds = [
            [self.both(lambda s: f"{s['figures']['sll_db']:.2f}", "synth", spec) for spec in specs]
            for _ in range(3)
        ]
        new, old = np.median([[pair[:2] for pair in each] for each in rounds], axis=0).sum(axis=0)
        results = ", ".join(pair[2] for pair in rounds[0])
        show("`synth`, five `sll_*`", new, old, RELEASE, f"dB: {results}")

    def untuned(self) -> None:
        def told(summary: dict) -> str:
            area, loss = np.prod(summary["size"]) * 1e4, summary["board"]["transmit_loss_db"]
            return f"{area:,.0f} cm², {loss:.1f} dB"

        words = "build", EXAMPLES / "compressive_4x16.csv", *BOARD, "--no-tune"
        self.run(*words)
        pairs = [self.both(told, *words) for _ in range(3)]
        (new, old), results = np.median([pair[:2] for pair in pairs], axis=0), pairs[0][2]
        show("`build --no-tune`, 4 × 16", new, old, RELEASE, results)
        run, summary = self.run("build", self.random(16, 64), *BOARD, "--no-tune")
        more = f"{run.gigabytes:.1f} GB; {told(summary)}"
        show("`build --no-tune`, random 16 × 64", run.seconds, new, "the 4 × 16", more)

    def growth(self) -> None:
        for stage, (small, large, ratio) in growth().items():
            more = f"{ratio:.1f} × for ten times the couplers"
            show(f"Large board, CPU time: {stage}", large, small, "the small board", more)

    @cached_property
    def small(self) -> float:
        """The tuned 2 × 4, which it leaves in `small`."""
        self.solved(EXAMPLES / "hybrid_2x2.csv", *BOARD)
        run, _ = self.solved(EXAMPLES / "compressive_2x4.csv", *BOARD)
        (self.scratch / "out").rename(self.scratch / "small")
        return run.seconds

    def tuned(self) -> None:
        small = self.small
        for name, options in (("patch_taylor_1x8.toml", ()), ("compressive_4x16.csv", BOARD)):
            run, summary = self.solved(EXAMPLES / name, *options)
            more = f"{run.gigabytes:.1f} GB; goals {'missed' if summary['missed_goals'] else 'met'}"
            show(f"`build`, `{name}`", run.seconds, small, "the tuned 2 × 4", more)

    def openems(self) -> None:
        if not shutil.which("openEMS"):
            return print("| openEMS is not installed | | | | |")
        small, folder = self.small, self.scratch / "small"
        run = python(
            "-m", "chequer", "simulate", folder, "--solver=openems", "--cache", self.empty()
        )
        found = json.loads((folder / "full_wave" / "summary.json").read_bytes())["full_wave"]
        told = "{error_db:.2f} dB, {error_deg:.1f}°, return loss {return_loss_db:.0f} dB"
        more = f"openEMS finds {told.format_map(found)}"
        show("`build`, `compressive_2x4.csv`", small, run.seconds, "one check in openEMS", more)

    def survey(self) -> None:
        print()
        survey(200)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    parts = parser.parse_args().parts or PARTS
    if unknown := set(parts) - set(PARTS):
        parser.error(f"there is no part {unknown.pop()!r}. Choose from {', '.join(PARTS)}")
    print("| Work | Time | Baseline | Ratio | Result |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        headlines = Headlines(Path(scratch))
        for part in parts:
            getattr(headlines, part)()


if __name__ == "__main__":
    main()
