"""Range-azimuth imaging: a frequency sweep is sorted by range, and each range cell is imaged."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.constants import speed_of_light

from chequer.arrays import Complex, Real
from chequer.errors import InputError
from chequer.synth.multi_coset.imaging import Image, MultiCosetArray, checked_signals, reconstruct
from chequer.synth.multi_coset.support import Recovery


@dataclass(frozen=True, eq=False)
class RadarImage:
    """What `range_azimuth` returns: an `Image` with a row for each range."""

    ranges: Real
    """In metres, one for each row of `image`."""
    image: Image

    def targets(self, above_db: float = -20.0) -> Real:
        """Range, u and amplitude of each peak that is within `above_db` of the highest."""
        from scipy.ndimage import maximum_filter

        sizes = abs(self.image.values)
        peaks = sizes == maximum_filter(sizes, 3, mode="wrap")
        rows, columns = np.nonzero(peaks & (sizes > sizes.max() * 10 ** (above_db / 20)))
        return np.column_stack([self.ranges[rows], self.image.u[columns], sizes[rows, columns]])


def range_azimuth(
    array: MultiCosetArray,
    frequencies: ArrayLike,
    sweep: ArrayLike,
    noise_power: float,
    *,
    nearest: float = 0.0,
    recovery: Recovery = "softer",
    most_sectors: int | None = None,
) -> RadarImage:
    """The image from `sweep`, with a row for each of the evenly spaced `frequencies`.

    Ranges repeat every c/(2 × step); the image shows those from `nearest` metres on. Targets are
    taken to be in the far field, and the array's spacing to be that in the middle of the band.
    """
    rows, hertz = checked_signals(array, sweep), np.asarray(frequencies, float).ravel()
    steps = np.diff(hertz)
    if len(hertz) != len(rows) or not (len(steps) and np.ptp(steps) < 1e-3 * steps.min()):
        raise InputError(
            f"The sweep has {len(rows)} rows, for {len(hertz)} frequencies. Give a row for each "
            "of at least two frequencies, which rise in even steps."
        )
    window = np.hamming(len(hertz)) / np.hamming(len(hertz)).sum()
    shift = np.exp(4j * np.pi * hertz * nearest / speed_of_light)
    cells = np.fft.ifft((window * shift)[:, None] * rows, axis=0, norm="forward")
    ranges = nearest + speed_of_light / 2 * np.arange(len(hertz)) / (len(hertz) * steps.mean())
    noise = noise_power * (window**2).sum()
    image = reconstruct(array, cells, noise, recovery=recovery, most_sectors=most_sectors)
    return RadarImage(ranges, image)


def simulated_sweep(
    array: MultiCosetArray, frequencies: ArrayLike, targets: ArrayLike, snr_db: float, seed: int = 0
) -> tuple[Complex, float]:
    """The echoes of far point targets, each a row (range, u, amplitude), and their noise power.

    The transmitter is in the middle of the array. `snr_db` is that at one element and frequency.
    """
    hertz = np.asarray(frequencies, float)[:, None]
    sweep = np.zeros((len(hertz), len(array.positions)), complex)
    for distance, u, amplitude in np.atleast_2d(np.asarray(targets, float)):
        paths = 2 * distance / speed_of_light - array.positions * u / hertz.mean()
        sweep += amplitude * np.exp(-2j * np.pi * hertz * paths)
    noise_power = float(np.mean(abs(sweep) ** 2)) * 10 ** (-snr_db / 10)
    noise = np.random.default_rng(seed).normal(size=(*sweep.shape, 2)) @ [1, 1j]
    return sweep + np.sqrt(noise_power / 2) * noise, noise_power
