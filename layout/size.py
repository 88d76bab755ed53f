"""How large a board must be, and whether that fits."""

import math

import numpy as np

from chequer.arrays import Complex
from chequer.errors import InputError
from chequer.layout.geometry.board import Point
from chequer.layout.template import Template


def least_size(phi: Complex, template: Template, mixed: bool) -> Point:
    """A lower bound, known before any design: in each row a port's reach grows by two lanes."""
    used = abs(phi) > 1e-3 * abs(phi).max(axis=1, keepdims=True)
    reach = int(used.sum(axis=1).max())
    if mixed:
        reach = math.ceil(np.count_nonzero(used.any(axis=0)) / len(phi))
    rows = math.ceil(reach / 2) if reach > 1 else 0
    across = (phi.shape[1] - 1) * max(template.lane_pitch, template.connector.pitch)
    along = rows * row_length(template) + 2 * template.connector.depth
    return across + template.connector.width, along


def row_length(template: Template) -> float:
    return template.meander.length + template.slot


def rows_too_many(size: Point, largest: Point, template: Template) -> int | None:
    """How many rows a board must lose to fit; None if it is too wide either way round."""
    lengths = [length for width, length in (largest, largest[::-1]) if size[0] <= width + 1e-9]
    return math.ceil((size[1] - max(lengths)) / row_length(template)) if lengths else None


def fits(size: Point, largest: Point | None) -> bool:
    """Whether a board fits the sheet, either way round."""
    return largest is None or all(np.sort(size) <= np.sort(largest) + 1e-9)


def check_size(size: Point, largest: Point | None, *, at_least: bool = False) -> None:
    if largest is not None and not fits(size, largest):
        needs, has = (f"{x * 1e3:.0f} × {y * 1e3:.0f} mm" for x, y in (size, largest))
        raise InputError(
            f"The board needs {'at least ' * at_least}{needs}, but max_size is {has}. Allow a "
            "larger board, choose a laminate of higher permittivity, or save rows with a higher "
            "excess_loss_db, a wider ratio_db or, for a steered array, mix_ports."
        )
