"""Every file that is needed to order and assemble a board."""

import zipfile
from collections.abc import Callable
from pathlib import Path

from chequer.layout.geometry.bare import bare
from chequer.layout.geometry.board import Board
from chequer.layout.writers.artwork import Artwork
from chequer.layout.writers.assembly import bom_text, placement_text, reflow_files
from chequer.layout.writers.dxf import write_dxf
from chequer.layout.writers.excellon import drill_files
from chequer.layout.writers.gds import bare_library, write_gds, write_library
from chequer.layout.writers.gerber import gerber_layers
from chequer.layout.writers.job import job_text
from chequer.layout.writers.kicad.files import kicad_files
from chequer.layout.writers.klayout import layer_properties
from chequer.layout.writers.notes import notes_text
from chequer.layout.writers.picture import write_picture

_FIXED_TIME = (2000, 1, 1, 0, 0, 0)
_UNIX, _READABLE_FILE = 3, 0o100644 << 16


def write_fabrication(
    board: Board, folder: Path | str, stepped: Callable[[], None] = lambda: None
) -> tuple[Path, ...]:
    """Writes the GDS, DXF, Gerbers and zip, KiCad files, BOM, placement, notes and picture.

    Returns their paths. The same board always gives the same bytes. `stepped` is called after each
    of three parts of the work, which take about as long as one another.
    """
    folder, artwork, network = Path(folder), Artwork(board), bare(board)
    layers, notes = gerber_layers(artwork), notes_text(board)
    stepped()
    for_the_fab = {layer.file_name: layer.text for layer in layers}
    for_the_fab |= drill_files(board) | {"board-job.gbrjob": job_text(artwork, layers)}
    texts = {f"gerber/{name}": text for name, text in for_the_fab.items()} | {
        "bom.csv": bom_text(board),
        "placement.csv": placement_text(board),
        "fabrication.txt": notes,
        "board.lyp": layer_properties(),
    }
    texts |= reflow_files(board) | kicad_files(artwork, network)
    stepped()
    for name, text in texts.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(text.encode("utf-8"))
    _write_zip(for_the_fab | {"fabrication.txt": notes}, folder / "gerber/board.zip")
    writers = {"board.gds": write_gds, "board.dxf": write_dxf, "board.png": write_picture}
    for name, write in writers.items():
        write(artwork, folder / name)
    write_library(bare_library(artwork, network), folder / "feed.gds")
    stepped()
    return tuple(folder / name for name in (*writers, "feed.gds", *texts, "gerber/board.zip"))


def _write_zip(texts: dict[str, str], path: Path) -> None:
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in texts.items():
            entry = zipfile.ZipInfo(name, _FIXED_TIME)
            entry.create_system, entry.external_attr = _UNIX, _READABLE_FILE
            archive.writestr(entry, text.encode("utf-8"), zipfile.ZIP_DEFLATED)
