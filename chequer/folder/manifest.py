"""The record of which files in an output folder Chequer wrote, and what they held then."""

import hashlib
import json
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from chequer.files.formats import MANIFEST, NewerFormatError

NAME = ".chequer-manifest.json"


@dataclass(frozen=True)
class FileRecord:
    sha256: str
    command: str
    added: bool = False
    """Derived from the rest of the folder, by a command such as `simulate`."""


def digest(path: Path) -> str | None:
    """The hash of an ordinary file; None for anything else, which Chequer cannot have written."""
    if path.is_symlink() or not path.is_file():
        return None
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except PermissionError:
        return None


def stays_inside(name: str) -> bool:
    """Whether a recorded name is one that a run could have recorded. Folders get passed around."""
    path = PurePosixPath(name)
    escapes = path.is_absolute() or ".." in path.parts or any(mark in name for mark in "\\:\0")
    return bool(path.parts) and not escapes


def read_manifest(folder: Path) -> dict[str, FileRecord]:
    """Entries by relative name. Without a sound manifest, every file counts as the user's."""
    try:
        files = MANIFEST.read(folder / NAME)["files"].items()
        return {name: FileRecord(**entry) for name, entry in files if stays_inside(name)}
    except NewerFormatError:
        raise
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return {}


def write_manifest(entries: dict[str, FileRecord], path: Path) -> None:
    files = {name: vars(entries[name]) for name in sorted(entries)}
    text = json.dumps({"format": MANIFEST.version, "files": files}, indent=1)
    path.write_text(text + "\n", encoding="utf-8", newline="\n")
