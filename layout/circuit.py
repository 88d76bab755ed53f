"""The closed-form circuit of a plan, from its drawn dimensions."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import skrf

from chequer.arrays import Complex, Real
from chequer.layout.components.branchline import Branchline
from chequer.layout.components.divider import Divider
from chequer.layout.components.load import Load, StubLoad
from chequer.layout.components.track import Detour, Jog, Meander, Straight
from chequer.layout.models.branchline import branchline_scattering
from chequer.layout.models.divider import divider_scattering
from chequer.layout.models.launch import launch_scattering
from chequer.layout.models.line import Medium, at_design
from chequer.layout.models.load import load_scattering
from chequer.layout.models.track import meander_scattering, straight_scattering, track_scattering
from chequer.layout.plan import Component, Launch, Piece, Plan
from chequer.network.circuit.accuracy import Accuracy, accuracy
from chequer.network.circuit.cascade import Block, cascade, join
from chequer.network.circuit.sensitivity import Wiring, flattened

_MODELS: dict[type, Callable[[Medium, Any, Real], Complex]] = {
    Straight: straight_scattering,
    Launch: launch_scattering,
    Jog: track_scattering,
    Meander: meander_scattering,
    Detour: track_scattering,
    Branchline: branchline_scattering,
    Divider: divider_scattering,
    Load: load_scattering,
    StubLoad: load_scattering,
}


def scatter(medium: Medium, components: Sequence[Component], frequencies: Real) -> list[Complex]:
    """Each component's S-parameters, shaped (frequency, out, in)."""
    numbers: dict[Component, int] = {}
    which = [numbers.setdefault(item, len(numbers)) for item in components]
    kinds: dict[type, dict[int, Component]] = {}
    for number, item in enumerate(numbers):
        kinds.setdefault(type(item), {})[number] = item
    results: dict[int, Complex] = {}
    for kind, alike in kinds.items():
        results.update(
            zip(alike, _MODELS[kind](medium, [*alike.values()], frequencies), strict=True)
        )
    return [results[number] for number in which]


def blocks(medium: Medium, pieces: Sequence[Piece], frequencies: Real) -> list[Block]:
    parameters = scatter(medium, [piece.component for piece in pieces], frequencies)
    return [Block(piece.nodes, s) for piece, s in zip(pieces, parameters, strict=True)]


def feed_network(
    plan: Plan, frequencies: Real, tiles: Mapping[Any, Block] | None = None
) -> skrf.Network:
    """The cascade of the plan, tile by tile.

    `tiles` stand in for the closed form: each of a tile, or by its name of a piece outside them.
    """
    groups: dict[object, list[Block]] = {}
    for piece, block in zip(
        plan.pieces, blocks(plan.medium, plan.pieces, frequencies), strict=True
    ):
        groups.setdefault(piece.tile or piece.name, []).append(block)
    groups |= {key: [block] for key, block in (tiles or {}).items()}
    return cascade([join(group) for group in groups.values()], plan.ports, frequencies)


def sweep(frequency: float, ports: int) -> Real:
    """±20 % about the design frequency, which is the middle point; coarser for many ports."""
    each_side = 40 if ports <= 24 else 20 if ports <= 48 else 8
    return frequency + np.round(0.2 * frequency * np.linspace(-1, 1, 2 * each_side + 1), 3)


def response_of(plan: Plan, frequencies: Real) -> Complex:
    """The S-parameters of `feed_network`, by one sparse solve: for the many plans of a search."""
    parts = scatter(plan.medium, [piece.component for piece in plan.pieces], frequencies)
    return Wiring([piece.nodes for piece in plan.pieces], plan.ports).solve(flattened(parts))[0]


def plan_accuracy(plan: Plan, phi: Complex, mixed: bool) -> Accuracy:
    """Of the closed form, at the design frequency."""
    return accuracy(response_of(plan, at_design(plan.medium))[0], phi, mixed)
