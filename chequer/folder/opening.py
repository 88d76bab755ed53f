"""The one way back into a folder that Chequer wrote."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import skrf

from chequer.arrays import Complex
from chequer.errors import InputError
from chequer.files.formats import SUMMARY, SYNTHESIS, Saved, reading
from chequer.folder.manifest import FileRecord, digest, read_manifest
from chequer.layout.assembly.outline import assemble
from chequer.layout.geometry.board import Board
from chequer.layout.plan import Plan
from chequer.layout.storage import SavedLayout, read_plan
from chequer.readers.phi import read_phi
from chequer.readers.touchstone import read_touchstone
from chequer.spec.document import Spec
from chequer.spec.saving import read_saved_spec

ADDITIONS = {"full_wave": "simulate", "tolerance": "tolerance", "calibration": "calibrate"}
"""Subfolders that have a summary of their own, and the command that writes each."""


@dataclass(frozen=True, eq=False)
class BuiltFolder:
    """Each file is read, migrated and checked when it is first needed."""

    path: Path

    @cached_property
    def layout(self) -> SavedLayout:
        return read_plan(self.path)

    @property
    def plan(self) -> Plan:
        return self.layout.plan

    @cached_property
    def board(self) -> Board:
        return assemble(self.plan, self.layout.name)

    @cached_property
    def spec(self) -> Spec:
        """With the options that the build was given."""
        return read_saved_spec(self.path)

    @cached_property
    def phi(self) -> Complex:
        ports, phi = self.plan.ports, read_phi(self.path / "phi.csv")
        if sum(phi.shape) != len(ports) or ports[phi.shape[1]] != "y1":
            raise InputError(
                f"{self.path / 'phi.csv'} is not the matrix that this board was built for. "
                "Run `chequer build` again."
            )
        return phi

    @cached_property
    def feed(self) -> skrf.Network:
        return read_touchstone(self.path / f"feed.s{len(self.plan.ports)}p")

    @cached_property
    def cascade(self) -> skrf.Network:
        """Release 0.1 wrote none, as its `feed` was the cascade."""
        path = self.path / f"cascade.s{len(self.plan.ports)}p"
        return read_touchstone(path) if path.exists() else self.feed

    @cached_property
    def radiators(self) -> Complex | None:
        """Their S-parameters over the sweep of `feed`."""
        count = len(self.plan.antennas)
        return read_touchstone(self.path / f"radiators.s{count}p").s if count else None

    @cached_property
    def summary(self) -> Saved:
        """The build's own, without what later commands added."""
        return {key: value for key, value in self.summary_of(".").items() if key not in ADDITIONS}

    @property
    def model(self) -> str:
        """That which gave `feed`."""
        summary = self.summary
        with reading(self.path / "summary.json"):
            return str(summary["board"]["model"])

    @cached_property
    def manifest(self) -> dict[str, FileRecord]:
        return read_manifest(self.path)

    def summary_of(self, subfolder: str) -> Saved:
        with reading(
            path := self.path / subfolder / "summary.json", ADDITIONS.get(subfolder, "build")
        ):
            return SUMMARY.read(path)

    def is_as_written(self, *names: str) -> bool:
        """Whether Chequer wrote all these files, and none has been edited since."""
        records = self.manifest
        return all(n in records and records[n].sha256 == digest(self.path / n) for n in names)

    @contextmanager
    def synthesis_arrays(self) -> Iterator[tuple[Saved, Any]]:
        """The header and the arrays of `synthesis.npz`. A fault in using them is the file's."""
        path = self.path / "synthesis.npz"
        with reading(path), path.open("rb") as file, np.load(file, allow_pickle=False) as arrays:
            yield SYNTHESIS.migrated(json.loads(str(arrays["header"])), path), arrays


def open_folder(folder: str | os.PathLike[str]) -> BuiltFolder:
    return BuiltFolder(Path(folder).expanduser())
