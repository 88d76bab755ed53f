"""What can be changed on a placed board without moving anything: ratios and meanders."""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from chequer.arrays import Real
from chequer.layout.components.branchline import Branchline
from chequer.layout.components.divider import Divider
from chequer.layout.components.track import Meander
from chequer.layout.geometry.grid import on_grid
from chequer.layout.models.line import at_design, guided_wavelength, microstrip
from chequer.layout.plan import Component, Piece, Plan, place_of
from chequer.layout.sizing.couplers import RATIO_MARGIN_DB, arms, snapped
from chequer.layout.sizing.spacing import least_lead
from chequer.layout.template import Template
from chequer.network.response import Place

_DB_PER_UNIT = 12.0  # a unit of a ratio's knob does about as much as a radian of a meander's
_PHASE_RESERVE = np.radians(6)
_DIVIDER_DB = 0.5  # by which the arms alone may move a divider's ratio


class _Couplers(NamedTuple):
    """The branchlines among the knobs, as they are at a setting of zero."""

    knobs: list[int]
    ratios_db: Real
    arms: Real


@dataclass(frozen=True, eq=False)
class Knobs:
    """One setting for each coupler, divider and meander; zero is the plan as given.

    Ratios keep within a margin of `ratio_db`, if that is given.
    """

    plan: Plan
    template: Template
    ratio_db: tuple[float, float] | None = None

    @cached_property
    def indices(self) -> list[int]:
        """Of the pieces that have a knob."""
        pieces = enumerate(self.plan.pieces)
        return [k for k, p in pieces if p.most_extra is not None or p.ratio_db is not None]

    def bounds(self, reserve: float = 0.0) -> tuple[Real, Real]:
        """The end stops. With a `reserve` of 1 they leave a later fit all of its margin."""
        limits = []
        for piece in (self.plan.pieces[index] for index in self.indices):
            if isinstance(item := piece.component, Meander):
                reach = np.array([0, piece.most_extra]) - item.extra
                limits.append(reach / self._per_radian - [0, reserve * _PHASE_RESERVE])
            else:
                inwards = reserve * RATIO_MARGIN_DB * np.array([1, -1])
                limits.append((self._ratio_room(piece) + inwards) / _DB_PER_UNIT)
        low, high = np.transpose(limits)
        return np.minimum(low, 0), np.maximum(high, 0)

    def components(self, settings: Real) -> list[Component]:
        """That of each piece which has a knob."""
        pieces, couplers = [self.plan.pieces[index] for index in self.indices], self._couplers
        more_db, sizes = settings * _DB_PER_UNIT, iter(list[list[float]]())
        if couplers.knobs:
            assert self.template.couplers is not None
            ratios = couplers.ratios_db + np.outer([0, 1], more_db[couplers.knobs])
            before, after = self.template.couplers.arms_at(ratios)
            sizes = iter((couplers.arms * after / before).tolist())
        found: list[Component] = []
        for piece, setting, more in zip(pieces, settings.tolist(), more_db.tolist(), strict=True):
            if isinstance(item := piece.component, Meander):
                found.append(replace(item, extra=max(item.extra + setting * self._per_radian, 0)))
            elif isinstance(item, Divider):
                left, right = np.exp(self._arm_slopes[item] * more * [1, -1]).tolist()
                widths = item.left_arm_width * left, item.right_arm_width * right
                found.append(replace(item, left_arm_width=widths[0], right_arm_width=widths[1]))
            else:
                assert isinstance(item, Branchline)
                found.append(Branchline(item.line_width, item.span, item.length, *next(sizes)))
        return found

    def turned(self, settings: Real) -> dict[int, Piece]:
        changed = {}
        for index, item, setting in zip(
            self.indices, self.components(settings), settings.tolist(), strict=True
        ):
            piece = self.plan.pieces[index]
            ratio = None if piece.ratio_db is None else piece.ratio_db + setting * _DB_PER_UNIT
            changed[index] = replace(piece, component=item, ratio_db=ratio)
        return changed

    def moves(self, settings: Real) -> tuple[dict[Place, float], dict[Place, float]]:
        """By row and lane, each branchline's ratio in dB and each lane's added delay in degrees."""
        ratios, delays = {}, defaultdict[Place, float](float)
        for piece, setting in zip(self.turned(settings).values(), settings.tolist(), strict=True):
            if (
                isinstance(piece.component, Branchline)
                and piece.tile
                and piece.ratio_db is not None
            ):
                ratios[piece.tile] = piece.ratio_db
            elif isinstance(piece.component, Meander) and (place := place_of(piece)):
                delays[place] += np.degrees(setting)
        return ratios, dict(delays)

    def drawn(self, settings: Real) -> Plan:
        """The plan at these settings, with its dimensions on the grid."""
        turned = self.turned(settings)
        return self.plan.with_pieces({index: _on_grid(piece) for index, piece in turned.items()})

    @cached_property
    def _per_radian(self) -> float:
        return guided_wavelength(self.plan.medium) / (2 * np.pi)

    def _ratio_room(self, piece: Piece) -> Real:
        """How far the ratio may fall and rise before an arm is too thin, or crowds a neighbour."""
        item, couplers, ratio = piece.component, self.template.couplers, piece.ratio_db
        assert ratio is not None
        if isinstance(item, Divider):
            thin = np.array([item.left_arm_width, item.right_arm_width])
            spare = np.log(thin / (1.02 * self.plan.fab.min_width)) / self._arm_slopes[item]
            return np.minimum(spare, _DIVIDER_DB) * [-1, 1]
        assert isinstance(item, Branchline) and couplers is not None
        low, high = couplers.drawable_db
        if self.ratio_db is not None:
            low = max(low, self.ratio_db[0] - RATIO_MARGIN_DB)
            high = min(high, self.ratio_db[1] + RATIO_MARGIN_DB)
        trials = np.linspace(min(low, ratio), ratio, 24)
        grown = couplers.arms_at(trials) - couplers.arms_at(ratio)
        spacing = self.template.spacing
        ends = (item.length - item.arm_length - item.cross_width) / 2 - least_lead(
            self.plan.medium, spacing
        )
        sides = spacing.gap - 2.6 * self.plan.medium.substrate.height
        fits = (grown[:, 1:].sum(axis=1) / 2 <= ends / 2) & (grown[:, 0] / 2 <= sides)
        return np.array([trials[fits].min(initial=ratio), high]) - ratio

    @cached_property
    def _arm_slopes(self) -> dict[Divider, Real]:
        """The nepers by which each divider's arms widen and narrow for a decibel of ratio."""
        medium, found = self.plan.medium, {}
        for item in (piece.component for piece in self.plan.pieces):
            if isinstance(item, Divider):
                widths = np.outer([1, 1.01], [item.left_arm_width, item.right_arm_width])
                here, wider = microstrip(medium, widths, at_design(medium)).impedance[..., 0]
                found[item] = np.log(10) / 20 * np.log(1.01) / np.log(here / wider)
        return found

    @cached_property
    def _couplers(self) -> _Couplers:
        pieces = [self.plan.pieces[index] for index in self.indices]
        own = {k: p.component for k, p in enumerate(pieces) if isinstance(p.component, Branchline)}
        return _Couplers([*own], np.array([pieces[k].ratio_db for k in own]), arms([*own.values()]))


def _on_grid(piece: Piece) -> Piece:
    match item := piece.component:
        case Meander():
            return replace(piece, component=replace(item, extra=on_grid(item.extra)))
        case Divider():
            left, right = on_grid(item.left_arm_width), on_grid(item.right_arm_width)
            return replace(
                piece, component=replace(item, left_arm_width=left, right_arm_width=right)
            )
        case Branchline():
            return replace(piece, component=snapped(item))
    return piece
