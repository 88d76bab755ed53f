"""All that a board has to keep to: Φ, given or synthesised, the tile, and the radiators."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Unpack

import numpy as np
from scipy.constants import c

from chequer.arrays import Complex, Real
from chequer.errors import InputError
from chequer.layout.fan import Aperture, least_spacing
from chequer.layout.models.radiators import sized
from chequer.layout.radiation import Radiation
from chequer.layout.size import check_size, least_size
from chequer.layout.template import Template, tile_template
from chequer.network.limits import Limits
from chequer.progress import Progress
from chequer.spec.document import Spec
from chequer.spec.options import BuildOptions
from chequer.stages.request import Request, read_request
from chequer.synthesis import Synthesis, synthesise, synthesised
from chequer.synthesis.radiators import along_line, printed_kind


@dataclass(frozen=True, eq=False, kw_only=True)
class Requirements:
    """Without an `aperture` the board ends in connectors. `radiation` is a field solver's."""

    request: Request
    phi: Complex
    synthesis: Synthesis | None
    template: Template
    limits: Limits
    aperture: Aperture | None
    warnings: tuple[str, ...] = ()
    radiation: Radiation | None = None


def synthesise_or_given(request: Request, progress: Progress) -> Requirements:
    phi, spec, synthesis = request.phi, request.spec, None
    limits_for(request, template_for(request), False)  # bad limits are heard before a long run
    if phi is None:
        assert spec is not None
        synthesis = synthesise(spec, progress=progress)
        phi = synthesis.phi
    elif spec is not None and spec.synthesis is not None:
        synthesis = synthesised(spec, start=phi, progress=progress)  # a saved design's
    needs = requirements_of(request, phi, synthesis)
    if needs.aperture is None:
        least = least_size(phi, needs.template, needs.limits.mix_ports)
        check_size(least, request.settings.board.max_size, at_least=True)
    return needs


def requirements_of(request: Request, phi: Complex, synthesis: Synthesis | None) -> Requirements:
    template = template_for(request)
    aperture, warnings = _aperture(
        request.spec, synthesis.positions if synthesis else None, template
    )
    return Requirements(
        request=request,
        phi=phi,
        synthesis=synthesis,
        template=template,
        limits=limits_for(request, template, synthesis is not None and synthesis.mix_ports),
        aperture=aperture,
        warnings=warnings,
    )


def tile_limits(**options: Unpack[BuildOptions]) -> dict[str, tuple[float, float]]:
    """`ratio_db` and `phase_deg` for `design_network`, from the options of `build`.

    `build` can draw any network that keeps within them, on the same substrate and frequency.
    """
    template = template_for(read_request([[1.0, 1.0]], options))
    return {"ratio_db": template.ratio_db, "phase_deg": template.phase_deg}


def template_for(request: Request) -> Template:
    wanted = request.settings.network.ratio_db
    if request.network is not None:
        ratios = [tile.ratio_db for tile in request.network.tiles if tile.ratio_db is not None]
        low, high = min(ratios, default=0.0), max(ratios, default=0.0)
        with suppress(InputError):  # the same tile as when it was designed, so the ports stay put
            usual = tile_template(request.medium, request.fab, wanted)
            if usual.ratio_db[0] - 1e-6 <= low and high <= usual.ratio_db[1] + 1e-6:
                return usual
        wanted = low, high
    return tile_template(request.medium, request.fab, wanted)


def limits_for(request: Request, template: Template, mix_ports: bool) -> Limits:
    """What the tile can draw, narrowed by what the user allows."""
    defaults = Limits(template.ratio_db, template.phase_deg, mix_ports=mix_ports)
    limits = request.settings.network.limits(defaults)
    (low, high), window = limits.phase_deg, template.phase_deg[1] - template.phase_deg[0]
    return replace(limits, phase_deg=(max(low, high - window), high))


def _aperture(
    spec: Spec | None, positions: Real | None, template: Template
) -> tuple[Aperture | None, tuple[str, ...]]:
    """Radiators for the elements at `positions`, in wavelengths, or why there are none."""
    if (kind := printed_kind(spec)) is None or positions is None:
        return None, ()
    radiator, along = sized(kind, template.medium, template.fab), along_line(positions)
    wavelength, least = c / template.medium.frequency, least_spacing(template, radiator)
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
