"""Rows, channels and meanders, written down as pieces from the elements to the subarray ports."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from chequer.layout.circuit import scatter
from chequer.layout.components.branchline import Branchline
from chequer.layout.components.track import Jog, Meander, Straight
from chequer.layout.models.line import at_design
from chequer.layout.placement.columns import Row
from chequer.layout.placement.graph import Graph
from chequer.layout.placement.layers import Item
from chequer.layout.plan import Piece, tile_name
from chequer.layout.routing.bands import Band
from chequer.layout.routing.channels import Channel
from chequer.layout.sizing.dividers import split_db
from chequer.layout.template import Template
from chequer.network.response import Place

Meanders = Mapping[tuple[Band, int], tuple[Meander, float]]


@dataclass
class _Pen:
    """The end of a wire as far as it is drawn."""

    name: str
    x: float
    y: float
    node: str
    drawn: int = 0
    tile: Place | None = None
    fan_out: bool = False

    def draw(self, line: Straight | Jog | Meander, most_extra: float | None = None) -> Piece:
        self.drawn += 1
        kind = "line" if isinstance(line, Straight) else type(line).__name__.lower()
        nodes = self.node, f"{self.name} node {self.drawn}"
        name, origin = f"{self.name} {kind} {self.drawn}", (self.x, self.y)
        self.x = round(self.x + (line.offset if isinstance(line, Jog) else 0), 9)
        self.y, self.node = round(self.y - line.length, 9), nodes[1]
        most = None if self.fan_out else most_extra
        return Piece(name, line, origin, nodes, False, self.tile, None, most, self.fan_out)

    def down_to(self, y: float, width: float) -> list[Piece]:
        return [self.draw(Straight(width, round(self.y - y, 9)))] if self.y - y > 1e-10 else []


def pieces_of(
    graph: Graph,
    rows: Sequence[Row],
    beside: Sequence[Band],
    channels: Sequence[Channel],
    meanders: Meanders,
    template: Template,
    *,
    radiators: bool,
) -> list[Piece]:
    """The elements are at y = 0. A tile is a part, its loads, and the lines just above it."""
    width, y, pieces = template.spacing.width, 0.0, list[Piece]()
    pens: dict[int, _Pen] = {}
    for item, (x,) in zip(rows[0].items, rows[0].slots, strict=True):
        node = str(item.port)
        if not radiators:
            node = f"{item.port} feed"
            nodes, fan_out = (node, str(item.port)), channels[0].fan_out
            pieces.append(
                Piece(f"{item.port} launch", template.launch, (x, y), nodes, True, fan_out=fan_out)
            )
        if (wire := item.below[0][1]) is not None:
            pens[wire] = _Pen(graph.wires[wire].name, x, y, node)
        else:
            idle = _Pen(f"{item.port} idle", x, y, node)
            pieces += idle.down_to(-template.spacing.lead, width)
            pieces.append(Piece(f"{item.port} load", template.load, (x, idle.y), (idle.node,)))
    for channel, row, band in zip(channels, rows[1:], beside[1:], strict=True):
        tiles = {w: i.junction.tile for i in row.items if i.junction for _, w in i.above}
        own = (meanders.get((channel.band, lane.wire)) for lane in channel.band.lanes)
        humps = max((meander[0].humps for meander in own if meander), default=0)
        to_humps, to_jogs, height = channel.depths(humps)
        for crossing in channel.crossings:
            pen, bends = pens[crossing.wire], list[tuple[float, Jog | Meander, float | None]]()
            if (tile := tiles.get(crossing.wire)) or channel.fan_out:
                pieces += pen.down_to(y, width)
            pen.tile, pen.fan_out = tile, channel.fan_out
            if crossing.jog:
                bends.append((to_jogs + crossing.turn, crossing.jog, None))
            if meander := meanders.get((channel.band, crossing.wire)):
                unused = 2 * channel.band.radius * (humps - meander[0].humps)
                bends.append((to_humps + unused, *meander))
            for depth, line, most in sorted(bends, key=lambda bend: bend[0]):
                pieces += [*pen.down_to(y - depth, width), pen.draw(line, most)]
            if pen.tile or pen.fan_out or row.items[0].port:
                pieces += pen.down_to(y - height, width)
            pen.fan_out = False
        y = round(y - height, 9)
        for item, xs in zip(row.items, row.slots, strict=True):
            wire = item.above[0][1]
            if item.part is not None:
                pieces += _part(item, xs, y, pens, graph, template)
            elif item.port is not None and wire is not None:
                nodes, fan_out = (pens[wire].node, item.port), channel.fan_out
                pieces.append(
                    Piece(
                        f"{item.port} launch", template.launch, (xs[0], y), nodes, fan_out=fan_out
                    )
                )
            elif wire is not None and (meander := meanders.get((band, wire))):
                pieces += pens[wire].down_to(y - (row.height - meander[0].length) / 2, width)
                pieces.append(pens[wire].draw(*meander))
        y = round(y - row.height, 9)
    return pieces


def _part(
    item: Item,
    xs: Sequence[float],
    y: float,
    pens: dict[int, _Pen],
    graph: Graph,
    template: Template,
) -> Iterator[Piece]:
    """The part and its loads. It ends the wires above it, and begins those below."""
    junction, part, medium = item.junction, item.part, template.medium
    assert junction is not None and part is not None
    (row, lane), bottom, loads = junction.tile, round(y - part.length, 9), []
    nodes: tuple[list[str], list[str]] = [], []
    for side, (ends, level) in enumerate(((item.above, y), (item.below, bottom))):
        for slot, wire in ends:
            if wire is None:
                node = f"{tile_name(row, lane + slot)} {('input', 'output')[side]}"
                place = xs[slot], level
                loads.append(
                    Piece(f"{node} load", template.load, place, (node,), not side, junction.tile)
                )
            elif side:
                node = f"{graph.wires[wire].name} node 0"
                pens[wire] = _Pen(graph.wires[wire].name, xs[slot], level, node)
            else:
                node = pens.pop(wire).node
            nodes[side].append(node)
    if isinstance(part, Branchline):
        name, ratio = f"{junction.name} coupler", junction.ratio_db
        yield Piece(name, part, (xs[0], y), (*nodes[0], *nodes[1]), False, junction.tile, ratio)
    else:
        ratio = round(float(split_db(scatter(medium, [part], at_design(medium))[0][0])), 6)
        order = (*nodes[1], *nodes[0][::-1]) if item.turned else (*nodes[0], *nodes[1])
        origin = xs[1], bottom if item.turned else y
        yield Piece(
            f"{junction.name} divider", part, origin, order, item.turned, junction.tile, ratio
        )
    yield from loads
