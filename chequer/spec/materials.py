"""From the `[board]` table to the laminate and the fab's rules."""

from dataclasses import replace
from typing import Any

from chequer.errors import InputError
from chequer.layout.models.line import Medium
from chequer.layout.technology.fab import FabProfile
from chequer.layout.technology.substrate import Substrate, find_substrate, laminate_of
from chequer.spec.board import BoardSection

DEFAULT_SUBSTRATE = "RO4003C"


def materials(board: BoardSection, frequency: float) -> tuple[Medium, FabProfile]:
    medium = Medium(_substrate(board), frequency, board.solder_mask, board.etch)
    return medium, FabProfile(**board.fab.model_dump(exclude_none=True))


def _substrate(board: BoardSection) -> Substrate:
    stated = {
        "permittivity": board.permittivity,
        "loss_tangent": board.loss_tangent,
        "height": board.height,
        "copper_thickness": board.copper,
        "roughness": board.roughness,
    }
    values: dict[str, Any] = {key: value for key, value in stated.items() if value is not None}
    custom = board.permittivity is not None and laminate_of(board.substrate or "") is None
    if not custom:
        substrate = find_substrate(board.substrate or DEFAULT_SUBSTRATE)
        if board.permittivity is not None or board.loss_tangent is not None:
            values["source"] = "given by the user"
        return replace(substrate, **values)
    if lacking := [key for key in ("loss_tangent", "height") if key not in values]:
        raise InputError(
            f"A custom substrate needs its {' and '.join(lacking)} as well as its permittivity. "
            f"Give that too, or name a substrate from the table, such as {DEFAULT_SUBSTRATE}."
        )
    return Substrate(board.substrate or "custom", **values)
