"""`method = "delta_sigma"`: a dense array of few-bit phase shifters, or one fixed beam of it."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from chequer.arrays import Real
from chequer.errors import InputError
from chequer.spec.array import MAX_ELEMENTS, MAX_PLANAR_ELEMENTS
from chequer.spec.methods.delta_sigma import DeltaSigmaSection
from chequer.synth.array import AntennaArray
from chequer.synth.delta_sigma.coupling import Feed, dipole_impedance, scan_matched, unmatched
from chequer.synth.delta_sigma.quality import GAMMAS, Quantisation, compared, with_best_gamma
from chequer.synth.delta_sigma.quantiser import Beamformer, Coded, Quantiser
from chequer.synth.steered import SteeredArray, steer
from chequer.synthesis.methods.job import Job
from chequer.synthesis.methods.lattice import Lattice, OverHemisphere, element_columns, write_exact
from chequer.synthesis.methods.outcome import Outcome
from chequer.synthesis.resolve import steering_directions
from chequer.verdict import Check

DENSITY_RATIOS = (4, 2)
"""For a line and a plane whose spec is not dense."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Quantised(OverHemisphere):
    section: DeltaSigmaSection
    beamformer: Beamformer
    beams: Real
    """K × 2: u and v."""
    matched: Feed | None
    frequency: float | None

    @cached_property
    def coded(self) -> Coded:
        return self.beamformer.quantiser.code(self.beamformer.ideal(self.beams))

    @cached_property
    def quality(self) -> dict[str, float]:
        quantiser, ideal = self.beamformer.quantiser, self.beamformer.ideal(self.beams)
        found = Quantisation(ideal, self.coded.weights, quantiser.spacing)
        rounded = compared(quantiser.rounding(), ideal)
        quality = {
            "sqnr_db": found.sqnr_db(self.matched),
            "efficiency_loss_db": found.efficiency_loss_db(self.matched),
            "rounded_sqnr_db": rounded.sqnr_db(self.matched),
        }
        if self.matched is not None:
            bare, weights = unmatched(self.matched.impedance), found.coded.reshape(len(ideal), -1)
            quality |= {
                "uncoupled_sqnr_db": found.sqnr_db(),
                "unmatched_sqnr_db": found.sqnr_db(bare),
                "matched_efficiency_percent": 100 * self.matched.efficiency(weights).mean(),
                "unmatched_efficiency_percent": 100 * bare.efficiency(weights).mean(),
            }
        return {key: round(float(value), 2) + 0.0 for key, value in quality.items()}

    def figures(self, design: SteeredArray) -> dict[str, Any]:
        quantiser = self.beamformer.quantiser
        density = round(0.5 / quantiser.spacing[1], 4)
        settings = {"bits": quantiser.bits, "density_ratio": density, "gamma": quantiser.gamma}
        return settings | self.quality | self.hemisphere(design)

    def checks(self, design: SteeredArray) -> list[Check]:
        remedy, model = "Raise density_ratio or bits.", "coupled" if self.matched else "uncoupled"
        found = self.sidelobe_limit(design, f"{remedy[:-1]}, or lower taper_sll_db.")
        if limit := self.section.min_sqnr_db:
            name, value = "Signal to quantisation noise", self.quality["sqnr_db"]
            found.append(Check(name, value, limit, "dB", model, at_least=True, remedy=remedy))
        if limit := self.section.max_efficiency_loss_db:
            value = self.quality["efficiency_loss_db"]
            remedy = "Raise bits, or use less taper or a lower gamma."
            found.append(Check("Efficiency loss", value, limit, "dB", model, remedy=remedy))
        return found

    def write_files(self, design: SteeredArray, folder: Path) -> None:
        from chequer.synth.delta_sigma.picture import write_picture  # matplotlib is slow to import

        u, v = self.beams.T
        columns = {"u": u} | ({"v": v} if self.start_v else {"angle_deg": np.degrees(np.arcsin(u))})
        columns["beam_phase_deg"] = np.degrees(self.coded.turns)
        codes = self.coded.codes.reshape(len(u), -1).T
        write_exact(
            columns | {f"x{n}": code for n, code in enumerate(codes, 1)}, folder / "codes.csv"
        )
        columns = element_columns(design.array.positions, self.frequency)
        if self.matched is not None:
            columns["match_line_ohm"] = (50 * self.matched.line).round(3)
            columns["match_reactance_ohm"] = (50 * self.matched.reactance).round(3)
        write_exact(columns, folder / "elements.csv")
        shown = len(design.table.directions) * 2 // 3  # broadside would show no noise
        ideal, quantiser = self.beamformer.ideal(self.beams[[shown]]), self.beamformer.quantiser
        write_picture(folder / "delta_sigma.png", design, shown, quantiser, ideal, self.start_v)


def solve(section: DeltaSigmaSection, job: Job) -> Outcome:
    lattice = _dense(section, job)
    array = job.array() if lattice == Lattice.of(job) else job.array(lattice.positions)
    goal = job.goal(array)
    directions = steering_directions(section, array, goal)
    u = np.sin(goal.radians(directions))
    beams = np.array([(along, v) for v in dict.fromkeys((0.0, *section.table_v)) for along in u])
    beams = beams[np.hypot(*beams.T) <= 1 + 1e-9]
    if (fixed := len(u) == 1) and section.table_v:
        raise InputError("table_v adds beams to a steered array. Give a range in steering_u too.")

    matched = _matched(array, job, (u[0] + u[-1]) / 2)
    if section.dipole_coupling != "none" and matched is not None:
        feed = matched if section.dipole_coupling == "matched" else unmatched(matched.impedance)
        array = replace(array, coupling=2 * feed.currents.T)
    taper = lattice.taper(section.taper, section.taper_sll_db, section.nbar)
    nulls = lattice.first_nulls(taper)
    if section.sidelobe_start_u is section.sidelobe_start_deg is None:
        goal = replace(goal, sidelobe_start=nulls[0])

    def outcome(quantiser: Quantiser) -> Quantised:
        beamformer, phi = Beamformer(quantiser, taper), np.eye(array.size, dtype=complex)
        if fixed:
            phi = beamformer(array, goal, phi, directions) / math.sqrt(array.size)
        rule = None if fixed else beamformer
        return Quantised(
            design=steer(array, goal, phi, directions, rule=rule, table_only=True, coded=True),
            start_v=nulls[1] if lattice.is_planar else None,
            section=section,
            beamformer=beamformer,
            beams=beams,
            matched=matched,
            frequency=job.spec.frequency,
        )

    kernel = section.kernel or ("symmetric" if max(lattice.spacing) < 0.15 else "split")
    given = Quantiser(lattice.spacing, section.gamma or 1.0, section.bits, kernel, section.search)
    if section.gamma is not None:
        return outcome(given)
    job.progress("Choosing γ", 0, None)
    ideal, limit = Beamformer(given, taper).ideal(beams), section.max_efficiency_loss_db
    knee = with_best_gamma(given, ideal, matched, limit)
    first = outcome(knee)
    if limit is not None or not first.missed_goals(first.design):
        return first
    for gamma in GAMMAS[knee.gamma < GAMMAS].tolist():  # a goal is worth more than the power
        costlier = outcome(replace(given, gamma=gamma))
        if not costlier.missed_goals(costlier.design):
            return costlier
    return first


def _dense(section: DeltaSigmaSection, job: Job) -> Lattice:
    """The spec's lattice, or its aperture filled anew at the density ratio."""
    given, ratio = Lattice.of(job), section.density_ratio
    if ratio is None and min(given.spacing[not given.is_planar :]) < 0.45:
        return given
    spacing = 0.5 / (ratio or DENSITY_RATIOS[given.is_planar])
    rows, columns = (
        max(2, round(n * d / spacing)) for n, d in zip(given.shape, given.spacing, strict=True)
    )
    dense = Lattice((rows if given.is_planar else 1, columns), (spacing, spacing))
    count, most = math.prod(dense.shape), MAX_PLANAR_ELEMENTS if dense.is_planar else MAX_ELEMENTS
    if count > most:
        raise InputError(
            f"At a density_ratio of {0.5 / spacing:g} the aperture holds {count} elements, beyond "
            f"the limit of {most}. Lower density_ratio, or use a smaller aperture."
        )
    if ratio is None:
        job.notes.append(
            f"Errors cancel only between elements nearer than half a wavelength, so the aperture "
            f"is filled with {count} at a spacing of {spacing:g}. Set density_ratio to choose."
        )
    return dense


def _matched(array: AntennaArray, job: Job, u: float) -> Feed | None:
    """The elements of the coupling file, or else a row of thin dipoles, matched for a beam at u."""
    x = array.positions[:, 0]
    if array.coupling is not None:  # I − S, and Z = (I + S)(I − S)⁻¹
        impedance = np.asarray(2 * np.linalg.pinv(array.coupling) - np.eye(array.size), complex)
    elif array.positions.shape[1] == 2:
        impedance = dipole_impedance(x)
    else:
        return None
    feed = scan_matched(impedance, np.exp(-2j * np.pi * x * u))
    if feed is None:
        job.notes.append(
            f"With the beam at u = {u:.3g} some elements take in power, so no scan-impedance "
            "match exists. The SQNR and the efficiency loss are those without coupling."
        )
    return feed
