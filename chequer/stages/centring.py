"""Design centring: a plan's score across the band or under tolerances, and the best settings."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from chequer.arrays import Real
from chequer.bandwidth import steering_of
from chequer.bandwidth.goals import band_points, sidelobe_goal, weighting
from chequer.bandwidth.merit import FigureOfMerit
from chequer.layout.circuit import feed_network, plan_accuracy
from chequer.layout.knobs import Knobs
from chequer.layout.plan import Plan
from chequer.layout.variation.centring import Cases, Constraints, centred_settings
from chequer.layout.variation.spread import Spread
from chequer.layout.variation.trials import Trials
from chequer.network.circuit.accuracy import accuracy
from chequer.spec.board import BoardSection
from chequer.spec.spread import spread_of
from chequer.stages.requirements import Requirements
from chequer.synth.wideband import Steering
from chequer.synthesis.result import steered_array

_HELD = 0.4  # of the error goals: the rest is for rounding and for a full-wave correction
_MATCH_SLACK = 10 ** (1 / 20)  # the reflection is held by a penalty, and at few frequencies
_DESIGNING, _CHOOSING = 1, 2  # streams of random numbers, apart from that of `tolerance`
_NEGLIGIBLE_ERROR = 0.05  # about what tolerances add: to halve an error far below it gains little
_ROW_PRICE = {"error": math.log(1.12), "sidelobes": 0.15 / 8.686}
"""What a row must gain, in nepers, to be worth its size and its loss: 12 %, or 0.15 dB."""


@dataclass(frozen=True, eq=False)
class Score:
    """`worst` is the figure of merit, and `miss` the nominal error over its goal."""

    worst: float
    miss: float
    reflection: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Centring:
    """With a `spread`, a figure is the 95th percentile of simulated boards."""

    merit: FigureOfMerit
    steering: Steering | None
    band: float | None
    spread: Spread | None
    seed: int
    goals: BoardSection
    constraints: Constraints

    @property
    def name(self) -> str:
        name = "SLL" if self.steering else "vector error"
        name += f" over {100 * self.band:.3g} %" if self.band else ""
        return f"95th percentile of the {name}" if self.spread else f"worst {name}"

    def settings(self, knobs: Knobs) -> Real:
        """Reflections ripple with frequency, so a band is sampled closely unless trials cost."""
        plan, frequency = knobs.plan, knobs.plan.medium.frequency
        step = max((self.band or 0) / 14, 1 / 60) * (1.5 if self.spread else 1)
        frequencies, deviations = band_points(frequency, self.band, step), None
        if self.spread:
            drawn = self._drawn(plan, _DESIGNING, 6 if self.band else 24)
            deviations = np.concatenate([drawn, -drawn])
        loss_db = plan_accuracy(plan, self.merit.phi, self.merit.mixed).transmit_loss_db
        constraints = replace(self.constraints, power=10 ** (-loss_db / 10))
        cost = self._merit_at(frequencies / frequency, 12, 17).cost
        return centred_settings(knobs, Cases(frequencies, deviations), cost, constraints)

    def score(self, plan: Plan) -> Score:
        """On the drawn dimensions, and on other frequencies and trials than the design saw."""
        frequency, phi = plan.medium.frequency, self.merit.phi
        frequencies = band_points(frequency, self.band, 0.02 if self.spread else 0.005)
        nominal = feed_network(plan, frequencies).s
        s = nominal[None]
        if self.spread:
            trials = Trials(plan, frequencies, self.spread.reach)
            s = trials.s(self._drawn(plan, _CHOOSING, 100 if self.band else 500))
        merit = self._merit_at(frequencies / frequency, 32, 33)
        found = accuracy(nominal[len(nominal) // 2], phi, merit.mixed)
        return Score(
            float(np.percentile(merit.worst(merit.realised(s)[0]), 95)),
            found.error_over(self.goals.max_error_db, self.goals.max_error_deg),
            float(abs(np.diagonal(nominal, axis1=1, axis2=2)).max()),
        )

    def rank(self, score: Score, rows: int, given: Score) -> tuple[float, bool, float]:
        """Least is best: the nominal goal, then the match, then the figure against the rows."""
        price = _ROW_PRICE["sidelobes" if self.steering else "error"]
        figure = score.worst + (0 if self.steering or self.spread else _NEGLIGIBLE_ERROR)
        mismatched = (
            score.reflection > _MATCH_SLACK * self.constraints.reflection
            or score.worst > given.worst
        )
        return max(score.miss, 1), mismatched, math.log(figure) + price * rows

    def record(self, before: Score, after: Score) -> dict[str, Any]:
        """For `summary.json`."""
        values = np.array([before.worst, after.worst])
        shown = (20 * np.log10(values) if self.steering else 100 * values).tolist()
        return {
            "aim": f"{self.name[0].upper()}{self.name[1:]} (closed-form)",
            "unit": "dB" if self.steering else "%",
            "before": shown[0],
            "after": shown[1],
        }

    def _merit_at(self, scales: Real, per_lobe: int, beams: int) -> FigureOfMerit:
        if self.steering is None:
            return self.merit
        return replace(self.merit, sidelobes=[self.steering.at(k, per_lobe, beams) for k in scales])

    def _drawn(self, plan: Plan, stream: int, trials: int) -> Real:
        assert self.spread is not None
        rng = np.random.default_rng([self.seed, stream])
        return self.spread.draw(rng, trials, len(plan.pieces)).sum(axis=0)


def centring_for(needs: Requirements, plan: Plan) -> Centring:
    """For a board whose design for one frequency is `plan`."""
    settings, mixed = needs.request.settings, needs.limits.mix_ports
    synthesis, radiation = needs.synthesis, needs.radiation
    goals, steering = settings.board, None
    if sidelobe_goal(synthesis):
        steering = steering_of(synthesis, plan, radiation.s if radiation else None)
    # A hard null is no deeper than the relative error of the network.
    nulls = steered_array(synthesis).goal.hard_nulls if synthesis else ()
    nepers = min((_HELD * 10 ** (null.level_db / 20) for null in nulls), default=math.inf)
    s = feed_network(plan, band_points(plan.medium.frequency, settings.bandwidth, 0.005)).s
    constraints = Constraints(
        needs.phi,
        mixed,
        min(_HELD * goals.max_error_db, 8.686 * nepers),
        min(_HELD * goals.max_error_deg, math.degrees(nepers)),
        power=1.0,
        reflection=max(
            10 ** (-goals.min_return_loss_db / 20), abs(np.diagonal(s, axis1=1, axis2=2)).max()
        ),
    )
    merit = FigureOfMerit(needs.phi, mixed, weighting(goals, synthesis) == "fixed")
    spread = spread_of(plan, settings.tolerance) if goals.robust else None
    return Centring(
        merit=merit,
        steering=steering,
        band=settings.bandwidth,
        spread=spread,
        seed=settings.seed,
        goals=goals,
        constraints=constraints,
    )
