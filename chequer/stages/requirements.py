"""All that a board has to keep to: Φ, given or synthesised, the parts, and the radiators."""

from dataclasses import dataclass, replace
from typing import Unpack

import numpy as np
from scipy.constants import c

from chequer.arrays import Complex, Real
from chequer.errors import InputError
from chequer.layout.engine import Aperture
from chequer.layout.radiation import Radiation
from chequer.layout.size import check_size, least_size
from chequer.layout.sizing.spacing import rf_spacing
from chequer.layout.template import USUAL_RATIO_DB, Template, template_for
from chequer.network.limits import Limits
from chequer.progress import Progress
from chequer.spec.document import Spec
from chequer.spec.options import BuildOptions
from chequer.stages.request import Request, read_request
from chequer.stages.tunable import tuning_asked
from chequer.synthesis import Synthesis, synthesise, synthesised
from chequer.synthesis.radiators import along_line, drawn_radiator, printed_kind


@dataclass(frozen=True, eq=False, kw_only=True)
class Requirements:
    """Without an `aperture` the board ends in connectors. `radiation` is a field solver's.

    A board is `roomy` if the circuit model has to hold for it: if it will not be tuned on its whole
    copper, or is designed across a band or for yield.
    """

    request: Request
    phi: Complex
    synthesis: Synthesis | None
    template: Template
    limits: Limits
    aperture: Aperture | None
    warnings: tuple[str, ...] = ()
    radiation: Radiation | None = None
    roomy: bool = False

    @property
    def has_patches(self) -> bool:
        return self.aperture is not None and printed_kind(self.request.spec) == "patch"

    def with_room(self) -> "Requirements":
        template = template_for(self.request.medium, self.request.fab, roomy=True)
        return replace(self, template=template, roomy=True)


def synthesise_or_given(request: Request, progress: Progress) -> Requirements:
    phi, spec, synthesis = request.phi, request.spec, None
    unused: tuple[str, ...] = ()
    template = template_for(request.medium, request.fab, roomy=False)
    limits_for(request, template, False)  # bad limits are heard before a long run
    if phi is None:
        assert spec is not None
        synthesis = synthesise(spec, progress=progress)
        phi = synthesis.phi
    elif spec is not None and spec.synthesis is not None:
        synthesis = synthesised(spec, start=phi, progress=progress)  # a saved design's
    elif spec is not None and spec.array is not None:
        try:
            synthesis = _on_its_array(spec, phi)
        except InputError as error:  # such specs have always built
            unused = (f"[array] was left out, and the board ends in connectors. {error}",)
    needs = requirements_of(request, phi, synthesis)
    needs = replace(needs, warnings=needs.warnings + unused)
    if needs.aperture is None:
        least = least_size(phi.shape, template)
        check_size(least, request.settings.board.max_size, at_least=True)
    return needs


def _on_its_array(spec: Spec, phi: Complex) -> Synthesis:
    array = spec.fed_array
    assert array is not None
    if array.count != phi.shape[1]:
        raise InputError(
            f"It has {array.count} elements, but Φ has {phi.shape[1]} columns. Make them agree."
        )
    if array.geometry == "planar":
        raise InputError('A planar array beside phi needs element = "patch".')
    return synthesised(spec, start=phi)


def requirements_of(request: Request, phi: Complex, synthesis: Synthesis | None) -> Requirements:
    settings = request.settings
    roomy = bool(tuning_asked(request) is False or settings.bandwidth or settings.board.robust)
    template = template_for(request.medium, request.fab, roomy=roomy)
    aperture, warnings = _aperture(
        request.spec, synthesis.positions if synthesis else None, template
    )
    if aperture is not None and not roomy and printed_kind(request.spec) == "patch":
        template = replace(template, stretch=True)  # a shallower tree radiates less
    return Requirements(
        request=request,
        phi=phi,
        synthesis=synthesis,
        template=template,
        limits=limits_for(request, template, synthesis is not None and synthesis.mix_ports),
        aperture=aperture,
        warnings=warnings,
        roomy=roomy,
    )


def tile_limits(**options: Unpack[BuildOptions]) -> dict[str, tuple[float, float]]:
    """`ratio_db` and `phase_deg` for `design_network`, from the options of `build`.

    `build` can draw any network that keeps within them, on the same substrate and frequency.

    >>> limits = chequer.tile_limits(frequency="3 GHz", substrate="RO4003C")
    >>> low, high = limits["ratio_db"]
    >>> low < 0 < high
    True
    """
    request = read_request([[1.0, 1.0]], options)
    template = template_for(request.medium, request.fab, roomy=False)
    limits = limits_for(request, template, False)
    template.check_ratios(limits.ratio_db)
    return {"ratio_db": limits.ratio_db, "phase_deg": Limits.phase_deg}


def limits_for(request: Request, template: Template, mix_ports: bool) -> Limits:
    """The usual ratios as far as they can be drawn, or else what the user allows."""
    stated, usual = request.settings.network, (0.0, 0.0)
    if template.couplers is not None:
        usual = template.ratios_within(USUAL_RATIO_DB)
        if stated.ratio_db is not None and request.network is None:
            template.check_ratios(stated.ratio_db)
    return stated.limits(Limits(usual, mix_ports=mix_ports))


def _aperture(
    spec: Spec | None, positions: Real | None, template: Template
) -> tuple[Aperture | None, tuple[str, ...]]:
    """Radiators for the elements at `positions`, in wavelengths, or why there are none."""
    if (kind := printed_kind(spec)) is None or positions is None:
        return None, ()
    radiator, along = drawn_radiator(spec, template.medium, template.fab), along_line(positions)
    wavelength = c / template.medium.frequency
    least = radiator.breadth + rf_spacing(template.medium)
    if along is None:
        cause = "the elements do not stand on one line"
    elif (closest := np.diff(along).min(initial=np.inf)) < 0:
        cause = "the elements' positions do not run from left to right"
    elif closest * wavelength < least:
        cause = (
            f"some elements are {closest:.2f} wavelengths apart, and on this laminate they need "
            f"{least / wavelength:.2f}"
        )
    else:
        return Aperture((radiator,) * len(along), tuple((along * wavelength).tolist())), ()
    return None, (f"The board ends in connectors, with no {kind} drawn: {cause}.",)
