"""Where solved frequencies are kept, each under the hash of everything that determined it."""

import hashlib
from functools import cache
from pathlib import Path

from chequer.em_export.cache import cache_folder
from chequer.em_export.planar.problem import Problem
from chequer.em_export.planar.sizes import Sizes
from chequer.files.formats import PLANAR_CACHE
from chequer.version import __version__


def planar_folder(setting: str | Path | None) -> Path:
    return cache_folder(setting, "planar", PLANAR_CACHE.version)


@cache
def _solver_digest() -> bytes:
    """Of the solver's own source, so that no edit to it can be answered with an older result."""
    files = sorted(Path(__file__).parent.glob("*.py"))
    return hashlib.sha256(b"".join([__version__.encode(), *map(Path.read_bytes, files)])).digest()


def key_of(problem: Problem, sizes: Sizes, frequency: float) -> str:
    ports = [(port.centre, port.outward, port.width) for port in problem.ports]
    facts = problem.medium, sizes, ports, problem.resistors, problem.vias, float(frequency)
    return hashlib.sha256(_solver_digest() + repr(facts).encode() + problem.copper.wkb).hexdigest()
