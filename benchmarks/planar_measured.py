"""The planar solver beside other people's measurements, each on two meshes.

    python benchmarks/planar_measured.py [--hatab FOLDER]

Sheen's patch and filter need no files. `--hatab` is `Measurements/` of
github.com/ZiadHatab/SMA-PCB-mTRL-kit.
"""

import argparse
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import skrf
from shapely import box
from skrf.calibration import TUGMultilineTRL

from chequer.arrays import Complex, Real
from chequer.em_export.planar.problem import EdgePort, Problem
from chequer.em_export.planar.solver import FINER, PlanarSolver, sweep
from chequer.layout.models.line import Medium
from chequer.layout.technology.substrate import Substrate

MM = 1e-3
SOLVERS = PlanarSolver(), PlanarSolver(FINER)


def decibels(s: Complex) -> Real:
    return 20 * np.log10(abs(s))


def sheen() -> None:
    """Sheen, Ali, Abouzahra and Kong, 1990. They give neither loss nor copper: these are usual."""
    duroid = Substrate("Duroid", 2.2, 0.0009, 0.794 * MM, 17e-6)
    patch = Problem(
        "patch",
        Medium(duroid, 7.5e9),
        box(0, 0, 12.45 * MM, 16 * MM) | box(2.09 * MM, -8 * MM, 4.55 * MM, 0),
        (EdgePort("1", (3.32 * MM, -8 * MM), (0, -1), 2.46 * MM),),
    )
    width, left, right = 2.413 * MM, 5.65 * MM, (20.32 - 5.65 - 2.413) * MM
    ends = -8 * MM, 10.54 * MM
    low_pass = Problem(
        "filter",
        Medium(duroid, 5.5e9),
        box(0, 0, 20.32 * MM, 2.54 * MM)
        | box(left, ends[0], left + width, 0)
        | box(right, 0, right + width, ends[1]),
        (
            EdgePort("1", (left + width / 2, ends[0]), (0, -1), width),
            EdgePort("2", (right + width / 2, ends[1]), (0, 1), width),
        ),
    )
    for solver in SOLVERS:
        found = sweep(patch, np.linspace(7e9, 8e9, 501), solver)
        dip = found.frequencies[abs(found.s[:, 0, 0]).argmin()]
        print(
            f"Sheen's patch, {found.unknowns} unknowns: {dip / 1e9:.3f} GHz, "
            f"{100 * (dip / 7.5e9 - 1):+.2f} % from the measured 7.5"
        )
        found = sweep(low_pass, np.linspace(4.5e9, 6.5e9, 1001), solver)
        corner = found.frequencies[np.argmax(decibels(found.s[:, 1, 0]) < -3)]
        print(
            f"Sheen's filter, {found.unknowns} unknowns: {corner / 1e9:.3f} GHz, "
            f"{100 * (corner / 5.45e9 - 1):+.2f} % from the measured 5.45"
        )


LINES = np.array([0.0, 2.5, 10.0, 15.0, 50.0]) * MM
PERMITTIVITIES = 4.72, 4.84


def calibrated(
    lines: list[skrf.Network],
    reflect: skrf.Network,
    sign: int,
    device: skrf.Network,
    **options: Any,
) -> tuple[Complex, Real]:
    """The device by multiline TRL, and the effective permittivity of the lines."""
    trl = TUGMultilineTRL(
        lines, list(LINES), er_est=3.5, reflect_meas=[reflect], reflect_est=[sign], **options
    )
    return trl.apply_cal(device).s, trl.er_eff.real


def hatab_simulated(permittivity: float, at: Real, solver: PlanarSolver) -> tuple[Complex, Real]:
    """The kit's own lines and calibration, with 20 mm from each port to its plane."""
    medium = Medium(Substrate("FR-4", permittivity, 0.018, 1.53 * MM), 3e9)
    wide, narrow, feed = 2.94 * MM, 0.88 * MM, 20 * MM
    first = EdgePort("1", (-feed, 0), (-1, 0), wide)

    def network(middle: float, length: float) -> skrf.Network:
        copper = box(-feed, -wide / 2, length + feed, wide / 2)
        if middle < wide:
            copper -= box(0, -wide, length, wide) - box(0, -middle / 2, length, middle / 2)
        ports = first, EdgePort("2", (length + feed, 0), (1, 0), wide)
        found = sweep(Problem("line", medium, copper, ports), at, solver)
        if middle < wide:
            print(f"Hatab's stepped line on εr {permittivity}: {found.unknowns} unknowns")
        return skrf.Network(f=at, f_unit="Hz", s=found.s)

    stub = sweep(Problem("open", medium, box(-feed, -wide / 2, 0, wide / 2), (first,)), at, solver)
    reflect = skrf.Network(f=at, f_unit="Hz", s=stub.s * np.eye(2))
    with warnings.catch_warnings(action="ignore"):  # that there are no switch terms
        lines = [network(wide, length) for length in LINES]
        return calibrated(lines, reflect, 1, network(narrow, 20 * MM))


def hatab(folder: Path) -> None:
    """The laminate's permittivity is fitted to the plain lines, and nothing to the stepped one."""

    def read(name: str) -> skrf.Network:
        network = skrf.Network(folder / name)["1-6GHz"]
        return skrf.Network(frequency=network.frequency, s=network.s)  # the headers say 1 Ω

    lines = [read(f"line_{length / MM:.1f}mm".replace(".", "_") + ".s2p") for length in LINES]
    switches = [read("Gamma_21.s1p"), read("Gamma_12.s1p")]
    measured, effective = calibrated(
        lines, read("short_0_0mm.s2p"), -1, read("step_line.s2p"), switch_terms=switches
    )
    at = lines[0].f
    asymmetry = abs(measured[:, 0, 0] - measured[:, 1, 1]).max()
    print(
        f"Hatab's stepped line is symmetric, and its measured S11 and S22 differ by {asymmetry:.3f}"
    )
    for solver in SOLVERS:
        (low, least), (high, most) = (hatab_simulated(e, at, solver) for e in PERMITTIVITIES)
        share = (effective - least) / (most - least)
        s = low + share[:, None, None] * (high - low)
        fitted = PERMITTIVITIES[0] + np.ptp(PERMITTIVITIES) * share
        print(f"  εr {fitted.min():.2f} to {fitted.max():.2f} gives the measured εeff")
        for top in (5e9, 6e9):
            band = at <= top
            through = s[band, 1, 0] / measured[band, 1, 0]
            print(
                f"  1 to {top / 1e9:g} GHz, worst of {band.sum()} points: "
                f"S21 {abs(decibels(through)).max():.3f} dB, "
                f"{abs(np.angle(through, deg=True)).max():.2f}°; "
                f"S11 {abs(s - measured)[band, 0, 0].max():.3f}"
            )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hatab", type=Path)
    arguments = parser.parse_args()
    sheen()
    if arguments.hatab:
        hatab(arguments.hatab)
