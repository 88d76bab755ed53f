"""A structure as a script for EMerge, a finite-element solver.

EMerge is under the GPL. Chequer never imports it: the script runs in a Python of its own.
"""

from scipy.constants import c

from chequer.em_export.model.sheet import equivalent_sheet
from chequer.em_export.model.structure import Structure
from chequer.em_export.scripts.outlines import mm, outlines
from chequer.em_export.scripts.python_script import settings, tables
from chequer.layout.models.line import guided_wavelength, width_for

_HEAD = '''\
"""An EMerge model written by Chequer. Run it with a Python that has EMerge 2.8:

    python THIS_FILE.py                solve the sweep, and write a Touchstone file beside this one
    python THIS_FILE.py --points 1     the design frequency alone
    python THIS_FILE.py --density 5    a finer mesh at the copper's edges

Copper is a thin perfect sheet. Its edges are moved, and the substrate adjusted, so that the
50 ohm line has the impedance, speed and loss that thick copper and any solder mask give it.
S-parameters refer to that line's mode. Connectors are left out.
"""

import argparse
from pathlib import Path

import emerge as em
import numpy as np
'''

_CODE = """\
MM = 1e-3


def plate(corner, u, v):
    return em.geo.Plate(*(tuple(MM * value for value in vector) for vector in (corner, u, v)))


def boxes(domain, finite):
    \"\"\"The laminate and then the air: left, bottom, floor, right, top and ceiling of each.\"\"\"
    left, bottom, right, top = domain
    x0, y0, x1, y1 = SLAB if finite else domain
    found = [(x0, y0, 0, x1, y1, HEIGHT), (left, bottom, HEIGHT, right, top, CEILING)]
    if finite:
        found += [(left, bottom, FLOOR, right, top, 0), (x0, y1, 0, x1, top, HEIGHT)]
        found += [(left, bottom, 0, x0, top, HEIGHT), (x1, bottom, 0, right, top, HEIGHT)]
    return found


def solve(frequencies, density, domain, outlines, ports, vias=(), resistors=(), ground=()):
    \"\"\"S-parameters at the walls, shaped (frequency, port, port).\"\"\"
    model = em.Simulation("chequer", loglevel="WARNING")
    model.settings.check_ram = False  # its estimate is several times what these models take
    extents = np.array(boxes(domain, bool(ground)))
    solids = [em.geo.Box(*MM * (e[3:] - e[:3]), tuple(MM * e[:3])) for e in extents]
    solids[0].set_material(em.Material(er=PERMITTIVITY, tand=LOSS_TANGENT, name="laminate"))
    copper = [
        em.geo.XYPolygon(*MM * np.transpose(points)).geo(em.GCS.displace(0, 0, MM * z))
        for layer, z in ((outlines, HEIGHT), (ground, 0))
        for points in layer
    ]
    barrels = [
        em.geo.Cylinder(MM * diameter / 2, MM * HEIGHT, em.GCS.displace(MM * x, MM * y, 0))
        for x, y, diameter in vias
    ]
    for metal in copper + barrels:
        metal.set_material(em.lib.PEC)
        metal.foreground()
    films = [
        plate((x0, y0, HEIGHT), (x1 - x0, 0, 0), (0, y1 - y0, 0))
        for x0, y0, x1, y1, *_ in resistors
    ]
    windows = [
        plate((x - PORT_WIDTH / 2, wall, 0), (PORT_WIDTH, 0, 0), (0, 0, PORT_HEIGHT))
        for _, x, wall, _ in ports
    ]
    model.commit_geometry()

    model.mw.set_resolution(WAVELENGTHS_A_CELL)
    model.mw.set_frequency(frequencies)
    for sheet in copper[: len(outlines)] + films:
        model.mesher.set_boundary_size(sheet, MM * LINE_WIDTH / density, growth_rate=GROWTH)
    for window in windows:
        model.mesher.set_face_size(window, MM * PORT_WIDTH / 6)
    model.generate_mesh()
    print(f"{len(ports)} ports, {model.mesh.n_tets} tetrahedra", flush=True)

    # An endless ground stays a perfect conductor, as is every outer face without a boundary.
    names = "left", "front", "bottom", "right", "back", "top"
    walls = (*domain[:2], FLOOR if ground else None, *domain[2:], CEILING)
    outside, *others = (
        solid.faces(*(name for name, at, wall in zip(names, extent, walls) if at == wall))
        for solid, extent in zip(solids, extents)
    )
    outside = sum(others, outside)
    for window in windows:
        outside = outside - window.selection
    model.mw.bc.AbsorbingBoundary(outside)
    for number, window in enumerate(windows, 1):
        port = model.mw.bc.ModalPort(window, number, modetype="TEM", mixed_materials=True)
        port.align_modes(em.ZAX)
    for film, (x0, y0, x1, y1, ohms, along) in zip(films, resistors):
        width, length = (x1 - x0, y1 - y0) if along == "y" else (y1 - y0, x1 - x0)
        model.mw.bc.LumpedElement(film, lambda _, r=ohms: r, MM * width, MM * length)
    return model.mw.run_sweep(frequency_groups=1).scalar.grid.Smat


def line_gamma(frequencies, density):
    \"\"\"Per mm, from a straight line as long as two leads, with the same ports and mesh.

    EMerge's port modes are those of a line in a small box, and would de-embed a degree wrong.
    \"\"\"
    lead = min(port[3] for port in PORTS)
    beside = min(min(x - LEFT, RIGHT - x) for _, x, _, _ in PORTS)
    half = LINE_WIDTH / 2
    line = [(-half, -lead), (half, -lead), (half, lead), (-half, lead)]
    ends = [("top", 0, lead, 0), ("bottom", 0, -lead, 0)]
    s = solve(frequencies, density, (-beside, -lead, beside, lead), [line], ends)
    rough = 2j * np.pi * frequencies * LINE_INDEX / em.C0 * MM  # settles the whole turns
    passed = (s[:, 1, 0] + s[:, 0, 1]) / 2
    return rough - np.log(passed * np.exp(rough * 2 * lead)) / (2 * lead)


def write_touchstone(path, frequencies, s):
    lines = [f"! {NAME!a}, simulated in EMerge {em.__version__}"]
    lines += [f"! Port {number}: {port[0]!a}" for number, port in enumerate(PORTS, 1)]
    lines.append("# Hz S RI R 50")
    for frequency, matrix in zip(frequencies, s):
        start = f"{frequency:.12g}"
        for row in [matrix.T.ravel()] if len(PORTS) == 2 else matrix:
            for k in range(0, len(row), 4):
                lines.append(start + "".join(f" {v.real:.8e} {v.imag:.8e}" for v in row[k : k + 4]))
                start = ""
    path.write_text("\\n".join(lines) + "\\n", encoding="ascii")


def main():
    parser = argparse.ArgumentParser(description="Solve this model in EMerge.")
    parser.add_argument("--points", type=int, default=SWEEP[2], help="frequencies to solve")
    parser.add_argument("--density", type=float, default=DENSITY, help="edge cells a line width")
    options = parser.parse_args()
    if options.points < 1 or not options.density >= 1:
        parser.error("--points and --density must be 1 or more")
    band = SWEEP[:2] if options.points > 1 else (FREQUENCY, FREQUENCY)
    frequencies = np.linspace(*band, options.points)
    gamma = line_gamma(frequencies, options.density)
    domain = LEFT, BOTTOM, RIGHT, TOP
    s = solve(frequencies, options.density, domain, COPPER, PORTS, VIAS, RESISTORS, GROUND)
    shift = np.exp(np.outer(gamma, [port[3] for port in PORTS]))
    path = Path(__file__).resolve().with_suffix(f".s{len(PORTS)}p")
    write_touchstone(path, frequencies, s * shift[:, :, None] * shift[:, None, :])
    print(f"Wrote {path}")
"""


def emerge_script(structure: Structure) -> str:
    """The script's text, in ASCII. Saved as emerge.py, it would import itself."""
    medium = structure.medium
    sheet, substrate = equivalent_sheet(medium), medium.substrate
    drawn = outlines(structure, sheet.growth)
    finish = "under solder mask" if medium.masked else "bare"
    return f"""\
{_HEAD}
{settings(structure, drawn)}

# The laminate has a permittivity of {substrate.permittivity:g} and a loss tangent of \
{substrate.loss_tangent:g}. Its copper is
# {mm(substrate.copper_thickness)} mm thick and {finish}. \
The sheet's edges lie {mm(sheet.growth)} mm outside the copper's.
PERMITTIVITY, LOSS_TANGENT = {float(sheet.permittivity)}, {float(sheet.loss_tangent)}
LINE_WIDTH = {mm(width_for(medium) + 2 * sheet.growth)}
LINE_INDEX = {c / medium.frequency / guided_wavelength(medium):.4f}  # roughly

DENSITY = 3  # the line's width over the size of a cell at the copper's edges
GROWTH = 3  # of the cells, away from those edges
WAVELENGTHS_A_CELL = 0.2  # at most

{_CODE}

{tables(drawn)}

if __name__ == "__main__":
    main()
"""
