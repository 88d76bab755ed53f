"""The feed network alone, to be placed in another layout."""

from dataclasses import replace

import shapely
from shapely import LineString, Point

from chequer.layout.geometry.board import Board, Copper, Port

_BEYOND = 2e-6


def bare(board: Board) -> Board:
    """The board without fan-outs, connectors, radiators, screws, ground plane and lettering.

    The lines of a fan-out are all alike, so the board's response holds but for a common factor.
    A taper is there for a connector, and gives way to the plain line that it is matched to.
    """
    outside, inner = _beyond_the_ports(board) | board.fan_out, {p.name: p for p in board.core_ports}
    resistors = tuple(part for part in board.parts if part.kind == "resistor")
    lands = shapely.union_all([pad.shape for part in resistors for pad in part.pads])
    shapely.prepare(lands)
    ground = [
        piece
        for piece in board.copper
        if (piece.net, piece.side) == ("ground", "top") and lands.intersects(piece.shape)
    ]
    signal = [c for c in board.copper if c.net == "signal" and c.name not in outside]
    tapered = {port.copper: port for port in board.ports if port.tip}
    signal = [_straight(c, tapered[c.name]) if c.name in tapered else c for c in signal]
    grounded = shapely.union_all([piece.shape for piece in ground])
    shapely.prepare(grounded)
    return replace(
        board,
        copper=(*signal, *ground),
        joints=tuple(joint for joint in board.joints if not joint & outside),
        holes=tuple(hole for hole in board.holes if grounded.contains(Point(hole.centre))),
        parts=resistors,
        ports=tuple(inner.get(port.name, port) for port in board.ports),
        labels=(),
    )


def _straight(launch: Copper, port: Port) -> Copper:
    length = max((port.centre - shapely.get_coordinates(launch.shape)) @ port.outward)
    inner = [c - length * d for c, d in zip(port.centre, port.outward, strict=True)]
    line = LineString([port.centre, inner]).buffer(port.width / 2, cap_style="flat")
    return replace(launch, shape=line)


def _beyond_the_ports(board: Board) -> set[str]:
    """The signal pieces on the far side of a reference plane: those of the radiators."""
    inner = {port.copper for port in board.ports}
    probes = shapely.multipoints(
        [[c + _BEYOND * d for c, d in zip(p.centre, p.outward, strict=True)] for p in board.ports]
    )
    shapely.prepare(probes)
    found = {c.name for c in board.copper if c.net == "signal" and probes.intersects(c.shape)}
    while more := {name for j in board.joints if j & found for name in j} - found - inner:
        found |= more
    return found - inner
