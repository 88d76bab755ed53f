"""The output folder: written whole or not at all, nothing stale, nothing of the user's lost."""

import errno
import os
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path, PurePosixPath

from chequer.errors import ChequerError, InputError
from chequer.folder import manifest
from chequer.folder.manifest import FileRecord, digest
from chequer.folder.swap import WORK, Move, backup_name, swap, workspace

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


@contextmanager
def staged(
    folder: str | Path,
    command: str = "build",
    *,
    adds: bool = False,
    inputs: Iterable[str | Path] = (),
    notify: Callable[[str], None] = warnings.warn,
) -> Iterator[Path]:
    """A scratch folder whose files reach `folder` together, if the block ends without an error.

    Files of earlier runs that this one does not write are removed, unless they were edited or
    are among its `inputs`. A command that `adds` to a folder replaces only its own earlier
    additions. A file of the user's that is in the way moves to a backup name. `notify` gets a
    sentence about each file that the user must be told of.
    """
    folder = Path(folder).expanduser()
    swapping = False
    try:
        with _opened(folder) as work:
            scratch = work / "new"
            scratch.mkdir()
            yield scratch
            swapping = True
            moves, notices = _plan(folder, scratch, command, adds, inputs)
            swap(folder, moves)
    except OSError as error:
        if not swapping and error.errno not in _NO_ROOM:
            raise
        remedy = (
            "Free some space, or choose another folder."
            if error.errno in _NO_ROOM
            else "Close any program that has a file open there, and check the permissions."
        )
        raise ChequerError(
            f"Cannot write the output to {folder}: {error.strerror or error}. "
            f"Nothing that was there is lost. {remedy}"
        ) from error
    for notice in notices:
        notify(notice)


def check_writable(folder: str | Path) -> None:
    """Refuse now a folder that `staged` would refuse after the work, and repair a killed run's."""
    with _opened(Path(folder).expanduser()):
        pass


@contextmanager
def _opened(folder: Path) -> Iterator[Path]:
    """The locked work folder. Folders made for it go again if they end up empty."""
    created: list[Path] = []
    ready = False
    try:
        for place in [folder, *folder.parents]:
            if place.is_dir():
                break
            if os.path.lexists(place):
                raise InputError(f"{place} is a file, not a folder. Choose another output folder.")
            created.append(place)
        folder.mkdir(parents=True, exist_ok=True)
        with workspace(folder) as work:
            manifest.read_manifest(folder)
            ready = True
            yield work
    except OSError as error:
        if ready:
            raise
        raise InputError(
            f"Cannot write to {folder}: {error.strerror}. Choose another output folder."
        ) from None
    finally:
        for place in created:
            with suppress(OSError):
                place.rmdir()


def _plan(
    folder: Path, scratch: Path, command: str, adds: bool, inputs: Iterable[str | Path]
) -> tuple[list[Move], list[str]]:
    """The renames that bring in `scratch` and a new manifest, and what to tell the user."""
    found = {path.relative_to(scratch).as_posix(): digest(path) for path in scratch.rglob("*")}
    new = {name: sha for name, sha in sorted(found.items()) if sha and name != manifest.NAME}
    earlier = manifest.read_manifest(folder)
    present = {name: digest(folder / name) for name in {*earlier, *new}}
    ours = {name for name, entry in earlier.items() if present[name] == entry.sha256}
    read = {Path(path).resolve() for path in inputs}
    entries = {name: entry for name, entry in earlier.items() if present[name]}
    moves: list[Move] = []
    notices: list[str] = []

    def discard(name: str) -> None:
        moves.append(Move(name, f"{WORK}/old-{len(moves)}"))

    for name in _stale(earlier, new, command, adds):
        entries.pop(name, None)
        place = (folder / name).resolve()
        if name in ours and place not in read and place.is_relative_to(folder.resolve()):
            discard(name)
        elif present[name]:
            why = "this run read it" if place in read else "it was edited or moved"
            notices.append(
                f"{folder / name} belongs to an earlier run, not to this one. "
                f"It was kept because {why}."
            )

    for name, sha in new.items():
        if present[name] == sha and name not in ours:
            entries.pop(name, None)  # the user's file is just what we would write: it stays theirs
            continue
        if adds and name in earlier:
            entries[name] = replace(earlier[name], sha256=sha)
        else:
            entries[name] = FileRecord(sha, command, adds)
        if name in ours:
            discard(name)
        elif obstacle := _obstacle(folder, name, {move.source for move in moves}):
            backup = backup_name(folder, obstacle, {*new, *(move.target for move in moves)})
            moves.append(Move(obstacle, backup))
            why = "was edited" if obstacle in earlier else "was not written by Chequer"
            notices.append(
                f"{folder / obstacle} {why} and has the name of an output. "
                f"It is kept as {folder / backup}."
            )
        moves.append(Move(f"{WORK}/new/{name}", name, sha))

    if os.path.lexists(folder / manifest.NAME):
        discard(manifest.NAME)
    manifest.write_manifest(entries, folder / WORK / "manifest")
    moves.append(Move(f"{WORK}/manifest", manifest.NAME, digest(folder / WORK / "manifest")))
    return moves, notices


def _stale(
    earlier: dict[str, FileRecord], new: dict[str, str], command: str, adds: bool
) -> list[str]:
    unwritten = {name: entry for name, entry in earlier.items() if name not in new}
    if adds:
        return [
            name for name, entry in unwritten.items() if entry.added and entry.command == command
        ]
    design = {name: entry.sha256 for name, entry in earlier.items() if not entry.added}
    views = dict.fromkeys(("report.html", "summary.json"), "")  # which later commands refresh
    same = design | views == new | views  # the same design keeps its simulations
    return [name for name, entry in unwritten.items() if not (same and entry.added)]


def _obstacle(folder: Path, name: str, moved: set[str]) -> str | None:
    """What stands where the file `name` goes: anything of that name, or a file for its folder."""
    for parent in map(str, reversed(PurePosixPath(name).parents[:-1])):
        if parent in moved:
            return None
        if os.path.lexists(folder / parent) and not (folder / parent).is_dir():
            return parent
    return name if os.path.lexists(folder / name) else None
