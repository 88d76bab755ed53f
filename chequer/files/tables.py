"""The one writer of CSV."""

import csv
from collections.abc import Iterable, Mapping
from io import StringIO
from pathlib import Path
from typing import Any


def table_text(rows: Iterable[Iterable[Any]], number: str = "g", line_end: str = "\n") -> str:
    """Floats take the format `number` and have no negative zero. None is an empty cell."""
    stream = StringIO()
    csv.writer(stream, lineterminator=line_end).writerows(
        [f"{cell:z{number}}" if isinstance(cell, float) else cell for cell in row] for row in rows
    )
    return stream.getvalue()


def write_columns(columns: Mapping[str, Iterable[Any]], path: Path, number: str = "g") -> None:
    rows = zip(*columns.values(), strict=True)
    path.write_bytes(table_text([columns, *rows], number).encode())
