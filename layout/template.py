"""The parts that a substrate, a frequency and a fab allow, and the limits that follow from them."""

from dataclasses import dataclass, replace

import numpy as np

from chequer.errors import InputError
from chequer.layout.components.branchline import Branchline
from chequer.layout.components.divider import Divider
from chequer.layout.components.load import Load
from chequer.layout.geometry.grid import on_grid
from chequer.layout.models.launch import matched_launch
from chequer.layout.models.line import Medium, guided_wavelength, width_for
from chequer.layout.plan import Launch
from chequer.layout.sizing.couplers import RATIO_MARGIN_DB, Couplers, drawable_couplers, snapped
from chequer.layout.sizing.dividers import matched_divider
from chequer.layout.sizing.loads import matched_load
from chequer.layout.sizing.spacing import WIDEST_LINE, Spacing, lane_pitch, spacing_for
from chequer.layout.technology.connectors import connector_for
from chequer.layout.technology.fab import FabProfile
from chequer.layout.technology.substrate import laminate_of

USUAL_RATIO_DB, WIDE_RATIO_DB = (-4.0, 6.0), (-6.0, 7.5)


@dataclass(frozen=True, eq=False)
class Template:
    """What all parts of a board share. On a laminate too thick for `couplers`, they are None.

    With `stretch`, dividers reach further in ratio at some cost in match.
    """

    medium: Medium
    fab: FabProfile
    spacing: Spacing
    load: Load
    launch: Launch
    couplers: Couplers | None
    stretch: bool = False

    @property
    def lane_pitch(self) -> float:
        return lane_pitch(self.medium)

    def ratios_within(self, wanted: tuple[float, float]) -> tuple[float, float]:
        """As much of `wanted` as a designer may use, which leaves a margin for tuning."""
        low, high = self._branchlines().drawable_db
        return max(low + RATIO_MARGIN_DB, wanted[0]), min(high - RATIO_MARGIN_DB, wanted[1])

    def check_ratios(self, wanted: tuple[float, float]) -> None:
        low, high = self.ratios_within((-np.inf, np.inf))
        if wanted[0] < low or wanted[1] > high:
            cause = (
                "too wide for their length. Choose a thinner laminate"
                if wanted[0] < low
                else f"too thin to etch (the fab's least width is {self.fab.min_width * 1e3:g} mm)"
                ". Choose a thicker laminate or a fab with a smaller min_width"
            )
            raise InputError(
                f"{_where(self.medium)}, couplers can be drawn from {low:g} to {high:g} dB. For "
                f"{wanted[0]:g} to {wanted[1]:g} dB their arms are {cause}, or narrow the ratio "
                "range."
            )

    def coupler(self, ratio_db: float) -> Branchline:
        couplers = self._branchlines()
        if not couplers.drawable_db[0] <= ratio_db <= couplers.drawable_db[1]:
            self.check_ratios((round(ratio_db, 2),) * 2)
        through, cross, arm = couplers.arms_at(ratio_db).tolist()
        length = on_grid(arm + cross + 2 * self.spacing.lead)
        return snapped(Branchline(self.spacing.width, self.lane_pitch, length, through, cross, arm))

    def divider(self, ratio_db: float) -> Divider | None:
        return matched_divider(self.medium, self.fab, ratio_db, stretched=self.stretch)

    def _branchlines(self) -> Couplers:
        if self.couplers is None:
            raise _refusal(self.medium, self.fab)
        return self.couplers


def template_for(medium: Medium, fab: FabProfile, *, roomy: bool) -> Template:
    """A `roomy` board keeps its parts far enough apart for the circuit model alone."""
    width = width_for(medium)
    if not fab.min_width <= width <= WIDEST_LINE * guided_wavelength(medium):
        raise _refusal(medium, fab)
    return Template(
        medium=medium,
        fab=fab,
        spacing=spacing_for(medium, roomy=roomy),
        load=matched_load(medium, fab),
        launch=matched_launch(medium, connector_for(medium.substrate, width, medium.frequency)),
        couplers=drawable_couplers(medium, fab),
    )


def _where(medium: Medium) -> str:
    substrate = medium.substrate
    return f"On {substrate.height * 1e3:g} mm {substrate.name} at {medium.frequency / 1e9:g} GHz"


def _refusal(medium: Medium, fab: FabProfile) -> InputError:
    """Why no coupler can be drawn, and the heights of this laminate on which one can."""
    line, arm = width_for(medium), width_for(medium, 35.4)
    if line < 1.5 * fab.min_width:
        cause = (
            f"a 50 Ω line is {line * 1e3:.3f} mm wide, so that a coupler's arms are too thin to "
            f"etch: the fab's least width is {fab.min_width * 1e3:g} mm"
        )
        other = "a laminate of lower permittivity, or a fab with a smaller min_width"
    else:
        cause = (
            f"a coupler's 35 Ω arm is {arm * 1e3:.2f} mm wide and only "
            f"{guided_wavelength(medium) / 4e-3:.2f} mm long: too wide for its length to act as a "
            "line"
        )
        other = "a lower frequency"
    laminate = laminate_of(medium.substrate.name)
    stock = laminate.stock_heights if laminate else np.array([5, 10, 20, 30, 60, 125]) * 25.4e-6
    trials = {h: replace(medium, substrate=replace(medium.substrate, height=h)) for h in stock}
    working = [
        f"{height * 1e3:.4g}"
        for height, trial in trials.items()
        if width_for(trial) >= fab.min_width and drawable_couplers(trial, fab)
    ]
    if not working:
        return InputError(f"{_where(medium)}, {cause}. No stock height works: choose {other}.")
    return InputError(
        f"{_where(medium)}, {cause}. Choose one of the stock heights that work "
        f"({', '.join(working)} mm), or {other}."
    )
