"""A list of renames that happens entirely or not at all, even if the process is killed.

The renames are written to a journal first, and deleting the journal commits them. Whoever finds
a journal, in this run or the next, undoes it.
"""

import errno
import json
import os
import shutil
import signal
import threading
from collections.abc import Collection, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from filelock import FileLock, Timeout

from chequer.errors import InputError
from chequer.files.formats import JOURNAL
from chequer.folder.manifest import digest, stays_inside

WORK = ".chequer-work"
_JOURNAL = f"{WORK}/journal.json"
_FLUSHED_AT_ONCE = 8  # files, since a disk commits those that wait together in one go


class Move(NamedTuple):
    """A rename, by names relative to the folder. A new file comes with its hash."""

    source: str
    target: str
    sha256: str | None = None


@contextmanager
def workspace(folder: Path) -> Iterator[Path]:
    """An empty work folder inside `folder`, held by this run alone, after any recovery."""
    work = folder / WORK
    if work.is_symlink():
        raise InputError(f"{work} is a link, but Chequer needs the name for itself. Remove it.")
    work.mkdir(exist_ok=True)
    try:
        with _locked(folder):
            try:
                _clear(folder)
                yield work
            finally:
                with _signals_held():
                    _clear(folder)
    finally:
        with suppress(OSError):
            work.rmdir()


def swap(folder: Path, moves: list[Move]) -> None:
    """Make the moves. If this raises, leaving the `workspace` undoes those that were made."""
    parents = {parent for move in moves for parent in PurePosixPath(move.target).parents}
    created = sorted(str(parent) for parent in parents if not (folder / parent).is_dir())
    draft = folder / WORK / "journal.draft"
    journal = {"format": JOURNAL.version, "moves": moves, "created": created}
    draft.write_text(json.dumps(journal), encoding="utf-8")
    with ThreadPoolExecutor(_FLUSHED_AT_ONCE) as pool:
        list(pool.map(_flush, [draft, *(folder / move.source for move in moves if move.sha256)]))
    with _signals_held():
        draft.replace(folder / _JOURNAL)
        for move in moves:
            _rename(folder / move.source, folder / move.target)
        (folder / _JOURNAL).unlink()
        _prune(folder, (up for move in moves for up in PurePosixPath(move.source).parents[:-1]))


def backup_name(folder: Path, name: str, taken: Collection[str] = ()) -> str:
    """The first free one of phi.backup.csv, phi.backup-2.csv, ...: the suffix still opens it."""
    path = PurePosixPath(name)
    marks = ("backup" if n == 1 else f"backup-{n}" for n in count(1))
    names = (str(path.with_name(f"{path.stem}.{mark}{path.suffix}")) for mark in marks)
    return next(free for free in names if free not in taken and not os.path.lexists(folder / free))


def _flush(path: Path) -> None:
    with suppress(PermissionError), path.open("rb+") as file:
        os.fsync(file.fileno())  # some file systems report a full disk only now


def _rename(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    source.rename(target)


def _clear(folder: Path) -> None:
    """Undo an uncommitted swap, and only then discard the work files."""
    if (folder / _JOURNAL).exists():
        _undo(folder)
    for entry in (folder / WORK).iterdir():
        if entry.is_dir() and not entry.is_symlink():
            shutil.rmtree(entry)
        elif entry.name != "lock":
            entry.unlink()


def _undo(folder: Path) -> None:
    try:
        journal = JOURNAL.read(folder / _JOURNAL)
        moves, created = [Move(*move) for move in journal["moves"]], journal["created"]
        names = [*created, *(name for move in moves for name in move[:2])]
        sound = all(map(stays_inside, names))
    except (ValueError, KeyError, TypeError):
        sound = False
    if not sound:
        raise InputError(
            f"An interrupted run left {folder / WORK}, which is damaged or from a newer Chequer. "
            "Delete it and run again."
        )
    for move in reversed(moves):
        source, target = folder / move.source, folder / move.target
        if os.path.lexists(target) and source.is_dir() and not any(source.iterdir()):
            source.rmdir()  # made by the swap, where a file of that name had been
        if os.path.lexists(source) or not os.path.lexists(target):
            continue
        if move.sha256 and digest(target) != move.sha256:  # edited after the run was killed
            target.rename(folder / backup_name(folder, move.target))
        else:
            _rename(target, source)
        if move.sha256:
            source.touch()  # marks the move as undone, should this recovery be killed too
    _prune(folder, map(PurePosixPath, created))
    (folder / _JOURNAL).unlink()


def _prune(folder: Path, subfolders: Iterable[PurePosixPath]) -> None:
    """Remove those of the subfolders that are empty."""
    for subfolder in sorted(set(subfolders), reverse=True):
        with suppress(OSError):
            (folder / subfolder).rmdir()


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """Hold a lock that the system drops when the process dies, however it dies."""
    lock = FileLock(path := folder / WORK / "lock", blocking=False)
    try:
        lock.acquire()
    except Timeout:
        raise InputError(
            f"Another Chequer run is writing to {folder}. Wait for it, or choose another folder."
        ) from None
    except OSError as error:
        if error.errno not in (errno.ENOLCK, errno.ENOTSUP):  # a network drive that has no locks
            raise
    try:
        yield
    finally:
        with suppress(OSError):  # on Windows it is the release that deletes the file
            path.unlink()
        lock.release()


@contextmanager
def _signals_held() -> Iterator[None]:
    """Let Ctrl-C and SIGTERM take effect only after the block."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    held: list[int] = []
    previous = {
        number: signal.signal(number, lambda number, _: held.append(number))
        for number in (signal.SIGINT, signal.SIGTERM)
        if signal.getsignal(number) is not None  # None: a host program's own, not restorable
    }
    try:
        yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
        if held:
            signal.raise_signal(held[0])
