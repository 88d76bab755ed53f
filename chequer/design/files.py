"""The files of a build.

The libraries for plots, DXF and HTML take most of a second to import. That is put off until the
solvers' models, which need none of them, are under way on another core.
"""

from dataclasses import replace
from functools import partial
from pathlib import Path

from chequer.design.build import Build
from chequer.em_export.export import write_models
from chequer.files.json import write_json
from chequer.folder.writing import staged
from chequer.layout.storage import write_plan
from chequer.layout.writers.tile_table import write_tile_table
from chequer.network.circuit.touchstone import write_touchstone
from chequer.network.storage import write_network
from chequer.progress import Progress, silent
from chequer.readers.phi import write_phi
from chequer.spec.saving import saved_spec
from chequer.speed.forks import shared_out

_TASK = "Writing the files"
_STEPS = 6  # three for the fab's files, one for the results, and about two for the models
_FEW_PIECES = 100  # for which a second core saves next to nothing


def write_build(build: Build, folder: str | Path, progress: Progress = silent) -> None:
    layout, board = build.layout, build.board
    request, mixed = layout.needs.request, layout.needs.limits.mix_ports
    spec = saved_spec(request.spec, request.settings, request.name, mixed, folder)
    with staged(folder, command="build", inputs=request.inputs) as scratch:
        write_json(spec, scratch / "spec.json")
        tasks = (
            partial(_write_all_but_models, build, scratch, progress),
            partial(write_models, layout.plan, board, scratch / "em"),
        )
        shared_out(tasks, request.settings.jobs if len(layout.plan.pieces) > _FEW_PIECES else 1)
    from chequer.report import refresh_report

    refresh_report(folder)
    progress(_TASK, _STEPS, _STEPS)


def _write_all_but_models(build: Build, folder: Path, progress: Progress) -> None:
    from chequer.layout.writers.fabrication import write_fabrication
    from chequer.report import write_report

    steps = iter(range(_STEPS))

    def stepped() -> None:
        progress(_TASK, next(steps), _STEPS)

    stepped()
    write_fabrication(build.board, folder, stepped)
    _write_results(build, folder)
    write_report(folder, build.board)
    stepped()


def _write_results(build: Build, folder: Path) -> None:
    from chequer.bandwidth.files import write_bandwidth
    from chequer.network.schematic import draw_schematic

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
