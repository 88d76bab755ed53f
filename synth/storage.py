"""A design as plain arrays, so that it can be steered again without its spec or its files."""

import json
from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
from pydantic import TypeAdapter

from chequer.arrays import Complex, Real
from chequer.synth.array import AntennaArray
from chequer.synth.elements import Cosine, Cut, Element, Isotropic, Tabulated
from chequer.synth.goal import Goal
from chequer.synth.steered import SteeredArray, steer


def design_arrays(design: SteeredArray, array: AntennaArray) -> dict[str, Any]:
    """A design on Φ itself, with `array` in place of its own."""
    arrays = {
        "positions": array.positions,
        "coupling": array.coupling,
        **_element_arrays(array.element),
        "goal": json.dumps(TypeAdapter(Goal).dump_python(design.goal, warnings=False)),
        "phi": design.phi,
        "directions": design.table.directions,
        "weights": design.table.weights if design.rule else None,
        "optimised": design.optimised,
        "coded": design.coded,
    }
    return {key: value for key, value in arrays.items() if value is not None}


def restored_design(arrays: Mapping[str, Any]) -> SteeredArray:
    """A method's own weights are known at the table's directions only."""
    rule = partial(_tabled, arrays["weights"]) if "weights" in arrays else None
    return steer(
        AntennaArray(arrays["positions"], _element(arrays), arrays.get("coupling")),
        TypeAdapter(Goal).validate_python(json.loads(str(arrays["goal"]))),
        arrays["phi"],
        arrays["directions"],
        optimised=bool(arrays["optimised"]),
        rule=rule,
        table_only=rule is not None,
        coded=bool(arrays["coded"]),
    )


def _tabled(weights: Complex, array: AntennaArray, goal: Goal, phi: Complex, at: Real) -> Complex:
    return weights


def _element_arrays(element: Element) -> dict[str, Any]:
    if isinstance(element, Isotropic):
        return {}
    if isinstance(element, Cosine):
        return {"exponents": element.exponents, "facings": element.facings}
    assert isinstance(element, Tabulated)
    return {
        "facings": element.facings,
        "overlap": element.sphere_overlap,
        "cut_ends": np.cumsum([len(cut.angles) for cut in element.cuts]),
        "cut_angles": np.concatenate([cut.angles for cut in element.cuts]),
        "cut_fields": np.concatenate([cut.field for cut in element.cuts]),
    }


def _element(arrays: Mapping[str, Any]) -> Element:
    if "exponents" in arrays:
        return Cosine(arrays["exponents"], arrays["facings"])
    if "cut_ends" not in arrays:
        return Isotropic()
    parts = (np.split(arrays[key], arrays["cut_ends"][:-1]) for key in ("cut_angles", "cut_fields"))
    return Tabulated(tuple(map(Cut, *parts)), arrays["facings"], arrays.get("overlap"))
