"""A picture of the field under the copper, for each port that was driven."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import shapely

from chequer.em_export.model.structure import Structure
from chequer.em_export.openems.mesh import YeeMesh
from chequer.files.pictures import png_figure

_RANGE_DB = 50
_MOST_PANELS = 4


def draw_fields(
    structure: Structure, mesh: YeeMesh, fields: Mapping[int, np.ndarray], path: Path
) -> None:
    left, bottom, right, top = np.array(structure.core) * 1e3 + [-8, -2, 8, 2]
    shown = list(fields.items())[-_MOST_PANELS:]
    width = np.clip(8 * (right - left) / (top - bottom), 2.2, 12)
    with png_figure(path, (width * len(shown) + 1.6, 9), 130, layout="constrained") as figure:
        panels = figure.subplots(1, len(shown), sharey=True, squeeze=False)[0]
        rings = [
            shapely.get_coordinates(ring) for ring in shapely.get_parts(structure.copper.boundary)
        ]
        inside = (mesh.y > bottom * 1e-3) & (mesh.y < top * 1e-3)
        for axes, (port, field) in zip(panels, shown, strict=True):
            level = 20 * np.log10(field / field[inside].max() + 1e-9)
            colours = axes.pcolormesh(
                mesh.x * 1e3, mesh.y * 1e3, level, vmin=-_RANGE_DB, vmax=0, cmap="inferno"
            )
            for ring in rings:
                axes.plot(*ring.T * 1e3, color="cyan", linewidth=0.25)
            title = f"{structure.ports[port].name} driven"
            axes.set(xlim=(left, right), ylim=(bottom, top), aspect=1, xlabel="x (mm)", title=title)
        panels[0].set_ylabel("y (mm)")
        label = f"Simulated |Ez| in the substrate at {structure.medium.frequency / 1e9:g} GHz (dB)"
        figure.colorbar(colours, ax=panels, shrink=0.6, label=label)
