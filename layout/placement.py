"""From the ideal network to pieces on lanes: tiles row by row, with loads on every open end."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from chequer.errors import InputError
from chequer.layout.circuit import scatter
from chequer.layout.components.branchline import Branchline
from chequer.layout.components.track import Straight
from chequer.layout.direct import direct_plan, only_selects
from chequer.layout.fan import Aperture, radiator_lines
from chequer.layout.feeds import LaneEnd, feed_lines
from chequer.layout.models.line import at_design
from chequer.layout.plan import Antenna, Component, Piece, Plan, tile_name
from chequer.layout.sizing import SHORTEST_LEG, meander_delays, on_grid, snapped
from chequer.layout.template import PHASE_MARGIN, Template
from chequer.network.circuit.cascade import port_names
from chequer.network.response import Place, live_inputs, tile_matrix, tile_rows
from chequer.network.topology import Network, Tile


@dataclass(frozen=True)
class _Wiring:
    """Places that copper reaches from above (`fed`), and from which it leads on (`drained`)."""

    fed: set[Place]
    drained: set[Place]
    live: set[Place]

    def joined(self, place: Place) -> bool:
        return place in self.fed and place in self.drained


def place(network: Network, template: Template, aperture: Aperture | None = None) -> Plan:
    """Dimension each tile on its own, and lead every port to a connector, or to its radiator."""
    if only_selects(network) and (direct := direct_plan(network, template, aperture)):
        return direct
    _check_limits(network, template)
    wiring, rows = _wiring(network), tile_rows(network)
    pieces = [
        _load(template, _node(0, lane), lane, 0.0)
        for lane in network.element_lanes
        if (0, lane) not in wiring.drained
    ]
    top, first_delays = 0.0, {}
    for row in rows:
        count = 2 if any(tile.kind == "crossover" for tile in row) else 1
        slots = [_slots(template, tile, count) for tile in row]
        delays, legs = _delays(template, wiring, row, slots), None
        if aperture is not None and row is rows[0]:
            first_delays = delays
        else:
            legs = _legs(template, row[0].row, delays)
        for tile, filling in zip(row, slots, strict=True):
            pieces += _tile(template, wiring, tile, filling, legs, top)
        top -= count * template.slot + (0 if legs is None else template.meander.length)

    def ends(names: Sequence[str], row: int, lanes: Sequence[int]) -> list[LaneEnd]:
        return [
            LaneEnd(name, _node(row, lane), lane * template.lane_pitch)
            for name, lane in zip(names, lanes, strict=True)
        ]

    count = len(network.element_lanes)
    ports = port_names(count, len(network.subarray_lanes))
    elements = ends(ports[:count], 0, network.element_lanes)
    antennas: tuple[Antenna, ...] = ()
    if aperture is None:
        above = feed_lines(template, elements, 0.0, upwards=True)
    else:
        idle = min(first_delays.values(), default=0.0)
        extra = np.array([first_delays.get(lane, idle) for lane in network.element_lanes])
        in_the_way = any(piece.turned and piece.origin[1] == 0 for piece in pieces)
        clear = on_grid(template.load.length + template.rf_spacing) if in_the_way else 0.0
        above, antennas = radiator_lines(template, elements, aperture, extra, clear)
    subarrays = ends(ports[count:], len(rows), network.subarray_lanes)
    below = feed_lines(template, subarrays, top, compact=aperture is not None)
    return Plan(template.medium, template.fab, (*above, *pieces, *below), ports, antennas)


def _check_limits(network: Network, template: Template) -> None:
    low, high = template.drawable_db
    for tile in network.tiles:
        if tile.ratio_db is not None and not low <= tile.ratio_db <= high:
            raise InputError(
                f"The coupler at {tile_name(tile.row, tile.lane)} is {tile.ratio_db:.2f} dB, but "
                f"this tile draws {low:g} to {high:g} dB. Design the network within those limits."
            )


def _node(row: int, lane: int, stage: str = "top") -> str:
    return f"{tile_name(row, lane)} {stage}"


def _wiring(network: Network) -> _Wiring:
    """A through tile's lane is drawn only if it leads from one coupler or port to another."""
    fed = {(0, lane) for lane in network.element_lanes}
    drained = {(network.rows, lane) for lane in network.subarray_lanes}
    lanes = [(t.row, t.lane + side, t.kind != "through") for t in network.tiles for side in (0, 1)]
    for row, lane, couples in sorted(lanes):
        if couples or (row, lane) in fed:
            fed.add((row + 1, lane))
    for row, lane, couples in sorted(lanes, reverse=True):
        if couples or (row + 1, lane) in drained:
            drained.add((row, lane))
    return _Wiring(fed, drained, {spot for spot, live in live_inputs(network).items() if live})


def _load(template: Template, node: str, lane: int, y: float) -> Piece:
    return Piece(f"{node} load", template.load, (lane * template.lane_pitch, y), (node,))


def _slots(template: Template, tile: Tile, count: int) -> list[Branchline | Straight]:
    """What fills a tile's slots. A crossover is two equal-split couplers, one after the other."""
    line = Straight(template.line_width, template.slot)
    if tile.kind == "crossover":
        return [snapped(template.equal_split)] * 2
    first = line if tile.ratio_db is None else snapped(template.coupler(tile.ratio_db))
    return [first, *[line] * (count - 1)]


def _delays(
    template: Template, wiring: _Wiring, tiles: list[Tile], slots: list[list[Branchline | Straight]]
) -> dict[int, float]:
    """The radians that each live lane of a row must add, but for a phase common to the row."""
    medium, delays, reference = template.medium, {}, None
    for tile, filling in zip(tiles, slots, strict=True):
        passed = np.eye(2, dtype=complex)
        for s in scatter(medium, filling, at_design(medium)):
            passed = (s[0, 2:, :2] if s.shape[-1] == 4 else s[0, 1, 0] * np.eye(2)) @ passed
        lead = np.vdot(tile_matrix(replace(tile, phase_deg=(0.0, 0.0))), passed)
        reference = reference or lead
        for lane, phase in enumerate(tile.phase_deg, tile.lane):
            if (tile.row, lane) in wiring.live and wiring.joined((tile.row, lane)):
                delays[lane] = np.angle(lead / reference) - np.radians(phase)
    return delays


def _legs(template: Template, row: int, delays: dict[int, float]) -> dict[int, float]:
    """The meanders' legs for these delays, kept as short as the refit's margin allows."""
    legs = np.linspace(SHORTEST_LEG, template.meander.leg, 24)
    reach = meander_delays(template.medium, template.meander, legs)
    least = min(delays.values(), default=0.0)
    span = max(delays.values(), default=0.0) - least
    if span > reach[-1]:
        raise InputError(
            f"The phases of row {row} span {np.degrees(span):.0f}°, but this tile's "
            f"meanders span {np.ptp(template.phase_deg):g}°. Design the network within that window."
        )
    spare = min(PHASE_MARGIN, (reach[-1] - span) / 2)
    return {lane: on_grid(np.interp(d - least + spare, reach, legs)) for lane, d in delays.items()}


def _tile(
    template: Template,
    wiring: _Wiring,
    tile: Tile,
    filling: list[Branchline | Straight],
    legs: dict[int, float] | None,
    top: float,
) -> Iterator[Piece]:
    """Without `legs` the tile has no meanders, and begins with its slot."""
    row, lanes, key = tile.row, (tile.lane, tile.lane + 1), (tile.row, tile.lane)
    y = top if legs is None else top - template.meander.length
    couples = tile.kind != "through"

    def node(lane: int, slot: int) -> str:
        if legs is None and not slot:
            return _node(row, lane)
        return _node(row, lane, f"slot {slot}") if slot < len(filling) else _node(row + 1, lane)

    def on_lane(what: str, component: Component, lane: int, at: float, *nodes: str) -> Piece:
        origin = lane * template.lane_pitch, at
        return Piece(_node(row, lane, what), component, origin, nodes, tile=key)

    for lane in lanes:
        if not wiring.joined((row, lane)):
            if couples:
                yield replace(_load(template, node(lane, 0), lane, y), turned=True, tile=key)
        elif legs is not None:
            meander = replace(template.meander, leg=legs.get(lane, SHORTEST_LEG))
            yield on_lane("meander", meander, lane, top, _node(row, lane), node(lane, 0))
    for slot, component in enumerate(filling):
        if isinstance(component, Branchline):
            nodes = [node(lane, stage) for stage in (slot, slot + 1) for lane in lanes]
            piece = on_lane(
                "second coupler" if slot else "coupler", component, tile.lane, y, *nodes
            )
            yield replace(piece, ratio_db=tile.ratio_db or 0.0)
        else:
            for lane in (lane for lane in lanes if couples or wiring.joined((row, lane))):
                what = "second line" if slot else "line"
                yield on_lane(what, component, lane, y, node(lane, slot), node(lane, slot + 1))
        y -= template.slot
    for lane in lanes:
        if couples and (row + 1, lane) not in wiring.drained:
            yield replace(_load(template, _node(row + 1, lane), lane, y), tile=key)
