"""The main job, stage by stage."""

from collections.abc import Mapping
from os import PathLike
from typing import Any, Unpack

from numpy.typing import ArrayLike
from threadpoolctl import threadpool_limits

from chequer.design import Design
from chequer.design.build import Build
from chequer.folder.saved import SavedDesign
from chequer.progress import Progress, silent
from chequer.spec.buildable import check_board_shape, check_buildable
from chequer.spec.options import BuildOptions
from chequer.stages.ideal import NetworkDesign
from chequer.stages.optimising import optimise
from chequer.stages.planning import assemble_and_check, design_and_lay_out
from chequer.stages.radiators import tune_radiators
from chequer.stages.request import read_request
from chequer.stages.requirements import synthesise_or_given
from chequer.stages.tuning import tune

__all__ = ["build"]


def build(
    source: ArrayLike | PathLike[str] | Mapping[str, Any] | NetworkDesign | SavedDesign,
    *,
    progress: Progress = silent,
    **options: Unpack[BuildOptions],
) -> Design:
    """Design the board for `source`, tune it on its whole copper, and check it.

    `source` is Φ (an M × N array, or a file that holds one), a spec (a .toml file, or its keys as
    a mapping), what `design_network` or `load` returned, or the folder of an earlier build.
    The options are the keys of a spec without their tables, such as `frequency="3 GHz"`,
    `substrate="RO4003C"`, `ratio_db=(-3, 3)` or `min_width="0.1 mm"`, and override the spec.

    Raises `InputError` for a bad request, and `GoalError` if there is no board to show. A board
    that misses a goal is returned, and says so in its `missed_goals`.

    >>> design = chequer.build([[1, 1j]], frequency="3 GHz", substrate="RO4003C")
    >>> design.missed_goals
    ()
    >>> design.feed.port_names
    ['x1', 'x2', 'y1']
    >>> np.allclose(design.weights @ design.response, [[1, 1j]], atol=0.01)
    True
    """
    request = read_request(source, options)
    check_buildable(request.spec)
    with threadpool_limits(1):  # the sums of a threaded BLAS depend on the number of threads
        needs = synthesise_or_given(request, progress)
        check_board_shape(needs.phi.shape)
        layout = design_and_lay_out(needs, progress)
        layout = tune_radiators(layout, progress)
        layout = optimise(layout, progress)
        layout, response = tune(layout, progress)
        board = assemble_and_check(layout, progress)
    return Design(Build(layout, board, response))
