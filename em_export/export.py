"""The `em/` folder: the board and each of its tiles, for every solver."""

from contextlib import suppress
from pathlib import Path

from chequer.em_export.model.radiating import array_structure, walled_array_structure
from chequer.em_export.model.structure import (
    Structure,
    board_structure,
    component_structure,
    pieces_structure,
)
from chequer.em_export.model.tiles import sample_line, tile_structures
from chequer.em_export.openems.mesh import least_cells, mesh_for
from chequer.em_export.openems.xml import openems_xml
from chequer.em_export.scripts.cst import cst_macro
from chequer.em_export.scripts.emerge import emerge_script
from chequer.em_export.scripts.hfss import hfss_script
from chequer.errors import SolverError
from chequer.layout.components.branchline import Branchline
from chequer.layout.components.divider import Divider
from chequer.layout.geometry.board import Board
from chequer.layout.plan import Plan

LARGEST_XML = 20e6
"""Cells. A larger mesh takes longer to write than the whole build, and is left to `simulate`."""


def write_models(plan: Plan, board: Board, folder: Path) -> None:
    """The scripts, and for openEMS the board, driven at y1, and a sample of each part and tile."""
    if plan.antennas:
        _write(pieces_structure(board.name, plan, plan.pieces), folder, "feed", None)
        _write(walled_array_structure(board), folder, "board", None)
        _write_openems(array_structure(board, plan.antennas), folder, "board", 0)
    else:
        _write(board_structure(board), folder, "board", driven=plan.ports.index("y1"))
    samples = []
    for name, kind in (("coupler", Branchline), ("divider", Divider)):
        if first := next((p for p in plan.pieces if isinstance(p.component, kind)), None):
            _write(component_structure(name, plan.medium, first.component), folder, name, 0)
            samples.append(first.tile)
    for key, tile in tile_structures(plan).items():
        _write(tile, folder / "tiles", tile.name, 0 if key in samples else None)
    if plan.tiles():
        line = sample_line(plan.medium)
        _write(pieces_structure(line.name, plan, [line]), folder / "tiles", line.name, None)


def _write(structure: Structure, folder: Path, stem: str, driven: int | None) -> None:
    texts = {
        "emerge.py": emerge_script(structure),
        "hfss.py": hfss_script(structure),
        "cst.bas": cst_macro(structure),
    }
    folder.mkdir(parents=True, exist_ok=True)
    for ending, text in texts.items():
        (folder / f"{stem}_{ending}").write_bytes(text.encode("utf-8"))
    if driven is not None:
        _write_openems(structure, folder, stem, driven)


def _write_openems(structure: Structure, folder: Path, stem: str, driven: int) -> None:
    if least_cells(structure) <= LARGEST_XML and (mesh := mesh_for(structure)).cells <= LARGEST_XML:
        with suppress(SolverError):  # copper too fine for the default mesh: `simulate` explains
            xml = openems_xml(structure, mesh, driven)
            (folder / f"{stem}_openems.xml").write_bytes(xml.encode("utf-8"))
