"""Φ from a grid of cells, with whatever titles, headings and labels surround the numbers."""

import re
import warnings
from collections import Counter
from dataclasses import dataclass, field, replace

import numpy as np

from chequer.arrays import Complex, Real
from chequer.errors import InputError
from chequer.readers.phi.cells import is_entry, is_real, number, parse_cell
from chequer.readers.phi.forms import Form, combined, in_form, is_pair, looks_polar, part_named
from chequer.readers.phi.labels import LabelledTable, Row, in_order, labelled
from chequer.readers.phi.totals import without_totals

_MORE_COLUMNS = re.compile(r"columns? \d+(?: (?:through|and|to) \d+)?:?", re.IGNORECASE)
_RULE = re.compile(r"[-=:\[\] ]+")  # under headings: a line, or dashes for "no unit"
_SCALE = re.compile(r"(\d\.\d+e[+-]\d+) ?\*")


@dataclass
class _Block:
    """Rows of numbers, and the lines of text above them."""

    headings: list[Row] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)


def phi_from_grid(rows: list[Row], source: str, form: Form | None) -> Complex:
    """The matrix in `rows`. Text that could be read in two ways gets an error or a warning."""
    scales = [float(match[1]) for row in rows if (match := _SCALE.fullmatch(row.text))]
    blocks = _blocks([row for row in rows if not _SCALE.fullmatch(row.text)])
    if not blocks:
        raise InputError(
            f"{source} holds no numbers. Φ needs a row for each subarray port and a column for "
            "each element, such as 0.5+0.5j,0.5-0.5j."
        )
    if len(scales) > 1:
        raise InputError(f"{source} has several scale factors. Save Φ with writematrix instead.")
    tables = [labelled(block.headings, block.rows, source) for block in blocks]
    for table in tables:
        _check_commas(table, source)
    tables = [without_totals(table, source) for table in tables]
    if len(blocks) > 1:
        phi = _from_blocks(blocks, tables, source, form)
    else:
        phi = _from_table(tables[0], blocks[0].headings, source, form)
    return phi * scales[0] if scales else phi


def _blocks(rows: list[Row]) -> list[_Block]:
    rows = [row for row in rows if any(row.cells)]
    widths = Counter(len(row.cells) for row in rows if _mostly_entries(row))
    if not widths:
        return []
    width = max(widths, key=lambda width: (widths[width], width))
    has_labels = all(
        not is_entry(row.first) for row in rows if len(row.cells) == width and _mostly_entries(row)
    )
    blocks = [_Block()]
    for row in rows:
        if blocks[-1].headings and not blocks[-1].rows and _RULE.fullmatch(row.text):
            continue
        if _holds_data(row, width, has_labels):
            blocks[-1].rows.append(row)
        elif not blocks[-1].rows:
            blocks[-1].headings.append(row)
        else:
            blocks.append(_Block([row]))
    last = blocks[-1]
    if not last.rows and len(last.headings[0].cells) == width > 1 and len(blocks) > 1:
        blocks[-2].rows.append(last.headings[0])  # as wide as the data: a bad row, not a footnote
    return [block for block in blocks if block.rows]


def _mostly_entries(row: Row) -> bool:
    cells = [cell for cell in row.cells if cell]
    return is_entry(cells[0]) or 0 < 2 * sum(map(is_entry, cells)) >= len(cells) - 1


def _holds_data(row: Row, width: int, has_labels: bool) -> bool:
    """Whether a row is part of the matrix. In doubt it is, so that a typo is reported."""
    if _MORE_COLUMNS.fullmatch(row.text):
        return False
    cells = [cell for cell in row.cells if cell]
    numbers = [parse_cell(cell) is not None for cell in cells]
    if any(read and not is_real(cell) for cell, read in zip(cells, numbers, strict=True)):
        return True
    if _is_garbled_data(row.text):
        return True
    if len(row.cells) == width:
        return _mostly_entries(row) and not all(part_named(cell) for cell in cells[1:] or cells)
    if numbers[0]:
        return 2 * sum(numbers) > len(cells) or all(map(is_entry, cells))
    return has_labels and len(cells) > 1 and all(numbers[1:])


def _is_garbled_data(text: str) -> bool:
    """A stray quote or a lost separator must not turn a row into a title or a footnote."""
    has_words = re.search(r"[^\W\d]{3}", text)
    numbers = re.findall(r"\d[.,]\d+", re.sub(r"\b\d\d?\.\d\d?\.\d{4}\b", "", text))  # not dates
    return bool(re.search(r"\d[ij]\b|\d∠", text)) or (len(numbers) > 1 and not has_words)


def _from_blocks(
    blocks: list[_Block], tables: list[LabelledTable], source: str, form: Form | None
) -> Complex:
    texts = [[row.text for row in block.headings] for block in blocks]
    if all(any(map(_MORE_COLUMNS.fullmatch, text)) for text in texts):  # MATLAB's wide display
        if len({len(table.cells) for table in tables}) > 1:
            raise InputError(f"{source}: its groups of columns differ in length. Copy all of Φ.")
        return np.hstack([_values(table, source) for table in tables])
    parts = [_part_below(text) for text in texts]
    if len(tables) == 2 and not is_pair(set(parts)) and form and form.layout == "stacked":
        parts = list(form.parts)
    if len(tables) == 2 and is_pair(set(parts)):
        halves = {str(p): _reals(table, source) for p, table in zip(parts, tables, strict=True)}
        return combined(halves, source, form)
    stray = blocks[1].headings[0]
    raise InputError(
        f"{source}, {stray.place}: the text {stray.text[:40]!r} stands between rows of numbers. "
        "Keep one matrix in the file, or head two tables 'real' and 'imag', or 'magnitude' and "
        "'phase (deg)'."
    )


def _part_below(headings: list[str]) -> str | None:
    candidates = [" ".join(headings), *reversed(headings)]
    return next(filter(None, map(part_named, candidates)), None)


def _from_table(table: LabelledTable, above: list[Row], source: str, form: Form | None) -> Complex:
    if not all(is_real(cell) for row in table.cells for cell in row if cell):
        values = _values(table, source)
        return in_form(values, form, source) if form else values
    joined = [" ".join(names) for names in zip(*table.headings, strict=True)]  # "mag" over "dB"
    by_column = [[part_named(name) for name in heading] for heading in [joined, *table.headings]]
    spanning = [_spanned(heading) for heading in table.headings]
    for parts in [*by_column, *spanning]:
        filled = [n for n in range(len(parts)) if any(row[n] for row in table.cells)]
        if is_pair({parts[n] for n in filled}):
            halves = {
                str(part): _reals(table.only([n for n in filled if parts[n] == part]), source)
                for part in {parts[n] for n in filled}
            }
            return combined(halves, source, form)
    parts = [part_named(label) for label in table.labels]
    if is_pair(set(parts)):
        rows = {part: [m for m, p in enumerate(parts) if p == part] for part in set(parts)}
        halves = {str(part): _reals(table.only_rows(rows[part]), source) for part in rows}
        return combined(halves, source, form)
    if form:
        if form.layout == "beside":  # the two tables may have an empty column between them
            table = table.only([n for n, c in enumerate(zip(*table.cells, strict=True)) if any(c)])
        return in_form(_values(table, source), form, source)
    is_half = _part_below([row.text for row in above]) not in (None, "re", "mag")
    if is_half or any(len(set(filter(None, found))) > 1 for found in [*by_column, parts]):
        raise InputError(
            f"{source}: some headings name parts of a complex number, but they do not pair up. "
            "Give both parts of each entry and no other numbers, or --form real if Φ is real."
        )
    values = _values(table, source)
    _doubt_real(values.real, source)
    return values


def _spanned(heading: list[str]) -> list[str | None]:
    """The parts by column, where a heading stands over the empty cells to its right."""
    parts: list[str | None] = []
    for name in heading:
        parts.append(part_named(name) if name or not parts else parts[-1])
    return parts


def _doubt_real(values: Real, source: str) -> None:
    """Bare real numbers may as well be the two parts of a smaller complex matrix."""
    rows, columns = values.shape
    readings = {}
    if columns % 2 == 0 and columns >= 2 * rows:
        readings[""] = values[:, 0::2], values[:, 1::2]
        readings[":beside"] = values[:, : columns // 2], values[:, columns // 2 :]
    if rows % 2 == 0 and rows <= 2 * columns:
        readings[":stacked"] = values[: rows // 2], values[rows // 2 :]
    for layout, halves in readings.items():
        if looks_polar(*halves):
            raise InputError(
                f"{source} looks like magnitudes and phases, but has no headings that say so. "
                f"Give --form mag-deg{layout} or db-deg{layout}, or --form real if Φ is real."
            )
    if readings:
        warnings.warn(
            f"{source} holds only real numbers and was read as a real {rows} × {columns} matrix. "
            f"If they are parts of complex numbers, give --form, such as "
            f"re-im{next(iter(readings))}. --form real confirms that they are not.",
            stacklevel=2,
        )


def _reals(table: LabelledTable, source: str) -> Real:
    """The values of a table of one part. Its cells may carry their unit: "-3 dB", "45°"."""
    cells = [[re.sub(r"(?i)(?<=\d)\s*(°|db)$", "", cell) for cell in row] for row in table.cells]
    values = _values(replace(table, cells=cells), source)
    if values.imag.any():
        place = table.place(source, *np.argwhere(values.imag)[0])
        raise InputError(f"{place}: a complex number in a table of one part. Correct the heading.")
    return values.real


def _values(table: LabelledTable, source: str) -> Complex:
    table = in_order(table, source)
    return np.array(
        [
            [number(cell, table.place(source, m, n)) for n, cell in enumerate(row)]
            for m, row in enumerate(table.cells)
        ],
        dtype=complex,
    )


def _check_commas(table: LabelledTable, source: str) -> None:
    """A comma is a decimal mark only where the table leaves no doubt of it."""
    cells = {
        (m, n): cell
        for m, row in enumerate(table.cells)
        for n, cell in enumerate(row)
        if not re.fullmatch(r"\w*\([^,]*,[^,ij]*\)", cell) and parse_cell(cell) is not None
    }
    commas = {at: cell for at, cell in cells.items() if "," in cell}
    thousands = all(re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", cell) for cell in commas.values())
    if commas and (thousands or any("." in cell for cell in cells.values())):
        at, cell = next(iter(commas.items()))
        raise InputError(
            f"{table.place(source, *at)}: the comma in {cell!r} may mark decimals, thousands or "
            "a new cell. Write every number with a decimal point."
        )
