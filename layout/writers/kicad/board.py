"""`board.kicad_pcb`: the whole board, with every piece of copper on a net."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress

import numpy as np
import shapely
from scipy.cluster.hierarchy import DisjointSet
from shapely import Point, STRtree

from chequer.layout.geometry.board import Board, Copper, Hole, Pad, Part
from chequer.layout.geometry.mask import LARGEST_VIA
from chequer.layout.geometry.merge import polygons_in, polygons_of_each
from chequer.layout.technology.fab import MASK_EXPANSION
from chequer.layout.writers.artwork import Artwork
from chequer.layout.writers.contours import cut_in_contours, snapped
from chequer.layout.writers.kicad import items
from chequer.layout.writers.kicad.items import COPPER, MASK, Datum, block, mm
from chequer.layout.writers.kicad.project import page_frame, preamble
from chequer.layout.writers.names import identifier, kicad_string

_OVERLAP = 50e-9  # KiCad joins pads that overlap, and not those that only abut
_COURTYARD = 0.15e-3
_GROUND = '(net 1 "GND")'


@dataclass(frozen=True)
class _Nets:
    """Ground, and a net for each island of signal copper. Couplers conduct at DC, so few."""

    board: Board

    @cached_property
    def _signal(self) -> list[Copper]:
        return [piece for piece in self.board.copper if piece.net == "signal"]

    @cached_property
    def _tree(self) -> STRtree:
        return STRtree([piece.shape for piece in self._signal])

    @cached_property
    def island(self) -> dict[str, int]:
        """From 1, by the name of a piece. The joints come from the topology, not the shapes."""
        joined = DisjointSet(piece.name for piece in self._signal)
        for joint in self.board.joints:
            joined.merge(*sorted(joint))
        numbers: dict[str, int] = {}
        return {
            piece.name: numbers.setdefault(joined[piece.name], len(numbers) + 1)
            for piece in self._signal
        }

    def named(self, island: int) -> str:
        return f'(net {island + 1} "RF{island}")'

    def of(self, pad: Pad) -> str:
        if pad.net == "ground":
            return _GROUND
        return self.named(self.island[self._signal[self._tree.nearest(pad.shape.centroid)].name])


def board_text(artwork: Artwork) -> str:
    board = artwork.board
    page, nets = page_frame(board), _Nets(board)
    ground = [piece for piece in board.copper if piece.net == "ground"]
    plane = max((c for c in ground if c.side == "bottom"), key=lambda c: c.shape.area)
    loose = [piece for piece in ground if piece is not plane]
    screws = [hole for hole in board.holes if not hole.plated or hole.diameter > LARGEST_VIA]
    tree, taken, footprints = STRtree([piece.shape for piece in loose]), set[int](), []

    def claimed(found: Iterable[int]) -> list[Copper]:
        own = sorted(set(found) - taken)
        taken.update(own)
        return [loose[k] for k in own]

    centres = shapely.points(np.reshape([hole.centre for hole in screws], (-1, 2)))
    free = np.ones(len(screws), bool)
    for part in board.parts:
        lands = np.array([pad.shape for pad in part.pads if pad.net == "ground"], object)
        own = claimed(k for k in tree.query(lands, "intersects")[1] if _near(loose[k], part))
        under = free & shapely.contains(part.body, centres)
        free &= ~under
        footprints.append(_part(board, page, nets, part, own, list(compress(screws, under))))
    for number, hole in enumerate(compress(screws, free), 1):
        own = claimed(k for k in tree.query(Point(hole.centre), "within") if loose[k].side == "top")
        footprints.append(_screw(board, page, f"H{number}", hole, own))
    body = [
        *preamble(board),
        '(net 0 "")',
        _GROUND,
        *map(nets.named, sorted(set(nets.island.values()))),
        _network(board, page, nets, claimed(range(len(loose)))),
        *footprints,
        *items.outlines(page, "gr_poly", board.outline, "Edge.Cuts"),
        *items.areas(page, "gr_poly", artwork.top_mask.regions, "F.Mask"),
        *items.areas(page, "gr_poly", artwork.bottom_mask.regions, "B.Mask"),
        *items.areas(page, "gr_poly", artwork.silkscreen.regions, "F.SilkS"),
        *_vias(board, page),
        *_plane(artwork, page, plane),
    ]
    return block(f"kicad_pcb (version {items.VERSION}) (generator chequer)", body) + "\n"


def _near(piece: Copper, part: Part) -> bool:
    """Whether the copper is the part's own land, and no larger shape that it stands on."""
    return bool(piece.side == "top" or part.body.buffer(_COURTYARD).covers(piece.shape))


def _footprint(page: Datum, frame: Datum, name: str, kind: str, body: Sequence[str]) -> str:
    place = f"(at {page.xy(frame.origin)} {frame.rotation_deg:g})"
    return block(f'footprint "{name}" (layer "F.Cu") {place}', [f"(attr {kind})", *body])


def _copper(frame: Datum, pieces: Sequence[tuple[Copper, str, str]]) -> Iterator[str]:
    """Each piece, with the number and the net of its pads."""
    shapes = np.array([piece.shape for piece, _, _ in pieces], object)
    signal = np.array([piece.net == "signal" for piece, _, _ in pieces], bool)
    shapes[signal] = shapely.buffer(shapes[signal], _OVERLAP, join_style="mitre")
    polygons, owners = polygons_of_each(shapes)
    labels = [(number, [COPPER[piece.side]], net) for piece, number, net in pieces]
    return items.pads(frame, list(polygons), (labels[k] for k in owners))


def _network(board: Board, page: Datum, nets: _Nets, ground: Sequence[Copper]) -> str:
    """All the RF copper as one footprint, so that no line can be dragged out of tune."""
    middle = board.outline.envelope.centroid.coords[0]
    frame = Datum((round(middle[0], 6), round(middle[1], 6)))
    body = [
        items.text(frame, "reference", "FN1", frame.origin, 1e-3, hide=True),
        items.text(frame, "value", board.name, frame.origin, 1e-3, hide=True),
    ]
    islands = [(piece, nets.island[piece.name]) for piece in board.copper if piece.net == "signal"]
    body += _copper(frame, [(piece, str(k), nets.named(k)) for piece, k in islands])
    body += _copper(frame, [(piece, "G", _GROUND) for piece in ground])
    kind = "smd board_only exclude_from_pos_files exclude_from_bom"
    return _footprint(page, frame, identifier(board.name), kind, body)


def _part(
    board: Board, page: Datum, nets: _Nets, part: Part, own: Sequence[Copper], bores: Sequence[Hole]
) -> str:
    frame = Datum(part.centre, part.rotation_deg)
    room = shapely.union_all([part.body, *(pad.shape for pad in part.pads)])
    size = 1e-3 if part.kind == "connector" else 0.4e-3
    body = [
        f"(descr {kicad_string(f'{part.value}, {part.package}')})",
        *items.ordering(part),
        f"(solder_mask_margin {mm(MASK_EXPANSION)})",
        items.text(frame, "reference", part.reference, part.body.centroid.coords[0], size),
        items.text(frame, "value", part.value, part.centre, size, hide=True),
        *items.outlines(frame, "fp_poly", part.body, "F.Fab"),
        *items.outlines(frame, "fp_poly", room.buffer(_COURTYARD, join_style="mitre"), "F.CrtYd"),
    ]
    labels = (
        (pad.number, [COPPER[pad.side], MASK[pad.side], *["F.Paste"] * pad.paste], nets.of(pad))
        for pad in part.pads
    )
    body += items.pads(frame, [pad.shape for pad in part.pads], labels)
    number = next((pad.number for pad in part.pads if pad.net == "ground"), "")
    body += _copper(frame, [(piece, number, _GROUND) for piece in own])
    ring = board.fab.min_annular_ring
    body += [items.drilled_pad(frame, number, hole, ring, _GROUND) for hole in bores]
    name = f"R_{part.package}" if part.kind == "resistor" else f"SMA_{part.part_number}"
    return _footprint(page, frame, identifier(name), "smd board_only", body)


def _screw(board: Board, page: Datum, reference: str, hole: Hole, own: Sequence[Copper]) -> str:
    frame = Datum(hole.centre)
    body = [
        items.text(frame, "reference", reference, hole.centre, 1e-3),
        items.text(frame, "value", f"{mm(hole.diameter)} mm hole", hole.centre, 1e-3, hide=True),
        items.drilled_pad(frame, "1", hole, board.fab.min_annular_ring, _GROUND),
        *_copper(frame, [(piece, "1", _GROUND) for piece in own]),
    ]
    kind = "board_only exclude_from_pos_files exclude_from_bom"
    return _footprint(page, frame, "MountingHole", kind, body)


def _vias(board: Board, page: Datum) -> Iterator[str]:
    for hole in board.holes:
        if hole.plated and hole.diameter <= LARGEST_VIA:
            size = mm(hole.diameter + 2 * board.fab.min_annular_ring)
            yield (
                f"(via (at {page.xy(hole.centre)}) (size {size}) (drill {mm(hole.diameter)}) "
                '(layers "F.Cu" "B.Cu") (net 1))'
            )


def _plane(artwork: Artwork, page: Datum, plane: Copper) -> Iterator[str]:
    """A zone that comes filled, and that a refill leaves as it is."""
    copper = shapely.transform(artwork.bottom_copper.shape, lambda nanometres: nanometres * 1e-9)
    for area in polygons_in(plane.shape):
        # KiCad 6 finds nothing connected to a fill that runs the other way round.
        fill = [
            ring[::-1] if shapely.is_ccw(shapely.linearrings(ring)) else ring
            for ring in cut_in_contours(snapped(area & copper.buffer(2 * _OVERLAP)))
        ]
        yield block(
            'zone (net 1) (net_name "GND") (layer "B.Cu") (name "Ground plane") (hatch edge 0.5)',
            [
                f"(connect_pads yes (clearance {mm(artwork.board.fab.min_gap)}))",
                "(min_thickness 0.03) (filled_areas_thickness no)",
                "(fill yes (thermal_gap 0.5) (thermal_bridge_width 0.5))",
                *(f"(polygon {page.pts(ring.coords[:-1])})" for ring in shapely.get_rings(area)),
                *(f'(filled_polygon (layer "B.Cu") {page.pts(ring * 1e-9)})' for ring in fill),
            ],
        )
