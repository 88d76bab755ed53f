"""What every method returns."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from chequer.synth.figures import AMBIGUOUS_DB, figures
from chequer.synth.steered import SteeredArray
from chequer.verdict import Check, missed_goals


@dataclass(frozen=True, eq=False, kw_only=True)
class Outcome:
    """A method with more to say subclasses this, adding fields and extending the functions.

    Their `design` is this one, or the same behind a board's response.
    """

    design: SteeredArray
    mix_ports: bool = False
    """Whether any invertible mix of the ports serves as well as Φ itself."""

    def figures(self, design: SteeredArray) -> dict[str, Any]:
        """The method's own, ready for JSON. Keys end in their unit, such as `_db`."""
        return {}

    def warnings(self, design: SteeredArray) -> list[str]:
        level = figures(design)["sll_db"]
        if level is None or level <= AMBIGUOUS_DB or design.goal.max_sll_db:
            return []
        return [
            f"Some beams have a sidelobe at {level:.2f} dB, so a direction can be mistaken for "
            "another. Steer less far, or compare the other methods."
        ]

    def missed_goals(self, design: SteeredArray) -> list[str]:
        return list(missed_goals(self.checks(design)))

    def checks(self, design: SteeredArray) -> list[Check]:
        """Every goal, met or not."""
        level, limit = figures(design)["sll_db"], design.goal.max_sll_db
        if level is None or limit is None:
            return []
        remedy = "Steer less far, raise max_sll_db, or compare the other methods."
        model = self.model(design)
        return [Check("Sidelobe level", level, limit, "dB", model, figure="sll_db", remedy=remedy)]

    def model(self, design: SteeredArray) -> str:
        return "ideal Φ" if design is self.design else "board"

    def write_files(self, design: SteeredArray, folder: Path) -> None:
        """Put the method's own files beside the steering table and the plots."""
