"""The radiation patterns in the printed output of NEC-2, nec2c and their kin."""

import re

import numpy as np

from chequer.errors import InputError
from chequer.readers.farfield.rows import cell_numbers, polar
from chequer.synth.farfield import FarField

_FREQUENCY = re.compile(r"(?i)\s*FREQUENCY\s*[:=]\s*(\d*\.?\d+(?:E[-+]?\d+)?)\s*MHZ")
_ROW = re.compile(r"\s*-?\d*\.\d+\s*-?\d*\.\d+")


def read_nec(text: str, source: str) -> list[FarField]:
    """Rows start with θ and φ, and end with the magnitude and phase of Eθ and of Eφ.

    The tables of several RP cards make one field, unless a new excitation comes between them.
    """
    blocks: list[tuple[float | None, list[tuple[int, list[str]]]]] = []
    frequency, in_table, in_rows, new_run = None, False, False, True
    for number, line in enumerate(text.split("\n"), 1):
        if found := _FREQUENCY.match(line):
            frequency, new_run = float(found[1]) * 1e6, True
        elif "- ANTENNA INPUT PARAMETERS -" in line:
            new_run = True
        elif "- RADIATION PATTERNS -" in line:
            in_table, in_rows = True, False
            if new_run:
                blocks.append((frequency, []))
            new_run = False
        elif in_table and _ROW.match(line):
            in_rows = True
            # Full columns run together, and the word for the sense is missing in a null.
            cells = re.sub(r"(?<=\d)-", " -", re.sub("LINEAR|RIGHT|LEFT", " ", line)).split()
            blocks[-1][1].append((number, cells))
        elif in_rows and line.strip():
            in_table = in_rows = False
    if not blocks:
        raise InputError(f"{source} has no radiation pattern. Add an RP card and run NEC again.")
    fields = []
    for frequency, cells_by_line in blocks:
        rows = cell_numbers(cells_by_line, 11, source)
        e_theta, e_phi = polar(rows[:, [7, 9]], rows[:, [8, 10]]).T
        theta, phi = np.radians(rows[:, :2]).T
        fields.append(FarField(source, theta, phi, e_theta, e_phi, frequency))
    return fields
