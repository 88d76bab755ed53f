"""From Φ to an ideal network that can describe and write itself: what `chequer network` does."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, fields
from functools import partial
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from chequer.arrays import Complex
from chequer.display.notebook import card
from chequer.files.formats import SUMMARY
from chequer.files.json import write_json
from chequer.folder.writing import staged
from chequer.network.designer.design import design
from chequer.network.figures import Figures, figures
from chequer.network.limits import PRIORITIES, Limits
from chequer.network.response import response
from chequer.network.storage import write_network
from chequer.network.topology import Network
from chequer.progress import Progress, silent
from chequer.readers.phi import checked_phi, read_phi_file, write_phi
from chequer.spec.settings import merged, stated_options


@dataclass(frozen=True, eq=False, repr=False)
class NetworkDesign:
    """An ideal network for `phi`: `network.weights @ s` equals `phi`."""

    phi: Complex
    network: Network
    """The `tiles`, lanes and port `weights`, as in `network.json`."""
    limits: Limits
    seed: int
    figures: Figures
    """Such as `rows`, `couplers`, `crossovers`, `error`, `loss_db` and `loss_bound_db`."""
    read: tuple[str, ...] = ()
    """How the file of Φ was read, if there is one."""

    def _repr_html_(self) -> str:
        from chequer.network.schematic import draw_schematic

        found = self.figures
        rows = [
            ("Tiles", f"{found.couplers} couplers and {found.crossovers} crossovers"),
            ("Rows", str(found.rows)),
            ("Ideal loss", f"{found.loss_db:.2f} dB (bound {found.loss_bound_db:.2f} dB)"),
        ]
        title = "Ideal {} × {} network".format(*self.phi.shape)
        return card(title, partial(draw_schematic, self.network), rows)

    def __repr__(self) -> str:
        ports, elements = self.phi.shape
        return (
            f"<NetworkDesign {ports} × {elements}: {self.figures.rows} rows, "
            f"{self.figures.couplers} couplers, {self.figures.loss_db:.2f} dB loss>"
        )

    @property
    def s(self) -> Complex:
        """The M × N scattering parameters from the elements to the subarray ports."""
        return response(self.network)

    def summary(self) -> dict[str, Any]:
        """The content of `summary.json`."""
        return {
            "format": SUMMARY.version,
            "model": "ideal",
            "read": list(self.read),
            "subarrays": self.phi.shape[0],
            "elements": self.phi.shape[1],
            "seed": self.seed,
            "limits": asdict(self.limits),
            **asdict(self.figures),
        }

    def write(self, folder: str | Path, *, inputs: Iterable[str | Path] = ()) -> None:
        """Write phi.csv, network.json, network.png and summary.json, all or none.

        Files of an earlier run in `folder` are removed, except those among `inputs`.
        """
        from chequer.network.schematic import draw_schematic

        with staged(folder, command="network", inputs=inputs) as scratch:
            write_phi(self.phi, scratch / "phi.csv")
            write_network(self.network, scratch / "network.json")
            draw_schematic(self.network, scratch / "network.png")
            write_json(self.summary(), scratch / "summary.json")


def design_network(
    phi: ArrayLike | os.PathLike[str],
    *,
    ratio_db: tuple[float, float] | None = None,
    phase_deg: tuple[float, float] | None = None,
    excess_loss_db: float = Limits.excess_loss_db,
    mix_ports: bool = False,
    crossovers: bool = False,
    priority: Sequence[str] = PRIORITIES,
    max_termination_power: float | None = None,
    max_rows: int | None = None,
    seed: int = 0,
    jobs: int | None = None,
    progress: Progress = silent,
) -> NetworkDesign:
    """Design the ideal chequered network for `phi`, an M × N matrix or a file that holds one.

    Couplers stay within `ratio_db` (±6 dB unless given) and phase shifts within `phase_deg`
    (−360° to 0°). The worst port loses at most `excess_loss_db` more than any passive network must.
    `mix_ports` asks only for Φ's row space, on lossless ports. `priority` orders the aims "rows",
    "couplers", "ratio", "phase" and "loss". The result depends on `seed`, but not on `jobs`.

    Raises `InputError` for a bad request, and `GoalError` when the limits cannot be met.

    >>> hybrid = chequer.design_network([[1, 1j], [1j, 1]])
    >>> hybrid.figures.couplers
    1
    >>> np.allclose(hybrid.network.weights @ hybrid.s, hybrid.phi, atol=1e-4)
    True
    """
    given = stated_options(locals())
    limits = Limits(**{key.name: given[key.name] for key in fields(Limits) if key.name in given})
    matrix, how = (
        read_phi_file(Path(phi)) if isinstance(phi, str | os.PathLike) else (checked_phi(phi), "")
    )
    run = merged(None, {"seed": seed, "jobs": jobs})
    network = design(matrix, limits, seed=run.seed, jobs=run.jobs, progress=progress)
    measured = figures(network, matrix, mix_ports=limits.mix_ports)
    return NetworkDesign(matrix, network, limits, run.seed, measured, (how,) if how else ())
