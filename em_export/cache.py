"""Finished solver runs on disk, each under the hash of everything that determined it."""

import hashlib
import os
import tempfile
import warnings
import zipfile
import zlib
from pathlib import Path

import numpy as np
from platformdirs import user_cache_path

Record = dict[str, np.ndarray]


def cache_folder(setting: str | Path | None, solver: str, version: int) -> Path:
    root = setting or os.environ.get("CHEQUER_CACHE") or user_cache_path("chequer", False)
    return Path(root) / f"{solver}-{version}"


def key_of(xml: str, solver_version: str) -> str:
    return hashlib.sha256(f"{solver_version}\n{xml}".encode()).hexdigest()


def _seal(key: str, record: Record) -> str:
    digest = hashlib.sha256(key.encode())
    for name, values in sorted(record.items()):
        digest.update(f"{name} {values.dtype} {values.shape}".encode() + values.tobytes())
    return digest.hexdigest()


def fetch(folder: Path, key: str) -> Record | None:
    """The run, or None if it is not there or not exactly as it was stored."""
    try:
        with (folder / f"{key}.npz").open("rb") as file, np.lib.npyio.NpzFile(file) as saved:
            record = {name: np.asarray(saved[name]) for name in saved.files}
        return record if str(record.pop("seal")) == _seal(key, record) else None
    except (OSError, ValueError, KeyError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error):
        return None


def store(folder: Path, key: str, record: Record) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.NamedTemporaryFile(dir=folder, suffix=".part", delete=False) as file:
            np.savez(file, allow_pickle=False, seal=_seal(key, record), **record)
        Path(file.name).replace(folder / f"{key}.npz")
    except OSError as error:
        warnings.warn(
            f"Solver runs cannot be cached in {folder} ({error.strerror}). "
            "Name another folder with --cache or CHEQUER_CACHE.",
            stacklevel=1,
        )
