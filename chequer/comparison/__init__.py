"""The methods side by side, for one aperture, steering range and number of controls."""

import os
from collections.abc import Mapping, Sequence
from typing import Any

from joblib import Parallel, delayed

from chequer.comparison.entry import entry
from chequer.comparison.result import Comparison
from chequer.comparison.terms import Terms
from chequer.errors import InputError
from chequer.progress import Progress, silent
from chequer.spec.compare import CompareSection
from chequer.spec.load import validated
from chequer.spec.settings import stated_options
from chequer.spec.unused import left_to_others, unused_in_synthesis
from chequer.stages.request import Request, read_request
from chequer.synthesis import checked_spec

__all__ = ["Comparison", "compare"]

MOST_ENTRIES = 256
"""Of a Φ whose boards are designed unasked. Beyond it each takes minutes."""


def compare(
    spec: Mapping[str, Any] | str | os.PathLike[str],
    *,
    methods: Sequence[str] | str | None = None,
    boards: bool | None = None,
    snr_db: float | None = None,
    frequency: float | str | None = None,
    seed: int | None = None,
    jobs: int | None = None,
    progress: Progress = silent,
) -> Comparison:
    """Run every method that applies to a spec's array, steering range and `subarrays`.

    The spec is a TOML file or its keys as a mapping, and the keywords override it. Tiles, loss and
    area need a `frequency`.

    >>> spec = {
    ...     "array": {"elements": 8, "spacing": 0.5},
    ...     "synthesis": {"subarrays": 2, "steering_deg": [-5, 5], "sidelobe_start_u": 0.35},
    ... }
    >>> figures = chequer.compare(spec, methods=["sll", "contiguous"]).figures
    >>> figures["sll"]["sll_db"] < figures["contiguous"]["sll_db"]
    True
    """
    checked, source = checked_spec(spec, seed, jobs)
    given = {"methods": methods, "boards": boards, "snr_db": snr_db}
    keys = dict(checked.compare) | stated_options(given)
    section = validated(keys, CompareSection, "options")
    request = None
    if (frequency or checked.frequency) is not None:
        request = read_request(spec, {"frequency": frequency, "seed": seed})
        checked = checked.model_copy(update={"frequency": request.medium.frequency})
    try:
        terms = Terms.of(checked, section.snr_db)
        request, notes = _for_boards(request, section, terms)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None

    entries = []
    progress("Comparing methods", 0, len(section.methods))
    calls = (delayed(entry)(name, terms, request) for name in section.methods)
    for found in Parallel(checked.jobs or -1, return_as="generator")(calls):
        entries.append(found)
        progress("Comparing methods", len(entries), len(section.methods))
    if all(found.figures is None for found in entries):
        reasons = "".join(f"\n  {found.method}: {found.note}" for found in entries)
        raise InputError(f"{source}: none of these methods applies.{reasons}")
    left = [f"The comparison read {line}." for line in left_to_others(checked, "compare")]
    return Comparison(terms, tuple(entries), (*notes, *unused_in_synthesis(checked), *left))


def _for_boards(
    request: Request | None, section: CompareSection, terms: Terms
) -> tuple[Request | None, tuple[str, ...]]:
    """The request if boards are to be designed, and why not if the user has not said so."""
    advice = 'Add frequency = "3 GHz" at the top of the spec, or --frequency 3GHz.'
    if section.boards is False:
        return None, ()
    if request is None and section.boards:
        raise InputError(f"Boards need a frequency. {advice}")
    if request is None:
        return None, (f"Tiles, loss and area are left out, as there is no frequency. {advice}",)
    if not section.boards and terms.controls * terms.elements > MOST_ENTRIES:
        return None, (
            "Tiles, loss and area are left out, as boards of this size take minutes each. Ask for "
            "them with --boards, or boards = true in [compare].",
        )
    return request, ()
