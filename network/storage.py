"""`network.json`: a `Network` as text and back."""

import json
from pathlib import Path
from typing import Annotated

import numpy as np
from pydantic import BaseModel, Field, ValidationError

from chequer.files.formats import NETWORK, Saved, reading
from chequer.network.topology import Network, Tile, TileKind

_Index = Annotated[int, Field(strict=True, ge=-10_000, le=10_000)]
_Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]


class _SavedTile(BaseModel):
    row: _Index
    lane: _Index
    kind: TileKind
    ratio_db: _Number | None = Field(None, ge=-1000, le=1000)
    phase_deg: tuple[_Number, _Number]


class _SavedNetwork(BaseModel):
    element_lanes: tuple[_Index, ...]
    subarray_lanes: tuple[_Index, ...]
    tiles: list[_SavedTile]
    weights: list[list[tuple[_Number, _Number]]]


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


def _network(data: Saved) -> Network:
    try:
        saved = _SavedNetwork.model_validate(data)
    except ValidationError as error:
        fault = error.errors()[0]
        place = "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in fault["loc"])
        raise ValueError(f"{place[1:]}: {fault['msg']}") from None
    elements, ports = saved.element_lanes, saved.subarray_lanes
    if any(not lanes or len(set(lanes)) < len(lanes) for lanes in (elements, ports)):
        raise ValueError("each list of lanes must name at least one, and none twice")
    if list(elements) != sorted(elements):
        raise ValueError("element_lanes must ascend")
    tiles, taken = [], set[tuple[int, int]]()
    for index, tile in enumerate(saved.tiles):
        if tile.kind == "coupler" and tile.ratio_db is None:
            raise ValueError(f"tiles[{index}].ratio_db: a coupler needs one")
        if taken & (places := {(tile.row, tile.lane), (tile.row, tile.lane + 1)}):
            raise ValueError(f"two tiles overlap in row {tile.row} at lane {tile.lane}")
        taken |= places
        ratio_db = tile.ratio_db if tile.kind == "coupler" else None
        tiles.append(Tile(tile.row, tile.lane, tile.kind, ratio_db, tile.phase_deg))
    if (rows := {tile.row for tile in tiles}) != set(range(len(rows))):
        raise ValueError("the rows must be numbered from 0 with none left empty")
    for index, row in enumerate([*saved.weights, *[[]] * (len(ports) - len(saved.weights))]):
        if len(row) != len(ports) or index == len(ports):
            raise ValueError(f"weights[{index}]: the matrix must be {len(ports)} × {len(ports)}")
    weights = np.array([[complex(*pair) for pair in row] for row in saved.weights])
    return Network(elements, ports, tuple(tiles), weights)
