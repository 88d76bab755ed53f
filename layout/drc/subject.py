"""What every design rule reads, and what it reports."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely import MultiPolygon, STRtree

from chequer.layout.geometry.board import Board, Copper, Point, Side
from chequer.layout.geometry.merge import grown, united

TOLERANCE = 1e-6
"""A dimension may miss its rule by this much, which is about the chord error of an arc."""

Rule = Literal[
    "shape",
    "short",
    "open",
    "ground",
    "pad",
    "port",
    "width",
    "gap",
    "rf_spacing",
    "drill",
    "annular_ring",
    "hole_spacing",
    "edge_clearance",
    "launch",
    "part_overlap",
    "silkscreen",
]


@dataclass(frozen=True)
class Violation:
    """A broken rule. Lengths are in metres; a rule that is not about a length has None."""

    rule: Rule
    place: Point
    message: str
    measured: float | None = None
    required: float | None = None

    def __str__(self) -> str:
        x, y = self.place
        return f"{self.rule} at ({x * 1e3:.2f}, {y * 1e3:.2f}) mm: {self.message}"


def too_small(
    rule: Rule, place: Point, what: str, measured: float, required: float, remedy: str
) -> Violation:
    message = f"{what} is {measured * 1e3:.3f} mm, under {required * 1e3:.3f} mm. {remedy}"
    return Violation(rule, place, message, float(measured), required)


def place_of(geometry: shapely.Geometry) -> Point:
    """A point on the geometry, or the origin if it is empty."""
    if geometry.is_empty:
        return (0.0, 0.0)
    point = shapely.point_on_surface(geometry)
    return (point.x, point.y)


@dataclass(frozen=True)
class CopperLayer:
    """One side's copper, piece by piece and merged. `shapes` and `tree` follow `pieces`."""

    side: Side
    pieces: tuple[Copper, ...]
    shapes: NDArray[np.object_]
    tree: STRtree
    signal: MultiPolygon
    ground: MultiPolygon

    @cached_property
    def index(self) -> dict[str, int]:
        """Of each piece, by its name."""
        return {piece.name: k for k, piece in enumerate(self.pieces)}


@dataclass(frozen=True)
class Subject:
    """A board with its copper indexed."""

    board: Board
    top: CopperLayer
    bottom: CopperLayer

    @property
    def layers(self) -> tuple[CopperLayer, CopperLayer]:
        return self.top, self.bottom

    @cached_property
    def neighbours(self) -> dict[str, set[str]]:
        """The names of the pieces that the network joins to each piece, and its own."""
        found: dict[str, set[str]] = {}
        for joint in self.board.joints:
            for name in joint:
                found.setdefault(name, set()).update(joint)
        return found


def subject_of(board: Board) -> Subject:
    return Subject(board, _layer(board, "top"), _layer(board, "bottom"))


def _layer(board: Board, side: Side) -> CopperLayer:
    pieces = tuple(piece for piece in board.copper if piece.side == side)
    shapes = grown([piece.shape for piece in pieces])
    is_signal = np.array([piece.net == "signal" for piece in pieces], dtype=bool)
    signal, ground = united(shapes[is_signal]), united(shapes[~is_signal])
    shapely.prepare([signal, ground])
    return CopperLayer(side, pieces, shapes, STRtree(shapes), signal, ground)
