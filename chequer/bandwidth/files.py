"""`bandwidth.csv` and `bandwidth.png`."""

from pathlib import Path

from matplotlib.figure import Figure

from chequer.bandwidth.curves import USUAL_BAND, WEIGHTINGS, Bandwidth
from chequer.files.pictures import png_figure
from chequer.files.tables import write_columns

_BY_WEIGHTS = {
    "error_db": ("Amplitude error (dB)", 1),
    "error_deg": ("Phase error (°)", 1),
    "vector_error": ("Vector error (%)", 100),
    "sll_db": ("SLL of the worst beam (dB)", 1),
}
_BY_PORTS = {
    "Match and isolation (dB)": {"return_loss_db": "Return loss", "isolation_db": "Isolation"},
    "Loss (dB)": {"transmit_loss_db": "Transmit", "receive_loss_db": "Receive"},
}


def write_bandwidth(found: Bandwidth, folder: Path, model: str) -> None:
    """`model` names what gave the S-parameters, for the plot's title."""
    hertz = {"frequency_hz": [f"{f:.12g}" for f in found.frequencies]}
    write_columns({**found.columns(), **hertz}, folder / "bandwidth.csv", ".5f")
    with png_figure(folder / "bandwidth.png", (11, 6.4), 100) as figure:
        _draw(figure, found, model)


def _draw(figure: Figure, found: Bandwidth, model: str) -> None:
    panels = {
        title: {f"Weights {how}": scale * getattr(found, how)[name] for how in WEIGHTINGS}
        for name, (title, scale) in _BY_WEIGHTS.items()
        if name in found.fixed
    }
    for title, labels in _BY_PORTS.items():
        panels[title] = {labels[name]: v for name, v in found.ports.items() if name in labels}
    figure.subplots_adjust(0.06, 0.08, 0.985, 0.9, 0.24, 0.28)
    share, gigahertz = found.band or USUAL_BAND, found.frequencies / 1e9
    figure.suptitle(f"Against frequency ({model}). The {100 * share:.3g} % band is shaded.")
    edges = found.frequency / 1e9 * (1 - share / 2), found.frequency / 1e9 * (1 + share / 2)
    near = abs(found.frequencies / found.frequency - 1) <= 1.5 * share
    for place, (title, curves) in enumerate(panels.items(), 1):
        axes = figure.add_subplot(2, 3, place, xlabel="Frequency (GHz)", ylabel=title)
        axes.axvspan(*edges, color="0.92")
        for (label, curve), style in zip(curves.items(), ("-", "--"), strict=False):
            axes.plot(gigahertz[near], curve[near], style, label=label)
        axes.margins(x=0)
        axes.grid(alpha=0.4)
        axes.legend(fontsize="small")
        if "error" in title:
            axes.set_ylim(bottom=0)
        elif title.startswith("Match"):
            axes.set_ylim(0, 45)
