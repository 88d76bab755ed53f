"""`tiles.csv`: each tile as it was designed and as it is drawn."""

from collections.abc import Sequence
from pathlib import Path

from chequer.files.tables import table_text
from chequer.layout.components.branchline import Branchline
from chequer.layout.components.track import Meander
from chequer.layout.plan import FEED_ROW, Plan
from chequer.network.topology import Network

_COLUMNS = (
    *("row", "lane", "kind", "ideal_ratio_db", "ideal_left_deg", "ideal_right_deg"),
    *("drawn_ratio_db", "through_width_mm", "cross_width_mm", "arm_length_mm"),
    *("left_leg_mm", "right_leg_mm"),
)


def write_tile_table(plan: Plan, network: Network, path: Path) -> None:
    """A crossover has a line for each of its two couplers. What is not drawn is left empty.

    The meanders in the lines to radiators come first, as row −1.
    """
    drawn = plan.tiles()
    rows: list[Sequence[object]] = [_COLUMNS]
    for (row, lane), pieces in sorted(drawn.items()):
        for item in (piece.component for piece in pieces if row == FEED_ROW):
            if isinstance(item, Meander):
                rows.append([row, lane, "feed", *[None] * 7, item.leg * 1e3, None])
    for tile in sorted(network.tiles, key=lambda tile: (tile.row, tile.lane)):
        legs: list[float | None] = [None, None]
        couplers: list[list[float | None]] = []
        pieces = drawn.get((tile.row, tile.lane), [])
        for piece in pieces:
            if isinstance(item := piece.component, Meander):
                legs[f"lane {tile.lane + 1} " in piece.name] = item.leg * 1e3
            elif isinstance(item, Branchline):
                sizes = item.through_width, item.cross_width, item.arm_length
                couplers.append([piece.ratio_db, *(size * 1e3 for size in sizes)])
        for coupler in couplers or [[None] * 4]:
            values = tile.ratio_db, *tile.phase_deg, *coupler, *legs
            rows.append([tile.row, tile.lane, tile.kind, *values])
    path.write_bytes(table_text(rows, ".3f", "\r\n").encode())
