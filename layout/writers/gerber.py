"""Gerber X2 layers: millimetres to six decimals, dark polarity only, no macros and no date."""

import hashlib
import uuid
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from shapely import Polygon

from chequer.layout.geometry.board import Board, Side
from chequer.layout.writers.artwork import Artwork
from chequer.layout.writers.contours import Contour, nanometres, ring_of, snapped
from chequer.layout.writers.names import gerber_field, one_line
from chequer.version import __version__

_OUTLINE_PEN = "C,0.100000"


@dataclass(frozen=True)
class GerberLayer:
    """One file, with the attributes that the job file repeats."""

    file_name: str
    function: str
    polarity: str
    text: str


class _Plot:
    """The apertures and commands of one layer."""

    def __init__(self) -> None:
        self._codes: dict[tuple[str, str], int] = {}
        self._body: list[str] = []

    def flash(self, aperture: str, function: str, centre: Iterable[int]) -> "_Plot":
        x, y = centre
        self._select(aperture, function)
        self._body.append(f"X{x}Y{y}D03*")
        return self

    def trace(self, aperture: str, function: str, contour: Contour) -> "_Plot":
        self._select(aperture, function)
        self._body.append(_closed_path(contour))
        return self

    def fill(self, contours: Iterable[Contour], function: str) -> "_Plot":
        self._body.append(f"%TA.AperFunction,{function}*%")
        for contour in contours:
            self._body.extend(("G36*", _closed_path(contour), "G37*"))
        self._body.append("%TD.AperFunction*%")
        return self

    def pad(self, shape: Polygon, function: str) -> "_Plot":
        """Flashed if it is an upright rectangle, since fabs test and stencil what is flashed."""
        if shape.area < (1 - 1e-6) * shape.envelope.area:
            return self.fill(map(ring_of, snapped(shape).geoms), function)
        low, high = nanometres(shape.bounds).reshape(2, 2)
        width, height = (high - low) / 1e6
        return self.flash(f"R,{width:.6f}X{height:.6f}", function, (low + high) // 2)

    def commands(self) -> Iterator[str]:
        if not self._codes:
            yield f"%ADD10{_OUTLINE_PEN}*%"  # or gerbv takes the file for obsolete RS-274D
        for (aperture, function), code in self._codes.items():
            yield f"%TA.AperFunction,{function}*%"
            yield f"%ADD{code}{aperture}*%"
            yield "%TD.AperFunction*%"
        yield from self._body

    def _select(self, aperture: str, function: str) -> None:
        code = self._codes.setdefault((aperture, function), 10 + len(self._codes))
        self._body.append(f"D{code}*")


def gerber_layers(artwork: Artwork) -> tuple[GerberLayer, ...]:
    board = artwork.board
    top = _pads(board, "top").fill(artwork.top_copper.regions, "Conductor")
    bottom = _pads(board, "bottom").fill(artwork.bottom_copper.regions, "Conductor")
    project = f"{gerber_field(project_name(board))},{project_guid(artwork)},1"

    def layer(name: str, function: str, plot: _Plot, polarity: str = "Positive") -> GerberLayer:
        lines = (
            f"%TF.GenerationSoftware,Chequer,chequer,{__version__}*%",
            f"%TF.ProjectId,{project}*%",
            "%TF.SameCoordinates,Original*%",
            f"%TF.FileFunction,{function}*%",
            f"%TF.FilePolarity,{polarity}*%",
            "%FSLAX46Y46*%",
            "%MOMM*%",
            "%LPD*%",
            "G01*",
            *plot.commands(),
            "M02*\n",
        )
        return GerberLayer(f"board-{name}.gbr", function, polarity, "\n".join(lines))

    def material(contours: Iterable[Contour]) -> _Plot:
        return _Plot().fill(contours, "Material")

    return (
        layer("F_Cu", "Copper,L1,Top", top),
        layer("B_Cu", "Copper,L2,Bot", bottom),
        layer("F_Mask", "Soldermask,Top", material(artwork.top_mask.regions), "Negative"),
        layer("B_Mask", "Soldermask,Bot", material(artwork.bottom_mask.regions), "Negative"),
        layer("F_Paste", "Paste,Top", _paste(board)),
        layer("F_Silkscreen", "Legend,Top", material(artwork.silkscreen.regions)),
        layer("Edge_Cuts", "Profile,NP", _Plot().trace(_OUTLINE_PEN, "Profile", artwork.outline)),
    )


def project_name(board: Board) -> str:
    return one_line(board.name) or "board"


def project_guid(artwork: Artwork) -> str:
    """Made from the top copper, so that it changes when the board does and only then."""
    copper = np.concatenate([artwork.outline, *artwork.top_copper.regions]).astype("<i8")
    return str(uuid.UUID(bytes=hashlib.sha256(copper.tobytes()).digest()[:16], version=4))


def _closed_path(contour: Contour) -> str:
    numbers = contour.ravel().tolist()
    return ("X%dY%dD02*" + "\nX%dY%dD01*" * len(contour)) % (*numbers, *numbers[:2])


def _pads(board: Board, side: Side) -> _Plot:
    """They add no copper, but tell the fab's software where the parts go."""
    plot = _Plot()
    for part in board.parts:
        for pad in part.pads:
            if pad.side == side:
                plot.pad(pad.shape, "SMDPad,SMDef" if pad.paste else "SMDPad,CuDef")
    return plot


def _paste(board: Board) -> _Plot:
    plot = _Plot()
    for part in board.parts:
        for pad in part.pads:
            if pad.paste and pad.side == "top":
                plot.pad(pad.shape, "Material")
    return plot
