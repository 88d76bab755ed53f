"""The near-to-far-field transform, from E and H on the faces of a box round the board."""

import numpy as np
from scipy.constants import c

from chequer.arrays import Complex, Real
from chequer.em_export.openems.run import Record
from chequer.em_export.openems.xml import FACE_DUMP
from chequer.layout.models.line import FREE_SPACE_IMPEDANCE


def far_field(record: Record, frequency: float, directions: Real) -> Complex:
    """r·E·exp(jkr), K × 3, towards K unit vectors, with its phase referred to the origin.

    Love's equivalent currents J = n × H and M = −n × E are summed by the trapezoidal rule.
    """
    k = 2 * np.pi * frequency / c
    electric, magnetic = np.zeros((2, len(directions), 3), complex)
    for face in range(6):
        name, normal = f"{FACE_DUMP}{face}", np.eye(3)[face // 2] * (1 if face % 2 else -1)
        lines = [record[f"{name}E {axis}"].astype(float) for axis in "xyz"]
        phases = [
            _widths(line) * np.exp(1j * k * np.outer(towards, line))
            for line, towards in zip(lines, directions.T, strict=True)
        ]
        e, h = (
            np.einsum("cxyz,kx,ky,kz->kc", record[name + field], *phases, optimize=_path(face))
            for field in "EH"
        )
        electric += np.cross(normal, h)
        magnetic -= np.cross(normal, e)
    across = electric - directions * (directions * electric).sum(axis=1, keepdims=True)
    return -1j * k / (4 * np.pi) * (FREE_SPACE_IMPEDANCE * across - np.cross(directions, magnetic))


def _path(face: int) -> list[object]:
    """Sum along one of the face's own axes first, which is a matrix product."""
    return ["einsum_path", (0, 2 if face < 2 else 1), (0, 2), (0, 1)]


def _widths(line: Real) -> Real:
    if len(line) == 1:
        return np.ones(1)
    return np.diff(np.concatenate([line[:1], (line[1:] + line[:-1]) / 2, line[-1:]]))
