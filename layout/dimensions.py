"""A plan as named dimensions and a circuit model, which is all that a tuner knows of it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from chequer.arrays import Complex, Indices, Real
from chequer.layout.circuit import scatter
from chequer.layout.components.branchline import Branchline
from chequer.layout.components.divider import Divider
from chequer.layout.components.load import Load, StubLoad
from chequer.layout.components.track import Meander
from chequer.layout.geometry.grid import on_grid
from chequer.layout.models.line import at_design, guided_wavelength
from chequer.layout.plan import Piece, Plan
from chequer.layout.sizing.couplers import ratio_db
from chequer.layout.sizing.dividers import ARM_GROWTH, SIDES, split_db, widest_arm
from chequer.layout.sizing.spacing import least_lead, rf_spacing
from chequer.layout.template import Template
from chequer.network.circuit.sensitivity import Wiring, flattened

_NUDGE = 1e-5  # of a dimension's scale


@dataclass(frozen=True)
class Dimension:
    """The `field` of a piece's component. A change of `scale` alters its S by about 1."""

    piece: int
    field: str
    value: float
    low: float
    high: float
    scale: float


class Dimensions:
    """Every length of a plan that can change without moving a port or crowding a neighbour."""

    def __init__(self, plan: Plan, template: Template) -> None:
        self._plan = plan
        self._wiring = Wiring([piece.nodes for piece in plan.pieces], plan.ports)
        self._each = [
            Dimension(index, field, value, min(low, value), max(high, value), scale)
            for index, piece in enumerate(plan.pieces)
            for field, low, high, scale in _ranges(piece, template)
            for value in [getattr(piece.component, field)]
            if min(low, value) < max(high, value)
        ]
        self.names = [f"{plan.pieces[each.piece].name} {each.field}" for each in self._each]
        self.start, self.low, self.high, self.scale = (
            np.array([getattr(each, name) for each in self._each])
            for name in ("value", "low", "high", "scale")
        )

    def on_grid(self, values: Real) -> Real:
        return np.array([on_grid(value) for value in values])

    def plan(self, values: Real) -> Plan:
        """With each coupler's `ratio_db` moved by as much as its model's ratio has."""
        pieces, medium = list(self._plan.pieces), self._plan.medium
        components = self._components(values)
        before, after = (
            scatter(medium, items, at_design(medium))
            for items in (self._components(self.start), components)
        )
        for index, (piece, item) in enumerate(zip(pieces, components, strict=True)):
            if (ratio := piece.ratio_db) is not None:
                of = split_db if isinstance(item, Divider) else ratio_db
                ratio += float(of(after[index][0]) - of(before[index][0]))
            pieces[index] = replace(piece, component=item, ratio_db=ratio)
        return replace(self._plan, pieces=tuple(pieces))

    def s(self, values: Real, frequencies: Real) -> Complex:
        """Of the whole circuit, shaped (frequency, out, in)."""
        parts = scatter(self._plan.medium, self._components(values), frequencies)
        return self._wiring.solve(flattened(parts))[0]

    def slopes(self, values: Real, frequencies: Real, entries: Indices | None = None) -> Complex:
        """The derivative of `s` in each dimension, along a first axis. It uses reciprocity.

        With `entries`, which are rows and columns, it is of those alone.
        """
        medium, components = self._plan.medium, self._components(values)
        nudged = [
            replace(components[each.piece], **{each.field: value + _NUDGE * each.scale})
            for each, value in zip(self._each, values.tolist(), strict=True)
        ]
        every = scatter(medium, components + nudged, frequencies)
        parts, moved = every[: len(components)], every[len(components) :]
        ends = np.cumsum([len(piece.nodes) for piece in self._plan.pieces])[:-1]
        incident = np.split(self._wiring.solve(flattened(parts))[1], ends, axis=1)
        rows, columns = np.indices([len(self._plan.ports)] * 2) if entries is None else entries
        found = np.empty((len(nudged), len(frequencies), *rows.shape), complex)
        for each, s, slope in zip(self._each, moved, found, strict=True):
            waves = incident[each.piece]
            sent = (s - parts[each.piece]) / (_NUDGE * each.scale) @ waves
            np.sum(waves[..., rows] * sent[..., columns], axis=1, out=slope)
        return found

    def _components(self, values: Real) -> list[Any]:
        components: list[Any] = [piece.component for piece in self._plan.pieces]
        for each, value in zip(self._each, values.tolist(), strict=True):
            components[each.piece] = replace(components[each.piece], **{each.field: value})
        return components


def _ranges(piece: Piece, template: Template) -> Iterator[tuple[str, float, float, float]]:
    """The field, least and greatest value, and scale of each of a piece's dimensions."""
    item, wavelength = piece.component, guided_wavelength(template.medium)
    height = template.medium.substrate.height

    def width(field: str, less: float, more: float) -> tuple[str, float, float, float]:
        value = getattr(item, field)
        return field, max(value * (1 - less), 1.02 * template.fab.min_width), value + more, value

    if isinstance(item, Branchline):
        lead = least_lead(template.medium, template.spacing)
        spare = max(item.length - item.arm_length - item.cross_width - 2 * lead, 0)
        wider = min(0.2 * item.cross_width, 0.4 * spare)
        yield width("through_width", 0.25, min(0.15 * item.through_width, height))
        yield width("cross_width", 0.35, wider)
        longest = item.arm_length + min(0.14 * item.arm_length, spare - wider)
        yield "arm_length", 0.88 * item.arm_length, longest, wavelength / 8
    elif isinstance(item, Divider):
        for side, half in zip(SIDES, item.halves, strict=True):
            room = widest_arm(item, template.fab) - half.arm_width
            yield width(f"{side}_arm_width", 0.3, min(0.25 * half.arm_width, 0.5 * height, room))
            yield width(f"{side}_leg_width", 0.25, min(0.12 * half.leg_width, 0.5 * height))
            shortest = max(0.8 * half.arm_length, 1.03 * item.shortest_arm(half))
            yield f"{side}_arm_length", shortest, (1 + ARM_GROWTH) * half.arm_length, wavelength / 6
    elif isinstance(item, Meander) and piece.most_extra is not None:
        yield width("width", 0.25, min(0.18 * item.width, 0.4 * height))
        yield "extra", 0, piece.most_extra, wavelength / (2 * np.pi)
    elif isinstance(item, Load):
        wider = min(0.5 * item.neck_width, item.line_width - item.neck_width)
        yield width("neck_width", 0.3, wider)
        clear = 1.05 * rf_spacing(template.medium) - least_lead(template.medium, template.spacing)
        shortest = max(0.6 * item.neck_length, 2 * template.fab.min_gap, clear)
        yield "neck_length", shortest, 0, wavelength / 8
        yield "patch_width", max(item.line_width, item.resistor.land_width), 0, 4 * item.patch_width
        if isinstance(item, StubLoad):
            yield (
                "stub_length",
                0.8 * item.stub_length,
                item.stub_length + height / 2,
                wavelength / 4,
            )
