import pytest
from shapely import box

from chequer.em_export.planar.problem import EdgePort, Problem
from chequer.em_export.planar.solver import PlanarSolver
from chequer.layout.models.line import Medium, width_for
from chequer.layout.technology.substrate import find_substrate


@pytest.fixture(scope="session")
def solver(tmp_path_factory):
    return PlanarSolver(jobs=1, cache=tmp_path_factory.mktemp("planar"))


@pytest.fixture(scope="session")
def medium():
    return Medium(find_substrate("RO4003C"), 3e9)


@pytest.fixture(scope="session")
def line():
    """Makes a line along x, of 50 Ω unless a width is given, with a port on each end."""

    def make(medium, length, width=None):
        width = width or width_for(medium)
        ports = EdgePort("1", (0, 0), (-1, 0), width), EdgePort("2", (length, 0), (1, 0), width)
        return Problem("line", medium, box(0, -width / 2, length, width / 2), ports)

    return make
