"""What KiCad knows of a board apart from its shapes: sheet, layers, stack-up and rules."""

import json
import math
from collections.abc import Iterator

from chequer.layout.geometry.board import Board
from chequer.layout.technology.fab import MASK_EXPANSION
from chequer.layout.technology.finish import FINISHES
from chequer.layout.writers.kicad.items import Datum, block, mm
from chequer.layout.writers.names import kicad_string
from chequer.units import format_frequency
from chequer.version import __version__

_MARGIN = 0.035  # round the board, for the connectors and the sheet's frame
_FURTHEST = 1.4
_TITLE_BLOCK = 0.03
_LAYERS = {
    34: "B.Paste", 35: "F.Paste", 36: "B.SilkS", 37: "F.SilkS", 38: "B.Mask", 39: "F.Mask",
    40: "Dwgs.User", 41: "Cmts.User", 44: "Edge.Cuts", 45: "Margin", 46: "B.CrtYd",
    47: "F.CrtYd", 48: "B.Fab", 49: "F.Fab",
}  # fmt: skip

RULES = """\
(version 1)

# An edge launch needs its copper at the board's edge. A negative clearance turns the check off.
(rule "Edge launches"
  (constraint edge_clearance (min -1mm))
  (condition "A.Type == 'Pad' && A.insideCourtyard('J*')"))
"""


def page_frame(board: Board) -> Datum:
    """The sheet's coordinates. The drill and place origin is set to the origin of our files.

    They are nanometres in 32 bits, so a very large board is centred on the sheet's corner.
    """
    _, _, width, length = board.outline.bounds
    if max(width, length) > _FURTHEST:
        return Datum((round(width / 2, 3), round(length / 2, 3)))
    return Datum((-_MARGIN, math.ceil(length * 1e3) / 1e3 + _MARGIN))


def preamble(board: Board) -> Iterator[str]:
    page, substrate = page_frame(board), board.substrate
    width = max(board.outline.bounds[2] + 2 * _MARGIN, 0.15)
    yield f"(general (thickness {mm(substrate.thickness)}))"
    yield f'(paper "User" {mm(width)} {mm(page.origin[1] + _MARGIN + _TITLE_BLOCK)})'
    facts = f"{format_frequency(board.frequency)}, {mm(substrate.height)} mm {substrate.name}"
    yield block(
        "title_block",
        [
            f"(title {kicad_string(board.name)})",
            f"(comment 1 {kicad_string(facts)})",
            f'(comment 2 "Drawn by Chequer {__version__}")',
        ],
    )
    others = (f'({number} "{name}" user)' for number, name in _LAYERS.items())
    yield block("layers", ['(0 "F.Cu" signal)', '(31 "B.Cu" signal)', *others])
    yield block(
        "setup",
        [
            block("stackup", _stack(board)),
            f"(pad_to_mask_clearance {mm(MASK_EXPANSION)})",
            f"(aux_axis_origin {page.xy((0, 0))})",
            f"(grid_origin {page.xy((0, 0))})",
            "(pcbplotparams (layerselection 0x00010e8_ffffffff) (usegerberattributes true)",
            "  (usegerberadvancedattributes true) (creategerberjobfile true) (useauxorigin true)",
            "  (excludeedgelayer true) (viasonmask false) (outputformat 1) (drillshape 0)",
            '  (outputdirectory "kicad-gerber/"))',
        ],
    )


def _stack(board: Board) -> Iterator[str]:
    substrate = board.substrate
    copper = f'(type "copper") (thickness {mm(substrate.copper_thickness)})'
    yield '(layer "F.SilkS" (type "Top Silk Screen"))'
    yield '(layer "F.Paste" (type "Top Solder Paste"))'
    yield '(layer "F.Mask" (type "Top Solder Mask") (thickness 0))'
    yield f'(layer "F.Cu" {copper})'
    yield (
        f'(layer "dielectric 1" (type "core") (thickness {mm(substrate.height)}) '
        f"(material {kicad_string(substrate.name)}) (epsilon_r {substrate.permittivity:g}) "
        f"(loss_tangent {substrate.loss_tangent:.6f}))"
    )
    yield f'(layer "B.Cu" {copper})'
    yield '(layer "B.Mask" (type "Bottom Solder Mask") (thickness 0))'
    yield '(layer "B.Paste" (type "Bottom Solder Paste"))'
    yield '(layer "B.SilkS" (type "Bottom Silk Screen"))'
    yield f'(copper_finish "{FINISHES[substrate.finish].title}")'
    yield "(dielectric_constraints yes)"


def project_text(board: Board) -> str:
    """`board.kicad_pro`: the fab's rules, and a 50 Ω line as the width of a new track."""
    fab = board.fab
    via = fab.min_drill + 2 * fab.min_annular_ring
    rules = {
        "min_clearance": fab.min_gap,
        "min_copper_edge_clearance": fab.edge_clearance,
        "min_hole_clearance": fab.min_gap,
        "min_hole_to_hole": fab.min_hole_spacing,
        "min_through_hole_diameter": fab.min_drill,
        "min_track_width": fab.min_width,
        "min_via_annular_width": fab.min_annular_ring,
        "min_via_diameter": via,
    }
    default = {
        "clearance": fab.min_gap,
        "track_width": min(port.width for port in board.ports),
        "via_diameter": via,
        "via_drill": fab.min_drill,
    }
    project = {
        "board": {
            "design_settings": {
                "meta": {"version": 2},
                "rules": {key: float(mm(value)) for key, value in rules.items()},
            }
        },
        "meta": {"filename": "board.kicad_pro", "version": 1},
        "net_settings": {
            "classes": [{"name": "Default"} | {k: float(mm(v)) for k, v in default.items()}],
            "meta": {"version": 2},
        },
    }
    return json.dumps(project, indent=2) + "\n"
