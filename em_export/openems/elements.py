"""The elements that openEMS's XML is made of.

Coordinates are in micrometres. The board's z, x and y are the solver's X, Y and Z: openEMS
vectorises along Z, and runs nearly twice as fast when that is a long axis.
"""

from collections.abc import Sequence
from typing import Any
from xml.etree.ElementTree import Element, SubElement

Corner = tuple[float, float, float]


def number(value: Any) -> str:
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def add(parent: Element, tag: str, **attributes: Any) -> Element:
    return SubElement(parent, tag, {key: number(value) for key, value in attributes.items()})


def add_boxes(owner: Element, priority: int, boxes: Sequence[tuple[Corner, Corner]]) -> None:
    primitives = add(owner, "Primitives")
    for corners in boxes:
        element = add(primitives, "Box", Priority=priority)
        for tag, (x, y, z) in zip(("P1", "P2"), corners, strict=True):
            add(element, tag, X=z * 1e6, Y=x * 1e6, Z=y * 1e6)
