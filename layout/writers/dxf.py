"""DXF in millimetres: closed polylines without holes, and a circle for each drill."""

import re
from io import StringIO
from pathlib import Path

import numpy as np
from ezdxf import units
from ezdxf.document import Drawing
from ezdxf.filemanagement import new

from chequer.arrays import Real
from chequer.layout.writers.artwork import Artwork
from chequer.layout.writers.contours import nanometres

_COLOURS = {
    "TOP_COPPER": 1,
    "BOTTOM_COPPER": 5,
    "DRILL": 3,
    "DRILL_UNPLATED": 4,
    "OUTLINE": 7,
    "PORTS": 2,
}
_PORT_TEXT_HEIGHT = 1.5  # mm
_STAMPS = (
    (r"(\$TDU?(?:CREATE|UPDATE)\n 40\n).*", r"\g<1>2451545.0"),
    (r"(\$(?:FINGERPRINT|VERSION)GUID\n  2\n).*", r"\g<1>{00000000-0000-0000-0000-000000000000}"),
    (r" @ \d{4}-\d\d-\d\dT.*", ""),
)


def write_dxf(artwork: Artwork, path: Path) -> None:
    board = artwork.board
    drawing = new("R2010", units=units.MM)
    for layer, colour in _COLOURS.items():
        drawing.layers.add(layer, color=colour)
    space = drawing.modelspace()
    polylines = [
        (layer, contour / 1e6)
        for layer, contours in (
            ("OUTLINE", (artwork.outline,)),
            ("BOTTOM_COPPER", artwork.bottom_copper.contours),
            ("TOP_COPPER", artwork.top_copper.contours),
        )
        for contour in contours
    ]
    for layer, _ in polylines:
        space.add_lwpolyline([(0, 0)], close=True, dxfattribs={"layer": layer})
    for hole in board.holes:
        layer = "DRILL" if hole.plated else "DRILL_UNPLATED"
        x, y, diameter = (nanometres([*hole.centre, hole.diameter]) / 1e6).tolist()
        space.add_circle((x, y), diameter / 2, dxfattribs={"layer": layer})
    for port in board.ports:
        place = {"layer": "PORTS", "insert": (nanometres(port.centre) / 1e6).tolist()}
        space.add_text(port.name, height=_PORT_TEXT_HEIGHT, dxfattribs=place)
    low, high = artwork.outline.min(axis=0) / 1e6, artwork.outline.max(axis=0) / 1e6
    space.reset_extents((*low, 0), (*high, 0))
    drawing.set_modelspace_vport(1.1 * float(max(high - low)), tuple((low + high) / 2))
    first, *rest = _reproducible_text(drawing).split(_vertices(np.zeros((1, 2))))
    filled = (_vertices(points) + after for (_, points), after in zip(polylines, rest, strict=True))
    path.write_bytes("".join([first, *filled]).encode("utf-8"))


def _vertices(points: Real) -> str:
    """Those of a closed polyline. ezdxf makes an object of each number, which is far slower."""
    tags = " 10\n%r\n 20\n%r\n" * len(points) % tuple(points.ravel().tolist())
    return f"AcDbPolyline\n 90\n{len(points)}\n 70\n1\n{tags}"


def _reproducible_text(drawing: Drawing) -> str:
    """ezdxf stamps the time and new GUIDs, and lists its classes in the order of a set."""
    for entity_type in sorted(drawing.entitydb.dxf_types_in_use()):
        drawing.classes.add_class(entity_type)
    stream = StringIO()
    drawing.write(stream)
    text = stream.getvalue()
    for stamp, fixed in _STAMPS:
        text = re.sub(stamp, fixed, text)
    return text
