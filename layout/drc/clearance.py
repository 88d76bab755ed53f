"""Width, gap and RF spacing: how near the edges of the merged copper come to one another."""

from collections.abc import Iterator

import numpy as np
import shapely
from shapely import MultiPolygon, STRtree

from chequer.arrays import Indices, Real
from chequer.layout.drc.narrows import narrows
from chequer.layout.drc.subject import TOLERANCE, CopperLayer, Subject, Violation, too_small
from chequer.layout.geometry.board import Point
from chequer.layout.geometry.merge import polygons_in

_RF_TOLERANCE = 0.02  # of the spacing; half of it pays for simplifying the arcs


def clearance_violations(subject: Subject) -> Iterator[Violation]:
    board, fab = subject.board, subject.board.fab
    for layer in subject.layers:
        copper = MultiPolygon(polygons_in(layer.signal | layer.ground))
        necks = narrows(copper, fab.min_width - TOLERANCE, across_copper=True)
        for names, place, width in _worst_by_pieces(layer, necks):
            what, remedy = f"The width of {_listed(names)}", "Widen it, or choose a finer fab."
            yield too_small("width", place, what, width, fab.min_width, remedy)
        for names, place, gap in _worst_by_pieces(layer, narrows(copper, fab.min_gap - TOLERANCE)):
            remedy = "Widen it, or choose a finer fab."
            yield too_small("gap", place, _gap_between(names), gap, fab.min_gap, remedy)
    spacing = board.rf_spacing
    signal = subject.top.signal.simplify(_RF_TOLERANCE / 4 * spacing, preserve_topology=False)
    near = narrows(signal, (1 - _RF_TOLERANCE) * spacing)
    near = np.delete(near, _across_a_chip(subject, near), axis=0)
    for names, place, gap in _worst_by_pieces(subject.top, near):
        ring = len(names) == 1 and subject.top.pieces[subject.top.index[names[0]]].loops
        if not (ring or _bridged(subject, names) or _at_their_joint(subject, names, place)):
            remedy = "The lines will couple: move them apart, or choose a thinner laminate."
            yield too_small("rf_spacing", place, _gap_between(names), gap, spacing, remedy)


def _across_a_chip(subject: Subject, spans: Real) -> Indices:
    """Those within a divider or a load, which has to bring two lines to one small resistor."""
    top, found = subject.top, [np.empty(0, np.intp)]
    lines = STRtree(shapely.linestrings(spans))
    for part in subject.board.parts:
        if part.kind == "resistor" and all(pad.net == "signal" for pad in part.pads):
            own = top.tree.geometries[top.tree.query(part.body, "intersects")]
            near = lines.query(own[0], "dwithin", subject.board.rf_spacing)
            ends = shapely.dwithin(
                shapely.points(spans[near]),
                shapely.union_all(own),
                1e-6 + _RF_TOLERANCE * subject.board.rf_spacing,
            )
            found.append(near[ends.all(axis=1)])
    return np.concatenate(found)


def _listed(names: tuple[str, ...]) -> str:
    return " and ".join(map(repr, names))


def _gap_between(names: tuple[str, ...]) -> str:
    return f"The gap {'within' if len(names) == 1 else 'between'} {_listed(names)}"


def _at_their_joint(subject: Subject, names: tuple[str, ...], place: Point) -> bool:
    """Whether the gap is a notch where two pieces join, as beside the neck of a load."""
    if len(names) != 2 or names[1] not in subject.neighbours.get(names[0], ()):
        return False
    first, second = (subject.top.shapes[subject.top.index[name]] for name in names)
    return bool(shapely.dwithin(first & second, shapely.Point(place), subject.board.rf_spacing))


def _bridged(subject: Subject, names: tuple[str, ...]) -> bool:
    """Whether two pieces both join one that is too short to hold them `rf_spacing` apart."""
    if len(names) != 2:
        return False
    first, second = (subject.neighbours.get(name, set()) for name in names)
    top, spacing = subject.top, subject.board.rf_spacing
    ends = top.shapes[[top.index[name] for name in names]]
    return any(
        shapely.dwithin(*shapely.intersection(top.shapes[top.index[bridge]], ends), spacing)
        for bridge in first & second
        if bridge in top.index and bridge not in names
    )


def _worst_by_pieces(layer: CopperLayer, spans: Real) -> list[tuple[tuple[str, ...], Point, float]]:
    """The shortest of the `spans` for each piece, or pair of pieces, on which they end."""
    if not len(spans):
        return []
    lengths = np.linalg.norm(spans[:, 1] - spans[:, 0], axis=1)
    owners = layer.tree.nearest(shapely.points(spans.reshape(-1, 2))).reshape(-1, 2)
    worst: dict[tuple[str, ...], tuple[Point, float]] = {}
    for k in np.argsort(lengths, kind="stable"):
        names = tuple(sorted({layer.pieces[owner].name for owner in owners[k]}))
        x, y = spans[k].mean(axis=0)
        worst.setdefault(names, ((float(x), float(y)), float(lengths[k])))
    return [(names, *worst[names]) for names in sorted(worst)]
