"""The steering table: a row of port weights for each direction, for the user's beamformer."""

from pathlib import Path

import numpy as np

from chequer.arrays import Real
from chequer.files.tables import write_columns
from chequer.synth.figures import beamwidth_deg, degrees, squint_deg
from chequer.synth.metrics import decibels
from chequer.synth.steered import SteeredArray


def write_steering_table(design: SteeredArray, path: Path) -> None:
    """The beam is Σₘ wₘ yₘ, with wₘ = `w{m}_re` + j `w{m}_im` as written: not conjugated."""
    goal, table = design.goal, design.table
    exact = {
        "u": np.sin(goal.radians(table.directions)).round(12),
        "angle_deg": degrees(goal, table.directions).round(9),
    }
    rounded: dict[str, Real] = {}
    for port, weights in enumerate(table.weights.T, 1):
        exact |= {f"w{port}_re": weights.real, f"w{port}_im": weights.imag}
        relative = abs(weights) / abs(table.weights).max(axis=1)
        rounded |= {f"w{port}_db": decibels(relative**2), f"w{port}_deg": np.angle(weights, True)}
    rounded |= {
        "sll_db": table.metrics.sll_db,
        "beamwidth_deg": beamwidth_deg(goal, table),
        "squint_deg": squint_deg(goal, table),
        "directivity_dbi": table.metrics.directivity_dbi,
    }
    write_columns(exact | {name: values.round(4) for name, values in rounded.items()}, path, ".12g")
