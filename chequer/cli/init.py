"""`chequer init`: a commented spec to start from."""

import os
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from chequer.cli.options import Quiet
from chequer.errors import InputError

DEFAULT_NAME = "spec.toml"

# A key that is commented out has no blank after its "#", so that the tests can switch it on.
TEMPLATE = """\
# A Chequer spec. It builds as it stands; remove the "#" before a key to use that key.
#   chequer synth SPEC.toml -o out    the feed matrix, its steering table and its patterns
#   chequer build SPEC.toml -o out    the same, and the board
#   chequer compare SPEC.toml         the other methods for this array, side by side

format = 1
name = "Four elements, two ports"
frequency = "3 GHz"
#seed = 0                        # the same seed gives the same files
# To build a matrix that you already have, put phi = "phi.csv" here and delete [synthesis].

[array]
elements = 4
spacing = 0.64                   # wavelengths, or a length such as "64 mm"
element = "cosine"               # or "isotropic"; "dipole" and "patch" are drawn on the board
#cosine_exponent = 1             # of the field
#geometry = "linear"             # or "circular", or "free" with positions = [[x, y], ...]

[synthesis]
method = "sll"                   # the lowest sidelobes; `chequer compare` names the others
subarrays = 2                    # ports to the beamformer
steering_u = [-0.2, 0.2]         # u = sin(angle from broadside); or steering_deg
sidelobe_start_u = 0.35          # from the steering direction; or sidelobe_start_deg
power_ripple_db = 0.1            # the gain may vary by plus or minus this as the beam is steered
#max_sll_db = -6                 # exit with 1 if the sidelobes are higher
#weights = "optimised"           # no squint; the default is "conjugate"
#table_step_deg = 1              # between the rows of steering.csv

#[[synthesis.soft_nulls]]        # a direction to be held below the other sidelobes
#deg = 45
#depth_db = 3

#[synthesis.direction_finding]   # the error of MUSIC and MVDR against SNR, beside its bound
#snr_db = [0, 10, 20]

[network]
#mix_ports = true                # a smaller board; the steering table refers to its real ports
#excess_loss_db = 0.3            # loss allowed beyond what any passive network must have
#max_rows = 6                    # rows of couplers
#crossovers = false

[board]
substrate = "RO4003C"
height = "0.813 mm"
#copper = "1 oz"
#solder_mask = false             # true covers the RF lines too
#max_size = ["400 mm", "400 mm"]
#min_return_loss_db = 14
#tune = false                    # a quick board from the circuit model alone, not verified
#full_wave = false               # true also tunes printed radiators, in openEMS

#[board.fab]                     # your fab's limits
#min_width = "0.15 mm"
#min_gap = "0.15 mm"
"""


def command(
    path: Annotated[
        Path, Argument(metavar="[SPEC.toml]", help="The file to write, or a folder for it.")
    ] = Path(DEFAULT_NAME),
    force: Annotated[bool, Option("--force", help="Replace the file if it exists.")] = False,
    quiet: Quiet = False,
) -> None:
    """Write a commented spec that builds as it stands."""
    if path.is_dir():
        path /= DEFAULT_NAME
    if path.suffix.lower() != ".toml":
        raise InputError(f"The name of a spec ends in .toml, and {path} does not. Try {path}.toml.")
    if os.path.lexists(path) and not force:
        raise InputError(f"{path} exists already. Choose another name, or replace it with --force.")
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            draft.write_text(TEMPLATE, encoding="utf-8", newline="\n")
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Choose another place.") from None
    if not quiet:
        shown = f'"{path}"' if " " in str(path) else path
        print(f"Wrote {path}. Edit it, then run: chequer build {shown} -o out")
