"""`report.html`: one page that needs no other file, drawn from the files of an output folder."""

import warnings
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from jinja2 import UndefinedError

from chequer.display.rows import Summary, whole_board_model
from chequer.errors import InputError
from chequer.files.json import write_json
from chequer.folder.opening import ADDITIONS, BuiltFolder, open_folder
from chequer.folder.writing import staged
from chequer.layout.geometry.board import Board
from chequer.report.page import page
from chequer.verdict import checked_again, verdict

__all__ = ["refresh_report", "write_report"]

NAME = "report.html"


def write_report(folder: Path, board: Board) -> None:
    """Add the report to a folder that holds a new build of `board`, and nothing else."""
    built = open_folder(folder)
    (built.path / NAME).write_bytes(page(built, _every_file(built.path), built.summary, board))


def refresh_report(folder: str | Path) -> None:
    """Bring what later commands added to a build into its `summary.json` and its report.

    Those commands' own results are safe by now, so a damaged build is only warned of.
    """
    built = open_folder(folder)
    if not any((built.path / name).is_dir() for name in ADDITIONS):
        return
    try:
        ours = built.manifest
        files = list(ours) if "layout.json" in ours else _every_file(built.path)  # a bare copy
        summary = _with_additions(built, files)
        html = page(built, files, summary, built.board)
    except (LookupError, TypeError, ValueError, AttributeError, UndefinedError) as error:
        damaged = f"A summary or a table there is damaged ({error!r}). Run its command again."
        cause = error if isinstance(error, InputError) else damaged
        warnings.warn(f"{built.path / NAME} was not brought up to date. {cause}", stacklevel=2)
        return
    with staged(built.path, command="report", adds=True) as scratch:
        write_json(summary, scratch / "summary.json")
        (scratch / NAME).write_bytes(html)


@contextmanager
def addition(
    build: Path, name: str, summary: Summary, inputs: Iterable[Path] = ()
) -> Iterator[Path]:
    """The subfolder `name` of a build, to be filled: all of it or nothing, then a new report."""
    with staged(build, command=ADDITIONS[name], adds=True, inputs=inputs) as scratch:
        (folder := scratch / name).mkdir()
        yield folder
        write_json(summary, folder / "summary.json")
    refresh_report(build)


def _with_additions(built: BuiltFolder, files: Collection[str]) -> Summary:
    """The build's summary, with each of those among `files` under its subfolder's name."""
    summary = built.summary | {
        name: built.summary_of(name)
        for name in ADDITIONS
        if f"{name}/summary.json" in files and (built.path / name / "summary.json").exists()
    }
    if (whole := summary.get("full_wave")) and "goals" not in whole:  # as release 0.1 wrote it
        figures = whole.get("full_wave") or whole.get("radiation") or {}
        whole["goals"] = verdict(checked_again(summary, figures, whole_board_model(whole)))["goals"]
    return summary


def _every_file(folder: Path) -> list[str]:
    return [path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()]
