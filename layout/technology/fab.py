"""What a board house can make."""

from dataclasses import dataclass, fields
from numbers import Real

from chequer.errors import InputError

MASK_EXPANSION = 0.05e-3
"""How far a solder mask opening reaches beyond its pad."""

_LEAST, _MOST = 10e-6, 5e-3


@dataclass(frozen=True)
class FabProfile:
    """Least dimensions in metres. The defaults are within the standard service of most fabs."""

    min_width: float = 0.15e-3
    min_gap: float = 0.15e-3
    min_drill: float = 0.3e-3
    min_annular_ring: float = 0.15e-3
    edge_clearance: float = 0.3e-3
    min_mask_dam: float = 0.15e-3
    min_hole_spacing: float = 0.3e-3
    """Between the walls of two holes."""
    width_tolerance: float = 0.025e-3
    """± on the width of a finished line."""

    def __post_init__(self) -> None:
        for field in fields(self):
            value = getattr(self, field.name)
            what = f"The fabrication rule {field.name}"
            if isinstance(value, bool) or not isinstance(value, Real):
                raise InputError(f"{what} is {value!r}. Give a length in metres.")
            if not _LEAST <= float(value) <= _MOST:
                raise InputError(
                    f"{what} is {float(value) * 1e3:g} mm. Give a length from {_LEAST * 1e3:g} to "
                    f"{_MOST * 1e3:g} mm; a bare number is in metres."
                )
