"""Rules for holes, the board's edge, the parts' bodies and the silkscreen."""

from collections.abc import Iterator

import numpy as np
import shapely
from shapely import STRtree

from chequer.layout.drc.subject import TOLERANCE, Subject, Violation, place_of, too_small
from chequer.layout.geometry.board import Board
from chequer.layout.geometry.lettering import lettering


def mechanical_violations(subject: Subject) -> Iterator[Violation]:
    if subject.board.holes:
        yield from _drills(subject.board)
        yield from _holes_in_copper(subject)
    yield from _edge(subject)
    yield from _bodies(subject.board)
    yield from _labels(subject)


def _drills(board: Board) -> Iterator[Violation]:
    fab, holes = board.fab, board.holes
    centres = shapely.points([hole.centre for hole in holes])
    radii = np.array([hole.diameter / 2 for hole in holes])
    to_edge = _depth_in(board.outline, centres) - radii
    for hole, wall in zip(holes, to_edge, strict=True):
        if hole.diameter < fab.min_drill - TOLERANCE:
            yield too_small(
                "drill", hole.centre, "The hole", hole.diameter, fab.min_drill, "Enlarge it."
            )
        if wall < fab.edge_clearance - TOLERANCE:
            what, remedy = "The distance from a hole to the edge", "Move it inwards."
            yield too_small("edge_clearance", hole.centre, what, wall, fab.edge_clearance, remedy)
    reach = radii + radii.max() + fab.min_hole_spacing
    for i, j in sorted(STRtree(centres).query(centres, "dwithin", reach).T.tolist()):
        wall = centres[i].distance(centres[j]) - radii[i] - radii[j]
        if i < j and wall < fab.min_hole_spacing - TOLERANCE:
            what, remedy = "The wall between two holes", "Move them apart."
            yield too_small(
                "hole_spacing", holes[i].centre, what, wall, fab.min_hole_spacing, remedy
            )


def _depth_in(area: shapely.Geometry, points: np.ndarray) -> np.ndarray:
    """How far inside `area` each point lies; zero if it is outside."""
    if area.is_empty or not len(points):
        return np.zeros(len(points))
    rings = shapely.get_rings(shapely.get_parts(area))
    nearest = rings[STRtree(rings).nearest(points)]
    return np.where(shapely.intersects(area, points), shapely.distance(nearest, points), 0.0)


def _holes_in_copper(subject: Subject) -> Iterator[Violation]:
    fab, holes = subject.board.fab, subject.board.holes
    centres = shapely.points([hole.centre for hole in holes])
    radii = np.array([hole.diameter / 2 for hole in holes])
    for layer in subject.layers:
        rings = np.maximum(_depth_in(layer.ground, centres) - radii, 0.0)
        for hole, ring in zip(holes, rings, strict=True):
            if hole.plated and ring < fab.min_annular_ring - TOLERANCE:
                what, remedy = f"The {layer.side} ring of a plated hole", "Enlarge its ground pad."
                yield too_small(
                    "annular_ring", hole.centre, what, ring, fab.min_annular_ring, remedy
                )
        near = layer.tree.query(centres, "dwithin", radii + fab.min_gap - TOLERANCE)
        for i, k in sorted(near.T.tolist()):
            hole, piece = holes[i], layer.pieces[k]
            if piece.net != "signal":
                continue
            gap = centres[i].distance(layer.shapes[k]) - radii[i]
            if gap > 0:
                what = f"The gap between a hole and {piece.name!r}"
                yield too_small("gap", hole.centre, what, gap, fab.min_gap, "Move the hole.")
            elif hole.plated:
                yield Violation("short", hole.centre, f"A via grounds {piece.name!r}. Move it.")
            else:
                yield Violation("open", hole.centre, f"A hole cuts {piece.name!r}. Move it.")


def _edge(subject: Subject) -> Iterator[Violation]:
    """Copper keeps clear of the edge, except under a connector, and never crosses it."""
    board, clearance = subject.board, subject.board.fab.edge_clearance
    footprints = [part.body & board.outline for part in board.parts if part.kind == "connector"]
    allowed = shapely.union_all([board.outline.buffer(-clearance), *footprints])
    # An outline's arcs and their offsets are both made of chords.
    allowed = allowed.buffer(5 * TOLERANCE, join_style="mitre")
    shapely.prepare(allowed)
    for layer in subject.layers:
        for k in np.flatnonzero(~allowed.covers(layer.shapes) & ~shapely.is_empty(layer.shapes)):
            excess, name = layer.shapes[k] - allowed, repr(layer.pieces[k].name)
            gap = excess.distance(board.outline.boundary) if board.outline.covers(excess) else 0.0
            what, remedy = f"The distance from {name} to the edge", "Enlarge the outline."
            yield too_small("edge_clearance", place_of(excess), what, gap, clearance, remedy)


def _bodies(board: Board) -> Iterator[Violation]:
    bodies = shapely.buffer(np.array([part.body for part in board.parts], dtype=object), -TOLERANCE)
    for i, j in sorted(STRtree(bodies).query(bodies, "intersects").T.tolist()):
        if i < j:
            names = f"{board.parts[i].reference} and {board.parts[j].reference}"
            message = f"{names} overlap. Move them apart."
            yield Violation("part_overlap", place_of(bodies[i] & bodies[j]), message)


def _labels(subject: Subject) -> Iterator[Violation]:
    """Lettering must be whole and visible: ink is not printed where there is no mask."""
    board = subject.board
    obstacles = STRtree(
        [part.body for part in board.parts]
        + [pad.shape for part in board.parts for pad in part.pads if pad.side == "top"]
        + [shapely.Point(hole.centre).buffer(hole.diameter / 2) for hole in board.holes]
    )
    for label in board.labels:
        ink = lettering(label)
        if ink.is_empty:
            continue
        if not board.outline.covers(ink):
            fault = "runs off the board"
        elif not board.masked_lines and subject.top.signal.intersects(ink):
            fault = "lies on bare copper"
        elif len(obstacles.query(ink, "intersects")):
            fault = "lies on a part or a hole"
        else:
            continue
        message = f"The label {label.text!r} {fault}. Move it or shorten it."
        yield Violation("silkscreen", label.centre, message)
