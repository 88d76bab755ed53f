"""Writing a feed network's S-parameters."""

from collections.abc import Sequence
from pathlib import Path

import skrf


def write_touchstone(feed: skrf.Network, folder: Path, stem: str, remarks: Sequence[str]) -> None:
    """Of a board's ports."""
    planes = "Simulated by Chequer. Reference planes: the ends of the lines at the board's edge,"
    text = touchstone_text(feed, [planes, "without connectors.", *remarks])
    (folder / f"{stem}.s{feed.nports}p").write_bytes(text.encode("ascii"))


def touchstone_text(network: skrf.Network, remarks: Sequence[str]) -> str:
    """Touchstone 1, real and imaginary, in hertz, with the ports' names in comments."""
    network = network.copy()
    network.comments = "\n".join(f" {remark}" for remark in remarks)
    digits = {"format_spec_A": "{:.9e}", "format_spec_B": "{:.9e}"}
    return str(network.write_touchstone("s", return_string=True, skrf_comment=False, **digits))
