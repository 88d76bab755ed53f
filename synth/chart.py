"""Curves or a map of levels on one pair of axes, drawn with Pillow in matplotlib's look.

Importing matplotlib and drawing three of these with it takes longer than most syntheses.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from PIL import Image, ImageColor, ImageDraw, ImageFont

from chequer.arrays import Real

COLOURS = (
    *("#1f77b4", "#ff7f0e", "#2ca02c", "#d62728", "#9467bd"),
    *("#8c564b", "#e377c2", "#7f7f7f", "#bcbd22", "#17becf"),
)
_VIRIDIS = (
    *("#440154", "#482475", "#414487", "#355f8d", "#2a788e", "#21918c"),
    *("#22a884", "#44bf70", "#7ad151", "#bddf26", "#fde725"),
)
_SHADE, _GRID = "#ebebeb", "#dcdcdc"
_SIZE = 880, 495
_LEFT, _TOP, _RIGHT, _BOTTOM = 79, 40, 722, 441
_WIDTH, _HEIGHT = _RIGHT - _LEFT, _BOTTOM - _TOP
_FINER = 3  # Pillow does not smooth lines, so they are drawn larger and reduced


@dataclass(frozen=True)
class Axis:
    label: str
    low: float
    high: float

    def share(self, values: Real | float) -> Real:
        """From 0 at `low` to 1 at `high`."""
        return (np.asarray(values) - self.low) / (self.high - self.low)

    def ticks(self) -> dict[str, float]:
        """At most ten round values, as their text and their share."""
        least = (self.high - self.low) / 9
        decade = 10.0 ** math.floor(math.log10(least))
        step = min(k * decade for k in (1, 2, 2.5, 5, 10) if k * decade >= least)
        digits = next(n for n in range(20) if abs(round(step, n) / step - 1) < 1e-6)
        first, last = math.ceil(self.low / step - 1e-6), math.floor(self.high / step + 1e-6)
        return {
            f"{k * step:.{digits}f}".replace("-", "−"): float(self.share(k * step))
            for k in range(first, last + 1)
        }


@dataclass(frozen=True, eq=False)
class Curve:
    """`width` and `dash`, which is 0 for a solid line, are in pixels."""

    x: Real
    y: Real
    label: str | None
    colour: str
    width: float = 1.7
    dash: int = 0


def draw_curves(
    path: Path,
    title: str,
    x: Axis,
    y: Axis,
    curves: Sequence[Curve],
    shaded: tuple[str, Real] | None = None,
) -> None:
    """`shaded` is a label, and the K × 2 ends of the spans of x that it stands for."""
    width, height = _FINER * _WIDTH, _FINER * _HEIGHT
    pen = ImageDraw.Draw(area := Image.new("RGB", (width, height), "white"))
    for start, end in x.share(shaded[1]) * width if shaded else ():
        pen.rectangle((start, 0, end, height), _SHADE)
    for share in x.ticks().values():
        pen.line((share * width, 0, share * width, height), _GRID, _FINER)
    for share in y.ticks().values():
        pen.line((0, (1 - share) * height, width, (1 - share) * height), _GRID, _FINER)
    for curve in curves:
        down = 1 - np.nan_to_num(y.share(curve.y), nan=-1).clip(-3, 4)
        _stroke(pen, np.column_stack([x.share(curve.x) * width, down * height]), curve, _FINER)

    picture = _framed(area.reduce(_FINER), title, x, y)
    pen, named = ImageDraw.Draw(picture), [curve for curve in curves if curve.label]
    if shaded:
        named.append(Curve(np.zeros(0), np.zeros(0), shaded[0], _SHADE, 10))
    for row, curve in enumerate(named):
        level = _TOP + 17 + 20 * row
        _stroke(pen, np.array([[_RIGHT + 11, level], [_RIGHT + 37, level]]), curve, 1)
        pen.text((_RIGHT + 47, level), str(curve.label), "black", _font(13), "lm")
    picture.save(path, compress_level=3)


def draw_map(path: Path, title: str, x: Axis, y: Axis, scale: Axis, levels: Real) -> None:
    """`levels` fill the axes evenly, their first row at the bottom."""
    picture = _framed(_coloured(scale.share(levels), _WIDTH), title, x, y)
    left, right = _RIGHT + 26, _RIGHT + 48
    picture.paste(_coloured(np.linspace(0, 1, _HEIGHT)[:, None], right - left), (left, _TOP))
    ImageDraw.Draw(picture).rectangle((left, _TOP, right, _BOTTOM), outline="black")
    _upright_axis(picture, scale, right, 1)
    picture.save(path, compress_level=3)


def _stroke(pen: ImageDraw.ImageDraw, points: Real, curve: Curve, scale: int) -> None:
    parts = [points]
    if curve.dash:
        along = np.append(0, np.hypot(*np.diff(points, axis=0).T).cumsum())
        marks = np.arange(0, along[-1] + scale * curve.dash, scale * curve.dash / 2)
        even = np.column_stack([np.interp(marks, along, each) for each in points.T])
        parts = [even[first : first + 3] for first in range(0, len(even) - 1, 3)]
    for part in parts:
        pen.line(part.ravel().tolist(), curve.colour, round(scale * curve.width))


def _coloured(shares: Real, width: int) -> Image.Image:
    anchors = np.array([ImageColor.getrgb(colour) for colour in _VIRIDIS])
    at = np.linspace(0, len(anchors) - 1, 256)
    palette = np.column_stack([np.interp(at, range(len(anchors)), each) for each in anchors.T])
    image = Image.fromarray((255 * np.nan_to_num(shares[::-1]).clip(0, 1)).round().astype(np.uint8))
    image.putpalette(palette.round().astype(np.uint8).tobytes())
    return image.resize((width, _HEIGHT), Image.Resampling.NEAREST)


def _framed(area: Image.Image, title: str, x: Axis, y: Axis) -> Image.Image:
    pen = ImageDraw.Draw(picture := Image.new("RGB", _SIZE, "white"))
    picture.paste(area, (_LEFT, _TOP))
    pen.rectangle((_LEFT, _TOP, _RIGHT, _BOTTOM), outline="black")
    middle = (_LEFT + _RIGHT) // 2
    pen.text((middle, _TOP - 10), title, "black", _font(17), "ms")
    pen.text((middle, _BOTTOM + 42), x.label, "black", _font(15), "ms")
    for text, share in x.ticks().items():
        at = round(_LEFT + share * _WIDTH)
        pen.line((at, _BOTTOM, at, _BOTTOM + 5), "black")
        pen.text((at, _BOTTOM + 22), text, "black", _font(15), "ms")
    _upright_axis(picture, y, _LEFT, -1)
    return picture


def _upright_axis(picture: Image.Image, axis: Axis, edge: int, outwards: int) -> None:
    pen, ticks, font = ImageDraw.Draw(picture), axis.ticks(), _font(15)
    for text, share in ticks.items():
        at = round(_BOTTOM - share * _HEIGHT)
        pen.line((edge, at, edge + 5 * outwards, at), "black")
        pen.text((edge + 10 * outwards, at), text, "black", font, "lm" if outwards > 0 else "rm")
    label = Image.new("L", (_HEIGHT, 20))
    ImageDraw.Draw(label).text((_HEIGHT // 2, 15), axis.label, 255, font, "ms")
    middle = edge + outwards * round(24 + max(map(font.getlength, ticks)))
    picture.paste("black", (max(middle - 10, 0), _TOP), label.rotate(90, expand=True))


@cache
def _font(pixels: int) -> ImageFont.FreeTypeFont:
    """That of the other plots, which matplotlib ships."""
    spec = find_spec("matplotlib")
    assert spec and spec.origin
    path = Path(spec.origin).parent / "mpl-data" / "fonts" / "ttf" / "DejaVuSans.ttf"
    # Where matplotlib is packaged without its fonts, Pillow looks for the name among the system's.
    return ImageFont.truetype(str(path), pixels, layout_engine=ImageFont.Layout.BASIC)
