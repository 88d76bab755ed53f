"""The feed network as a part for the user's own KiCad board: footprint and symbol.

The footprint is a net tie, since its copper joins ports that a schematic holds apart. Its origin
is the middle of the board that it was taken from.
"""

from collections.abc import Iterator
from itertools import chain

import numpy as np
import shapely
from shapely import LineString, Polygon

from chequer.layout.geometry.board import Board, Part, Port
from chequer.layout.geometry.mask import mask_openings
from chequer.layout.geometry.merge import grown, polygons_in, polygons_of_each, union_of, united
from chequer.layout.models.line import Z0
from chequer.layout.writers.assembly import parts_by_kind
from chequer.layout.writers.contours import contours_of_each, cut_in_contours, each_snapped, snapped
from chequer.layout.writers.kicad import items
from chequer.layout.writers.kicad.items import Datum, block, mm
from chequer.layout.writers.names import identifier, kicad_string
from chequer.units import format_frequency

LIBRARY = "chequer"

_KEEP_OUT = 3.0  # substrate heights, beyond which other copper no longer loads a line
_OVERLAP = 20e-6
_PIN_PITCH = 2.54e-3


def footprint_text(network: Board) -> str:
    """`network` is a `bare` board."""
    frame = Datum(network.outline.envelope.centroid.coords[0])
    signal = grown([piece.shape for piece in network.copper if piece.net == "signal"])
    ground = [piece.shape for piece in network.copper if piece.net == "ground"]
    tree = shapely.STRtree(signal)
    lengths = {port: _pad_length(port, tree, network) for port in network.ports}
    # A track may touch the tie's copper only inside a pad, so the pad alone is its outer end.
    ends = [_strip(p, -_OVERLAP, lengths[p] - _OVERLAP, _OVERLAP) for p in network.ports]
    lines = signal.copy()  # piece by piece, since one polygon with many holes is slow to cut
    at_ports = tree.query(outer := shapely.union_all(ends), "intersects")
    lines[at_ports] = shapely.difference(lines[at_ports], outer)
    reach = _KEEP_OUT * network.substrate.height
    keep_out = _surroundings([*lines, *ground], reach) - shapely.union_all(
        [_strip(port, -2 * reach, lengths[port], 2 * reach) for port in network.ports]
    )
    left, bottom, right, _ = keep_out.bounds
    middle = (left + right) / 2
    body = [
        f"(descr {kicad_string(_description(network))})",
        '(tags "net tie microstrip feed network")',
        "(attr smd exclude_from_pos_files exclude_from_bom)",
        items.text(frame, "reference", "FN**", (middle, bottom - 12e-3), 2e-3),
        items.text(frame, "value", network.name, (middle, bottom - 15e-3), 1.5e-3),
        items.text(frame, "user", _stack_up(network), (middle, bottom - 18e-3), 1.5e-3),
        *items.areas(frame, "fp_poly", chain(*contours_of_each(each_snapped(lines))), "F.Cu"),
        *items.areas(frame, "fp_poly", _openings(network, keep_out), "F.Mask"),
        *items.outlines(frame, "fp_poly", keep_out, "F.CrtYd"),
        *(item for part in network.parts for item in _resistor(frame, part)),
    ]
    layers = ["F.Cu"] if network.masked_lines else ["F.Cu", "F.Mask"]
    # KiCad 9 leaves a tie's last pad out of the tie and reports a short, so that pad is doubled.
    ports = *network.ports, network.ports[-1]
    strips = [_strip(port, 0, lengths[port]) for port in ports]
    body += items.pads(frame, strips, ((port.name, layers, "") for port in ports))
    lands = list(polygons_of_each(ground)[0])
    body += items.pads(frame, lands, [("G", ["F.Cu"], "")] * len(lands))
    ring = network.fab.min_annular_ring
    body += [items.drilled_pad(frame, "G", hole, ring) for hole in network.holes]
    body += [_rule_area(frame, area) for area in polygons_in(keep_out)]
    return _file(identifier(network.name), body)


def resistor_name(part: Part) -> str:
    """Of its footprint. A hyphen keeps it apart from the name of any network."""
    return f"{'termination' if part.resistance == Z0 else 'resistor'}-{identifier(part.value)}"


def resistor_text(part: Part) -> str:
    """A footprint without pads, which puts a resistor in the BOM and the placement file."""
    frame = Datum(part.centre, part.rotation_deg)
    body = [
        f"(descr {kicad_string(f'{part.package}. Its lands are in the feed network.')})",
        *items.ordering(part),
        "(attr smd board_only)",
        items.text(frame, "reference", "R**", part.centre, 0.4e-3),
        items.text(frame, "value", part.value, part.centre, 0.4e-3, hide=True),
        *items.outlines(frame, "fp_poly", part.body, "F.Fab"),
    ]
    return _file(resistor_name(part), body)


def symbol_text(network: Board) -> str:
    """Elements on the left, subarray ports on the right, and ground if a load has vias."""
    name = identifier(network.name)
    sides = [[p.name for p in network.ports if p.name.startswith(letter)] for letter in "xy"]
    top = (max(map(len, sides)) // 2 + 1) * _PIN_PITCH
    half, font = 3 * _PIN_PITCH, "(effects (font (size 1.27 1.27)))"
    pins = [
        (port, sign * (half + _PIN_PITCH), top - row * _PIN_PITCH, 90 + 90 * sign)
        for sign, ports in zip((-1, 1), sides, strict=True)
        for row, port in enumerate(ports, 1)
    ] + [("G", 0.0, -top - _PIN_PITCH, 90)] * bool(network.holes)
    fields = [("Reference", "FN"), ("Value", name), ("Footprint", f"{LIBRARY}:{name}")]
    drawing = [
        f"(rectangle (start {mm(-half)} {mm(top)}) (end {mm(half)} {mm(-top)}) "
        "(stroke (width 0.254) (type default) (color 0 0 0 0)) (fill (type background)))",
        *(
            f"(pin passive line (at {mm(x)} {mm(y)} {angle}) (length 2.54) "
            f'(name "{pin}" {font}) (number "{pin}" {font}))'
            for pin, x, y, angle in pins
        ),
    ]
    symbol = block(
        f'symbol "{name}" (pin_numbers hide) (in_bom no) (on_board yes)',
        [
            *(
                f'(property "{key}" "{value}" (id {k}) (at 0 {mm(top + (2 - k) * _PIN_PITCH)} 0) '
                f"{font[:-1]}{' hide' * (k == 2)}))"
                for k, (key, value) in enumerate(fields)
            ),
            block(f'symbol "{name}_1_1"', drawing),
        ],
    )
    return block(f"kicad_symbol_lib (version {items.VERSION}) (generator chequer)", [symbol]) + "\n"


def _file(name: str, body: list[str]) -> str:
    head = f'footprint "{name}" (version {items.VERSION}) (generator chequer) (layer "F.Cu")'
    return block(head, body) + "\n"


def _strip(port: Port, start: float, end: float, wider: float = 0.0) -> Polygon:
    """The port's line, between two distances inwards from its reference plane."""
    axis = [np.array(port.centre) - np.array(port.outward) * depth for depth in (start, end)]
    return LineString(axis).buffer(port.width / 2 + wider, cap_style="flat")


def _pad_length(port: Port, signal: shapely.STRtree, network: Board) -> float:
    """Room for a track's round end and its clearance, as far as the line runs straight."""
    wanted = 1.25 * port.width + 4 * network.fab.min_gap
    line = united(signal.geometries[np.sort(signal.query(_strip(port, 0, wanted), "intersects"))])
    lengths = np.linspace(wanted, 4 * _OVERLAP, 12).round(6).tolist()
    straight = (n for n in lengths if line.covers(_strip(port, 1e-6, n, -1e-6)))
    return float(next(straight, lengths[-1]))


def _surroundings(copper: list[shapely.Geometry], reach: float) -> shapely.Geometry:
    """Within `reach` of the copper, with every enclosed gap filled."""
    coarse = shapely.simplify(np.array(copper, object), reach / 50)
    near = union_of(shapely.buffer(coarse, 3 * reach, quad_segs=3))
    filled = shapely.union_all([Polygon(part.exterior) for part in polygons_in(near)])
    return filled.buffer(-1.9 * reach, quad_segs=3).simplify(reach / 20)


def _openings(network: Board, within: shapely.Geometry) -> tuple[np.ndarray, ...]:
    return cut_in_contours(snapped(mask_openings(network, "top") & within))


def _resistor(frame: Datum, part: Part) -> Iterator[str]:
    pastes = contours_of_each(each_snapped([pad.shape for pad in part.pads]))
    yield from items.areas(frame, "fp_poly", chain(*pastes), "F.Paste")
    yield from items.outlines(frame, "fp_poly", part.body, "F.Fab")


def _rule_area(frame: Datum, area: Polygon) -> str:
    return block(
        'zone (net 0) (net_name "") (layer "F.Cu") (name "RF keep-out") (hatch edge 0.5)',
        [
            "(keepout (tracks not_allowed) (vias not_allowed) (pads allowed)",
            "  (copperpour not_allowed) (footprints allowed))",
            f"(polygon {frame.pts(area.exterior.coords[:-1])})",
        ],
    )


def _stack_up(network: Board) -> str:
    substrate = network.substrate
    return f"Needs {mm(substrate.height)} mm {substrate.name} over solid ground"


def _description(network: Board) -> str:
    fitted = ", ".join(f"{len(g)} × {g[0].part_number}" for g in parts_by_kind(network))
    parts = f"Fit {fitted}." if fitted else ""
    return f"{format_frequency(network.frequency)} feed network. {_stack_up(network)}. {parts}"
