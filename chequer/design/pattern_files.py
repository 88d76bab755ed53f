"""The pattern of a patch array's whole copper, as a picture and as far-field files."""

from pathlib import Path

import numpy as np

from chequer.arrays import Real
from chequer.design.pattern import WholePattern
from chequer.em_export.planar.radiation import far_field, overlap
from chequer.files.pictures import png_figure
from chequer.layout.half_space import IN_FRONT, SCAN
from chequer.layout.models.line import FREE_SPACE_IMPEDANCE
from chequer.layout.radiation import ANGLES

PICTURE = "whole_pattern.png"
_RANGE_DB, _MOST_DRAWN, _STEP_DEG = 40, 8, 3


def _db(gains: Real) -> Real:
    return 10 * np.log10(np.maximum(gains, 1e-12))


def draw_pattern(pattern: WholePattern, path: Path) -> None:
    """Both cuts of some beams, and the map of that nearest to broadside."""
    space, beams = pattern.solved.space, pattern.beams
    middle = min(beams, key=lambda beam: abs(beam.lobe.u))
    top = 5 * np.ceil(max(_db(beam.gains).max() for beam in beams) / 5)
    with png_figure(path, (13, 4.1), 110) as figure:
        scan, across, sky = figure.subplots(1, 3, width_ratios=(5, 4, 4.2))
        figure.subplots_adjust(0.05, 0.13, 0.96, 0.84, wspace=0.24)
        for beam in beams[:: -(-len(beams) // _MOST_DRAWN)]:
            label = f"{beam.name}, {beam.angle_deg:z.0f}°"
            scan.plot(np.degrees(ANGLES[IN_FRONT]), _db(beam.gains[SCAN]), lw=1.2, label=label)
            cut = space.grid(beam.gains)[:, abs(space.axis - beam.lobe.u).argmin()]
            across.plot(np.degrees(np.arcsin(space.axis[cut > 0])), _db(cut[cut > 0]), lw=1.2)
        scan.plot(
            np.degrees(ANGLES[IN_FRONT]), _db(middle.cross[SCAN]), "k:", lw=1, label="cross-polar"
        )
        scan.legend(frameon=False, fontsize=8, loc="upper right")
        for axes, title in (
            (scan, "Scan plane, along the row"),
            (across, "Through the beam, up the board"),
        ):
            axes.set(xlim=(-90, 90), ylim=(top - _RANGE_DB, top), xticks=range(-90, 91, 30))
            axes.set(xlabel="Angle (°)", ylabel="Realised gain (dBi)")
            axes.set_title(title, fontsize=10)
            axes.grid(alpha=0.3)
        levels = np.where(space.visible, _db(space.grid(middle.gains)), np.nan)
        shown = sky.imshow(
            levels, origin="lower", extent=(-1, 1, -1, 1), vmin=top - _RANGE_DB, vmax=top
        )
        sky.set(xlabel="u", ylabel="v")
        sky.set_title(f"The beam towards {middle.angle_deg:z.0f}°", fontsize=10)
        figure.colorbar(shown, label="dBi")
        figure.suptitle(
            "The whole copper with its feed, simulated over an endless ground", fontsize=11
        )


def write_far_fields(pattern: WholePattern, folder: Path) -> None:
    """`y1.ffs` and so on: CST far-field sources, for 1 W into the port. Nothing is behind."""
    solved, frequency = pattern.solved, pattern.layout.plan.medium.frequency
    phi, theta = np.meshgrid(
        np.arange(0, 361, _STEP_DEG), np.arange(0, 181, _STEP_DEG), indexing="ij"
    )
    front = theta <= 90
    polar, azimuth = np.radians(theta[front]), np.radians(phi[front])
    fields = np.zeros((len(solved.fields), *theta.shape, 2), complex)
    fields[:, front] = far_field(solved.currents, polar, azimuth, solved.centre)
    fields *= np.sqrt(FREE_SPACE_IMPEDANCE / (2 * np.pi))  # peak volts
    radiated = overlap(solved.currents).diagonal().real
    accepted = 1 - (abs(solved.solution.s[0]) ** 2).sum(axis=0)
    folder.mkdir()
    for port, field in enumerate(fields):
        head = (
            "// CST Farfield Source File\n\n// Version:\n3.0\n\n// Data Type\nFarfield\n\n"
            "// #Frequencies\n1\n\n// Position\n0 0 0\n\n// zAxis\n0 0 1\n\n// xAxis\n1 0 0\n\n"
            "// Radiated/Accepted/Stimulated Power , Frequency\n"
            f"{radiated[port]:.6e}\n{accepted[port]:.6e}\n1.0\n{frequency:.9e}\n\n"
            f"// >> Total #phi samples, total #theta samples\n{len(phi)} {phi.shape[1]}\n\n"
            "// >> Phi, Theta, Re(E_Theta), Im(E_Theta), Re(E_Phi), Im(E_Phi):"
        )
        rows = np.column_stack([phi.ravel(), theta.ravel(), field.reshape(-1, 2).view(float)])
        with (folder / f"y{port + 1}.ffs").open("wb") as file:
            # PyAEDT finds the angles by their text, with three decimals.
            np.savetxt(file, rows + 0.0, ["%.3f"] * 2 + ["%.5g"] * 4, header=head, comments="")
