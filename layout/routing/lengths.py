"""How much delay each wire adds, and where: the least line, on the shortest board."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from chequer.arrays import Real
from chequer.errors import GoalError
from chequer.layout.components.track import Meander, extra_for
from chequer.layout.geometry.grid import on_grid
from chequer.layout.models.line import guided_wavelength
from chequer.layout.programme import Programme
from chequer.layout.routing.bands import Band
from chequer.layout.routing.humps import hump_table, matched, with_delays
from chequer.layout.routing.phases import Demands
from chequer.layout.template import Template

_AREA = 3.0  # the price of a longer board, over that of as much more line on every path
_AT_ONCE = 100  # wires for which one integer programme still finds the humps quickly


@dataclass(frozen=True, eq=False)
class Share:
    """A wire's humps in one band: so many, which add `delay`, and have room for `spare` more."""

    band: Band
    wire: int
    humps: int
    delay: float
    spare: float


def per_hump(bands: Sequence[Band], template: Template) -> dict[int, dict[Band, float]]:
    """For each wire, the delay that it can count on from one hump in each of its bands."""
    found: dict[int, dict[Band, float]] = defaultdict(dict)
    for band in bands:
        reaches, delays = hump_table(template.medium, band.radius)
        counted = 0.97 * np.interp(band.reaches(), reaches, delays)
        for lane, delay in zip(band.lanes, counted.tolist(), strict=True):
            found[lane.wire][band] = delay
    return found


def least_shares(
    demands: Demands,
    targets: Real,
    weights: Real,
    bands: Sequence[Band],
    template: Template,
) -> list[Share]:
    """Every wire in the `bands` gets its target, and keeps its margins for tuning."""
    room, programme = per_hump(bands, template), Programme()
    if not room:
        return []
    shorter, longer = template.spacing.margins
    beta = 2 * np.pi / guided_wavelength(template.medium)
    potentials = [programme.variable(0, 0, 0), *(programme.variable() for _ in demands.depths)]
    prices = {band: (1 + _AREA) * 4 * beta * band.radius for band in bands if band.humps is None}
    humps = {band: programme.variable(price, 0, whole=True) for band, price in prices.items()}
    extras = {wire: programme.variable(weights[wire], shorter) for wire in room}
    for wire, extra in extras.items():
        head, tail = potentials[demands.heads[wire]], potentials[demands.tails[wire]]
        programme.equal({extra: 1, head: -1, tail: 1}, targets[wire])
        more = {humps[band]: each for band, each in room[wire].items() if band.humps is None}
        programme.at_least(more | {extra: -1}, longer - _given(room[wire]))
    solved = None
    if len(extras) > _AT_ONCE and humps:
        found = _fewest(demands, targets, room, prices, template)
        solved = programme.solve(dict(zip(humps.values(), found, strict=True))) if found else None
    solved = solved or programme.solve()
    if solved is None:
        raise GoalError("The lanes are too close for phase shifters. Choose a thinner laminate.")
    x = solved[0]
    counts = {band: round(x[humps[band]]) if band.humps is None else band.humps for band in bands}
    return [
        share
        for wire, extra in extras.items()
        for share in _shared(wire, max(x[extra], 0), longer, room[wire], counts)
    ]


def _given(room: dict[Band, float]) -> float:
    """The delay that a wire has room for in the bands whose humps are fixed."""
    return sum(band.humps * each for band, each in room.items() if band.humps)


def _fewest(
    demands: Demands,
    targets: Real,
    room: dict[int, dict[Band, float]],
    prices: dict[Band, float],
    template: Template,
) -> tuple[int, ...] | None:
    """The humps of each band that has a price. Beside theirs, the line's price is left out."""
    from chequer.layout.routing.counts import Wires, fewest_humps  # numba is slow to import

    own, (shorter, longer) = [*room], template.spacing.margins
    wires = Wires(
        demands.heads[own] % (len(demands.depths) + 1),
        demands.tails[own],
        shorter - targets[own],
        np.array([_given(room[wire]) for wire in own]) - longer - targets[own],
        sparse.csr_array([[room[wire].get(band, 0.0) for band in prices] for wire in own]),
    )
    return fewest_humps(wires, np.array([*prices.values()]))


def equal_shares(band: Band, lacking: dict[int, float], template: Template) -> list[Share]:
    """The humps that give the lines of a fan-out what they lack."""
    room = per_hump([band], template)
    return [
        Share(band, wire, math.ceil(delay / room[wire][band]), delay, 0.0)
        for wire, delay in lacking.items()
        if delay > 1e-3
    ]


def _shared(
    wire: int, delay: float, margin: float, room: dict[Band, float], counts: dict[Band, int]
) -> list[Share]:
    """As few humps as will do, all of one size. Those beside the parts are taken first."""
    offered = sorted(
        ((band, each) for band, each in room.items() for _ in range(counts[band])),
        key=lambda offer: (offer[1] < delay + margin, offer[0].humps is None, -offer[1]),
    )
    taken: dict[Band, int] = defaultdict(int)
    total = 0.0
    for band, each in offered:
        if total < delay + margin - 1e-6:
            taken[band] += 1
            total += each
    return [
        Share(band, wire, count, *(x * count * room[band] / total for x in (delay, margin)))
        for band, count in taken.items()
    ]


def meanders_for(
    shares: Sequence[Share], template: Template, within: tuple[float, float]
) -> dict[tuple[Band, int], tuple[Meander, float]]:
    """By band and wire, each share's meander and the most extra that it has room for."""
    medium, drafts = template.medium, []
    needed: dict[Band, dict[int, float]] = defaultdict(dict)
    for share in shares:
        radius, (reaches, delays) = share.band.radius, hump_table(medium, share.band.radius)
        reach, most = np.interp(
            np.array([share.delay, share.delay + share.spare]) / share.humps, delays, reaches
        ).tolist()
        needed[share.band][share.wire] = most
        extra = on_grid(share.humps * extra_for(radius, reach)) if share.delay > 1e-3 else 0.0
        drafts.append(Meander(template.spacing.width, radius, share.humps, extra))
    sides = {band: band.sides(reaches, within) for band, reaches in needed.items()}
    wanted = np.array([share.delay for share in shares])
    sized = with_delays(medium, matched(medium, template.fab, drafts), wanted)
    found = {}
    for share, item in zip(shares, sized, strict=True):
        side, reach = sides[share.band][share.wire]
        most = on_grid(item.humps * extra_for(item.radius, reach))
        found[share.band, share.wire] = replace(item, side=side), max(most, item.extra)
    return found
