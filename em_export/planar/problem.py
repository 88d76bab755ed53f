"""What the planar solver is asked: top copper over an endless, grounded laminate.

Lengths are in metres, seen from the top copper.
"""

from dataclasses import dataclass

from chequer.layout.geometry.board import Point, Shape
from chequer.layout.models.line import Medium


def _as_points(item: object, *fields: str) -> None:
    """Arrays and lists become tuples of floats, so that equal problems hash alike."""
    for field in fields:
        x, y = getattr(item, field)
        object.__setattr__(item, field, (float(x), float(y)))


@dataclass(frozen=True)
class EdgePort:
    """A reference plane on the end of a line. S-parameters refer to it, at 50 Ω.

    ::

        ────────┬╌╌╌╌╌╌╌╌┐
         copper ● centre ╎ → outward     The solver adds the lead, and takes it off again.
        ────────┴╌╌╌╌╌╌╌╌┘
    """

    name: str
    centre: Point
    outward: Point
    width: float

    def __post_init__(self) -> None:
        _as_points(self, "centre", "outward")


@dataclass(frozen=True)
class Chip:
    """A chip of this `width` that bridges the gap from `start`, on one land, to `end`.

    It is `resistance` in series with `inductance`, and `capacitance` across both. A resistor to
    ground ends on a land that has a `Via`.
    """

    name: str
    start: Point
    end: Point
    width: float
    resistance: float
    inductance: float = 0.0
    capacitance: float = 0.0

    def __post_init__(self) -> None:
        _as_points(self, "start", "end")

    def impedance(self, omega: float) -> complex:
        film = self.resistance + 1j * omega * self.inductance
        return film / (1 + 1j * omega * self.capacitance * film)


@dataclass(frozen=True)
class Via:
    """A plated hole from the copper to the ground."""

    centre: Point
    diameter: float

    def __post_init__(self) -> None:
        _as_points(self, "centre")


@dataclass(frozen=True)
class Problem:
    """`copper` is as drawn: the solver applies the medium's etch, thickness and mask itself."""

    name: str
    medium: Medium
    copper: Shape
    ports: tuple[EdgePort, ...]
    resistors: tuple[Chip, ...] = ()
    vias: tuple[Via, ...] = ()

    def __post_init__(self) -> None:
        for field in ("ports", "resistors", "vias"):
            object.__setattr__(self, field, tuple(getattr(self, field)))
