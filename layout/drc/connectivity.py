"""The copper joins what the network joins, and nothing else.

A mesh of couplers is one conductor at DC, and stays so with most shorts and opens. So the check
is made piece by piece, against the joints that the topology asks for.
"""

from collections import Counter
from collections.abc import Iterator

import numpy as np
import shapely
from scipy.constants import c

from chequer.layout.drc.subject import (
    TOLERANCE,
    CopperLayer,
    Rule,
    Subject,
    Violation,
    place_of,
    too_small,
)
from chequer.layout.geometry.board import Board, Copper
from chequer.layout.geometry.merge import polygons_in

_WIDEST_SLOT = 0.05  # wavelengths


def connectivity_violations(subject: Subject) -> Iterator[Violation]:
    yield from _shapes(subject.board)
    yield from _joints(subject)
    yield from _ground(subject)
    yield from _pads_and_ports(subject)


def _shapes(board: Board) -> Iterator[Violation]:
    uses = Counter(piece.name for piece in board.copper if piece.net == "signal")
    for piece in board.copper:
        name, shape = repr(piece.name), piece.shape
        if shape.is_empty or not shape.is_valid:
            reason = "empty" if shape.is_empty else shapely.is_valid_reason(shape).split("[")[0]
            message = f"{name} is not a valid polygon ({reason.lower()}). Redraw it."
            yield Violation("shape", place_of(shape.envelope), message)
        elif piece.net == "signal":
            parts = polygons_in(shape)
            holes = [ring for part in parts for ring in part.interiors]
            if uses[piece.name] > 1:
                message = f"{uses[piece.name]} pieces are called {name}. Name them apart."
                yield Violation("shape", place_of(shape), message)
            if len(parts) > 1:
                message = f"{name} is in {len(parts)} parts. Join them."
                yield Violation("open", place_of(parts[-1]), message)
            elif len(holes) > piece.loops:
                message = f"{name} touches itself and closes a loop. Move its legs apart."
                yield Violation("short", place_of(holes[-1]), message)
            elif len(holes) < piece.loops:
                message = (
                    f"{name} has {len(holes)} of its {piece.loops} loops: an arm is broken, or "
                    "the arms have run together. Redraw it, or choose a thinner laminate."
                )
                yield Violation("open", place_of(shape), message)


def _joints(subject: Subject) -> Iterator[Violation]:
    board, made, wanted = subject.board, set(), Counter(subject.board.joints)
    for layer in subject.layers:
        for first, second, contact in _contacts(layer):
            pair = frozenset((first.name, second.name))
            names = f"{first.name!r} and {second.name!r}"
            if first.net != second.net or pair not in wanted:
                message = f"{names} touch, but the network does not join them. Move them apart."
                yield Violation("short", place_of(contact), message)
                continue
            made.add(pair)
            patches = sorted(polygons_in(contact), key=_span) or [contact]
            if len(patches) != wanted[pair]:
                message = f"{names} touch in {len(patches)} places, not {wanted[pair]}. Move them."
                rule: Rule = "short" if len(patches) > wanted[pair] else "open"
                yield Violation(rule, place_of(patches[0]), message)
            elif (span := _span(patches[0])) < board.fab.min_width - TOLERANCE:
                what, remedy = f"The joint of {names}", "Line them up."
                yield too_small("open", place_of(contact), what, span, board.fab.min_width, remedy)
    shapes = {piece.name: piece.shape for piece in board.copper if piece.net == "signal"}
    for joint in sorted(map(sorted, wanted.keys() - made)):
        names = " and ".join(map(repr, joint))
        drawn = [shapes[name] for name in joint if name in shapes and not shapes[name].is_empty]
        if len(drawn) == 2:
            gap = shapely.shortest_line(*drawn)
            message = f"{names} should join but are {gap.length * 1e3:.3g} mm apart. Close the gap."
            yield Violation("open", gap.coords[0], message, gap.length, 0.0)
        else:
            message = f"{names} should join, but are not both drawn as signal copper. Draw them."
            yield Violation("open", place_of(drawn[0]) if drawn else (0.0, 0.0), message)


def _contacts(layer: CopperLayer) -> Iterator[tuple[Copper, Copper, shapely.Geometry]]:
    """Each pair of touching pieces of which one or both carry signal, and where they touch."""
    pairs = layer.tree.query(layer.shapes, predicate="intersects")
    for i, j in sorted(pairs.T.tolist()):
        first, second = layer.pieces[i], layer.pieces[j]
        if i < j and "signal" in (first.net, second.net):
            yield first, second, layer.shapes[i] & layer.shapes[j]


def _span(contact: shapely.Geometry) -> float:
    return 2 * float(shapely.minimum_bounding_radius(contact))


def _ground(subject: Subject) -> Iterator[Violation]:
    top, plane = subject.top, subject.bottom.ground
    vias = shapely.multipoints(
        np.reshape([hole.centre for hole in subject.board.holes if hole.plated], (-1, 2))
    )
    shapely.prepare(vias)
    for island in top.ground.geoms:
        if not vias.intersects(island):
            name = top.pieces[top.tree.nearest(island.point_on_surface())].name
            yield Violation("ground", place_of(island), f"{name!r} has no via. Add one.")
    for island in sorted(plane.geoms, key=lambda part: part.area)[:-1]:
        message = "Bottom copper is cut off from the ground plane. Join it to the plane."
        yield Violation("ground", place_of(island), message)
    # A dipole's feed crosses its slot on purpose. Closing the arms' copper fills just that.
    reach = _WIDEST_SLOT * c / subject.board.frequency / 2
    arms = [piece.shape for piece in subject.bottom.pieces if piece.radiates]
    closed = [a.buffer(reach, join_style="mitre").buffer(-reach, join_style="mitre") for a in arms]
    plane = shapely.union_all([plane, *closed]) if arms else plane
    for piece, shape, backed in zip(top.pieces, top.shapes, plane.covers(top.shapes), strict=True):
        if piece.net == "signal" and not backed:
            bare = shape - plane.buffer(TOLERANCE)
            if not bare.is_empty:
                message = f"{piece.name!r} has no ground plane under it. Extend the plane."
                yield Violation("ground", place_of(bare), message)


def _pads_and_ports(subject: Subject) -> Iterator[Violation]:
    board = subject.board
    for part in board.parts:
        for pad in part.pads:
            layer = subject.top if pad.side == "top" else subject.bottom
            copper = layer.signal if pad.net == "signal" else layer.ground
            if not copper.covers(pad.shape.buffer(-TOLERANCE)):
                message = (
                    f"Pad {pad.number} of {part.reference} is not wholly on {pad.net} copper. "
                    "Move the part or the copper."
                )
                yield Violation("pad", place_of(pad.shape), message)
    lines = {piece.name: piece.shape for piece in board.copper if piece.net == "signal"}
    for port in board.ports:
        line = lines.get(port.copper)
        if line is None or not line.dwithin(shapely.Point(port.centre), TOLERANCE):
            message = f"Port {port.name} is not on its line {port.copper!r}. Move it there."
            yield Violation("port", port.centre, message)
