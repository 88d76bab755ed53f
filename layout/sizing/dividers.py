"""Wilkinson dividers of any ratio, around a resistor of a stock value.

The textbook's unequal divider ends its arms in Z₀K and Z₀/K, and so needs an odd resistor. Any
level will do, as long as the two ends add up to the resistor. With R = 100 Ω the arms are then
70.7 Ω times and over K, and a lower R keeps the thin arm wide enough to etch.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np
from scipy.optimize import least_squares

from chequer.arrays import Complex, Real
from chequer.layout.components.divider import Divider
from chequer.layout.components.track import Jog
from chequer.layout.geometry.grid import on_grid
from chequer.layout.models.divider import divider_scattering
from chequer.layout.models.line import Z0, Medium, at_design, guided_wavelength, width_for
from chequer.layout.sizing.spacing import WIDEST_LINE, Spacing, spacing_for
from chequer.layout.technology.fab import FabProfile
from chequer.layout.technology.resistors import VALUES, Resistor, resistor_for

SIDES = ("left", "right")
ARM_GROWTH = 0.12
"""The share by which tuning may lengthen an arm."""
_ARMS = tuple(f"{side}_arm_{size}" for size in ("width", "length") for side in SIDES)
_LEGS = tuple(f"{side}_leg_width" for side in SIDES)
_NEARLY_EQUAL_DB = 0.3
_GOOD, _POOR = 10 ** (-22 / 20), 10 ** (-14 / 20)
_STRETCHES_DB, _STRETCHED_OUTPUTS = np.arange(1, 9) / 4, 0.4
_ROOM = 1.12  # over the fab's least width, for fitting and tuning


def split_db(s: Complex) -> Real:
    """Left over right, of dividers' S-matrices."""
    return 20 * np.log10(abs(s[..., 1, 0] / s[..., 2, 0]))


def matched_divider(
    medium: Medium, fab: FabProfile, ratio_db: float, *, stretched: bool = False
) -> Divider | None:
    """That which sends `ratio_db` more to its left than to its right, if it can be drawn.

    A `stretched` one may give up some match to reach a ratio whose textbook arms cannot be etched.
    """
    found = _matched(medium, fab, round(abs(ratio_db), 2))
    if found is None and stretched:
        found = _stretched(medium, fab, round(abs(ratio_db), 2))
    return mirrored(found) if found and ratio_db < 0 else found


def mirrored(item: Divider) -> Divider:
    other = dict(zip(SIDES, SIDES[::-1], strict=True))
    pairs = (name.partition("_") for name in (*_ARMS, *_LEGS, *SIDES))
    return replace(item, **{a + _ + b: getattr(item, other[a] + _ + b) for a, _, b in pairs})


def spanned(item: Divider, left: float, right: float, spacing: Spacing) -> Divider:
    """With its ports at these distances from the axis, and as short as its legs allow."""
    thickest = max(half.arm_width for half in item.halves)
    item = replace(item, left=left, right=right, lead=on_grid(spacing.lead + thickest / 2))
    needed = []
    for half in item.halves:
        jog = Jog(item.line_width, item.radius, half.port - item.foot(half))
        short = item.transformer - item.stem - sum(each.length for each in jog.segments)
        needed.append(item.stem + jog.length + max(short, 0))
    return replace(item, length=on_grid(item.depth + max(needed) + spacing.lead))


@lru_cache(maxsize=512)
def _matched(medium: Medium, fab: FabProfile, ratio_db: float) -> Divider | None:
    """Without transformers if that is good enough, and else with the first resistor that serves."""
    chip = resistor_for(width_for(medium), medium.frequency, fab.min_gap)
    trials = [(VALUES[0], False)] * (ratio_db < _NEARLY_EQUAL_DB) + [(r, True) for r in VALUES]
    found = {}
    for ohms, transformed in trials:
        start = textbook_divider(medium, chip.valued(ohms), ratio_db, transformed=transformed)
        if drawable(medium, fab, start):
            item, fault = _fitted(medium, fab, start, ratio_db, _ARMS + _LEGS * transformed)
            # Transformers lengthen the board, so they must be worth it where they are not needed.
            found[item] = fault * (2 if transformed and ratio_db < _NEARLY_EQUAL_DB else 1)
            if fault < _GOOD:
                break
    best = min(found, key=found.__getitem__, default=None)
    # Nothing could stand in for an equal divider, so tuning must do what it can for a poor one.
    return (
        best if best and found[best] < _POOR * (2 if ratio_db < _NEARLY_EQUAL_DB else 1) else None
    )


@lru_cache(maxsize=64)
def _stretched(medium: Medium, fab: FabProfile, ratio_db: float) -> Divider | None:
    """Fitted from the nearest textbook divider that can be drawn."""
    chip = resistor_for(width_for(medium), medium.frequency, fab.min_gap).valued(VALUES[-1])
    for nearest in ratio_db - _STRETCHES_DB[ratio_db > _STRETCHES_DB]:
        if drawable(
            medium, fab, start := textbook_divider(medium, chip, nearest, transformed=True)
        ):
            item, fault = _fitted(medium, fab, start, ratio_db, _ARMS + _LEGS, _STRETCHED_OUTPUTS)
            return item if fault < _POOR else None
    return None


def textbook_divider(
    medium: Medium, resistor: Resistor, ratio_db: float, *, transformed: bool
) -> Divider:
    """Quarter waves, as if the junctions had no size."""
    height, wavelength = medium.substrate.height, guided_wavelength(medium)
    spacing, k = spacing_for(medium, roomy=False), 10 ** (ratio_db / 20)
    arms = [width_for(medium, math.sqrt(Z0 * resistor.resistance) * x) for x in (1 / k, k)]
    ends = [resistor.resistance / (1 + x) for x in (k * k, 1 / k / k)]
    legs = [width_for(medium, math.sqrt(Z0 * end) if transformed else Z0) for end in ends]
    radius = on_grid(max(spacing.radius, 0.8 * max(legs)))
    land = max(*arms, resistor.land_width) / 2
    ring = max(0.032 * wavelength, (max(arms) + 1.3 * height) / 2, 0.75 * max(arms))
    arm = wavelength / 4 + 0.5 * spacing.width
    # A leg keeps away from the ring only if it runs on beneath it.
    beneath = np.clip(((arm - math.pi * ring) / 2 + ring) / radius - 1, 0, 1)
    stem = on_grid(max(beneath * (land + max(legs) / 2 + 2.8 * height - radius), 1.3 * land))
    item = Divider(
        line_width=spacing.width,
        length=0.0,
        lead=0.0,
        ring_radius=on_grid(ring),
        stem=stem,
        radius=radius,
        transformer=on_grid(wavelength / 4) if transformed else stem,
        left_arm_width=arms[0],
        left_arm_length=arm,
        left_leg_width=legs[0],
        left=0.0,
        right_arm_width=arms[1],
        right_arm_length=arm,
        right_leg_width=legs[1],
        right=0.0,
        resistor=resistor,
    )
    port = on_grid(max(legs) + 2 * radius + wavelength / 16)
    return spanned(item, port, port, spacing)


def widest_arm(item: Divider, fab: FabProfile) -> float:
    """That which leaves a gap within its U-turn."""
    return 2 * item.ring_radius - _ROOM * fab.min_gap


def drawable(medium: Medium, fab: FabProfile, item: Divider) -> bool:
    widths = [width for half in item.halves for width in (half.arm_width, half.leg_width)]
    widest = WIDEST_LINE * guided_wavelength(medium)
    return _ROOM * fab.min_width <= min(widths) and max(widths) <= widest


def _fitted(
    medium: Medium,
    fab: FabProfile,
    start: Divider,
    ratio_db: float,
    fields: Sequence[str],
    outputs: float = 1.0,
) -> tuple[Divider, float]:
    """The dimensions with this ratio that reflect and leak least, and their worst fault.

    Faults at the `outputs` count by that weight.
    """
    sizes = np.array([getattr(start, field) for field in fields])
    low, high = np.full((2, len(fields)), [[-0.3], [0.25]])
    for k, field in enumerate(fields):
        shortest = 1.03 * start.shortest_arm(start.halves[field.startswith("right")])
        least = shortest if field.endswith("length") else _ROOM * fab.min_width
        low[k] = max(low[k], math.log(least / sizes[k]))
        if field.endswith("arm_width"):
            high[k] = min(high[k], math.log(widest_arm(start, fab) / sizes[k]))
    high = np.maximum(high, low + 0.1)

    def sized(values: Real) -> Divider:
        return replace(start, **dict(zip(fields, values.tolist(), strict=True)))

    def faults(logs: Real) -> Real:
        trials = [sized(sizes * np.exp(row)) for row in logs]
        s = divider_scattering(medium, trials, at_design(medium))[:, 0]
        spilt = s[:, [0, 1, 2, 1], [0, 1, 2, 2]] * [1.5, outputs, outputs, outputs]
        return np.column_stack([split_db(s) - ratio_db, spilt.real, spilt.imag, 0.02 * logs])

    def slopes(logs: Real) -> Real:
        found = faults(logs + 1e-6 * np.eye(len(logs) + 1, len(logs), -1))
        return (found[1:] - found[0]).T / 1e-6

    first = np.clip(0, low + 1e-3, high - 1e-3)
    best = least_squares(
        lambda x: faults(x[None])[0], first, slopes, (low, high), ftol=1e-2, max_nfev=10
    )
    values = sizes * np.exp(best.x)
    if not ratio_db:
        values = np.repeat(values.reshape(-1, 2).mean(axis=1), 2)
    spilt = np.hypot(best.fun[1:5], best.fun[5:9]) / [1.5, 1, 1, 1]
    return sized(np.array([on_grid(value) for value in values])), max(*spilt, abs(best.fun[0]))
