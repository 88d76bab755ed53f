"""Excellon drill files, in millimetres with decimal points so that no zeros need guessing."""

from collections import defaultdict

from chequer.layout.geometry.board import Board, Point
from chequer.layout.geometry.mask import LARGEST_VIA
from chequer.version import __version__


def drill_files(board: Board) -> dict[str, str]:
    """Text by file name. Unplated holes, if any, have their own file: fabs plate a mixed one."""
    files = {"board.drl": _drill_text(board, plated=True)}
    if drills_of(board, plated=False):
        files["board-NPTH.drl"] = _drill_text(board, plated=False)
    return files


def drill_function(*, plated: bool) -> str:
    return "Plated,1,2,PTH" if plated else "NonPlated,1,2,NPTH"


def drills_of(board: Board, *, plated: bool) -> dict[float, list[Point]]:
    """The holes' centres by finished diameter, to the nearest micrometre, smallest first."""
    centres = defaultdict(list)
    for hole in board.holes:
        if hole.plated == plated:
            centres[round(hole.diameter, 6)].append(hole.centre)
    return {diameter: sorted(centres[diameter]) for diameter in sorted(centres)}


def _drill_text(board: Board, *, plated: bool) -> str:
    drills = drills_of(board, plated=plated)
    lines = [
        "M48",
        f"; #@! TF.GenerationSoftware,Chequer,chequer,{__version__}",
        f"; #@! TF.FileFunction,{drill_function(plated=plated)}",
        f";TYPE={'PLATED' if plated else 'NON_PLATED'}",
        "FMAT,2",
        "METRIC",
    ]
    for tool, diameter in enumerate(drills, 1):
        use = "ViaDrill" if plated and diameter <= LARGEST_VIA else "MechanicalDrill"
        lines.append(f"; #@! TA.AperFunction,{'Plated,PTH' if plated else 'NonPlated,NPTH'},{use}")
        lines.append(f"T{tool}C{diameter * 1e3:.3f}")
    lines += ["%", "G05"]
    for tool, centres in enumerate(drills.values(), 1):
        lines.append(f"T{tool}")
        lines.extend(f"X{x * 1e3:.4f}Y{y * 1e3:.4f}" for x, y in centres)
    return "\n".join([*lines, "M30\n"])
