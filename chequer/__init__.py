"""Chequer: from a feed matrix or an array specification to a verified microstrip board.

The names below load on first use, so that importing the package, and `--help`, are instant.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from chequer.errors import ChequerError, GoalError, InputError, SolverError
from chequer.version import __version__

if TYPE_CHECKING:
    from chequer.calibration import Calibration, calibrate
    from chequer.comparison import Comparison, compare
    from chequer.design import Design
    from chequer.design.cell import BareCell, CellPort
    from chequer.flow import build
    from chequer.folder.saved import SavedDesign, load
    from chequer.plugins.install import install_plugin, uninstall_plugin
    from chequer.readers.phi import read_phi
    from chequer.simulation import Simulation, simulate
    from chequer.solution import SolvedCopper, solve
    from chequer.stages.ideal import NetworkDesign, design_network
    from chequer.stages.requirements import tile_limits
    from chequer.synthesis import Synthesis, synthesise
    from chequer.yields import Yield, tolerance

_MODULES = {
    "calibration": "Calibration calibrate",
    "comparison": "Comparison compare",
    "design": "Design",
    "design.cell": "BareCell CellPort",
    "flow": "build",
    "folder.saved": "SavedDesign load",
    "plugins.install": "install_plugin uninstall_plugin",
    "readers.phi": "read_phi",
    "simulation": "Simulation simulate",
    "solution": "SolvedCopper solve",
    "stages.ideal": "NetworkDesign design_network",
    "stages.requirements": "tile_limits",
    "synthesis": "Synthesis synthesise",
    "yields": "Yield tolerance",
}
_HOMES = {name: f"chequer.{home}" for home, names in _MODULES.items() for name in names.split()}

__all__ = [
    "BareCell",
    "Calibration",
    "CellPort",
    "ChequerError",
    "Comparison",
    "Design",
    "GoalError",
    "InputError",
    "NetworkDesign",
    "SavedDesign",
    "Simulation",
    "SolvedCopper",
    "SolverError",
    "Synthesis",
    "Yield",
    "__version__",
    "build",
    "calibrate",
    "compare",
    "design_network",
    "install_plugin",
    "load",
    "read_phi",
    "simulate",
    "solve",
    "synthesise",
    "tile_limits",
    "tolerance",
    "uninstall_plugin",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'chequer' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return sorted(__all__)
