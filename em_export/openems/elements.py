"""The elements that openEMS's XML is made of.

Coordinates are in micrometres. The board's z, x and y are the solver's X, Y and Z: openEMS
vectorises along Z, and runs nearly twice as fast when that is a long axis.
"""

from collections.abc import Sequence
from html import escape
from itertools import chain
from typing import Any
from xml.etree.ElementTree import Element, SubElement

import numpy as np

Corner = tuple[float, float, float]


def number(value: Any) -> str:
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def add(parent: Element, tag: str, **attributes: Any) -> Element:
    return SubElement(parent, tag, {key: number(value) for key, value in attributes.items()})


def add_boxes(owner: Element, priority: int, boxes: Sequence[tuple[Corner, Corner]]) -> None:
    """As ready-made text, since a board has tens of thousands."""
    point = 'X="%.12g" Y="%.12g" Z="%.12g" />'
    box = f'\n<Box Priority="{priority}">\n<P1 {point}\n<P2 {point}\n</Box>'
    numbers = np.fromiter(chain.from_iterable(chain.from_iterable(boxes)), float, 6 * len(boxes))
    numbers = 1e6 * numbers.reshape(-1, 3)[:, [2, 0, 1]]
    text = (box * len(boxes)) % tuple(numbers.ravel().tolist())
    add(owner, "Primitives").text = text and text + "\n"


def markup(element: Element) -> str:
    """With each element on a line of its own. Their text is markup already, or numbers."""
    pairs = (f' {key}="{escape(value)}"' for key, value in element.items())
    head = f"<{element.tag}{''.join(pairs)}"
    inner = element.text or "".join(f"\n{markup(child)}" for child in element) + "\n" * bool(
        len(element)
    )
    return f"{head}>{inner}</{element.tag}>" if inner else f"{head} />"
