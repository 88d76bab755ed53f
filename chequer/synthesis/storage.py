"""`synthesis.npz`: a board's array, goal and Φ, from which its steering table can be remade."""

import json
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from pydantic import BaseModel

from chequer.files.formats import SYNTHESIS
from chequer.spec.methods.direction_finding import DirectionFindingSection
from chequer.synth.array import AntennaArray
from chequer.synth.storage import design_arrays, restored_design
from chequer.synthesis.methods.outcome import Outcome
from chequer.synthesis.methods.sll import LowestSidelobes

if TYPE_CHECKING:  # it brings in the layout, which `chequer synth` can do without
    from chequer.folder.opening import BuiltFolder

NAME = "synthesis.npz"


class About(BaseModel, frozen=True):
    """What a result keeps of its spec."""

    name: str | None
    method: str
    seed: int
    direction_finding: DirectionFindingSection | None


def write_synthesis(about: About, outcome: Outcome, array: AntennaArray, folder: Path) -> None:
    header = {
        "format": SYNTHESIS.version,
        "mix_ports": outcome.mix_ports,
        "about": about.model_dump(),
    }
    arrays = design_arrays(outcome.design, array)
    np.savez_compressed(folder / NAME, header=json.dumps(header), **arrays)


def read_saved(built: "BuiltFolder") -> tuple[About, Outcome] | None:
    """A method's own figures and files are not restored."""
    if not (built.path / NAME).is_file():
        return None
    with built.synthesis_arrays() as (header, arrays):
        about = About.model_validate(header["about"])
        kind = LowestSidelobes if about.method == "sll" else Outcome
        return about, kind(design=restored_design(arrays), mix_ports=header["mix_ports"])
