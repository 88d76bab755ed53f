"""What an assembler needs: the bill of materials and the placement file, as CSV."""

from collections import defaultdict

from chequer.files.tables import table_text
from chequer.layout.geometry.board import Board, Part
from chequer.layout.writers.names import natural_order, spreadsheet_cell


def parts_by_kind(board: Board) -> list[list[Part]]:
    """The parts in groups that share a line of an order, with R2 before R10."""
    groups = defaultdict(list)
    for part in sorted(board.parts, key=lambda part: natural_order(part.reference)):
        groups[part.manufacturer, part.part_number, part.value, part.package].append(part)
    return list(groups.values())


def bom_text(board: Board) -> str:
    rows = [("Designator", "Quantity", "Value", "Package", "Manufacturer", "MPN", "Mounting")]
    for group in parts_by_kind(board):
        part = group[0]
        rows.append(
            (
                spreadsheet_cell(", ".join(each.reference for each in group)),
                str(len(group)),
                spreadsheet_cell(part.value),
                spreadsheet_cell(_package(part)),
                spreadsheet_cell(part.manufacturer),
                spreadsheet_cell(part.part_number),
                "reflow" if _is_reflowed(part) else "by hand",
            )
        )
    return table_text(rows, line_end="\r\n")


def placement_text(board: Board) -> str:
    """The parts that a machine places, in millimetres and degrees anticlockwise."""
    rows = [("Designator", "Value", "Package", "Mid X", "Mid Y", "Rotation", "Layer")]
    rows += [
        (
            spreadsheet_cell(part.reference),
            spreadsheet_cell(part.value),
            spreadsheet_cell(_package(part)),
            f"{part.centre[0] * 1e3:.4f}",
            f"{part.centre[1] * 1e3:.4f}",
            f"{round(part.rotation_deg, 3) % 360:g}",
            "Top",
        )
        for group in parts_by_kind(board)
        for part in group
        if _is_reflowed(part)
    ]
    return table_text(rows, line_end="\r\n")


def _package(part: Part) -> str:
    """A spreadsheet would turn a bare 0402 into the number 402."""
    return f"R{part.package}" if part.package.isdigit() else part.package


def _is_reflowed(part: Part) -> bool:
    return any(pad.paste for pad in part.pads)
