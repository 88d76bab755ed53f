"""Freeze what the installed release writes and offers, for later releases to be tested against.

    python -m tests.compatibility.freeze tests/compatibility/format_2

Run it from the root of a release, with openEMS installed. A part that is already in the folder is
left alone: what a release wrote is never written again.
"""

import fnmatch
import gzip
import json
import shutil
import sys
import tempfile
from pathlib import Path

from .surface import surface
from .user import INPUTS, run

AT_3_GHZ = ("--frequency", "3GHz")
COMMANDS = {
    "plain": ("build", INPUTS / "three.csv", *AT_3_GHZ),
    "dipole": ("build", INPUTS / "dipole.toml"),
    "patch": ("build", INPUTS / "patch.toml"),
    "butler": ("build", INPUTS / "butler.csv", *AT_3_GHZ, "--crossovers"),
    "broadband": ("build", INPUTS / "two.csv", *AT_3_GHZ, "--bandwidth", "10%"),
    "robust": ("build", INPUTS / "three.csv", *AT_3_GHZ, "--robust"),
    "fr4": ("build", INPUTS / "two.csv", "--frequency", "2.45GHz", "--substrate", "FR-4"),
    "corrected": ("build", INPUTS / "two.csv", *AT_3_GHZ),
    "simulated": (
        *("build", INPUTS / "two.csv", "--frequency", "5.8GHz"),
        *("--substrate", "5880", "--height", "0.787mm"),
    ),
    "network": ("network", INPUTS / "three.csv", "--phase-deg", "-180", "0"),
    "synth": ("synth", INPUTS / "steered.toml"),
}
READ_BACK = (
    *(".chequer-manifest.json", "spec.json", "network.json", "layout.json", "synthesis.npz"),
    *("*summary.json", "phi.csv", "*weights.csv", "*response.csv", "tiles.csv", "bom.csv"),
    *("*feed.s?p", "radiators.s?p", "*_lane*.s?p"),
    "board.gds",  # the copper that a rebuild has to give
)
PACKED_FROM = 5_000  # bytes


def add_tiles(folder):
    """Put each tile's simulated S-parameters beside its model, as a user of `--tiles` does."""
    for model in (folder / "em" / "tiles").glob("*_hfss.py"):
        name = model.name.removesuffix("_hfss.py")
        (result,) = (INPUTS / "tiles").glob(f"{name.rpartition('_')[0]}.s?p")
        shutil.copy(result, model.with_name(name + result.suffix))


def write_folder(name, folder, cache):
    run(*COMMANDS[name], "-o", folder)
    if name == "corrected":
        add_tiles(folder)
        keep(folder, cache.with_name("own_tiles"))
        run(*COMMANDS[name], "--tiles", folder, "-o", folder.with_name("next"))
        return folder.with_name("next")
    if name == "simulated":
        run("simulate", folder, "--density", "2", "--cache", cache)
        run("tolerance", folder, "--trials", "20", "--min-yield", "1%")
        run("calibrate", folder, shutil.copy(folder / "feed.s3p", folder.parent / "measured.s3p"))
    return folder


def keep(folder, target):
    for path in folder.rglob("*"):
        name = path.relative_to(folder).as_posix()
        if any(fnmatch.fnmatch(name, pattern) for pattern in READ_BACK):
            data = path.read_bytes()
            assert folder.parent.name.encode() not in data, f"{name} holds a path of this machine"
            if len(data) >= PACKED_FROM and path.suffix != ".npz":
                name, data = f"{name}.gz", gzip.compress(data, mtime=0)
            (target / name).parent.mkdir(parents=True, exist_ok=True)
            (target / name).write_bytes(data)


def freeze(target):
    for name in COMMANDS:
        if not (target / name).exists():
            with tempfile.TemporaryDirectory() as scratch:
                keep(write_folder(name, Path(scratch) / name, target / "cache"), target / name)
    if not (runner := target / "plugin_runner.txt").exists():
        with tempfile.TemporaryDirectory() as scratch:
            run("plugin", "install", "kicad", "--folder", scratch)
            shutil.copy(Path(scratch) / "chequer_plugin" / "runner.py", runner)
    if not (target / "surface.json").exists():
        with tempfile.TemporaryDirectory() as scratch:
            text = json.dumps(surface(target, Path(scratch)), indent=1, ensure_ascii=False)
        (target / "surface.json").write_bytes(f"{text}\n".encode())


if __name__ == "__main__":
    freeze(Path(sys.argv[1]).absolute())
