"""What lies beside a layout: the build that it came from, and its drill and placement files."""

import re
from pathlib import Path

from shapely import MultiPolygon

from chequer.errors import InputError
from chequer.folder.opening import BuiltFolder, open_folder
from chequer.readers.copper import read_copper
from chequer.readers.copper.content import Selection

_TO_BOTTOM = str.maketrans("tT", "bB")
_DRILL = re.compile(r"\.(drl|xln|exc|drd)$|[-_]drl\.gbr$", re.IGNORECASE)
_PLACEMENT = re.compile(r"[-_](top-pos|all-pos|pos|cpl)\.csv$", re.IGNORECASE)


def build_of(path: Path | None, named: Path | None) -> BuiltFolder | None:
    """The `named` one, or else the one that the file lies in."""
    if named is not None:
        if not (named / "layout.json").is_file():
            raise InputError(f"{named} holds no board. Name a folder that `chequer build` wrote.")
        return open_folder(named)
    if path is None:
        return None
    folder = path.parent
    if folder.resolve().name == "gerber":
        folder = folder.parent if folder.name == "gerber" else folder.resolve().parent
    is_build = all((folder / name).is_file() for name in ("layout.json", "network.json"))
    return open_folder(folder) if is_build else None


def drill_files(gerber: Path) -> list[Path]:
    """Those of the same board."""
    return _same_board(gerber, _DRILL)


def bottom_copper(gerber: Path) -> MultiPolygon | None:
    """By KiCad's or Protel's name. It serves only a warning, so its own faults are passed over."""
    name = re.sub(r"(?i)\.gtl$", lambda end: end[0].translate(_TO_BOTTOM), gerber.name)
    bottom = gerber.with_name(name.replace("F_Cu", "B_Cu"))
    try:
        return read_copper(bottom, Selection()).copper if bottom != gerber else None
    except InputError:
        return None


def placement_files(path: Path | None, built: BuiltFolder | None) -> list[Path]:
    """The one beside the layout, or else the build's."""
    folders = [*([path.parent] if path else []), *([built.path] if built else [])]
    ours = [file for folder in folders if (file := folder / "placement.csv").is_file()]
    return ((_same_board(path, _PLACEMENT) if path else []) + ours)[:1]


def _same_board(path: Path, kind: re.Pattern[str]) -> list[Path]:
    """Files beside `path` whose names begin as its does: a.drl and a-PTH.drl for a-F_Cu.gbr."""

    def board(file: Path) -> str:
        stem = kind.sub("", file.name)
        return re.sub(r"(?i)[-_]n?pth$", "", stem).casefold()

    files = [f for f in sorted(path.parent.iterdir()) if kind.search(f.name) and f.is_file()]
    own = [f for f in files if re.match(rf"{re.escape(board(f))}[-_. ]", path.name.casefold())]
    longest = max((len(board(file)) for file in own), default=0)
    return [file for file in own if len(board(file)) == longest]
