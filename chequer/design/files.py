"""The files of a build."""

from dataclasses import replace
from functools import partial
from itertools import count
from pathlib import Path

from chequer.bandwidth.files import write_bandwidth
from chequer.design.build import Build
from chequer.em_export.export import write_models
from chequer.files.json import write_json
from chequer.folder.writing import staged
from chequer.layout.storage import write_plan
from chequer.layout.writers.fabrication import STEPS, write_fabrication
from chequer.layout.writers.tile_table import write_tile_table
from chequer.network.circuit.touchstone import write_touchstone
from chequer.network.schematic import draw_schematic
from chequer.network.storage import write_network
from chequer.progress import Progress, silent
from chequer.readers.phi import write_phi
from chequer.report import refresh_report, write_report
from chequer.spec.saving import saved_spec
from chequer.stages.forks import shared_out

_TASK = "Writing the files"
_FEW_PIECES = 100  # for which a second core saves next to nothing


def write_build(build: Build, folder: str | Path, progress: Progress = silent) -> None:
    layout, board = build.layout, build.board
    request, mixed = layout.needs.request, layout.needs.limits.mix_ports
    spec = saved_spec(request.spec, request.settings, request.name, mixed, folder)
    steps, total = count(), STEPS + 3  # the results take one more, and the models about two

    def stepped() -> None:
        progress(_TASK, next(steps), total)

    def write_own(scratch: Path) -> None:
        write_fabrication(board, scratch, stepped)
        write_json(spec, scratch / "spec.json")
        _write_results(build, scratch)
        stepped()

    stepped()
    with staged(folder, command="build", inputs=request.inputs) as scratch:
        models = partial(write_models, layout.plan, board, scratch / "em")
        jobs = request.settings.jobs if len(layout.plan.pieces) > _FEW_PIECES else 1
        shared_out([partial(write_own, scratch), models], jobs)
        write_report(scratch, board)
    refresh_report(folder)
    progress(_TASK, total, total)


def _write_results(build: Build, folder: Path) -> None:
    needs, network, plan = build.layout.needs, build.layout.network, build.layout.plan
    response = build.response
    write_phi(needs.phi, folder / "phi.csv")
    write_phi(build.accuracy.weights, folder / "weights.csv")
    write_network(network, folder / "network.json")
    draw_schematic(network, folder / "network.png")
    write_plan(plan, build.board.name, needs.limits.mix_ports, folder / "layout.json")
    write_tile_table(plan, network, folder / "tiles.csv")
    write_touchstone(response.feed, folder, "feed", [f"Model: {response.model}"])
    write_touchstone(response.cascade, folder, "cascade", ["Model: the scikit-rf cascade"])
    if solved := response.solved:
        if whole := response.whole:
            solved = replace(solved, problem=whole.problem, solution=whole.solution)
        solved.draw(folder / "currents.png")
    if build.synthesis:
        build.synthesis.write_files(folder)
    if build.array:
        build.array.write(folder)
    write_bandwidth(build.bandwidth, folder, response.model)
    write_json(build.summary(), folder / "summary.json")
