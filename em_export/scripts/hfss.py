"""A structure as a PyAEDT script that builds and solves it in Ansys HFSS."""

from chequer.em_export.model.structure import Structure
from chequer.em_export.scripts.outlines import outlines
from chequer.em_export.scripts.python_script import settings, tables
from chequer.em_export.scripts.stack import stack_of

_HEAD = '''\
"""An HFSS model written by Chequer. Run it with a Python that has PyAEDT:

    python THIS_FILE.py              build, solve, and write a Touchstone file beside this one
    python THIS_FILE.py --no-solve   build and save the project only

Copper has its real thickness. Its conductivity is lowered to give the loss of rough foil at
the design frequency. Connectors are left out.
The calls follow PyAEDT 1.9. Chequer's scripts have not been run in HFSS: inspect the model.
"""

import argparse
from pathlib import Path

from ansys.aedt.core import Hfss
'''

_CODE = """\
def add_materials(hfss):
    laminate = hfss.materials.add_material("chequer_laminate")
    laminate.permittivity = PERMITTIVITY
    laminate.dielectric_loss_tangent = LOSS_TANGENT
    copper = hfss.materials.add_material("chequer_copper")
    copper.conductivity = CONDUCTIVITY
    if MASK:
        mask = hfss.materials.add_material("chequer_mask")
        mask.permittivity = MASK_PERMITTIVITY
        mask.dielectric_loss_tangent = MASK_LOSS_TANGENT
    hfss.change_material_override(True)  # metal displaces the dielectric that it lies in


def slab(hfss, name, material, z, thickness, area=SLAB):
    left, bottom, right, top = area
    sizes = [right - left, top - bottom, thickness]
    return hfss.modeler.create_box([left, bottom, z], sizes, name=name, material=material)


def sheet(hfss, name, points, material=None):
    return hfss.modeler.create_polyline(
        points, cover_surface=True, close_surface=True, name=name, material=material
    )


def pattern(hfss, name, material, z, thickness, outlines):
    \"\"\"The outlines as one solid.\"\"\"
    names = []
    for number, outline in enumerate(outlines, 1):
        piece = sheet(hfss, f"{name}_{number}", [[x, y, z] for x, y in outline], material)
        hfss.modeler.sweep_along_vector(piece.name, [0, 0, thickness])
        names.append(piece.name)
    if len(names) > 1 and not hfss.modeler.unite(names):
        raise SystemExit(f"HFSS could not unite the pieces of {name}. See its messages.")


def add_board(hfss):
    air = slab(hfss, "air", "vacuum", FLOOR, CEILING - FLOOR, (LEFT, BOTTOM, RIGHT, TOP))
    walls = [air.bottom_face_x, air.top_face_x, air.bottom_face_y, air.top_face_y, air.top_face_z]
    if GROUND:
        walls.append(air.bottom_face_z)
        pattern(hfss, "ground", "chequer_copper", -THICKNESS, THICKNESS, GROUND)
    else:
        hfss.assign_finite_conductivity(
            [air.bottom_face_z.id], material="chequer_copper", is_internal=False, name="ground"
        )
    hfss.assign_radiation_boundary_to_faces([face.id for face in walls], name="open")
    if RADIATES:
        hfss.insert_infinite_sphere(phi_stop=360, phi_step=2, theta_step=2, name="far_field")
    slab(hfss, "substrate", "chequer_laminate", 0, HEIGHT)
    pattern(hfss, "copper", "chequer_copper", HEIGHT, THICKNESS, COPPER)
    if MASK:
        slab(hfss, "mask", "chequer_mask", HEIGHT, MASK)
        above, depth = HEIGHT + max(THICKNESS, MASK), min(THICKNESS, MASK)
        pattern(hfss, "cap", "chequer_mask", above, depth, COPPER)
    for number, (x, y, diameter) in enumerate(VIAS, 1):
        hfss.modeler.create_cylinder(
            "Z", [x, y, 0], diameter / 2, HEIGHT, name=f"via_{number}", material="chequer_copper"
        )
    for number, (left, bottom, right, top, ohms, along) in enumerate(RESISTORS, 1):
        corners = [(left, bottom), (right, bottom), (right, top), (left, top)]
        film = sheet(hfss, f"resistor_{number}", [[x, y, HEIGHT] for x, y in corners])
        if along == "x":
            current = [[x, (bottom + top) / 2, HEIGHT] for x in (left, right)]
        else:
            current = [[(left + right) / 2, y, HEIGHT] for y in (bottom, top)]
        hfss.assign_lumped_rlc_to_sheet(
            film.name, start_direction=current, name=f"R{number}", resistance=ohms
        )


def add_ports(hfss):
    for number, (_, x, wall, lead) in enumerate(PORTS, 1):
        left, right = x - PORT_WIDTH / 2, x + PORT_WIDTH / 2
        corners = [(left, 0), (right, 0), (right, PORT_HEIGHT), (left, PORT_HEIGHT)]
        window = sheet(hfss, f"window_{number}", [[u, wall, z] for u, z in corners])
        hfss.wave_port(
            window.name,
            integration_line=[[x, wall, 0], [x, wall, HEIGHT]],
            name=f"P{number:03}",  # sorts in the order of PORTS
            impedance=50,
            renormalize=True,
            deembed=lead,
        )


def add_sweep(hfss):
    hfss.create_setup(
        "Setup",
        Frequency=f"{FREQUENCY / 1e9}GHz",
        MaxDeltaS=MAX_DELTA_S,
        MaximumPasses=MOST_PASSES,
        MinimumConvergedPasses=2,
    )
    low, high, points = SWEEP
    hfss.create_linear_count_sweep(
        "Setup",
        "GHz",
        low / 1e9,
        high / 1e9,
        points,
        name="Sweep",
        save_fields=False,
        sweep_type="Interpolating",
    )


def main():
    parser = argparse.ArgumentParser(description="Build and solve this model in HFSS.")
    parser.add_argument("--no-solve", action="store_true", help="only build and save the project")
    options = parser.parse_args()
    project = Path(__file__).resolve().with_suffix(".aedt")
    if project.exists():
        raise SystemExit(f"{project} already exists. Move or delete it, and run this again.")
    with Hfss(
        project=str(project),
        design="chequer",
        solution_type="Modal",
        non_graphical=True,
        new_desktop=True,
        close_on_exit=True,
    ) as hfss:
        hfss.modeler.model_units = "mm"
        add_materials(hfss)
        add_board(hfss)
        add_ports(hfss)
        add_sweep(hfss)
        hfss.save_project()
        if options.no_solve:
            return
        if not hfss.analyze_setup("Setup"):
            raise SystemExit(f"HFSS did not solve the model. Open {project} to see why.")
        hfss.save_project()
        touchstone = str(project.with_suffix(f".s{len(PORTS)}p"))
        hfss.export_touchstone("Setup", "Sweep", touchstone, renormalization=True, impedance=50)
        print(f"Wrote {touchstone}")
"""


def hfss_script(structure: Structure) -> str:
    """The script's text, in ASCII."""
    drawn, stack = outlines(structure, structure.medium.etch / 2), stack_of(structure.medium)
    return f"""\
{_HEAD}
{settings(structure, drawn)}

PERMITTIVITY, LOSS_TANGENT = {stack.permittivity}, {stack.loss_tangent}
THICKNESS, CONDUCTIVITY = {stack.copper}, {stack.conductivity}  # of the copper: mm, S/m
MASK = {stack.mask}  # solder mask on the substrate and on the copper; 0 for bare lines
MASK_PERMITTIVITY, MASK_LOSS_TANGENT = {stack.mask_permittivity}, {stack.mask_loss_tangent}

RADIATES = {structure.radiates}
MAX_DELTA_S, MOST_PASSES = 0.005, 25


{_CODE}

{tables(drawn)}

if __name__ == "__main__":
    main()
"""
