"""The frame that the Python scripts share: settings, then code, then the structure's tables.

Scripts are pure ASCII, and users' text appears in them only as escaped string literals.
"""

from collections.abc import Iterable

from chequer.arrays import Real
from chequer.em_export.model.structure import Structure
from chequer.em_export.scripts.outlines import Outlines, mm

_POINTS_A_LINE = 4


def settings(structure: Structure, drawn: Outlines) -> str:
    low, high, count = structure.sweep
    return f"""\
NAME = {structure.name!a}
LAMINATE = {structure.medium.substrate.name!a}
FREQUENCY = {float(structure.medium.frequency)!r}  # Hz
SWEEP = ({float(low)!r}, {float(high)!r}, {int(count)})  # Hz, Hz, points

# Lengths are in mm. The ground is z = 0, and the four walls and the ceiling absorb.
LEFT, BOTTOM, RIGHT, TOP = {drawn.domain}
SLAB = {drawn.slab}  # the same four of the laminate
FLOOR = {drawn.floor}  # below 0 for a board with a GROUND of its own, and then it absorbs too
HEIGHT = {mm(structure.medium.substrate.height)}
CEILING = {drawn.ceiling}
PORT_WIDTH, PORT_HEIGHT = {drawn.window}"""


def tables(drawn: Outlines) -> str:
    ports = (ascii((port.name, port.x, port.wall, port.lead)) for port in drawn.ports)
    return f"""\
# In Touchstone order: name, x, y of the wall, distance from the wall to the reference plane
PORTS = {_listed(ports)}

# x, y, diameter
VIAS = {_listed(map(repr, drawn.vias))}

# left, bottom, right, top, ohms, the axis that the current runs along
RESISTORS = {_listed(repr(tuple(film)) for film in drawn.resistors)}

# Outlines without holes. They abut where the copper was cut.
COPPER = {_listed(map(_outline, drawn.copper))}
GROUND = {_listed(map(_outline, drawn.ground))}"""


def _listed(items: Iterable[str]) -> str:
    rows = "".join(f"    {item},\n" for item in items)
    return f"[\n{rows}]" if rows else "[]"


def _outline(points: Real) -> str:
    pairs = [f"({x}, {y})," for x, y in points.tolist()]
    rows = (" ".join(pairs[k : k + _POINTS_A_LINE]) for k in range(0, len(pairs), _POINTS_A_LINE))
    return "[\n" + "".join(f"        {row}\n" for row in rows) + "    ]"
