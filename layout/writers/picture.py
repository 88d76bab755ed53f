"""The assembled board, seen from the top."""

import math
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch
from matplotlib.path import Path as Outline
from shapely import affinity, box

from chequer.files.pictures import png_figure
from chequer.layout.components.launch import BARREL_DIAMETER
from chequer.layout.geometry.board import Board, Label, Part
from chequer.layout.geometry.lettering import lettering, printable, text_width
from chequer.layout.geometry.merge import polygons_in
from chequer.layout.technology.connectors import Connector, connector_named
from chequer.layout.writers.artwork import Artwork
from chequer.layout.writers.tags import plate, resistor_tags

_PAPER, _INK = "#ffffff", "#30343a"
_LAMINATE, _COPPER, _COPPER_EDGE = "#efe8d2", "#d09a3c", "#8f6420"
_UNDERSIDE = "#8a4f1d"
_MASK, _LEGEND, _HOLE = "#0a5232", "#f6f6f0", "#20221f"
_GOLD, _STEEL = ("#8a6a1c", "#d9b44a", "#f6e39a"), ("#666c73", "#b4bac1", "#e9edf1")
_SOLDER, _CHIP = "#c9cdd2", "#1b1b1f"

_PIXELS_PER_METRE = 12_000
_LEAST_PIXELS, _MOST_PIXELS = 1400, 3600
_DPI = 100
_THREAD_PITCH = 25.4e-3 / 36

Coat = tuple[shapely.Geometry, str]


def write_picture(artwork: Artwork, path: Path) -> None:
    board = artwork.board
    extent = shapely.total_bounds([board.outline, *(part.body for part in board.parts)])
    unit = max(extent[2:] - extent[:2]) / 100
    left, bottom, right, top = extent + unit * np.array([-3, -10, 3, 3])
    longest = max(right - left, top - bottom)
    inches = np.clip(longest * _PIXELS_PER_METRE, _LEAST_PIXELS, _MOST_PIXELS) / _DPI / longest
    size = (right - left) * inches, (top - bottom) * inches
    with png_figure(path, size, _DPI, flat=True, facecolor=_PAPER) as figure:
        axes = figure.add_axes((0, 0, 1, 1), xlim=(left, right), ylim=(bottom, top))
        axes.set_axis_off()
        _paint_board(axes, artwork)
        for coats in _in_layers(_coats(part) for part in board.parts):
            for colour in dict.fromkeys(colour for _, colour in coats):
                _paint(axes, [shape for shape, its in coats if its == colour], colour)
        tags = resistor_tags(board)
        _paint(axes, map(plate, tags), _PAPER, _INK)
        _paint(axes, map(lettering, tags), _INK)
        _paint(axes, _caption(board, extent, unit), _INK)


def _paint(
    axes: Axes,
    shapes: Iterable[shapely.Geometry],
    colour: str,
    edge: str = "none",
    alpha: float = 1,
) -> None:
    polygons = [polygon for shape in shapes for polygon in polygons_in(shape)]
    if polygons:
        rings = shapely.get_rings(shapely.orient_polygons(polygons))
        path = Outline.make_compound_path(
            *(Outline(shapely.get_coordinates(ring), closed=True) for ring in rings)
        )
        axes.add_artist(PathPatch(path, fc=colour, ec=edge, lw=0.5, alpha=alpha, snap=False))


def _paint_board(axes: Axes, artwork: Artwork) -> None:
    board = artwork.board
    copper, openings, legend = (
        shapely.transform(film.shape, lambda nanometres: nanometres * 1e-9)
        for film in (artwork.top_copper, artwork.top_mask, artwork.silkscreen)
    )
    _paint(axes, [board.outline], _LAMINATE, _INK)
    _paint(axes, [copper], _COPPER, _COPPER_EDGE)
    _paint(axes, [board.outline - openings], _MASK, alpha=0.92)
    if arms := [piece.shape for piece in board.copper if piece.radiates]:
        # Beyond the ground plane light passes through the laminate, and shows what is under it.
        edge = max(c.shape.bounds[3] for c in board.copper if c.side == "bottom" and not c.radiates)
        clear = shapely.clip_by_rect(board.outline, -1, edge, *board.outline.bounds[2:])
        _paint(axes, [clear - copper], _LAMINATE, alpha=0.3)
        _paint(axes, [(shapely.union_all(arms) & clear) - copper], _UNDERSIDE, alpha=0.85)
    _paint(axes, [legend], _LEGEND)
    bores = [shapely.Point(hole.centre).buffer(hole.diameter / 2, 8) for hole in board.holes]
    _paint(axes, [bore for bore in bores if bore.area < 1e-6], _HOLE)
    _paint(axes, [bore for bore in bores if bore.area >= 1e-6], _PAPER, _HOLE)


def _in_layers(parts: Iterable[list[Coat]]) -> list[list[Coat]]:
    """Every part's first coat, then every second coat, and so on: few patches draw fast."""
    layers: list[list[Coat]] = []
    for coats in parts:
        layers.extend([] for _ in range(len(coats) - len(layers)))
        for layer, coat in zip(layers, coats, strict=False):
            layer.append(coat)
    return layers


def _coats(part: Part) -> list[Coat]:
    connector = connector_named(part.part_number)
    if connector is None:
        pads = shapely.union_all([pad.shape for pad in part.pads if pad.side == "top"])
        ends = part.body & pads
        return [(pads, _SOLDER), (part.body, _CHIP), (ends, _STEEL[2])]
    cos, sin = math.cos(math.radians(part.rotation_deg)), math.sin(math.radians(part.rotation_deg))
    placement = [cos, -sin, sin, cos, *part.centre]
    return [
        (affinity.affine_transform(shape, placement), colour) for shape, colour in _jack(connector)
    ]


def _jack(connector: Connector) -> list[Coat]:
    """A connector in the frame of its footprint."""
    dark, metal, light = _GOLD if connector.screw is None else _STEEL
    half, radius, tip = connector.flange_width / 2, BARREL_DIAMETER / 2, -connector.overhang
    flange = box(-half, -connector.flange_length, half, 0)
    barrel = box(-0.84 * radius, tip, 0.84 * radius, -connector.flange_length)
    thread = box(-radius, tip + 1e-3, radius, tip + 5.6e-3)
    grooves = [
        box(-radius, y, radius, y + 0.3 * _THREAD_PITCH)
        for y in np.arange(tip + 1.3e-3, tip + 5.4e-3, _THREAD_PITCH)
    ]
    if connector.screw is None:
        inner, reach, heads = half - 1e-3, connector.depth - 0.35e-3, []
    else:
        x, y, bore = connector.screw
        inner, reach = x - 2e-3, y + 1.6e-3
        heads = [shapely.Point(side * x, y).buffer(0.7 * bore) for side in (-1, 1)]
    body = shapely.union_all(
        [flange, barrel, thread, box(-half, 0, -inner, reach), box(inner, 0, half, reach)]
    )
    pin = box(-connector.pin_width / 2, 0, connector.pin_width / 2, connector.pin_length)
    sockets = [head.centroid.buffer(0.7e-3, 2) for head in heads]
    return [
        (body | pin.buffer(0.05e-3), dark),
        (body.buffer(-0.12e-3, join_style="mitre"), metal),
        (box(-0.45 * radius, tip + 0.12e-3, -0.1 * radius, -connector.flange_length) | pin, light),
        (shapely.union_all(grooves + heads), dark),
        (shapely.union_all(sockets), _HOLE),
    ]


def _caption(board: Board, extent: np.ndarray, unit: float) -> list[shapely.Geometry]:
    """A scale bar on the right, and beside it the board's name and build."""
    left, bottom, right, _ = extent
    most = (right - left) / 5
    decade = 10 ** math.floor(math.log10(most))
    bar = max(step * decade for step in (1, 2, 5) if step * decade <= most * (1 + 1e-9))
    upper, lower = bottom - 4 * unit, bottom - 7 * unit
    width, height = np.diff(np.reshape(board.outline.bounds, (2, 2)), axis=0)[0] * 1e3
    build = (
        f"{board.frequency / 1e9:g} GHz · {board.substrate.name}, "
        f"{board.substrate.height * 1e3:g} mm · {width:.0f} × {height:.0f} mm"
    )
    marks = [
        box(right - bar, lower - 0.25 * unit, right, lower + 0.25 * unit),
        lettering(Label(f"{bar * 1e3:g} mm", (right - bar / 2, lower + 1.7 * unit), 1.1 * unit)),
    ]
    for text, y, size in ((printable(board.name)[:60], upper, 1.6), (build, lower, 1.1)):
        length = text_width(text, 1.0)
        tall = min(size * unit, 0.72 * (right - left) / max(length, 1.0))
        marks.append(lettering(Label(text, (left + length * tall / 2, y), tall)))
    return marks
