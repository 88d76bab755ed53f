from pathlib import Path

import pytest
from hypothesis import settings

import chequer
from chequer.cli import progress
from chequer.layout.components.divider import Divider
from chequer.layout.components.load import StubLoad
from chequer.stages import tunable

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def examples():
    return Path(__file__).parent.parent / "examples"


@pytest.fixture(scope="session", autouse=True)
def most_unknowns(tmp_path_factory):
    """No board is tuned unasked, unless a test restores this count. The cache is the run's own."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("CHEQUER_CACHE", str(tmp_path_factory.mktemp("cache")))
        usual = tunable.MOST_UNKNOWNS
        patch.setattr(tunable, "MOST_UNKNOWNS", 0)
        yield usual


@pytest.fixture(scope="session", autouse=True)
def no_progress_lines():
    """What a test reads from stderr must not depend on the machine's speed."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(progress, "SECONDS_BETWEEN_LINES", 86400.0)
        yield


_WITH_DIVIDERS = {
    "unequal": ([[1, 0.8, 0.35]], "3 GHz", "RO4003C", "0.813 mm"),
    "stub": ([[1, 1, 0]], "28 GHz", "RO4350B", "0.254 mm"),
}


@pytest.fixture(scope="session", params=_WITH_DIVIDERS)
def divided(request):
    """Dividers with resistors of two values; and the smallest chips, in a divider and on a stub."""
    phi, frequency, substrate, height = _WITH_DIVIDERS[request.param]
    design = chequer.build(phi, frequency=frequency, substrate=substrate, height=height, jobs=1)
    items = [piece.component for piece in design._build.layout.plan.pieces]
    values = {item.resistor.resistance for item in items if isinstance(item, Divider)}
    stubs = sum(isinstance(item, StubLoad) for item in items)
    assert (len(values), stubs) == {"unequal": (2, 0), "stub": (1, 1)}[request.param]
    return design


@pytest.fixture(scope="session")
def divided_folder(divided, tmp_path_factory):
    divided.write(folder := tmp_path_factory.mktemp("divided"))
    return folder
