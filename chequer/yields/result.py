"""The outcome of a tolerance run: the yield, the spread of each figure, and the causes."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np
from scipy.stats import binomtest

from chequer.arrays import Real
from chequer.files.formats import SUMMARY
from chequer.layout.variation.spread import Spread
from chequer.report import addition
from chequer.spec.tolerance import ToleranceSection
from chequer.verdict import Check, missed_goals, verdict
from chequer.yields.files import draw_yield, write_trials

CONFIDENCE = 0.95
FIGURES = {
    "error_db": ("Amplitude error", "dB"),
    "error_deg": ("Phase error", "°"),
    "vector_error": ("Vector error", "%"),
    "sll_db": ("SLL", "dB"),
    "return_loss_db": ("Return loss", "dB"),
    "transmit_loss_db": ("Transmit loss", "dB"),
    "detuning": ("Patches' detuning", "%"),
    "array_return_loss_db": ("Return loss with the patches", "dB"),
    "mismatch_loss_db": ("Patches' mismatch loss", "dB"),
}
_CAUSES = {"copper": "Copper thickness", "resistance": "Resistors"}
_SCOPES = {"board": "board-wide", "local": "local"}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Yield:
    """What `tolerance` returns. `figures` has an array for each figure, with a value a trial."""

    folder: Path
    model: str
    seed: int
    section: ToleranceSection
    spread: Spread
    frequencies: Real
    figures: dict[str, Real]
    nominal: dict[str, float]
    """Each figure of the board as it is drawn."""
    limits: dict[str, float]
    """For each figure that is judged, the limit within which a trial passes."""
    ranked_by: str
    shares: dict[tuple[str, str], float]
    """Of the change in the figure `ranked_by`, for each cause and its scope, "board" or "local"."""
    fit_error: float
    notes: tuple[str, ...]

    def __repr__(self) -> str:
        low, high = self.interval
        return f"<Yield {self.value:.1%} ({low:.1%} to {high:.1%}) of {len(self.passed)} boards>"

    @property
    def passed(self) -> np.ndarray:
        """For each trial, whether it is within every limit."""
        return np.all([self._within(figure) for figure in self.limits], axis=0)

    @property
    def value(self) -> float:
        """The share of the trials that pass, from 0 to 1."""
        return float(self.passed.mean())

    @property
    def interval(self) -> tuple[float, float]:
        """Of the yield, at 95 % confidence. It covers the sampling, and not the model's errors."""
        exact = binomtest(int(self.passed.sum()), len(self.passed)).proportion_ci(CONFIDENCE)
        return float(exact.low), float(exact.high)

    @property
    def warnings(self) -> tuple[str, ...]:
        """Which tolerances were assumed, and any reason to doubt the yield."""
        (low, high), least = self.interval, self.section.min_yield
        unsure = "min_yield lies within the confidence interval. More trials would settle it."
        return (*self.notes, *([unsure] if least is not None and low < least < high else []))

    @property
    def missed_goals(self) -> tuple[str, ...]:
        """A sentence if the yield is under `min_yield`."""
        return missed_goals(self._checks())

    def summary(self) -> dict[str, Any]:
        """What `tolerance/summary.json` holds."""
        return {
            "format": SUMMARY.version,
            "model": self.model,
            "trials": len(self.passed),
            "seed": self.seed,
            "distribution": self.section.distribution,
            "calibrated": self.section.calibrated,
            "frequencies": self.frequencies.tolist(),
            "tolerances": {"board": asdict(self.spread.board), "local": asdict(self.spread.local)},
            "yield": {
                "passed": int(self.passed.sum()),
                "value": self.value,
                "interval": list(self.interval),
                "confidence": CONFIDENCE,
            },
            "figures": [self._record(figure) for figure in FIGURES if figure in self.figures],
            "ranked_by": self.ranked_by,
            "causes": [
                {
                    "cause": cause,
                    "scope": scope,
                    "name": f"{_CAUSES.get(cause, cause.capitalize())}, {_SCOPES[scope]}",
                    "share": share,
                }
                for (cause, scope), share in self.shares.items()
            ],
            "fit_error": self.fit_error,
            **verdict(self._checks(), self.warnings),
        }

    def write(self) -> None:
        """Add `tolerance/` to the build's folder, all of it or nothing, and renew the report."""
        summary = self.summary()
        with addition(self.folder, "tolerance", summary) as folder:
            write_trials(self.figures, self.passed, folder / "trials.csv")
            draw_yield(summary, self.figures, folder / "tolerance.png")

    def _within(self, figure: str) -> np.ndarray:
        values, limit = self.figures[figure], self.limits[figure]
        return values >= limit if figure.endswith("return_loss_db") else values <= limit

    def _record(self, figure: str) -> dict[str, Any]:
        at_least = figure.endswith("return_loss_db")
        spread = np.percentile(self.figures[figure], [50, 5, 0] if at_least else [50, 95, 100])
        return {
            "figure": figure,
            "name": FIGURES[figure][0],
            "unit": FIGURES[figure][1],
            "at_least": at_least,
            "limit": self.limits.get(figure),
            "nominal": self.nominal[figure],
            **dict(zip(("median", "p95", "worst"), spread.tolist(), strict=True)),
            "passed": float(self._within(figure).mean()) if figure in self.limits else None,
        }

    def _checks(self) -> list[Check]:
        if (least := self.section.min_yield) is None:
            return []
        value, limit = (round(100 * share, 9) for share in (self.value, least))
        name = FIGURES[min(self.limits, key=lambda figure: self._within(figure).mean())][0]
        remedy = (
            f"Most boards fail on {name if name.isupper() else name.lower()}. Tighten the "
            "tolerances that rank highest, build with --robust, or widen the limits."
        )
        return [Check("Yield", value, limit, "%", self.model, at_least=True, remedy=remedy)]
