import pytest

import chequer
import chequer.solution


@pytest.fixture(scope="session")
def planar_cache(tmp_path_factory):
    return tmp_path_factory.mktemp("cache")


@pytest.fixture(autouse=True)
def own_cache(planar_cache, monkeypatch):
    monkeypatch.setenv("CHEQUER_CACHE", str(planar_cache))


@pytest.fixture
def extracted(monkeypatch):
    """`chequer.solve` as far as the solver's problem. Other copper lies on RO4003C at 3 GHz."""

    class Found(Exception):
        pass

    extract = chequer.solution.extract

    def stop(*arguments):
        raise Found(extract(*arguments))

    def run(source, *, built=False, **options):
        usual = {} if built else {"substrate": "RO4003C", "frequency": "3 GHz"}
        with monkeypatch.context() as patch:
            patch.setattr(chequer.solution, "extract", stop)
            try:
                chequer.solve(source, **usual | options)
            except Found as found:
                return found.args[0]

    return run
