"""Silkscreen text as polygons, in the DejaVu Sans Bold that comes with matplotlib."""

from functools import lru_cache, reduce
from pathlib import Path

import matplotlib
import numpy as np
import shapely
from matplotlib.font_manager import FontProperties, get_font
from matplotlib.path import Path as Outline
from matplotlib.textpath import TextToPath
from shapely import MultiPolygon, affinity

from chequer.layout.geometry.board import Label
from chequer.layout.geometry.merge import polygons_in

_FONT = Path(matplotlib.get_data_path()) / "fonts" / "ttf" / "DejaVuSans-Bold.ttf"
_CAPITAL_HEIGHT = 0.729 * TextToPath.FONT_SCALE


@lru_cache(maxsize=2048)
def lettering(label: Label) -> MultiPolygon:
    """The ink of a label, on one line. `label.height` is the height of a capital."""
    ink = affinity.scale(_unit_ink(label.text), label.height, label.height, origin=(0, 0))
    if label.rotation_deg:
        ink = affinity.rotate(ink, label.rotation_deg, origin=(0, 0))
    return affinity.translate(ink, *label.centre)


def text_width(text: str, height: float) -> float:
    """How long `text` is when its capitals are `height` tall."""
    return height * _unit_width(text)


def printable(text: str) -> str:
    """`text` on one line, with a question mark for each character that the font lacks."""
    known = get_font(str(_FONT)).get_charmap()
    line = " ".join(text.split())
    return "".join(c if c.isprintable() and ord(c) in known else "?" for c in line)


@lru_cache(maxsize=2048)
def _unit_width(text: str) -> float:
    ink = _unit_ink(text)
    return 0.0 if ink.is_empty else ink.bounds[2] - ink.bounds[0]


@lru_cache(maxsize=2048)
def _unit_ink(text: str) -> MultiPolygon:
    """Text with capitals one unit tall, centred on the origin."""
    if not (line := printable(text)):
        return MultiPolygon()
    font = FontProperties(fname=_FONT)
    vertices, codes = TextToPath().get_text_path(font, line, ismath=False)
    contours = Outline(vertices, codes).to_polygons() if len(vertices) else []
    rings = [np.asarray(contour, dtype=float) / _CAPITAL_HEIGHT for contour in contours]
    areas = [shapely.Polygon(ring).buffer(0) for ring in rings if len(ring) > 3]
    ink = MultiPolygon(polygons_in(reduce(shapely.symmetric_difference, areas, MultiPolygon())))
    if ink.is_empty:
        return ink
    left, _, right, _ = ink.bounds
    return affinity.translate(ink, -(left + right) / 2, -0.5)
