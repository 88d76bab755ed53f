"""The error curves as a table and a picture."""

from pathlib import Path

from chequer.files.pictures import png_figure
from chequer.files.tables import write_columns
from chequer.synth.direction.trials import ErrorCurves


def write_curves(curves: ErrorCurves, folder: Path, source: str) -> None:
    columns = {"snr_db": curves.snr_db, "bound_deg": curves.bound_deg}
    columns |= {f"{name}_rms_deg": curve for name, curve in curves.rms_deg.items()}
    write_columns(columns, folder / "direction_finding.csv", ".5g")
    with png_figure(folder / "direction_finding.png", (8, 4.5), 110) as figure:
        axes = figure.add_axes((0.09, 0.11, 0.87, 0.81))
        for (name, curve), style in zip(curves.rms_deg.items(), ("o-", "x-"), strict=False):
            axes.semilogy(curves.snr_db, curve, style, lw=1.2, ms=5, label=name.upper())
        axes.semilogy(curves.snr_db, curves.bound_deg, "k.--", lw=1, label="Cramér–Rao bound")
        axes.set(xlabel="SNR at one element (dB)", ylabel="RMS error in direction (°)")
        axes.set_title(f"Simulated direction finding, one source ({source})", fontsize=11)
        axes.grid(alpha=0.3, which="both")
        axes.legend(frameon=False)
