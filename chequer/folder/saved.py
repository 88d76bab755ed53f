"""A design read back from its folder, to be edited and laid out again without a new search."""

import math
import os
import warnings
from dataclasses import dataclass, replace
from functools import partial
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
from numpy.linalg import norm

from chequer.arrays import Complex
from chequer.display.notebook import card
from chequer.errors import InputError
from chequer.folder.opening import BuiltFolder, open_folder
from chequer.network.response import response
from chequer.network.storage import read_network
from chequer.network.topology import Network, Tile
from chequer.readers.phi import read_phi
from chequer.spec.document import Spec

_SAME = 1e-3  # relative difference of two matrices that is no edit


@dataclass(frozen=True, eq=False)
class SavedNetwork:
    """`built` is its folder, if the board in that is still the board of `network` and `spec`."""

    phi: Complex
    network: Network
    spec: Spec
    mixed: bool
    built: BuiltFolder | None


@dataclass(frozen=True, eq=False, repr=False)
class SavedDesign:
    """What `load` returns. `build` lays it out, with any options in place of the saved ones."""

    _saved: SavedNetwork

    def __repr__(self) -> str:
        shape = "{} × {}".format(*self.phi.shape)
        return f"<SavedDesign {shape}: {len(self.tiles)} tiles in {self._saved.network.rows} rows>"

    def _repr_html_(self) -> str:
        from chequer.network.schematic import draw_schematic

        rows = [
            (
                f"Row {tile.row}, lane {tile.lane}",
                (tile.kind if tile.ratio_db is None else f"{tile.ratio_db:+.2f} dB")
                + ", {:.1f}° and {:.1f}°".format(*tile.phase_deg),
            )
            for tile in self.tiles
        ]
        title = "Saved {} × {} network".format(*self.phi.shape)
        return card(title, partial(draw_schematic, self._saved.network), rows)

    @property
    def phi(self) -> Complex:
        """M × N: the saved Φ, or what the network gives once it has been edited."""
        return self._saved.phi

    @property
    def tiles(self) -> tuple[Tile, ...]:
        """Each has a `row`, `lane`, `kind`, `ratio_db` and `phase_deg`, as in `network.json`."""
        return self._saved.network.tiles

    def with_tile(
        self,
        row: int,
        lane: int,
        *,
        ratio_db: float | None = None,
        phase_deg: tuple[float, float] | None = None,
    ) -> "SavedDesign":
        """A copy with one tile changed. A ratio makes a coupler of any tile.

        `phi` becomes what the edited network gives, or laying it out would undo the edit.
        """
        old = next((tile for tile in self.tiles if (tile.row, tile.lane) == (row, lane)), None)
        if old is None:
            places = ", ".join(f"({tile.row}, {tile.lane})" for tile in self.tiles[:24])
            more = ", …" * (len(self.tiles) > 24)
            raise InputError(
                f"There is no tile at row {row!r}, lane {lane!r}. Choose from {places}{more}."
            )
        new = old
        if ratio_db is not None:
            new = replace(new, kind="coupler", ratio_db=_number(ratio_db, "ratio_db"))
        if phase_deg is not None:
            if np.shape(np.array(phase_deg, object)) != (2,):
                raise InputError(f"phase_deg is {phase_deg!r}. Give one phase for each lane.")
            left, right = (_number(phase, "phase_deg") for phase in phase_deg)
            new = replace(new, phase_deg=(left, right))
        network = replace(
            self._saved.network, tiles=tuple(new if t is old else t for t in self.tiles)
        )
        return SavedDesign(replace(self._saved, phi=_matrix(network), network=network, built=None))


def load(folder: str | os.PathLike[str]) -> SavedDesign:
    """The design that `build` or `design_network` wrote into `folder`.

    If its `network.json` was edited, Φ is what the edited network gives, with a warning.

    With `out` a built 1 × 2 divider:

    >>> saved = chequer.load("out")
    >>> (tile,) = saved.tiles
    >>> unequal = saved.with_tile(tile.row, tile.lane, ratio_db=3)
    >>> round(float(np.ptp(20 * np.log10(abs(unequal.phi)))), 1)
    3.0
    """
    return SavedDesign(_read(Path(folder)))


def _read(path: Path) -> SavedNetwork:
    names_file = path.suffix.lower() == ".json" and not path.expanduser().is_dir()
    built = open_folder(path.parent if names_file else path)
    network = read_network(file := built.path / (path.name if names_file else "network.json"))
    phi = given = _matrix(network)
    if (built.path / "phi.csv").is_file():
        phi = read_phi(built.path / "phi.csv")
    if phi.shape != given.shape:
        raise InputError(
            "{} has {} ports and {} elements, but phi.csv beside it is {} × {}. Put back the files "
            "of one design.".format(file, *given.shape, *phi.shape)
        )
    if not built.is_as_written(file.name) and norm(given - phi) > _SAME * norm(phi):
        message = f"{file} was edited, so Φ is now what its tiles give, and not phi.csv."
        warnings.warn(message, stacklevel=3)
        phi = given
    spec, weights = built.spec, network.weights
    mixed = bool(spec.network.mix_ports or (weights != np.diag(np.diag(weights))).any())
    intact = built.is_as_written(file.name, "phi.csv", "spec.json", "layout.json")
    return SavedNetwork(phi, network, spec, mixed, built if intact else None)


def saved_network(source: object) -> SavedNetwork | None:
    """What `source` holds, if it is a saved design, or the folder or `network.json` of one."""
    if isinstance(source, SavedDesign):
        return source._saved  # noqa: SLF001 (this module's own)
    if isinstance(source, str | os.PathLike):
        path = Path(source)
        if path.expanduser().is_dir() or path.name.lower() == "network.json":
            return _read(path)
    return None


def _matrix(network: Network) -> Complex:
    return network.weights @ response(network)


def _number(value: Any, name: str) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"{name} holds {value!r}. Give a finite number.")
    if abs(float(value)) > 1000 and name == "ratio_db":
        raise InputError(f"{name} is {value!r}, which no coupler has. Give a few decibels.")
    return float(value)
