"""How large the cells are, along a line and across it."""

import math
from dataclasses import dataclass

import numpy as np

from chequer.arrays import Real
from chequer.layout.models.line import Medium, guided_wavelength, width_for

_CELLS_PER_WAVELENGTH = 30
_LONGEST_IN_WIDTHS = 4.0
_STRIPS_PER_WIDTH = 10
_TURN = math.radians(23)
_GRADING = 6.0
_LEAD, _THIN = 8.0, 48.0  # substrate heights
_HEADROOM = 1.25  # a mesh serves up to this multiple of the frequency that it was made for


@dataclass(frozen=True)
class Sizes:
    """`line` is the width of a 50 Ω line, and `cell` the longest that a cell is along an edge.

    A thin `strip` of cells follows every edge, where current and charge crowd. Further in, each
    row of cells lies up to `grading` times as deep as the last. A cell turns by at most `turn`.
    `lead` is the length of the ports' leads.
    """

    line: float
    cell: float
    strip: float
    grading: float
    turn: float
    lead: float

    def strip_for(self, width: Real) -> Real:
        """The edge strip of lines of these widths."""
        return self.strip * np.minimum(width / self.line, 1)

    def across(self, width: float, strip: float) -> Real:
        """Where a line is divided, from one edge at 0 to the other at `width`."""
        half, rate = width / 2, math.log(self.grading)
        widest = 1.25 * self.cell
        knee = min(max(widest / rate, strip), half)  # deeper than this, rows are equally wide
        graded = math.log(knee / strip) / rate
        rows = graded + (half - knee) / widest
        steps = np.linspace(0, 2 * rows, max(math.ceil(2 * rows), 2) + 1)
        nearer = np.minimum(steps, 2 * rows - steps)
        depth = strip * np.exp(rate * np.minimum(nearer, graded))
        depth += widest * np.maximum(nearer - graded, 0)
        return np.concatenate([[0], np.where(steps > rows, width - depth, depth), [width]])


def sizes_for(medium: Medium, refinement: float, highest: float) -> Sizes:
    """The sizes are the design frequency's, unless the `highest` lies far above it."""
    height = medium.substrate.height
    line = max(width_for(medium) + medium.etch, height / 2)
    wavelength = guided_wavelength(medium) * min(_HEADROOM * medium.frequency / highest, 1)
    cell = min(wavelength / _CELLS_PER_WAVELENGTH, _LONGEST_IN_WIDTHS * line)
    strip = min(line / _STRIPS_PER_WIDTH, cell / 3)
    # A lead's source radiates as the square of the height in wavelengths. Where that matters, the
    # lead is half a wave long, for which the radiation drops out of its calibration best.
    lead = wavelength / 2 if wavelength < _THIN * height else _LEAD * height
    grading = _GRADING ** (1 / refinement)
    return Sizes(line, cell / refinement, strip / refinement, grading, _TURN / refinement, lead)


def rounded(lengths: Real, unit: float) -> Real:
    """To about 1 %, so that a board has few different widths and each is fitted once."""
    return unit * np.exp(np.round(np.log(lengths / unit) * 64) / 64)
