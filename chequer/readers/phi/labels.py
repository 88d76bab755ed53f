"""Telling a table's numbers from its row labels and column headings, which may be numbers too."""

import re
import warnings
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from chequer.errors import InputError
from chequer.readers.phi.cells import is_entry, is_real, parse_cell
from chequer.readers.phi.forms import part_named

_CORNERS = {"", "unnamed", "index", "row", "port", "beam", "subarray", "output", "no", "id", "m"}


@dataclass(frozen=True)
class Row:
    """A line of a text file or a row of a sheet, without empty cells at its end."""

    place: str
    cells: list[str]

    @property
    def text(self) -> str:
        return " ".join(filter(None, self.cells))

    @property
    def first(self) -> str:
        return next(filter(None, self.cells), "")


@dataclass(frozen=True)
class LabelledTable:
    """The cells that must be numbers, where they are in the file, and what they are called."""

    cells: list[list[str]]
    places: list[str]
    columns: list[int]
    headings: list[list[str]]
    labels: list[str]

    def place(self, source: str, row: int, column: int) -> str:
        return f"{source}, {self.places[row]}, column {self.columns[column] + 1}"

    def only(self, columns: Sequence[int]) -> "LabelledTable":
        return replace(
            self,
            cells=[[row[n] for n in columns] for row in self.cells],
            columns=[self.columns[n] for n in columns],
            headings=[[heading[n] for n in columns] for heading in self.headings],
        )

    def only_rows(self, rows: Sequence[int]) -> "LabelledTable":
        return replace(
            self,
            cells=[self.cells[m] for m in rows],
            places=[self.places[m] for m in rows],
            labels=[self.labels[m] for m in rows],
        )

    def column(self, n: int) -> list[str]:
        return [row[n] for row in self.cells]


def row_of(place: str, cells: Sequence[str]) -> Row:
    stripped = [cell.strip() for cell in cells]
    while stripped and not stripped[-1]:
        stripped.pop()
    return Row(place, stripped)


def labelled(headings: list[Row], rows: list[Row], source: str) -> LabelledTable:
    """The table in `rows`, without its labels. `headings` are the lines of text above it."""
    if _numbers_columns(rows, source):
        headings, rows = [*headings, rows[0]], rows[1:]
    headings, rows = _without_remarks(headings, rows)
    width = Counter(len(row.cells) for row in rows).most_common(1)[0][0]
    usual = next(row for row in rows if len(row.cells) == width)
    for row in rows:
        if len(row.cells) != width:
            raise InputError(
                f"{source}: {usual.place} has {width} cells, but {row.place} has "
                f"{len(row.cells)}. Every row needs a number for each element; write 0 where one "
                "is not connected."
            )
    if headings and len(last := headings[-1].cells) > max(width, 2) and _alike(last[1:]):
        raise InputError(
            f"{source}, {headings[-1].place}: the column {last[width]!r} has no numbers. "
            "Fill it, with 0 where an element is not connected, or delete its heading."
        )
    indexed = _counts([row.cells[0] for row in rows]) or not is_entry(rows[0].cells[0])
    names = [row.cells for row in headings if 1 < len(row.cells) <= width]
    if indexed and names and len(names[-1]) == width - 1 and _alike(names[-1]):
        names[-1] = ["", *names[-1]]  # pandas and R print nothing above the row labels
    table = LabelledTable(
        cells=[row.cells for row in rows],
        places=[row.place for row in rows],
        columns=list(range(width)),
        headings=[name + [""] * (width - len(name)) for name in names],
        labels=[""] * len(rows),
    )
    header = names[-1] if names and len(names[-1]) == width else None
    while len(table.columns) > 1 and _starts_with_labels(table, header, source):
        labels = [f"{a} {b}".strip() for a, b in zip(table.labels, table.column(0), strict=True)]
        table = replace(table, labels=labels).only(range(1, len(table.columns)))
        header = header and header[1:]
    return table


def in_order(table: LabelledTable, source: str) -> LabelledTable:
    """The table with its columns x1, x2, ... and rows y1, y2, ... in the order of their names."""
    for heading in table.headings:
        if order := _order(heading, "columns", source):
            table = table.only(order)
            break
    if order := _order(table.labels, "rows", source):
        table = table.only_rows(order)
    return table


def _order(names: list[str], lines: str, source: str) -> list[int]:
    """The order that sorts a shuffled series of names; empty for any other names."""
    digits = [re.findall(r"\d{1,9}", name) for name in names]
    if any(len(found) != 1 for found in digits) or len(set(map(_stem, names))) > 1:
        return []
    numbers = [int(found[0]) for found in digits]
    if numbers == sorted(numbers) or not _counts(list(map(str, sorted(numbers)))):
        return []
    order = sorted(range(len(names)), key=numbers.__getitem__)
    warnings.warn(
        f"{source}: its {lines} were put in the order of their names, from "
        f"{names[order[0]]!r} to {names[order[-1]]!r}.",
        stacklevel=2,
    )
    return order


def _without_remarks(headings: list[Row], rows: list[Row]) -> tuple[list[Row], list[Row]]:
    """Columns at the right that have a heading of their own kind and no number are remarks."""
    names = headings[-1].cells if headings else []
    width = len(names)
    while width > 2 and _stem(names[width - 1]) not in map(_stem, names[: width - 1]):
        column = [cell for row in rows for cell in row.cells[width - 1 : width]]
        if part_named(names[width - 1]) or any(map(is_entry, column)):
            break
        width -= 1
    if width == len(names) or any(len(row.cells) > len(names) for row in rows):
        return headings, rows
    if not any(len(row.cells) >= width for row in rows):  # a title, cut into words
        return headings, rows
    header, *rows = (row_of(row.place, row.cells[:width]) for row in [headings[-1], *rows])
    return [*headings[:-1], header], rows


def _numbers_columns(rows: list[Row], source: str) -> bool:
    """Whether the first row is 0, 1, 2, ... as column headings, as pandas writes them."""
    if len(rows) < 2:
        return False
    top, below = rows[0].cells, rows[1].cells
    start = next((n for n, cell in enumerate(top) if cell and is_entry(cell)), 0)
    if not _counts(top[start:]):
        return False
    if len(below) == len(top) + 1:
        return top[0] == "0" and (below[0] == "0" or not is_entry(below[0]))
    if len(below) != len(top):
        return False
    if start and below[start - 1]:
        corner = _stem(top[start - 1])
        if is_entry(below[start - 1]) or corner in _CORNERS - {_stem(below[start - 1])}:
            return True
    rest = [cell for row in rows[1:] for cell in row.cells[start:]]
    if len(top) - start < 2 or any(map(_is_whole, rest)):
        return False
    if not all(cell.startswith("(") or cell.endswith("j") for cell in rest) and top[start] != "0":
        raise InputError(
            f"{source}, {rows[0].place}: {', '.join(top[start : start + 3])} may number the "
            "columns or be a row of Φ. Delete the line, or write its entries like 1.0."
        )
    warnings.warn(
        f"{source}, {rows[0].place} was taken to number the columns. If it is a row of Φ, write "
        "its entries like 1.0.",
        stacklevel=2,
    )
    return True


def _starts_with_labels(table: LabelledTable, header: list[str] | None, source: str) -> bool:
    column = table.column(0)
    corner, *names = header or ["", ""]
    is_named_as_data = bool(corner) and _stem(corner) in map(_stem, names)
    if not any(column):
        return not is_named_as_data
    if not any(map(is_entry, filter(None, column))):
        return True
    if any(parse_cell(cell) is not None and not is_real(cell) for cell in column):
        return False
    if _stem(corner) in ("col", "column", "n"):  # a list of entries, not a matrix
        return False
    if is_named_as_data or (part_named(corner) and any(map(part_named, names))):
        return False
    if header and (_stem(corner) in _CORNERS or (_alike(names) and _counts(column))):
        return True
    if all(parse_cell(cell) is None and cell[-1:].isalpha() for cell in column) and header:
        return _alike(names)
    rest = [cell for row in table.cells for cell in row[1:]]
    counts = len(column) > 1 and _counts(column) and not any(map(_is_whole, rest))
    if counts or (header and len(names) > 1 and _alike(names)):
        raise InputError(
            f"{table.place(source, 0, 0)}: this column ({', '.join(column[:3])}) may label the "
            "rows or be part of Φ. Delete it, or head all columns alike: x1, x2, ..."
        )
    return False


def _stem(label: str) -> str:
    return re.sub(r"[\W\d_]", "", label).lower()


def _alike(names: list[str]) -> bool:
    """Whether headings are a series, such as x1, x2, x3 or re, im, re, im."""
    return len(set(map(_stem, names))) == 1 or all(map(part_named, names))


def _is_whole(cell: str) -> bool:
    return bool(re.fullmatch(r"[+-]?\d+", cell))


def _counts(cells: list[str]) -> bool:
    return any(cells == [str(n + start) for n in range(len(cells))] for start in (0, 1))
