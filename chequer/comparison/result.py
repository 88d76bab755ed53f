"""A finished comparison, as a table, as JSON and as files."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from chequer.comparison.entry import MethodResult
from chequer.comparison.plot import draw
from chequer.comparison.terms import Terms
from chequer.files.formats import SUMMARY
from chequer.files.json import write_json
from chequer.files.tables import write_columns
from chequer.folder.writing import staged
from chequer.version import __version__

COLUMNS = {
    "elements": ("Elements", "", "d"),
    "controls": ("Controls", "", "d"),
    "sll_db": ("SLL", "dB", ".2f"),
    "beamwidth_deg": ("Beamwidth", "°", ".2f"),
    "directivity_dbi": ("Directivity", "dBi", ".2f"),
    "direction_error_deg": ("DF error", "°", ".3f"),
    "tiles": ("Tiles", "", "d"),
    "loss_db": ("Loss", "dB", ".2f"),
    "area_cm2": ("Area", "cm²", ".0f"),
}
"""Each figure's name, unit and format."""


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """What `compare` returns. Printed, it is the table."""

    _terms: Terms
    _entries: tuple[MethodResult, ...]
    warnings: tuple[str, ...]
    """What to know about the whole comparison. Those of one method are in `notes`."""

    @property
    def figures(self) -> dict[str, dict[str, Any]]:
        """By method: the worst over the steering range, or None where one is not known."""
        return {entry.method: dict(entry.figures) for entry in self._entries if entry.figures}

    @property
    def notes(self) -> dict[str, str]:
        """By method: why it does not apply, or what to know about its figures."""
        return {entry.method: entry.note for entry in self._entries if entry.note}

    def __repr__(self) -> str:
        rows = [["Method", *(name for name, _, _ in COLUMNS.values())]]
        rows.append(["", *(unit.replace("°", "deg") for _, unit, _ in COLUMNS.values())])
        for method, found in self.figures.items():
            cells = (
                "-" if found[key] is None else format(found[key], form)
                for key, (_, _, form) in COLUMNS.items()
            )
            rows.append([method, *cells])
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = [
            "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])])
            for row in rows
        ]
        by_note: dict[tuple[bool, str], list[str]] = {}
        for method, note in self.notes.items():
            by_note.setdefault((method not in self.figures, note), []).append(method)
        notes = [
            f"{'Left out: ' if left_out else 'About '}{', '.join(methods)}. {note}"
            for (left_out, note), methods in sorted(by_note.items(), key=lambda item: item[0][0])
        ]
        return "\n".join([*self._heading(), "", *lines, *[""] * bool(notes), *notes])

    def summary(self) -> dict[str, Any]:
        """What `comparison.json` holds."""
        return {
            "format": SUMMARY.version,
            "chequer": __version__,
            "name": self._terms.spec.name,
            "seed": self._terms.spec.seed,
            **self._terms.record(),
            "methods": self.figures,
            "notes": self.notes,
            "warnings": list(self.warnings),
        }

    def write(self, folder: str | Path) -> None:
        """Add `comparison.csv`, `.json` and `.png` to `folder`: all of them or none."""
        figures = self.figures
        columns = {key: [found[key] for found in figures.values()] for key in COLUMNS}
        with staged(folder, command="compare", adds=True) as scratch:
            write_columns({"method": figures, **columns}, scratch / "comparison.csv")
            write_json(self.summary(), scratch / "comparison.json")
            draw(
                figures,
                dict(list(COLUMNS.items())[2:]),
                self._heading(),
                scratch / "comparison.png",
            )

    def _heading(self) -> list[str]:
        terms, goal = self._terms.record(), self._terms.goal
        start = goal.label(terms[f"sidelobe_start_{goal.unit}"])
        steering = "{:.3g}° to {:.3g}°".format(*terms["steering_deg"])
        return [
            "{controls} × {elements} (controls × elements), steered from ".format(**terms)
            + f"{steering}, sidelobes from {start} off the beam.",
            "Simulated, worst over the range. DF error: RMS, by MUSIC, at {snr_db:g} dB SNR with "
            "{snapshots} snapshots.".format(**terms),
        ]
