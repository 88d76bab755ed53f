"""How the CPU time of the layout, the design rule check and the writers grows with the board.

    python benchmarks/layout_scaling.py

The networks are seeded random lattices in the shape of a dense Φ's, so that no designer runs.
Each stage is timed on a board of about 100 couplers and on one of about 1,000.
"""

import math
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from unittest import mock

import numpy as np
from threadpoolctl import threadpool_limits

from chequer.cli.collector import rare_collections
from chequer.design import Design
from chequer.design.build import Build
from chequer.em_export import export
from chequer.layout.assembly.outline import assemble
from chequer.layout.drc import check
from chequer.network.figures import figures
from chequer.network.limits import Limits
from chequer.network.response import response
from chequer.network.topology import Network, Tile
from chequer.progress import silent
from chequer.stages.ideal import NetworkDesign
from chequer.stages.planning import design_and_lay_out
from chequer.stages.request import read_request
from chequer.stages.requirements import synthesise_or_given
from chequer.stages.tuning import tune

SMALL, LARGE = (4, 16, 16), (14, 52, 48)
"""Ports, elements and rows."""
STAGES = "layout", "drc", "writing"


def random_lattice(ports: int, elements: int, rows: int, seed: int = 0) -> NetworkDesign:
    """Couplers wherever a path leads to the ports, which are in the middle."""
    rng, first, tiles = np.random.default_rng(seed), (elements - ports) // 2, []
    for row in range(rows):
        reach = rows - row
        for lane in range(-(row % 2), elements, 2):
            if first - reach <= lane < first + ports + reach - 1:
                left, right = rng.uniform(-360, 0, 2).tolist()
                if lane in (-1, elements - 1):
                    tiles.append(Tile(row, lane, "through", None, (0.0, 0.0)))
                else:
                    tiles.append(Tile(row, lane, "coupler", rng.uniform(-3, 5), (left, right)))
    lanes = tuple(range(elements)), tuple(range(first, first + ports))
    network = Network(*lanes, tuple(tiles), np.eye(ports, dtype=complex))
    phi = response(network)
    return NetworkDesign(phi, network, Limits(), seed, figures(network, phi, mix_ports=False))


def stage_seconds(source: NetworkDesign) -> dict[str, float]:
    """The stages of `build --no-tune`. The layout is all from the network to the drawn board."""
    seconds: dict[str, float] = {}

    @contextmanager
    def timed(stage: str) -> Iterator[None]:
        start = time.process_time()
        yield
        seconds[stage] = time.process_time() - start

    request = read_request(source, {"frequency": "3 GHz", "tune": False, "jobs": 1})
    with threadpool_limits(1), tempfile.TemporaryDirectory() as folder:
        with timed("layout"):
            layout = design_and_lay_out(synthesise_or_given(request, silent), silent)
            board = assemble(layout.plan, request.name)
        with timed("drc"):
            violations = check(board)
        assert not violations, violations[0]
        layout, found = tune(layout, silent)
        with timed("writing"):
            Design(Build(layout, board, found)).write(folder)
    return seconds


def growth() -> dict[str, tuple[float, float, float]]:
    """By stage: seconds for the small board and the large, and their ratio at ten times the parts.

    The small board is timed before and after the large one, since a machine's speed drifts. A
    first build does not count, so that no first call flatters the ratio.
    """
    small, large = random_lattice(*SMALL), random_lattice(*LARGE)
    # The large board is past the size for an openEMS model, so the small one must do without too.
    with rare_collections(), mock.patch.object(export, "LARGEST_XML", 2e6):
        _, before, long, after = map(stage_seconds, (small, small, large, small))
    power = 1 / math.log10(large.figures.couplers / small.figures.couplers)
    short = {stage: (before[stage] + after[stage]) / 2 for stage in STAGES}
    for seconds in (short, long):
        seconds["in all"] = sum(seconds.values())
    return {s: (short[s], long[s], (long[s] / short[s]) ** power) for s in short}


def main() -> None:
    for stage, (small, large, ratio) in growth().items():
        print(f"{stage:8}{small:7.2f} s{large:7.1f} s{ratio:6.1f} × for ten times the couplers")


if __name__ == "__main__":
    main()
