"""Direction finding with a synthesised array: from the user's samples, or in simulated trials."""

from dataclasses import dataclass
from typing import Any, get_args

import numpy as np
from numpy.typing import ArrayLike
from threadpoolctl import threadpool_limits

from chequer.arrays import Complex, Real
from chequer.errors import InputError, suggestion
from chequer.progress import Progress, silent
from chequer.spec.methods.direction_finding import DirectionFindingSection
from chequer.synth.direction.estimators import Estimator, peaks, quadratic_forms
from chequer.synth.direction.receiver import Receiver
from chequer.synth.direction.trials import ErrorCurves, error_curves
from chequer.synth.figures import degrees
from chequer.synth.grid import lobe_width
from chequer.synth.steered import SteeredArray
from chequer.verdict import Check


@dataclass(frozen=True, eq=False)
class DirectionFinder:
    design: SteeredArray
    settings: DirectionFindingSection
    response: Complex
    """From the elements to the ports at which the samples are taken."""

    def __post_init__(self) -> None:
        check_ports(self.response)

    @property
    def receiver(self) -> Receiver:
        array, goal = self.design.array, self.design.goal
        search = goal.view
        if self.settings.search == "steering":  # with a margin, or its ends would flatter the error
            margin = lobe_width(array, goal) / 2
            first, last = goal.steering[0] - margin, goal.steering[1] + margin
            whole_turn = search[1] - search[0] >= 360
            search = (first, last) if whole_turn else (max(first, search[0]), min(last, search[1]))
        return Receiver(array, goal, self.response, self.settings.noise, search)

    def curves(self, seed: int, progress: Progress = silent) -> ErrorCurves:
        """MVDR is left out if there are too few snapshots to invert the covariance."""
        settings, receiver = self.settings, self.receiver
        estimators: list[Estimator] = ["music"]
        if settings.snapshots >= len(receiver.whitening):
            estimators.append("mvdr")
        with threadpool_limits(1):
            return error_curves(
                receiver,
                settings.snr_db,
                estimators,
                snapshots=settings.snapshots,
                trials=settings.trials,
                seed=seed,
                progress=progress,
            )

    def directions_deg(self, samples: ArrayLike, sources: int, estimator: Estimator) -> Real:
        receiver, ports = self.receiver, len(self.response)
        if estimator not in get_args(Estimator):
            choices = suggestion(str(estimator), get_args(Estimator))
            raise InputError(f"There is no estimator {estimator!r}. {choices}")
        try:
            signals = np.asarray(samples, complex)
        except (TypeError, ValueError):
            raise InputError("The samples are not an array of numbers. Give one.") from None
        signals = signals[:, None] if signals.ndim == 1 else signals
        if signals.ndim != 2 or len(signals) != ports:
            raise InputError(
                f"The samples have the shape {signals.shape}. Give {ports} rows, one for each "
                "port y, and a column for each snapshot."
            )
        if not (np.isfinite(signals).all() and signals.any()):
            raise InputError("The samples are all zero, or hold NaN or infinity. Check them.")
        signals = receiver.whitening @ (signals / abs(signals).max())
        if not isinstance(sources, int | np.integer) or not 0 < sources < len(signals):
            raise InputError(
                f"sources cannot be {sources!r}: these ports can find from 1 to {len(signals) - 1}."
            )
        if signals.shape[1] < (fewest := len(signals) if estimator == "mvdr" else sources):
            raise InputError(f"{estimator.upper()} needs at least {fewest} snapshots here.")
        forms = quadratic_forms((signals @ signals.conj().T)[None], estimator, sources)
        found = peaks(receiver, forms, sources)[0]
        return np.sort(degrees(self.design.goal, found[np.isfinite(found)]))


def check_ports(response: Complex) -> None:
    if np.linalg.matrix_rank(response, rtol=1e-7) < 2:
        raise InputError(
            "Direction finding needs two or more independent ports, and this design has one. "
            "Add subarrays."
        )


def passive(phi: Complex, mix_ports: bool) -> Complex:
    """Φ as the passive network with the least loss would give it."""
    if mix_ports:
        return np.linalg.svd(phi, full_matrices=False)[2]
    rows = phi / np.linalg.norm(phi, axis=1, keepdims=True)
    return rows / np.linalg.norm(rows, 2)


def curve_figures(curves: ErrorCurves) -> dict[str, Any]:
    """The errors at the highest SNR, and the whole curves."""
    columns = {"snr_db": curves.snr_db, "error_bound_deg": curves.bound_deg}
    columns |= {f"{name}_error_deg": curve for name, curve in curves.rms_deg.items()}
    lists = {key: [float(f"{value:.5g}") for value in curve] for key, curve in columns.items()}
    return {key: curve[-1] for key, curve in lists.items()} | {"curves": lists}


def error_check(curves: ErrorCurves, limit_deg: float, model: str) -> Check:
    name = f"Direction error at {curves.snr_db[-1]:g} dB SNR"
    remedy = "Take more snapshots, add subarrays, widen the aperture, or raise max_error_deg."
    return Check(name, float(curves.rms_deg["music"][-1]), limit_deg, "°", model, remedy=remedy)
