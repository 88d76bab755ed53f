"""Writing a feed network's S-parameters."""

from collections.abc import Sequence
from pathlib import Path

import skrf


def write_touchstone(feed: skrf.Network, folder: Path, stem: str, remarks: Sequence[str]) -> Path:
    """Touchstone 1, real and imaginary, in hertz, with the ports' names in comments."""
    network = feed.copy()
    network.comments = "\n".join(
        [
            " Simulated by Chequer. Reference planes: the ends of the lines at the board's edge,",
            " without connectors.",
            *(f" {remark}" for remark in remarks),
        ]
    )
    path, digits = folder / f"{stem}.s{feed.nports}p", "{:.9e}"
    text = network.write_touchstone(
        path.name,
        return_string=True,
        skrf_comment=False,
        format_spec_A=digits,
        format_spec_B=digits,
    )
    path.write_bytes(text.encode("ascii"))
    return path
