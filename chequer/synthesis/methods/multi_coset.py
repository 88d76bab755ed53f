"""`method = "multi_coset"`: the same few elements out of every period of a lattice."""

import math
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from chequer.errors import InputError
from chequer.spec.methods.multi_coset import MAX_PERIOD, MultiCosetSection
from chequer.synth.multi_coset.coarray import coarray, flattest_pattern
from chequer.synth.multi_coset.conditioning import (
    best_conditioned_pattern,
    is_listable,
    noise_gain_db,
    worst_condition,
)
from chequer.synth.multi_coset.imaging import MultiCosetArray
from chequer.synth.steered import SteeredArray
from chequer.synthesis.methods.job import Job
from chequer.synthesis.methods.lattice import Lattice, element_columns, write_exact
from chequer.synthesis.methods.outcome import Outcome


@dataclass(frozen=True, eq=False, kw_only=True)
class Periodic(Outcome):
    array: MultiCosetArray
    sectors: int
    seed: int
    frequency: float | None

    @cached_property
    def condition(self) -> float | None:
        """None if there are too many scenes to try."""
        if not is_listable(self.array.period, self.sectors):
            return None
        return worst_condition(self.array.pattern, self.array.period, self.sectors)

    def figures(self, design: SteeredArray) -> dict[str, Any]:
        pattern, period, worst = self.array.pattern, self.array.period, self.condition
        counts = coarray(pattern, period)
        return {
            "period": period,
            "cosets": len(pattern),
            "periods": self.array.periods,
            "pattern": list(pattern),
            "coarray": counts[: period // 2].tolist(),
            "flat_coarray": bool(np.ptp(counts) == 0),
            "sectors": self.sectors,
            "worst_condition": None if worst in (None, math.inf) else round(worst or 0, 3),
            "noise_gain_db": round(noise_gain_db(pattern, period, self.sectors, self.seed), 3),
        }

    def warnings(self, design: SteeredArray) -> list[str]:
        found, array = super().warnings(design), self.array
        if self.condition == math.inf or not (self.condition or _is_prime(array.period)):
            found.append(
                f"Some scenes of {self.sectors} sectors {'' if self.condition else 'may '}look "
                "alike to this pattern, and cannot be rebuilt. A prime period has none."
            )
        if array.periods < self.sectors:
            found.append(
                f"MUSIC needs a period for each of the {self.sectors} sectors, and the array has "
                f"{array.periods}. Lengthen the array, shorten the period, or lower sectors."
            )
        if array.spacing > 0.5 + 1e-3:
            found.append(
                f"At a spacing of {array.spacing:.4g} wavelengths, directions "
                f"{1 / array.spacing:.3g} apart in u look alike even to the filled lattice. "
                "Use 0.5 to image all of them."
            )
        return found

    def write_files(self, design: SteeredArray, folder: Path) -> None:
        from chequer.synth.multi_coset.picture import write_picture  # matplotlib is slow to import

        columns = element_columns(design.array.positions, self.frequency)
        periods, cosets = np.divmod(self.array.indices, self.array.period)
        write_exact(columns | {"period": periods, "coset": cosets}, folder / "elements.csv")
        write_picture(folder / "multi_coset.png", self.array, self.sectors, self.seed)


def solve(section: MultiCosetSection, job: Job) -> Outcome:
    lattice = Lattice.of(job)
    points = lattice.shape[1]
    period, cosets = _size(section, points)
    sectors = section.sectors or cosets - 1
    if sectors >= cosets:
        raise InputError(
            f"{cosets} cosets can find {cosets - 1} occupied sectors at most, not {sectors}. "
            "Lower sectors, or keep more elements."
        )
    if points % period and section.period:
        job.notes.append(
            f"The last {points % period} of the {points} lattice points do not make up a period "
            f"of {period}, and stay empty."
        )
    job.progress("Choosing the cosets", 0, None)
    if section.pattern == "coarray":
        pattern = flattest_pattern(period, cosets, job.spec.seed)
    elif section.pattern == "condition":
        pattern = best_conditioned_pattern(period, cosets, sectors)
    else:
        pattern = tuple(range(cosets) if section.pattern == "bunched" else sorted(section.pattern))
    chosen = MultiCosetArray(pattern, period, points // period, lattice.spacing[1])
    array = job.array(np.column_stack([chosen.positions, 0 * chosen.positions]))
    design = job.steered(array, job.goal(array), np.eye(array.size, dtype=complex))
    return Periodic(
        design=design,
        array=chosen,
        sectors=sectors,
        seed=job.spec.seed,
        frequency=job.spec.frequency,
    )


def _size(section: MultiCosetSection, points: int) -> tuple[int, int]:
    """The period and the cosets. For a number of elements, those that use most of them."""
    if section.subarrays is None:
        assert section.period is not None
        return section.period, section.cosets or len(section.pattern)

    def merit(size: tuple[int, int]) -> tuple[int, ...]:
        (period, cosets), periods = size, points // size[0]
        return periods > 1, _is_prime(period), cosets * periods, min(cosets - 1, periods), period

    periods = [section.period] if section.period else range(3, min(points, MAX_PERIOD) + 1)
    sizes = [(n, min(section.subarrays // (points // n), n - 1)) for n in periods]
    if not (usable := [size for size in sizes if size[1] >= 2]):
        raise InputError(
            f"subarrays = {section.subarrays} leaves fewer than two elements for each period. "
            "Raise it, or lengthen the period."
        )
    return max(usable, key=merit)


def _is_prime(number: int) -> bool:
    return all(number % divisor for divisor in range(2, math.isqrt(number) + 1))
