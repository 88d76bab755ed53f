"""The solver-neutral model: a coupler, a tile or a whole board, ready for any field solver."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely
from scipy.constants import c
from shapely import MultiPolygon, Polygon, box

from chequer.arrays import Real
from chequer.layout.assembly.drawing import draw_pieces, node_places
from chequer.layout.circuit import sweep
from chequer.layout.components.branchline import Branchline
from chequer.layout.components.divider import Divider
from chequer.layout.components.load import Load
from chequer.layout.components.track import Straight
from chequer.layout.geometry.board import Board, Drawing, Hole, Part, Point
from chequer.layout.geometry.merge import merged, polygons_in
from chequer.layout.models.line import Medium, guided_wavelength, width_for
from chequer.layout.plan import Component, Piece, Plan
from chequer.layout.technology.fab import FabProfile

PROBE_DISTANCE = 7.0
"""Substrate heights from a port's reference plane to where its line's mode is clean."""
_LEAD = 24.0  # substrate heights of line beyond each reference plane
_AIR = 0.3  # free-space wavelengths beside and above the copper
_NEAR = 12.0  # substrate heights within which ground copper is kept
_PORTS = {Branchline: 4, Divider: 3, Load: 1}

Bounds = tuple[float, float, float, float]


@dataclass(frozen=True)
class LinePort:
    """A line that runs from the reference plane at `centre` out to the wall of the domain.

    `outward` is +1 if it leaves towards +y, and −1 if towards −y.
    """

    name: str
    centre: Point
    outward: int
    width: float

    def line(self, wall: float) -> Polygon:
        x, y = self.centre
        return box(x - self.width / 2, y, x + self.width / 2, wall)


@dataclass(frozen=True)
class Lumped:
    """A resistive sheet that bridges the gap between two lands.

    Its current runs along `axis`: 0 for x, as in a divider, and 1 for y, as in a load.
    """

    name: str
    gap: Polygon
    resistance: float
    axis: int = 1


@dataclass(frozen=True)
class Body:
    """A board that radiates: finite, and with air all round it.

    `slab` is the bounds of the laminate, and `ground` its bottom copper. `cavities` are the
    bounds of patches, and `ringing` the periods for which the radiators ring.
    """

    slab: Bounds
    ground: MultiPolygon
    floor: float
    cavities: tuple[Bounds, ...]
    ringing: float


@dataclass(frozen=True)
class Structure:
    """Copper on a grounded slab, in metres.

    The ground is the plane z = 0 and the copper lies at the substrate's height. Slab and ground
    fill `domain` (left, bottom, right, top), with air above them up to z = `ceiling`. The four
    walls and the ceiling absorb. `copper` includes the ports' lines, out to the walls.
    S-parameters refer to the ports' reference planes.

    With a `body`, the air reaches down to its `floor`, which absorbs too. Unless its slab runs on
    to the wall, each port's line then ends in 50 Ω near the slab's lower edge.
    """

    name: str
    medium: Medium
    copper: MultiPolygon
    vias: tuple[Hole, ...]
    resistors: tuple[Lumped, ...]
    ports: tuple[LinePort, ...]
    domain: Bounds
    ceiling: float
    sweep: tuple[float, float, int]
    """The lowest and highest frequency, and the number of points."""
    core: Bounds
    """The bounds of the copper without the ports' lines."""
    body: Body | None = None
    radiates: bool = False

    @property
    def frequencies(self) -> Real:
        return np.linspace(*self.sweep)


def board_structure(board: Board) -> Structure:
    """The whole board, with its lines continued in place of the connectors."""
    ports = [LinePort(p.name, p.centre, round(p.outward[1]), p.width) for p in board.ports]
    return structure_of(board.name, medium_of(board), near_the_lines(board), ports)


def medium_of(board: Board) -> Medium:
    return Medium(board.substrate, board.frequency, board.masked_lines, board.etch)


def near_the_lines(board: Board) -> Drawing:
    """The top side, without ground copper far from every line, such as the pads of the screws."""
    top = [piece for piece in board.copper if piece.side == "top"]
    signal = shapely.STRtree([piece.shape for piece in top if piece.net == "signal"])
    reach = _NEAR * board.substrate.height
    screws = np.reshape([hole.centre for hole in board.holes if hole.diameter > 2.5e-3], (-1, 2))
    near = tuple(
        piece
        for piece in top
        if signal.query(piece.shape, "dwithin", reach).size
        and not shapely.contains_xy(piece.shape, screws).any()
    )
    return Drawing(near, board.holes, board.parts)


def open_ends(pieces: Sequence[Piece]) -> list[tuple[str, Point, int]]:
    """The `node_places` that no other of the pieces joins, from top left to bottom right."""
    ends = [end for piece in pieces for end in node_places(piece)]
    nodes = [node for node, _, _ in ends]
    return sorted((e for e in ends if nodes.count(e[0]) == 1), key=lambda e: (-e[2], e[1][0]))


def pieces_structure(name: str, plan: Plan, pieces: Sequence[Piece]) -> Structure:
    """Some pieces on their own, with a port on each node that they leave open.

    Ports are named after their nodes, and run from the top left to the bottom right. The first
    piece is moved to the origin, so that equal tiles make equal structures.
    """
    x, y = pieces[0].origin
    shifted = [
        replace(p, origin=(round(p.origin[0] - x, 9), round(p.origin[1] - y, 9))) for p in pieces
    ]
    ports = [LinePort(*end, width_for(plan.medium)) for end in open_ends(shifted)]
    drawing = draw_pieces(replace(plan, pieces=tuple(shifted), antennas=()))
    return structure_of(name, plan.medium, drawing, ports, len(plan.ports))


def component_structure(name: str, medium: Medium, component: Component) -> Structure:
    count = next((n for kind, n in _PORTS.items() if isinstance(component, kind)), 2)
    piece = Piece(name, component, (0.0, 0.0), tuple("1234"[:count]))
    return pieces_structure(name, Plan(medium, FabProfile(), (), ()), [piece])


def line_structure(medium: Medium) -> Structure:
    """A plain line, whose probes lie an odd number of quarter waves apart."""
    length = 0.75 * guided_wavelength(medium) - 2 * PROBE_DISTANCE * medium.substrate.height
    while length < 4 * medium.substrate.height:
        length += guided_wavelength(medium) / 2
    line = Straight(width_for(medium), round(length, 6))
    return component_structure("line", medium, line)


def structure_of(
    name: str, medium: Medium, drawing: Drawing, ports: Sequence[LinePort], board_ports: int = 0
) -> Structure:
    drawn = [piece.shape for piece in drawing.copper]
    left, bottom, right, top = shapely.total_bounds(drawn).tolist()
    air, lead = _AIR * c / medium.frequency, _LEAD * medium.substrate.height
    domain = left - air, bottom - lead, right + air, top + lead
    lines = [port.line(domain[3] if port.outward > 0 else domain[1]) for port in ports]
    # `merged` grows every piece by a few nanometres, which must not pass the walls.
    copper = MultiPolygon(polygons_in(shapely.clip_by_rect(merged([*drawn, *lines]), *domain)))
    frequencies = sweep(medium.frequency, board_ports or len(ports))
    return Structure(
        name=name,
        medium=medium,
        copper=copper,
        vias=tuple(h for h in drawing.holes if h.plated and shapely.contains_xy(copper, *h.centre)),
        resistors=tuple(_lumped(part) for part in drawing.parts if part.kind == "resistor"),
        ports=tuple(ports),
        domain=domain,
        ceiling=medium.substrate.height + air,
        sweep=(float(frequencies[0]), float(frequencies[-1]), len(frequencies)),
        core=(left, bottom, right, top),
    )


def _lumped(part: Part) -> Lumped:
    """As wide as the chip, between the facing edges of its lands."""
    assert part.resistance is not None
    axis, bounds = round(part.rotation_deg / 90) % 2, list(part.body.bounds)
    bounds[axis::2] = sorted(edge for pad in part.pads for edge in pad.shape.bounds[axis::2])[1:3]
    return Lumped(part.reference, box(*bounds), part.resistance, axis)
