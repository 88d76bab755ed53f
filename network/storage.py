"""`network.json`: a `Network` as text and back."""

import json
import sys
from pathlib import Path
from typing import Any, get_args

import numpy as np

from chequer.errors import InputError, suggestion
from chequer.files.formats import NETWORK, reading
from chequer.network.topology import Network, Tile, TileKind

LARGEST_INDEX = 10_000


def write_network(network: Network, path: str | Path) -> None:
    """Write `network` with one tile to a line, so that two designs can be compared by eye."""
    tiles = (json.dumps(vars(tile), allow_nan=False) for tile in network.tiles)
    pairs = np.stack([network.weights.real, network.weights.imag], axis=2) + 0.0
    weights = (json.dumps(row, allow_nan=False) for row in pairs.tolist())
    fields = {
        "format": str(NETWORK.version),
        "element_lanes": json.dumps(network.element_lanes),
        "subarray_lanes": json.dumps(network.subarray_lanes),
        "tiles": "[\n    " + ",\n    ".join(tiles) + "\n  ]",
        "weights": "[\n    " + ",\n    ".join(weights) + "\n  ]",
    }
    body = ",\n".join(f'  "{name}": {text}' for name, text in fields.items())
    Path(path).write_text(f"{{\n{body}\n}}\n", encoding="utf-8", newline="\n")


def read_network(path: str | Path) -> Network:
    """Read and check a `network.json`, or the one in the folder `path`."""
    path = Path(path) / "network.json" if Path(path).is_dir() else Path(path)
    with reading(path, "network"):
        return _network(NETWORK.read(path))


def _network(data: Any) -> Network:
    elements, ports = (_lanes(data, name) for name in ("element_lanes", "subarray_lanes"))
    if list(elements) != sorted(elements):
        raise InputError("element_lanes must ascend.")
    listed = _list(_field(data, "tiles", "the file"), "tiles")
    tiles = tuple(_tile(entry, f"tiles[{k}]") for k, entry in enumerate(listed))
    taken: set[tuple[int, int]] = set()
    for tile in tiles:
        places = {(tile.row, tile.lane), (tile.row, tile.lane + 1)}
        if taken & places:
            raise InputError(f"two tiles overlap in row {tile.row} at lane {tile.lane}.")
        taken |= places
    rows = sorted({tile.row for tile in tiles})
    if rows != list(range(len(rows))):
        raise InputError("the rows must be numbered from 0 with none left empty.")
    weights = [
        [
            complex(*_pair(entry, f"weights[{m}]"))
            for entry in _list(row, f"weights[{m}]", len(ports))
        ]
        for m, row in enumerate(_list(_field(data, "weights", "the file"), "weights", len(ports)))
    ]
    return Network(elements, ports, tiles, np.array(weights))


def _lanes(data: Any, name: str) -> tuple[int, ...]:
    entries = _list(_field(data, name, "the file"), name)
    lanes = tuple(_index(lane, name, least=-LARGEST_INDEX) for lane in entries)
    if not lanes or len(set(lanes)) < len(lanes):
        raise InputError(f"{name} must name at least one lane, and none twice.")
    return lanes


def _tile(data: Any, where: str) -> Tile:
    kind = _field(data, "kind", where)
    if kind not in get_args(TileKind):
        raise InputError(f"{where} has kind {kind!r}. {suggestion(str(kind), get_args(TileKind))}")
    ratio_db = None
    if kind == "coupler":
        ratio_db = _number(_field(data, "ratio_db", where), f"{where}.ratio_db", 1000)
    return Tile(
        _index(_field(data, "row", where), f"{where}.row"),
        _index(_field(data, "lane", where), f"{where}.lane", least=-LARGEST_INDEX),
        kind,
        ratio_db,
        _pair(_field(data, "phase_deg", where), f"{where}.phase_deg"),
    )


def _field(data: Any, name: str, where: str) -> Any:
    if not isinstance(data, dict) or name not in data:
        raise InputError(f'{where} has no "{name}".')
    return data[name]


def _list(value: Any, where: str, length: int | None = None) -> list[Any]:
    if not isinstance(value, list) or length not in (None, len(value)):
        raise InputError(f"{where} must be a list" + (f" of {length}." if length else "."))
    return value


def _pair(value: Any, where: str) -> tuple[float, float]:
    first, second = (_number(entry, where) for entry in _list(value, where, 2))
    return first, second


def _number(value: Any, where: str, largest: float = sys.float_info.max) -> float:
    if type(value) not in (int, float) or not abs(value) <= largest:
        raise InputError(f"{where} holds {value!r:.40}, which is not a usable number.")
    return float(value)


def _index(value: Any, where: str, least: int = 0) -> int:
    if type(value) is not int or not least <= value <= LARGEST_INDEX:
        raise InputError(
            f"{where} holds {value!r:.40}, not a whole number from {least} to {LARGEST_INDEX}."
        )
    return value
