"""A board's layers, merged once so that every file carries the same polygons."""

from dataclasses import dataclass
from functools import cached_property

import shapely
from shapely import MultiPolygon

from chequer.layout.geometry.board import Board, Side
from chequer.layout.geometry.mask import mask_openings, silkscreen
from chequer.layout.geometry.merge import merged
from chequer.layout.writers.contours import Contour, contours, cut_in_contours, ring_of, snapped


@dataclass(frozen=True)
class Film:
    """One layer in nanometres: whole, as simple polygons, and as Gerber regions."""

    shape: MultiPolygon

    @cached_property
    def contours(self) -> tuple[Contour, ...]:
        return contours(self.shape)

    @cached_property
    def regions(self) -> tuple[Contour, ...]:
        return cut_in_contours(self.shape)


@dataclass(frozen=True)
class Artwork:
    """Each layer is worked out when it is first asked for."""

    board: Board

    @cached_property
    def outline(self) -> Contour:
        return ring_of(snapped(self.board.outline).geoms[0])

    @cached_property
    def top_copper(self) -> Film:
        return self._copper("top")

    @cached_property
    def bottom_copper(self) -> Film:
        return self._copper("bottom")

    @cached_property
    def top_mask(self) -> Film:
        """The openings, as in a Gerber file."""
        return Film(snapped(self._top_openings))

    @cached_property
    def bottom_mask(self) -> Film:
        return Film(snapped(mask_openings(self.board, "bottom")))

    @cached_property
    def silkscreen(self) -> Film:
        return Film(snapped(silkscreen(self.board, self._top_openings)))

    @cached_property
    def _top_openings(self) -> MultiPolygon:
        return mask_openings(self.board, "top")

    def _copper(self, side: Side) -> Film:
        """A fab plates any hole that has copper at its rim, so ground draws back from the rest."""
        board = self.board
        reliefs = shapely.union_all(
            [
                shapely.Point(hole.centre).buffer(hole.diameter / 2 + board.fab.edge_clearance)
                for hole in board.holes
                if not hole.plated
            ]
        )
        shapes = [
            piece.shape - reliefs if piece.net == "ground" else piece.shape
            for piece in board.copper
            if piece.side == side
        ]
        return Film(snapped(merged(shapes)))
