"""Tuning a feed against the pattern of the whole copper, by output space mapping.

The model is the circuit of the feed, and the radiators' own patterns. What it misses, which is
mostly what the feed radiates, is held fixed while the feed is refitted.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from chequer.arrays import Complex, Indices, Real
from chequer.em_export.tuning.descent import Linear, least
from chequer.em_export.tuning.tunable import Tunable
from chequer.layout.half_space import SCAN, Lobe

MOST_ROUNDS = 8
_DAMPING, _WARIER = 0.06, 2.0
# Weights in the fit, against 1 for the mean excess of the scan plane's sidelobes, as a field:
_SHAPE, _POINTING, _ELSEWHERE, _GAIN, _MATCH, _STEADY = 0.15, 0.15, 1.0, 0.3, 0.25, 0.3
_BELOW = 0.004  # of the peak's field: so far under the ideal sidelobes the real ones are pressed
_AMBITION = 1.015  # of the strongest beam's first field, towards which all are drawn
_WORTH_A_SOLVE = 0.08  # of the least cost so far, which a step must promise to save


@dataclass(frozen=True, eq=False)
class Aim:
    """A beam: the `weights` of the ports, its `ideal` field, and its `lobe`.

    The field is 1 at the lobe's peak. `levels` are its sidelobes, in the scan plane and in the half
    space. A pencil beam has a `ridge` of directions up the board.
    """

    weights: Complex
    ideal: Complex
    lobe: Lobe
    levels: tuple[float, float]
    ridge: Indices


@dataclass(frozen=True, eq=False)
class Radiators:
    """Their S-matrix, and their `fields` shaped (port, direction, polarisation)."""

    s: Complex
    fields: Complex


@dataclass(frozen=True, eq=False)
class Changes:
    """What the model's last dimensions do to every radiator's `fields` and `reflections`.

    `phases` are those of each radiator's place, by direction.
    """

    fields: Complex
    reflections: Complex
    phases: Complex


@dataclass(frozen=True, eq=False)
class PatternRound:
    values: Real
    cost: float


def pattern_rounds(
    model: Tunable,
    frequency: float,
    radiators: Radiators,
    changes: Changes,
    solved: Callable[[Real], Radiators],
    aims: Callable[[Complex], Sequence[Aim]],
    most_reflection: float,
) -> Iterator[PatternRound]:
    """The dimensions as given, then each correction that promises a better pattern.

    `solved` takes dimensions to the whole board at its ports, and `aims` the waves that reach the
    radiators from each port to the beams.
    """
    values, damping, best, expected = model.start, _DAMPING, None, np.inf
    for number in range(MOST_ROUNDS):
        fit = _Fit(
            model,
            frequency,
            radiators,
            changes,
            values,
            solved(values),
            aims,
            most_reflection,
            best,
        )
        yield PatternRound(values, fit.cost)
        if best is None or fit.cost < best.cost:
            damping *= _WARIER if best and fit.cost > (best.cost + expected) / 2 else 1
            best = fit
        else:
            damping *= _WARIER
        if not len(values) or number + 1 == MOST_ROUNDS:
            return
        values, expected = best.step(damping)
        if expected > best.cost - max(_WORTH_A_SOLVE * best.cost, 1e-5):
            return


class _Fit:
    """The beams and the ports' reflections, as linear functions of a step from `here`."""

    def __init__(
        self,
        model: Tunable,
        frequency: float,
        radiators: Radiators,
        changes: Changes,
        here: Real,
        whole: Radiators,
        aims: Callable[[Complex], Sequence[Aim]],
        most_reflection: float,
        earlier: "_Fit | None",
    ) -> None:
        self._model, self._here, self._most = model, here, most_reflection
        n, at = len(radiators.s), np.array([frequency])
        feed, echo = model.s(here, at)[0], radiators.s
        rates = model.slopes(here, at)[:, 0] * model.scale[:, None, None]
        echoes = np.linalg.inv(np.eye(n) - feed[:n, :n] @ echo)
        waves = echoes @ feed[:n, n:]
        incident = np.vstack([echo @ waves, np.eye(len(feed) - n)])
        more = echoes @ rates[:, :n] @ incident
        # The circuit and the copper differ most in a factor that each port's paths share.
        own = np.einsum("nm,nkp->mkp", waves, radiators.fields)
        shared = (own.conj() * whole.fields).sum(axis=(1, 2)) / (abs(own) ** 2).sum(axis=(1, 2))
        self._aims = aims((waves * shared).T)
        self._beams = [np.tensordot(aim.weights, whole.fields, 1) for aim in self._aims]
        count, waves = len(changes.fields), waves * shared
        last = np.eye(len(here))[:, len(here) - count :]
        self._more = [np.hstack([more * shared @ aim.weights, last]) for aim in self._aims]
        factors = (waves @ aim.weights @ changes.phases for aim in self._aims)
        self._bases = [np.vstack([radiators.fields, changes.fields * x[:, None]]) for x in factors]
        pairs = zip(self._aims, self._beams, strict=True)
        peaks = [abs(beam[aim.lobe.peak, 0]) / np.linalg.norm(aim.weights) for aim, beam in pairs]
        self.strongest: float = earlier.strongest if earlier else _AMBITION * max(peaks)
        self._reflections = whole.s.diagonal()
        turned = np.exp(2j * np.angle(shared))
        self._returned = np.einsum("im,vij,jm->vm", incident, rates, incident) * turned
        self._returned += np.outer(last @ changes.reflections, (waves**2).sum(axis=0))
        self.cost = float((self._faults(np.zeros(len(here)))[0] ** 2).sum())

    def step(self, damping: float) -> tuple[Real, float]:
        """The best dimensions, and the cost that they promise."""
        model, here = self._model, self._here
        low, high = ((bound - here) / model.scale for bound in (model.low, model.high))

        def near(steps: Real) -> Linear:
            faults, slopes = self._faults(steps)
            return faults, lambda: slopes

        steps = least(near, np.minimum(low, 0), np.maximum(high, 0), damping)
        return model.on_grid(here + steps * model.scale), float((near(steps)[0] ** 2).sum())

    def _faults(self, steps: Real) -> tuple[Real, Real]:
        """What the fit lowers, and its slopes in the `steps`."""
        reflections = self._reflections + steps @ self._returned
        excess = np.maximum(abs(reflections) - self._most, 0)
        along = (self._returned * np.exp(-1j * np.angle(reflections))).real.T
        parts = [(_MATCH * excess, _MATCH * (excess > 0)[:, None] * along)]
        beams = zip(self._aims, self._beams, self._more, self._bases, strict=True)
        for aim, beam, more, basis in beams:
            parts += self._of_beam(aim, beam + np.tensordot(steps @ more, basis, 1), more, basis)
            if len(aim.ridge):  # the feed's own field counts here, and holds only at this phase
                turn = (more @ basis[:, aim.lobe.peak, 0] / beam[aim.lobe.peak, 0]).imag[None]
                turn *= _STEADY / np.sqrt(len(self._aims))
                parts.append((turn @ steps, turn))
        faults, slopes = zip(*parts, strict=True)
        return np.concatenate(faults), np.concatenate(slopes)

    def _of_beam(
        self, aim: Aim, field: Complex, more: Complex, basis: Complex
    ) -> Iterator[tuple[Real, Real]]:
        peak, share = field[aim.lobe.peak, 0], 1 / np.sqrt(len(self._aims))
        rising = more @ basis[:, aim.lobe.peak, 0] / peak

        def slopes(where: np.ndarray | slice) -> Complex:
            """Of the field over that at the peak, shaped (direction, polarisation, step)."""
            own = np.moveaxis(basis[:, where], 0, -1) @ more.T
            return (own - field[where, :, None] * rising) / peak

        every = np.s_[: SCAN.stop : 4]
        weight = share * _SHAPE / np.sqrt(len(aim.ideal[every]))
        wrong, rates = field[every, 0] / peak - aim.ideal[every], slopes(every)[:, 0]
        yield weight * wrong.real, weight * rates.real
        yield weight * wrong.imag, weight * rates.imag
        lost = max(np.log(self.strongest * np.linalg.norm(aim.weights) / abs(peak)), 0)
        yield share * _GAIN * np.array([lost]), -share * _GAIN * (lost > 0) * rising.real[None]
        sizes = np.linalg.norm(field, axis=1) / abs(peak)
        if len(ridge := aim.ridge):
            weight, unit = share * _POINTING / np.sqrt(len(ridge)), field[ridge, 0] / peak
            rates = (slopes(ridge)[:, 0] * (unit.conj() / abs(unit))[:, None]).real
            yield weight * (abs(unit) - abs(aim.ideal[ridge])), weight * rates
        scanned = np.arange(len(sizes)) < SCAN.stop
        for where, level, weight in zip(
            (scanned, ~scanned), aim.levels, (1, _ELSEWHERE), strict=True
        ):
            # The highest few stand for all, so that the worst counts most.
            chosen = np.argsort(-sizes * (aim.lobe.beyond & where))[:40]
            excess = np.maximum(sizes[chosen] - level + _BELOW, 0) * aim.lobe.beyond[chosen]
            unit = (field[chosen] / peak).conj() / sizes[chosen, None]
            rates = np.einsum("kp,kpv->kv", unit, slopes(chosen)).real * (excess > 0)[:, None]
            yield share * weight / 4 * excess, share * weight / 4 * rates
