"""What a reader of copper is asked for, and what it returns."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from shapely import MultiPolygon

from chequer.em_export.planar.problem import Via
from chequer.errors import InputError, suggestion
from chequer.layout.geometry.board import Point

GERBER = "Gerber"
"""What was `read` of a file that has neither cells nor layers."""


@dataclass(frozen=True)
class Selection:
    """Which part of a file to read. `unit` is in metres, and stands in place of the file's own."""

    layers: tuple[str, ...] = ()
    label_layer: str | None = None
    via_layer: str | None = None
    cell: str | None = None
    unit: float | None = None


@dataclass(frozen=True)
class Marker:
    """A name at a place. One that is `tentative` may be any text, and need not mean a port."""

    name: str
    at: Point
    outward: Point | None = None
    tentative: bool = False


@dataclass(frozen=True)
class CopperFile:
    """`source` names it in messages, and `read` says which cell and layers were taken.

    `bottom` is the bottom copper, where that is known.
    """

    name: str
    source: str
    read: str
    copper: MultiPolygon
    labels: tuple[Marker, ...] = ()
    parts: tuple[Marker, ...] = ()
    vias: tuple[Via, ...] = ()
    other_label_layers: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    bottom: MultiPolygon | None = None


def find_layer(wanted: str, present: Collection[str], what: str, source: str) -> str:
    """The layer of that name in any letter case. A bare GDS layer has the datatype 0."""
    by_key = {name.casefold(): name for name in present}
    for key in (wanted.casefold(), f"{wanted}/0"):
        if key in by_key:
            return by_key[key]
    remedy = f"Choose from {', '.join(present)}." if present else "Leave the option out."
    if present and not wanted[:1].isdigit():
        remedy = suggestion(wanted, present)
    raise InputError(f"{source} has no {what} on layer {wanted!r}. {remedy}")


def copper_layers(
    selection: Selection, present: Sequence[str], usual: str | None, source: str
) -> list[str]:
    """Those asked for, or the `usual` one, or the only one that holds shapes."""
    if selection.layers:
        return [find_layer(layer, present, "shapes", source) for layer in selection.layers]
    if usual is not None and usual in present:
        return [usual]
    if not present:
        raise InputError(f"{source} holds no shapes. Export the top copper again.")
    if len(rest := [layer for layer in present if layer != selection.via_layer]) == 1:
        return rest
    raise InputError(
        f"{source} has shapes on the layers {', '.join(present)}. Name the top copper with "
        f"--layer, such as --layer {present[0]}, and any plated holes with --via-layer."
    )
