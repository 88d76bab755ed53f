"""From an array specification to Φ, by the method that it names."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from threadpoolctl import threadpool_limits

from chequer.arrays import Complex
from chequer.errors import InputError
from chequer.progress import Progress, silent
from chequer.spec.document import Spec, read_spec
from chequer.spec.load import validated
from chequer.spec.methods.codebook import GivenSection
from chequer.spec.settings import merged
from chequer.spec.unused import left_to_others, unused_in_synthesis
from chequer.synth.array import AntennaArray
from chequer.synth.elements import Element
from chequer.synthesis.direction_finding import check_ports
from chequer.synthesis.methods.job import Job
from chequer.synthesis.methods.outcome import Outcome
from chequer.synthesis.result import Synthesis
from chequer.synthesis.storage import About, read_saved

if TYPE_CHECKING:
    from chequer.folder.opening import BuiltFolder

__all__ = ["Synthesis", "synthesise"]


def synthesise(
    spec: Spec | Mapping[str, Any] | str | os.PathLike[str],
    *,
    seed: int | None = None,
    jobs: int | None = None,
    progress: Progress = silent,
) -> Synthesis:
    """Choose Φ for a spec: a TOML file, or the same keys as a mapping.

    `seed` and `jobs` override the spec's. A goal that cannot be met raises `InputError` before any
    work starts; one that turns out to be missed is listed in the result's `missed_goals`.

    >>> array = {"elements": 8, "spacing": 0.5}
    >>> taper = {"method": "chebyshev", "taper_sll_db": -30, "subarrays": 1}
    >>> result = chequer.synthesise({"array": array, "synthesis": taper})
    >>> result.phi.shape, round(result.figures["sll_db"])
    ((1, 8), -30)
    """
    checked, source = checked_spec(spec, seed, jobs)
    left = () if isinstance(spec, Spec) else left_to_others(checked, "synth")  # else a build's
    try:
        return synthesised(checked, progress=progress, read=left)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def checked_spec(
    spec: Spec | Mapping[str, Any] | str | os.PathLike[str], seed: int | None, jobs: int | None
) -> tuple[Spec, str]:
    """A spec that has something to synthesise, and what to call it in a message."""
    source = "spec"
    if isinstance(spec, Mapping):
        spec = validated(spec, Spec, source)
    elif not isinstance(spec, Spec):
        source, spec = os.fspath(spec), read_spec(os.fspath(spec))
    run = merged(None, {"seed": seed, "jobs": jobs})
    spec = spec.model_copy(update=run.model_dump(exclude_unset=True))
    if spec.array is None or spec.synthesis is None:
        raise InputError(
            f"{source} gives phi as a file, so there is nothing to synthesise. "
            "Use `chequer build`, or replace phi with [array] and [synthesis]."
        )
    return spec, source


def synthesised(
    spec: Spec,
    *,
    element: Element | None = None,
    start: Complex | None = None,
    progress: Progress = silent,
    read: Sequence[str] = (),
) -> Synthesis:
    """Run the spec's method, with embedded patterns `element` in place of the spec's if given.

    A method that can refines `start`, an earlier Φ, which a spec with `phi` takes as it is.
    `read` says how the spec was read.
    """
    section = spec.synthesis or GivenSection.model_construct(
        method="given", matrix=spec.phi or Path()
    )
    fed = spec.model_copy(update={"array": spec.fed_array, "synthesis": section})
    job = Job(fed, progress, element, start, list(unused_in_synthesis(spec)), list(read))
    solve = import_module(f"chequer.synthesis.methods.{job.section.solver}").solve
    with threadpool_limits(1):
        outcome: Outcome = solve(job.section, job)
    if element is not None and outcome.design.array.element is not element:
        array = AntennaArray(outcome.design.array.positions, element)
        outcome = replace(outcome, design=outcome.design.through(None, progress, array))
    finding = job.section.direction_finding
    if finding is not None:
        check_ports(outcome.design.phi)
    about = About(
        name=spec.name, method=job.section.method, seed=spec.seed, direction_finding=finding
    )
    notes, read = (tuple(dict.fromkeys(lines)) for lines in (job.notes, job.read))
    return Synthesis(about, outcome, outcome.design, notes, read=read)


def read_synthesis(built: "BuiltFolder") -> Synthesis | None:
    """The synthesis of a build, on the ports of Φ; None if its Φ was not synthesised."""
    if (saved := read_saved(built)) is None:
        return None
    about, outcome = saved
    return Synthesis(about, outcome, outcome.design, ())
