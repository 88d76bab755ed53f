from .calibration import Calibration as Calibration, calibrate as calibrate
from .comparison import Comparison as Comparison, compare as compare
from .design import Design as Design
from .design.cell import BareCell as BareCell, CellPort as CellPort
from .errors import (
    ChequerError as ChequerError,
    GoalError as GoalError,
    InputError as InputError,
    SolverError as SolverError,
)
from .flow import build as build
from .folder.saved import SavedDesign as SavedDesign, load as load
from .plugins.install import install_plugin as install_plugin, uninstall_plugin as uninstall_plugin
from .readers.phi import read_phi as read_phi
from .simulation import Simulation as Simulation, simulate as simulate
from .solution import SolvedCopper as SolvedCopper, solve as solve
from .stages.ideal import NetworkDesign as NetworkDesign, design_network as design_network
from .stages.requirements import tile_limits as tile_limits
from .synthesis import Synthesis as Synthesis, synthesise as synthesise
from .version import __version__ as __version__
from .yields import Yield as Yield, tolerance as tolerance
