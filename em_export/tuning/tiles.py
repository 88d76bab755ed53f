"""The full-wave loop: simulate every tile, correct the board, and simulate again."""

from collections.abc import Iterator
from dataclasses import dataclass

from chequer.arrays import Complex
from chequer.em_export.model.tiles import Tiles, tile_nodes, tile_structures
from chequer.em_export.openems.solving import OpenEmsSolver, Setup, solve
from chequer.em_export.tuning.correction import corrected, differences
from chequer.layout.circuit import feed_network, sweep
from chequer.layout.plan import Plan
from chequer.layout.template import Template
from chequer.network.circuit.accuracy import Accuracy, accuracy
from chequer.network.circuit.cascade import Block
from chequer.progress import Progress, silent

_MOST_ROUNDS = 4
_GOOD_DB, _GOOD_DEG = 0.05, 0.5


@dataclass(frozen=True, eq=False)
class Round:
    """A plan, the solver's S-parameters of exactly its tiles, and what their cascade achieves."""

    plan: Plan
    tiles: Tiles
    accuracy: Accuracy

    @property
    def miss(self) -> float:
        return self.accuracy.error_over(_GOOD_DB, _GOOD_DEG)


def rounds(
    plan: Plan,
    template: Template,
    phi: Complex,
    mixed: bool,
    solver: OpenEmsSolver,
    progress: Progress = silent,
) -> Iterator[Round]:
    """The plan as given, then each correction of it, until one is good or no longer much better."""
    frequencies, last = sweep(plan.medium.frequency, len(plan.ports)), None
    for number in range(1, _MOST_ROUNDS + 1):

        def report(task: str, done: int, total: int | None, number: int = number) -> None:
            progress(f"{task}, round {number}", done, total)

        structures = tile_structures(plan)
        solutions = solve([Setup(structure) for structure in structures.values()], solver, report)
        simulated = {key: solution.s for key, solution in zip(structures, solutions, strict=True)}
        tiles = {
            key: Block(tile_nodes(pieces), simulated[key]) for key, pieces in plan.tiles().items()
        }
        s = feed_network(plan, frequencies, tiles).s[len(frequencies) // 2]
        yield (this := Round(plan, tiles, accuracy(s, phi, mixed)))
        if last is not None and (this.miss <= 1 or this.miss > 0.8 * last.miss):
            return
        missed = differences(plan, simulated, frequencies)
        plan, last = corrected(plan, template, missed, phi, mixed), this


def tuned(
    plan: Plan,
    template: Template,
    phi: Complex,
    mixed: bool,
    solver: OpenEmsSolver,
    progress: Progress = silent,
) -> tuple[Plan, Tiles]:
    """The best round. Its tiles were simulated as they are drawn, not predicted."""
    every = rounds(plan, template, phi, mixed, solver, progress)
    best = min(every, key=lambda this: (max(this.miss, 1), -this.accuracy.return_loss_db))
    return best.plan, best.tiles
