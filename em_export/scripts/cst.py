"""A structure as a VBA macro that builds it in CST Studio Suite's history list and solves it."""

from collections.abc import Iterator, Sequence

from chequer.arrays import Real
from chequer.em_export.model.structure import Structure
from chequer.em_export.scripts.cst_basic import (
    Step,
    block,
    call,
    created,
    line_to,
    procedures,
    remark,
    step_calls,
)
from chequer.em_export.scripts.outlines import Outlines, identifier, outlines
from chequer.em_export.scripts.stack import Stack, stack_of

_VIAS_A_STEP = 20


def cst_macro(structure: Structure) -> str:
    """The macro's text, in ASCII with Windows line ends. Save it as it is, as a .bas file."""
    drawn, stack = outlines(structure, structure.medium.etch / 2), stack_of(structure.medium)
    steps = [
        *_materials(structure, stack),
        *_board(drawn, stack),
        *_resistors(drawn, stack),
        *_ports(drawn, stack),
        _solver(structure),
    ]
    return f"""\
' A CST Studio Suite model written by Chequer.
' Name: {remark(structure.name)}
' Laminate: {remark(structure.medium.substrate.name)}
'
' Save a new, empty high-frequency project. Open this file in the VBA macro editor and run it.
' It builds the model in the history list, solves it, and writes a Touchstone file beside the
' project. Lengths are in mm and frequencies in GHz.
'
' Copper has its real thickness. Its conductivity is lowered to give the loss of rough foil at
' the design frequency. Connectors are left out.
' {"Solder mask coats the substrate and the copper." if stack.mask else "The lines are bare."}
' Chequer's macros have not been run in CST: inspect the model.

Option Explicit

Const SOLVE_NOW = True  ' False only builds the model

Dim pending As String

Sub Main()
{step_calls(steps)}    If SOLVE_NOW Then SolveAndExport
End Sub

Sub SolveAndExport()
    If FDSolver.Start = 0 Then Exit Sub
    With TOUCHSTONE
        .Reset
        .FileName GetProjectPath("Project")
        .Impedance 50
        .FrequencyRange "Full"
        .Renormalize True
        .SetNSamples {structure.sweep[2]}
        .Write
    End With
End Sub

{procedures(steps)}""".replace("\n", "\r\n")


def _materials(structure: Structure, stack: Stack) -> Iterator[Step]:
    low, high, _ = structure.sweep
    units = block("Units", Geometry="mm", Frequency="GHz", Time="ns")
    yield Step("set units and band", [*units, call("Solver.FrequencyRange", low / 1e9, high / 1e9)])
    dielectrics = [("laminate", stack.permittivity, stack.loss_tangent, (0.94, 0.82, 0.76))]
    if stack.mask:
        dielectrics.append(("mask", stack.mask_permittivity, stack.mask_loss_tangent, (0, 0.5, 0)))
    for name, permittivity, loss_tangent, colour in dielectrics:
        material = created(
            "Material",
            Name=name,
            FrqType="all",
            Type="Normal",
            SetMaterialUnit=("GHz", "mm"),
            Epsilon=permittivity,
            Mu=1,
            TanD=loss_tangent,
            TanDFreq=structure.medium.frequency / 1e9,
            TanDGiven=True,
            TanDModel="ConstTanD",
            Colour=colour,
        )
        yield Step(f"define material: {name}", material)
    copper = _metal("copper", Mu=1, Sigma=stack.conductivity, Colour=(1, 0.7, 0.2))
    yield Step("define material: copper", copper)


def _metal(name: str, **calls: object) -> list[str]:
    return created("Material", Name=name, FrqType="all", Type="Lossy metal", **calls)


def _brick(path: str, material: str, area: Sequence[float], low: float, high: float) -> list[str]:
    (component, name), (left, bottom, right, top) = path.split(":"), area
    return created(
        "Brick",
        Name=name,
        Component=component,
        Material=material,
        Xrange=(left, right),
        Yrange=(bottom, top),
        Zrange=(low, high),
    )


def _prism(path: str, material: str, points: Real, z: float, thickness: float) -> list[str]:
    (component, name), (first, *rest) = path.split(":"), points.tolist()
    *opening, create, end = created(
        "Extrude",
        Name=name,
        Component=component,
        Material=material,
        Mode="Pointlist",
        Height=thickness,
        Twist=0,
        Taper=0,
        Origin=(0, 0, z),
        Uvector=(1, 0, 0),
        Vvector=(0, 1, 0),
        Point=tuple(first),
    )
    return [*opening, *line_to([*rest, first]), create, end]


def _board(drawn: Outlines, stack: Stack) -> Iterator[Step]:
    height, copper, mask = stack.height, stack.copper, stack.mask
    lines = [call("Component.New", name) for name in ("board", "copper", "parts")]
    if not drawn.ground:
        lines += _brick("board:ground", "copper", drawn.slab, -copper, 0)
    for number, points in enumerate(drawn.ground, 1):
        lines += _prism(f"board:ground{number}", "copper", points, -copper, copper)
    lines += _brick("board:substrate", "laminate", drawn.slab, 0, height)
    if mask:
        lines += _brick("board:mask", "mask", drawn.slab, height, height + mask)
    yield Step("define the board", lines)
    for number, points in enumerate(drawn.copper, 1):
        piece = f"copper:piece{number}"
        lines = _prism(piece, "copper", points, height, copper)
        if mask:
            lines.append(call("Solid.Insert", "board:mask", piece))
            above = height + max(copper, mask)
            lines += _prism(f"board:cap{number}", "mask", points, above, min(copper, mask))
        yield Step(f"define extrude: {piece}", lines)
    if len(drawn.copper) > 1:
        yield Step("unite the copper", [call("Solid.MergeMaterialsOfComponent", "copper")])
    for start in range(0, len(drawn.vias), _VIAS_A_STEP):
        lines = []
        for number, (x, y, diameter) in enumerate(drawn.vias[start:][:_VIAS_A_STEP], start + 1):
            lines += created(
                "Cylinder",
                Name=f"via{number}",
                Component="parts",
                Material="copper",
                OuterRadius=diameter / 2,
                InnerRadius=0,
                Axis="z",
                Zrange=(0, height),
                Xcenter=x,
                Ycenter=y,
                Segments=0,
            )
            lines.append(call("Solid.Insert", "board:substrate", f"parts:via{number}"))
        yield Step(f"define vias from {start + 1}", lines)


def _resistors(drawn: Outlines, stack: Stack) -> Iterator[Step]:
    """Ohmic sheets: a lumped element's thin wire would add inductance that the chip has not."""
    for number, resistor in enumerate(drawn.resistors, 1):
        film, per_square = f"film{number}", resistor.ohms / resistor.squares
        lines = _metal(film, OhmicSheetImpedance=(per_square, 0), OhmicSheetFreq=0)
        area = resistor[:4]
        lines += _brick(f"parts:resistor{number}", film, area, stack.height, stack.height)
        yield Step(f"define resistor {number}: {resistor.ohms:g} ohms", lines)


def _ports(drawn: Outlines, stack: Stack) -> Iterator[Step]:
    sides = zip(("Xmin", "Ymin", "Xmax", "Ymax"), drawn.domain, drawn.slab, strict=True)
    spaces = {f"{side}Space": abs(wall - edge) for side, wall, edge in sides}
    spaces["ZminSpace"] = -drawn.floor - stack.copper if drawn.ground else 0.0
    spaces["ZmaxSpace"] = drawn.ceiling - stack.height - stack.copper - stack.mask
    walls = dict.fromkeys(("Xmin", "Xmax", "Ymin", "Ymax", "Zmax"), "open")
    walls["Zmin"] = "open" if drawn.ground else "electric"
    background = block("Background", Type="Normal", Epsilon=1, Mu=1, **spaces)
    yield Step("define boundaries", [*background, *block("Boundary", **walls)])
    width, height = drawn.window
    for number, port in enumerate(drawn.ports, 1):
        lines = created(
            "Port",
            PortNumber=number,
            Label=identifier(port.name),
            NumberOfModes=1,
            ReferencePlaneDistance=-port.lead,
            Coordinates="Free",
            Orientation="ymax" if port.outward > 0 else "ymin",
            PortOnBound=True,
            Xrange=(port.x - width / 2, port.x + width / 2),
            Yrange=(port.wall, port.wall),
            Zrange=(0, height),
        )
        yield Step(f"define port: {number}", lines)


def _solver(structure: Structure) -> Step:
    centre = structure.medium.frequency / 1e9
    lines = [
        call("ChangeSolverType", "HF Frequency Domain"),
        call("Mesh.SetCreator", "High Frequency"),
        *block(
            "FDSolver",
            Reset=(),
            SetMethod=("Tetrahedral", "General purpose"),
            OrderTet="Second",
            Stimulation=("All", "All"),
            AutoNormImpedance=True,
            NormingImpedance=50,
            MeshAdaptionTet=True,
            ResetSampleIntervals="all",
            AddSampleInterval=(centre, centre, 1, "Single", True),
        ),
        call("FDSolver.AddSampleInterval", "", "", "", "Automatic", False),
        *block("MeshAdaption3D", SetType="HighFrequencyTet", MaxPasses=25, MaxDeltaS=0.005),
    ]
    if structure.radiates:
        lines += created(
            "Monitor",
            Name="farfield",
            Domain="Frequency",
            FieldType="Farfield",
            MonitorValue=centre,
        )
    return Step("define the frequency domain solver", lines)
