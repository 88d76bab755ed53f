"""Images in azimuth, and in range and azimuth, from the signals of a multi-coset array."""

import math
from dataclasses import dataclass
from typing import get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from chequer.arrays import Complex, Indices, Real
from chequer.errors import InputError, suggestion
from chequer.synth.multi_coset.coarray import Pattern
from chequer.synth.multi_coset.conditioning import aliasing
from chequer.synth.multi_coset.support import Recovery, back_projection_error, ranked_sectors

LEAKAGE = 1e-3
"""The part of a target's energy that a Hamming window may leave outside the target's sectors."""
OVERSAMPLING = 2


@dataclass(frozen=True)
class MultiCosetArray:
    """The points `pattern` of every `period` lattice points, `periods` times over."""

    pattern: Pattern
    period: int
    periods: int
    spacing: float = 0.5
    """Of the lattice, in wavelengths."""

    def __post_init__(self) -> None:
        cosets = list(self.pattern)
        if len(cosets) < 2 or cosets != sorted(set(cosets) & set(range(self.period))):
            raise InputError(
                f"The pattern {cosets} must list at least two different cosets from 0 to "
                f"{self.period - 1}, in rising order."
            )
        if self.periods < 1 or not self.spacing > 0:
            raise InputError(
                "A multi-coset array needs at least one period, and a spacing above 0."
            )

    @property
    def indices(self) -> Indices:
        """The lattice point of each element, from left to right."""
        return (self.period * np.arange(self.periods)[:, None] + self.pattern).ravel()

    @property
    def positions(self) -> Real:
        """The x of each element in wavelengths, from the middle of the lattice."""
        return self.spacing * (self.indices - (self.period * self.periods - 1) / 2)


@dataclass(frozen=True, eq=False)
class Image:
    """One row for each row of signals."""

    u: Real
    values: Complex
    """Rows × directions. A plane wave of unit amplitude has a peak of 1."""
    supports: tuple[Indices, ...]
    """The sectors found to be occupied. Sector q starts at u = q/(L d), modulo 1/d."""
    error: Real
    """The back-projection error, as a part of the row's energy."""
    allowed: Real
    """The error that noise and leakage explain."""

    @property
    def failed(self) -> NDArray[np.bool_]:
        """The rows that are not to be trusted: they fill more sectors than were found."""
        return self.error > self.allowed


def reconstruct(
    array: MultiCosetArray,
    signals: ArrayLike,
    noise_power: float,
    *,
    recovery: Recovery = "softer",
    most_sectors: int | None = None,
) -> Image:
    """The image of each row of `signals`, which has a column for each element, left to right.

    `noise_power` is the mean `|noise|²` of one entry. Each row gets the fewest sectors that explain
    it, up to `most_sectors`, which is one less than the number of cosets unless it is given.

    >>> from chequer.synth.multi_coset import MultiCosetArray, reconstruct
    >>> array = MultiCosetArray((0, 1, 3), period=7, periods=16)
    >>> image = reconstruct(array, np.exp(2j * np.pi * array.positions * 0.4), noise_power=1e-4)
    >>> round(float(image.u[abs(image.values[0]).argmax()]), 2)
    0.4
    """
    rows, cosets = checked_signals(array, signals), len(array.pattern)
    most = cosets - 1 if most_sectors is None else most_sectors
    if not 1 <= most < cosets:
        raise InputError(f"most_sectors is {most}, but {cosets} cosets find 1 to {cosets - 1}.")
    if recovery not in get_args(Recovery):
        hint = suggestion(str(recovery), get_args(Recovery))
        raise InputError(f"There is no recovery {recovery!r}. {hint}")
    if not 0 <= noise_power < math.inf:
        raise InputError(f"noise_power is {noise_power}. Give the mean |noise|² of one signal.")
    count, bins = array.period * array.periods, OVERSAMPLING * array.periods
    window = np.hamming(count) / np.hamming(count).sum()
    window = window[array.indices].reshape(array.periods, cosets)
    delays = np.exp(-2j * np.pi * np.outer(array.pattern, range(bins)) / (bins * array.period))
    spectra = np.fft.fft(rows.reshape(-1, *window.shape) * window, bins, axis=1).mT * delays
    noise = noise_power * bins * (window**2).sum()
    samples = (window**2).sum() ** 2 / (window**4).sum() / cosets  # independent ones in a coset

    matrix = aliasing(array.pattern, array.period)
    values = np.zeros((len(rows), array.period, bins), complex)
    supports, errors = [], []
    for k, images in enumerate(spectra):
        energy = float(np.linalg.norm(images) ** 2)
        spare = cosets - np.arange(most + 1)
        # Noise in the dimensions that a support leaves, to four standard deviations.
        limits = spare / cosets * (noise * (1 + 4 / np.sqrt(spare * samples)) + LEAKAGE * energy)
        support = np.zeros(0, np.intp)
        if energy > limits[0]:
            ranked = ranked_sectors(matrix, images, recovery, noise + LEAKAGE * energy / 10)
            support = _fewest(matrix, images, ranked[:most], limits)
            values[k, support] = np.linalg.pinv(matrix[:, support]) @ images
        error = back_projection_error(matrix, images, support)
        supports.append(support)
        errors.append(np.array([error, limits[len(support)]]) / (energy or 1))

    u = np.fft.fftshift(np.fft.fftfreq(bins * array.period, array.spacing))
    flat = np.fft.fftshift(values.reshape(len(rows), -1), axes=1)
    flat *= np.exp(1j * np.pi * (count - 1) * array.spacing * u)  # phases as at the middle
    return Image(u[abs(u) <= 1], flat[:, abs(u) <= 1], tuple(supports), *np.array(errors).T)


def checked_signals(array: MultiCosetArray, signals: ArrayLike) -> Complex:
    try:
        rows = np.atleast_2d(np.asarray(signals, complex))
    except (TypeError, ValueError):
        raise InputError("The signals must be a table of complex numbers.") from None
    if rows.ndim != 2 or rows.shape[1] != len(array.indices) or not len(rows):
        raise InputError(
            f"The signals are {' × '.join(map(str, rows.shape))}, but the array has "
            f"{len(array.indices)} elements. Give a column for each, from left to right."
        )
    if not np.isfinite(rows).all():
        row, column = np.argwhere(~np.isfinite(rows))[0] + 1
        raise InputError(f"The signal in row {row}, column {column} is not a finite number.")
    return rows


def _fewest(matrix: Complex, images: Complex, ranked: Indices, limits: Real) -> Indices:
    """The shortest head of `ranked` that explains the images, less any sector that it can spare."""

    def explains(support: Indices) -> bool:
        return back_projection_error(matrix, images, support) <= limits[len(support)]

    size = next((n for n in range(1, len(ranked)) if explains(ranked[:n])), len(ranked))
    support = ranked[:size]
    for sector in support[::-1]:
        if explains(fewer := support[support != sector]):
            support = fewer
    return np.sort(support)
