"""The items of KiCad's files, in the format of version 6, which later versions also read.

Copper is drawn as pads of any shape. They carry a net, and unlike zones they keep their outline
when the user refills the board.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import shapely
from numpy.typing import ArrayLike
from shapely import Polygon

from chequer.arrays import Real
from chequer.layout.geometry.board import Hole, Part, Point
from chequer.layout.geometry.merge import Geometries, polygons_in
from chequer.layout.writers.contours import contours_of_each, each_snapped
from chequer.layout.writers.names import kicad_string

VERSION = 20211014
COPPER = {"top": "F.Cu", "bottom": "B.Cu"}
MASK = {"top": "F.Mask", "bottom": "B.Mask"}


def mm(metres: float) -> str:
    return f"{round(metres * 1e3, 6) + 0.0:.6f}".rstrip("0").rstrip(".")


def block(head: str, items: Iterable[str]) -> str:
    """A list with each of its items on lines of their own."""
    body = "".join("\n  " + item.replace("\n", "\n  ") for item in items)
    return f"({head}{body}\n)"


@lru_cache
def _mirror_and_turn(degrees: float) -> Real:
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return np.array([[cos, sin], [sin, -cos]])


@dataclass(frozen=True)
class Datum:
    """KiCad's coordinates, y downwards, about `origin` and turned with a footprint."""

    origin: Point
    rotation_deg: float = 0.0

    def local(self, points: ArrayLike) -> Real:
        return (np.asarray(points, float) - self.origin) @ _mirror_and_turn(self.rotation_deg)

    def xy(self, point: ArrayLike) -> str:
        return " ".join(map(mm, self.local(point).tolist()))

    def at(self, point: ArrayLike) -> str:
        """A pad's place is in its footprint's frame, but its angle is in the board's."""
        angle = f" {self.rotation_deg:g}" if self.rotation_deg else ""
        return f"(at {self.xy(point)}{angle})"

    def pts(self, points: ArrayLike) -> str:
        """One formatting call, since a board has up to millions of points."""
        numbers = np.round(self.local(points) * 1e3, 6) + 0.0
        rows, rest = divmod(len(numbers), 4)
        pair = " (xy %.6f %.6f)"
        pattern = f"\n {pair * 4}" * rows + pair * rest
        return f"(pts{pattern % tuple(numbers.ravel().tolist())})"


def areas(frame: Datum, kind: str, rings: Iterable[ArrayLike], layer: str) -> Iterator[str]:
    """Filled `gr_poly` or `fp_poly` items, from contours in nanometres."""
    for ring in rings:
        points = frame.pts(np.asarray(ring) * 1e-9)
        yield f'({kind} {points} (layer "{layer}") (width 0) (fill solid))'


def outlines(frame: Datum, kind: str, shape: shapely.Geometry, layer: str) -> Iterator[str]:
    width = 0.05 if layer.endswith("CrtYd") else 0.1
    for polygon in polygons_in(shape):
        points = frame.pts(polygon.exterior.coords[:-1])
        yield f'({kind} {points} (layer "{layer}") (width {width}) (fill none))'


def text(frame: Datum, kind: str, words: str, at: Point, size: float, hide: bool = False) -> str:
    """A footprint's text, on the fabrication layer."""
    font = f"(effects (font (size {mm(size)} {mm(size)}) (thickness {mm(0.15 * size)})))"
    place = f'(at {frame.xy(at)}) (layer "F.Fab"){" hide" * hide}'
    return f"(fp_text {kind} {kicad_string(words)} {place} {font})"


def ordering(part: Part) -> Iterator[str]:
    yield f'(property "Manufacturer" {kicad_string(part.manufacturer)})'
    yield f'(property "MPN" {kicad_string(part.part_number)})'


def pads(
    frame: Datum, shapes: Sequence[Polygon], labels: Iterable[tuple[str, Iterable[str], str]]
) -> Iterator[str]:
    """A rectangle for each shape that is one and stands square in the frame; else a custom pad.

    `labels` are each pad's number, its layers, and any further text.
    """
    polygons = np.array(shapes, object)
    boxes = shapely.bounds(shapely.transform(polygons, frame.local))
    sides, area = boxes[:, 2:] - boxes[:, :2], shapely.area(polygons)
    square = area >= (1 - 1e-6) * sides.prod(axis=1)
    middles = shapely.get_coordinates(shapely.centroid(polygons))
    custom = iter(_custom(frame, polygons[~square]) if not square.all() else ())
    for (number, layers, extra), plain, middle, (width, height) in zip(
        labels, square.tolist(), middles, sides.tolist(), strict=True
    ):
        names = " ".join(f'"{layer}"' for layer in layers)
        tail = f"(layers {names}) (zone_connect 2) {extra}".rstrip()
        if plain:
            size = f"(size {mm(width)} {mm(height)})"
            yield f'(pad "{number}" smd rect {frame.at(middle)} {size} {tail})'
        else:
            place, parts = next(custom)
            yield block(
                f'pad "{number}" smd custom {place} {tail}',
                ["(options (clearance outline) (anchor circle))", block("primitives", parts)],
            )


def _custom(frame: Datum, polygons: Geometries) -> Iterator[tuple[str, list[str]]]:
    """Each pad's anchor, which is a circle well inside it, and its polygons."""
    tolerance = shapely.area(polygons) / shapely.length(polygons) / 2
    radii = shapely.maximum_inscribed_circle(polygons, tolerance)
    anchors = shapely.get_coordinates(radii)[::2].round(6).tolist()
    for anchor, radius, rings in zip(
        anchors,
        shapely.length(radii).tolist(),
        contours_of_each(each_snapped(polygons)),
        strict=True,
    ):
        own, size = Datum((anchor[0], anchor[1]), frame.rotation_deg), mm(round(radius, 6))
        parts = [f"(gr_poly {own.pts(ring * 1e-9)} (width 0) (fill yes))" for ring in rings]
        yield f"{frame.at(anchor)} (size {size} {size})", parts


def drilled_pad(frame: Datum, number: str, hole: Hole, ring: float, extra: str = "") -> str:
    """Its mask opening, if it has one, is drawn separately."""
    size = mm(hole.diameter + 2 * ring * hole.plated)
    kind = f'"{number}" thru_hole' if hole.plated else '"" np_thru_hole'
    tail = f" (zone_connect 2) {extra}".rstrip() if hole.plated else ""
    return (
        f"(pad {kind} circle {frame.at(hole.centre)} (size {size} {size}) "
        f'(drill {mm(hole.diameter)}) (layers "*.Cu"){tail})'
    )
