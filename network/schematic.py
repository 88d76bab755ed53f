"""A picture of the ideal network with every ratio and phase, elements at the top."""

from pathlib import Path

import numpy as np
from matplotlib.collections import LineCollection, PathCollection, PolyCollection
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path as Outline
from matplotlib.textpath import TextToPath

from chequer.files.pictures import png_figure
from chequer.network.response import live_inputs, receive
from chequer.network.topology import Network, Tile

INK, PHASE, LOAD = "#1f2933", "#1d5fa8", "#b3261e"
ROW = 1.25  # the height of a row, in lanes
BODY, FOOT = 0.58, 1.02  # where a coupler starts and ends below the top of its row
INCHES_PER_LANE = 0.62
MOST_PIXELS = 12e6

Points = list[tuple[float, float]]


class _Sketch:
    """Shapes in lanes, y downwards. Text is kept as outlines, which draw in one quick call."""

    def __init__(self) -> None:
        self.lines: dict[str, list[Points]] = {INK: [], LOAD: []}
        self.boxes: list[tuple[Points, str, str]] = []
        self.words: list[tuple[Outline, str]] = []
        self._glyphs: dict[str, tuple[np.ndarray, np.ndarray, float]] = {}

    def box(self, x: float, y: float, width: float, height: float, fill: str, edge: str) -> None:
        corners = [(x + i * width / 2, y + j * height / 2) for i, j in _CORNERS]
        self.boxes.append((corners, fill, edge))

    def text(self, x: float, y: float, text: str, size: float, colour: str = INK) -> None:
        points, codes, width = [], [], 0.0
        for character in text.replace("-", "−"):
            if character not in self._glyphs:
                self._glyphs[character] = _glyph(character)
            outline, steps, advance = self._glyphs[character]
            points.append(outline + np.array([width, 0]))
            codes.append(steps)
            width += advance
        placed = (np.vstack(points) - (width / 2, 0.36)) * (size, -size) + (x, y)
        self.words.append((Outline(placed, np.concatenate(codes)), colour))

    def load(self, x: float, y: float, way: int) -> None:
        """A resistor to ground from (x, y), downwards if `way` is 1 and upwards if it is −1."""
        zigzag = [(0, 0), (0, 0.05), *((0.07 * (-1) ** k, 0.08 + 0.05 * k) for k in range(4))]
        bars = ([(-half, at), (half, at)] for half, at in ((0.12, 0.33), (0.06, 0.38)))
        for line in ([*zigzag, (0, 0.26), (0, 0.33)], *bars):
            self.lines[LOAD].append([(x + across, y + way * along) for across, along in line])


_CORNERS = ((-1, -1), (1, -1), (1, 1), (-1, 1))


def _glyph(character: str) -> tuple[np.ndarray, np.ndarray, float]:
    """The outline and the advance of a character, at a font size of 1."""
    if character == " ":
        return np.zeros((0, 2)), np.zeros(0, np.uint8), 0.32
    font, shaper = FontProperties(family="DejaVu Sans", size=100), TextToPath()
    points, codes = shaper.get_text_path(font, character)
    once, twice = (
        shaper.get_text_width_height_descent(character * n, font, ismath=False)[0] for n in (1, 2)
    )
    return np.array(points) / 100, np.array(codes, np.uint8), (twice - once) / 100


def draw_schematic(network: Network, path: Path) -> None:
    sketch = _sketch(network)
    lanes = [*network.element_lanes, *(tile.lane + k for tile in network.tiles for k in (0, 1))]
    middle, half = (min(lanes) + max(lanes)) / 2, max((max(lanes) - min(lanes)) / 2 + 0.9, 3.2)
    top, bottom = -1.1, network.rows * ROW + 1.9
    sketch.text(middle, bottom - 0.7, "Ideal network. Ratios are through over coupled.", 0.19)
    sketch.text(
        middle, bottom - 0.4, "Blue: phase shifts. Through tiles add -90°, crossovers 180°.", 0.19
    )
    inches = np.array([2 * half, bottom - top]) * INCHES_PER_LANE
    dpi = min(160 if inches.max() < 12 else 120, (MOST_PIXELS / inches.prod()) ** 0.5)
    with png_figure(path, tuple(inches), dpi) as figure:
        axes = figure.add_axes((0, 0, 1, 1))
        axes.set(xlim=(middle - half, middle + half), ylim=(bottom, top))
        axes.set_axis_off()
        for colour, lines in sketch.lines.items():
            drawn = LineCollection(lines, colors=colour, linewidths=1.1, capstyle="round", zorder=1)
            axes.add_collection(drawn, autolim=False)
        corners, fills, edges = zip(*sketch.boxes, strict=True)
        boxes = PolyCollection(
            corners, facecolors=fills, edgecolors=edges, linewidths=0.9, zorder=2
        )
        axes.add_collection(boxes, autolim=False)
        outlines, colours = zip(*sketch.words, strict=True)
        words = PathCollection(outlines, facecolors=colours, linewidths=0, zorder=3)
        axes.add_collection(words, autolim=False)


def _sketch(network: Network) -> _Sketch:
    sketch, live = _Sketch(), live_inputs(network)
    for tile in network.tiles:
        _draw_tile(sketch, tile, (live[tile.row, tile.lane], live[tile.row, tile.lane + 1]))
    end = network.rows * ROW
    for name, lanes, y, way in (
        ("x", network.element_lanes, 0.0, -1),
        ("y", network.subarray_lanes, end, 1),
    ):
        for number, lane in enumerate(lanes, 1):
            sketch.lines[INK].append([(lane, y), (lane, y + way * 0.35)])
            sketch.box(lane, y + way * 0.55, 0.7, 0.4, INK, INK)
            sketch.text(lane, y + way * 0.55, f"{name}{number}", 0.24, "white")
    for row, lane in receive(network)[1]:
        sketch.load(lane, row * ROW, 1)
    return sketch


def _draw_tile(sketch: _Sketch, tile: Tile, live: tuple[bool, bool]) -> None:
    top = tile.row * ROW
    for side in (0, 1):
        lane = tile.lane + side
        out = tile.lane + 1 - side if tile.kind == "crossover" else lane
        below: Points = [(lane, top + BODY), (out, top + FOOT), (out, top + ROW)]
        if live[side]:
            sketch.lines[INK].append([(lane, top), *below])
            sketch.box(lane, top + 0.26, 0.74, 0.3, "white", PHASE)
            sketch.text(lane, top + 0.26, f"{round(tile.phase_deg[side])}°", 0.2, PHASE)
        elif tile.kind == "coupler":
            sketch.lines[INK].append(below)
            sketch.load(lane, top + BODY, -1)
    if tile.ratio_db is not None:
        middle = (tile.lane + 0.5, top + (BODY + FOOT) / 2)
        sketch.box(*middle, 1.4, FOOT - BODY, "#fbe7c6", INK)
        sketch.text(*middle, f"{round(tile.ratio_db, 1) + 0:+.1f} dB".replace("+0.0", "0.0"), 0.23)
