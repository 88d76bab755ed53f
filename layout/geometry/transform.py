"""Moving and gathering drawings."""

from collections.abc import Iterable
from dataclasses import replace
from typing import TypeVar

import numpy as np
import shapely

from chequer.layout.geometry.board import Drawing, Point

Geometry = TypeVar("Geometry")


def moved(drawing: Drawing, origin: Point, turned: bool = False) -> Drawing:
    """The drawing with its origin at `origin`, after half a turn if `turned`, on a 1 nm grid."""
    sign = -1 if turned else 1

    def point(xy: Point) -> Point:
        return round(origin[0] + sign * xy[0], 9), round(origin[1] + sign * xy[1], 9)

    def shape(geometry: Geometry) -> Geometry:
        return shapely.transform(geometry, lambda xy: np.round(origin + sign * xy, 9))

    return Drawing(
        copper=tuple(replace(piece, shape=shape(piece.shape)) for piece in drawing.copper),
        holes=tuple(replace(hole, centre=point(hole.centre)) for hole in drawing.holes),
        parts=tuple(
            replace(
                part,
                centre=point(part.centre),
                rotation_deg=(part.rotation_deg + 180 * turned) % 360,
                pads=tuple(replace(pad, shape=shape(pad.shape)) for pad in part.pads),
                body=shape(part.body),
            )
            for part in drawing.parts
        ),
        ports=tuple(
            replace(
                port,
                centre=point(port.centre),
                outward=(sign * port.outward[0], sign * port.outward[1]),
            )
            for port in drawing.ports
        ),
        labels=tuple(replace(label, centre=point(label.centre)) for label in drawing.labels),
    )


def gathered(drawings: Iterable[Drawing]) -> Drawing:
    """All the drawings as one."""
    every = list(drawings)
    return Drawing(
        copper=tuple(piece for drawing in every for piece in drawing.copper),
        holes=tuple(hole for drawing in every for hole in drawing.holes),
        parts=tuple(part for drawing in every for part in drawing.parts),
        ports=tuple(port for drawing in every for port in drawing.ports),
        labels=tuple(label for drawing in every for label in drawing.labels),
    )
