"""JSON that every parser takes."""

import json
import math
from collections.abc import Mapping
from pathlib import Path, PurePath


def write_json(data: object, path: str | Path) -> None:
    """Strict JSON in UTF-8 with LF line ends. See `json_text` for what it accepts."""
    Path(path).write_text(json_text(data), "utf-8", "backslashreplace", newline="\n")


def json_text(data: object, *, ascii_only: bool = False) -> str:
    """NumPy values become plain ones, complex numbers [re, im], and NaN and infinities null."""
    return json.dumps(_plain(data), indent=2, ensure_ascii=ascii_only, allow_nan=False) + "\n"


def _plain(value: object) -> object:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {_plain(key): _plain(item) for key, item in value.items()}
    if isinstance(value, complex):
        value = [value.real, value.imag]
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value.as_posix() if isinstance(value, PurePath) else value
