"""Drawn lines: bends, and the coupling between the legs of a meander."""

from collections.abc import Sequence
from functools import reduce
from itertools import zip_longest

import numpy as np
from scipy.constants import c

from chequer.arrays import Complex, Real
from chequer.layout.components.track import Meander, Segment, Straight, Track
from chequer.layout.models.corrections import BendCorrection, bend_correction
from chequer.layout.models.line import Z0, Line, Medium, chain, microstrip, plate_width, scattering
from chequer.layout.models.statics import mutual_elastance


def straight_scattering(medium: Medium, lines: Sequence[Straight], frequencies: Real) -> Complex:
    line = microstrip(medium, [item.width for item in lines], frequencies)
    return scattering(chain(line, [item.length for item in lines]))


def track_scattering(
    medium: Medium,
    tracks: Sequence[Track],
    frequencies: Real,
    correction: BendCorrection | None = None,
) -> Complex:
    """Of lines whose straights are too far apart to couple."""
    return scattering(paths_chain(medium, [t.segments for t in tracks], frequencies, correction))


def paths_chain(
    medium: Medium,
    paths: Sequence[Sequence[Segment]],
    frequencies: Real,
    correction: BendCorrection | None = None,
) -> Complex:
    """The chain matrix of each path, shaped (path, frequency, 2, 2)."""
    nothing = Segment(paths[0][0].width, 0.0)
    widths, lengths, turns = np.array([*zip_longest(*paths, fillvalue=nothing)]).transpose(2, 0, 1)
    line = microstrip(medium, widths, frequencies)
    correction = correction or bend_correction(medium)
    tightness = _tightness(medium, line, frequencies, turns, lengths) ** correction.power
    bent = _bent(line, correction.alone * tightness, correction.impedance * tightness)
    return reduce(np.matmul, chain(bent, lengths))


def _tightness(medium: Medium, line: Line, frequencies: Real, turns: Real, lengths: Real) -> Real:
    curvature = turns / np.maximum(lengths, 1e-12)
    return (plate_width(medium, line, frequencies) * curvature[..., None]) ** 2


def _bent(line: Line, faster: Real, lower: Real, loss: Real | float = 0.0) -> Line:
    """The line that a bend acts as: the current cuts the corner, so it is faster and lower."""
    return Line(line.impedance * (1 - lower), line.gamma + line.gamma.imag * (loss - 1j * faster))


def meander_scattering(
    medium: Medium,
    meanders: Sequence[Meander],
    frequencies: Real,
    correction: BendCorrection | None = None,
) -> Complex:
    """S-parameters shaped (meander, frequency, 2, 2), with the fitted bends by default."""
    correction = correction or bend_correction(medium)
    result = np.empty((len(meanders), len(frequencies), 2, 2), complex)
    for humps in {item.humps for item in meanders}:
        members = [index for index, item in enumerate(meanders) if item.humps == humps]
        alike = [meanders[index] for index in members]
        result[members] = scattering(_serpentine(medium, alike, frequencies, correction))
    return result


def _serpentine(
    medium: Medium, meanders: Sequence[Meander], frequencies: Real, correction: BendCorrection
) -> Complex:
    """The chain matrix of coupled legs that U-turns join, first on the right, then on the left."""
    count = 2 * meanders[0].humps
    widths, radii, angles, bends, legs, reaches = np.transpose(
        [(m.width, m.radius, m.angle, m.bend, m.leg, m.reach) for m in meanders]
    )
    line = microstrip(medium, widths, frequencies)
    tightness = _tightness(medium, line, frequencies, angles, bends) ** correction.power
    turned = (angles[:, None] / (np.pi / 2)) ** 2
    near = turned * np.exp(-legs / (2 * radii))[:, None]
    turning = correction.turning + correction.repeating * (1 - 2 / count)
    beta = line.gamma.imag
    spread = (beta * reaches[:, None]) ** 2
    # The humps are far closer than a wavelength, so their fields add.
    radiated = count / 2 * spread / (1 + spread / 4) * (10 * beta * medium.substrate.height) ** 2
    bent = _bent(
        line,
        tightness * (correction.delay + turning * turned + correction.nearness * near),
        tightness * (correction.impedance + correction.crowding * near),
        correction.loss * radiated / (beta * bends[:, None]),
    )
    quarter, half = chain(bent, bends), chain(bent, 2 * bends)
    # The unknowns are the legs' voltages and rightward currents at their left ends.
    legs_line = side_by_side([line] * count)
    lengths, coupling = legs * correction.leg, correction.coupling
    right = coupled_chain(
        medium, legs_line, widths, 2 * radii, -lengths, frequencies, (coupling,) * 2
    )
    left = np.broadcast_to(np.eye(2 * count, dtype=complex), right.shape)

    def state(end: Complex, leg: int) -> Complex:
        """Voltage and current along the path, which runs leftwards on odd legs."""
        return end[..., [leg, count + leg], :] * np.array([[1], [(-1) ** leg]])

    ends = [left if leg % 2 else right for leg in range(count - 1)]
    equations = [state(end, leg) - half @ state(end, leg + 1) for leg, end in enumerate(ends)]
    system = np.concatenate([*equations, state(left, count - 1)], axis=-2)
    unknowns = np.linalg.solve(system, left[..., -2:])
    return quarter @ state(left, 0) @ unknowns @ quarter


def side_by_side(lines: Sequence[Line]) -> Line:
    """Along a last axis, as `coupled_chain` takes them."""
    return Line(np.stack([x.impedance for x in lines], -1), np.stack([x.gamma for x in lines], -1))


def coupled_chain(
    medium: Medium,
    lines: Line,
    widths: Real,
    pitches: Real,
    lengths: Real,
    frequencies: Real,
    strengths: tuple[float, float],
) -> Complex:
    """The chain matrices of parallel `lines` (group, frequency, line): volts, then currents.

    `strengths` scale the static magnetic and electric coupling.
    """
    substrate, steps = medium.substrate, np.arange(lines.gamma.shape[-1])
    distinct, which = np.unique(widths + 1j * pitches, return_inverse=True)
    apart, finished = distinct.imag[:, None] * steps[1:], distinct.real[:, None] + medium.etch
    magnetic, electric = mutuals = np.zeros((2, len(distinct), len(steps)))
    for mutual, strength, filling in zip(
        mutuals, strengths, (1.0, substrate.permittivity), strict=True
    ):
        if strength:
            mutual[:, 1:] = strength * mutual_elastance(filling, substrate.height, finished, apart)
    pairs = np.s_[which[:, None, None, None], abs(steps[:, None] - steps)]
    jw, own = 2j * np.pi * frequencies[:, None, None], np.eye(len(steps))
    impedance, gamma = lines.impedance[..., None], lines.gamma[..., None]
    series = (own * gamma * impedance + jw * magnetic[pairs] / c**2) / Z0
    shunt = Z0 * np.linalg.inv(own * impedance / gamma + electric[pairs] / jw)
    count = len(steps)
    telegraph = np.zeros((*series.shape[:-2], 2 * count, 2 * count), complex)
    telegraph[..., :count, count:], telegraph[..., count:, :count] = series, shunt
    telegraph *= lengths[:, None, None, None]
    return _exponential(telegraph)


def _exponential(matrices: Complex) -> Complex:
    """By scaling and squaring, for a whole stack at once."""
    halvings = max(int(np.log2(abs(matrices).sum(axis=-1).max() + 1e-9)) + 4, 0)
    small, own = matrices / 2**halvings, np.eye(matrices.shape[-1])
    result = own + small / 8
    for order in range(7, 0, -1):
        result = own + small @ result / order
    for _ in range(halvings):
        result = result @ result
    return result
