"""The parts of a graph in layers, each as near to the elements as its inputs allow."""

from collections.abc import Iterable
from dataclasses import dataclass

from chequer.layout.components.branchline import Branchline
from chequer.layout.components.divider import Divider
from chequer.layout.placement.graph import Graph, Junction
from chequer.layout.template import Template

End = tuple[int, int | None]
"""A slot of an item, counted from its left, and the wire there. None stands for a load."""


@dataclass(frozen=True)
class Item:
    """A part, a `port`, or a wire that passes, with the ends `above` and `below` it.

    Its ends stand in slots across the board: one for a port or a wire, two for a branchline, and
    three for a divider, whose common port has the middle one.
    """

    above: tuple[End, ...]
    below: tuple[End, ...]
    junction: Junction | None = None
    part: Branchline | Divider | None = None
    port: str | None = None

    @property
    def slots(self) -> int:
        return 1 if self.part is None else 2 if isinstance(self.part, Branchline) else 3

    @property
    def turned(self) -> bool:
        """Whether it is a divider with its common port towards the subarrays."""
        return len(self.above) > len(self.below) > 0


Layer = tuple[Item, ...]


def layers_of(graph: Graph, template: Template, *, dividers: bool) -> list[Layer]:
    """From the elements' ports to the subarrays'. Each layer runs from left to right."""
    layers = [tuple(Item((), ((0, w),), port=f"x{k}") for k, w in enumerate(graph.elements, 1))]
    entering = {w: j for j in graph.junctions for w in j.inputs if w is not None}
    while entering.keys() & set(wires := wires_below(layers[-1])):
        items, arrived = list[Item](), {*wires, None}
        for wire in wires:
            junction = entering.get(wire)
            if junction is None or not set(junction.inputs) <= arrived:
                items += passing([wire])
            elif not items or items[-1].junction is not junction:
                items.append(
                    (dividers and _divider(junction, template)) or _coupler(junction, template)
                )
        layers.append(tuple(items))
    return [*layers, tuple(Item(((0, w),), (), port=graph.wires[w].name) for w in wires)]


def divider_ratios(graph: Graph) -> list[float]:
    """Of the couplers that `layers_of` would try to draw as dividers, the mildest first."""
    return sorted(abs(each.ratio_db) for each in graph.junctions if _has_one_load(each))


def wires_below(layer: Layer) -> list[int]:
    return [wire for item in layer for _, wire in item.below if wire is not None]


def passing(wires: Iterable[int]) -> Layer:
    return tuple(Item(((0, wire),), ((0, wire),)) for wire in wires)


def _coupler(junction: Junction, template: Template) -> Item:
    above, below = tuple(enumerate(junction.inputs)), tuple(enumerate(junction.outputs))
    return Item(above, below, junction, template.coupler(junction.ratio_db))


def _has_one_load(junction: Junction) -> bool:
    return (*junction.inputs, *junction.outputs).count(None) == 1


def _divider(junction: Junction, template: Template) -> Item | None:
    """For a coupler with one port terminated, if a divider of its ratio can be drawn."""
    if not _has_one_load(junction):
        return None
    turned = None in junction.outputs
    single, pair = (junction.outputs, junction.inputs)[:: 1 if turned else -1]
    side = single.index(None) ^ 1
    # The through path stays on the common port's side, and half a turn swaps the sides.
    part = template.divider(junction.ratio_db * (-1) ** (side + turned))
    common, legs = ((1, single[side]),), ((0, pair[0]), (2, pair[1]))
    above, below = (legs, common) if turned else (common, legs)
    return Item(above, below, junction, part) if part else None
