"""The networks that may give the best board, as far as the user's options allow them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

from chequer.errors import GoalError
from chequer.layout.template import WIDE_RATIO_DB
from chequer.network.designer.design import design
from chequer.network.designer.target import is_large
from chequer.network.designer.tree import tree
from chequer.network.limits import Limits
from chequer.network.topology import Network
from chequer.progress import Progress, silent
from chequer.speed.forks import shared_out
from chequer.stages.requirements import Requirements

_SMALL = 24  # entries of a Φ for which several designs take less time than writing the files
_LARGE = 100  # entries from which one design takes longer than all the rest of a build
_MOST_SPLIT_DB = 7.0
_TASK = "Designing networks"

_Way = tuple[str, Limits, int, int]
"""A lattice's name, limits, slack and seed."""


@dataclass(frozen=True, eq=False)
class Candidate:
    """`name` says in words how the network was found, within the `limits`."""

    name: str
    network: Network
    limits: Limits
    is_tree: bool = False


def first_candidates(needs: Requirements, progress: Progress) -> list[Candidate]:
    """Raises `GoalError`, or `InputError` for a laminate without couplers, if there is none."""
    if (given := needs.request.network) is not None:
        return [Candidate("given network", given, needs.limits)]
    found = list(_trees(needs))
    if found and (needs.template.couplers is None or needs.phi.shape[1] > 2):
        return found
    needs.template.check_ratios(needs.limits.ratio_db)
    variants, tried = list(_variants(needs)), list[Candidate | GoalError]()
    # For a small Φ the seeds of each variant depend on whether those before it found anything.
    for batch in [[each] for each in variants] if needs.phi.size <= _SMALL else [variants]:
        seeds = range(_seeds(needs, first=not found))
        lattices = _lattices([(*each, 0, k) for each in batch for k in seeds], needs, progress)
        tried += lattices
        found += [each for each in lattices if isinstance(each, Candidate)]
    if not found:
        raise next(each for each in tried if isinstance(each, GoalError))
    return found


def further_candidates(needs: Requirements, progress: Progress) -> Iterator[list[Candidate]]:
    """For when real lines spoil those: other orders of the ports, then more and more couplers."""
    if needs.request.network is not None or needs.template.couplers is None:
        return
    variants = list(_variants(needs))
    others = [[(*variant, 0, seed) for variant in variants] for seed in range(2, 6)]
    roomier = [[("lattice with spare couplers", needs.limits, slack, 0)] for slack in (1, 2, 3)]
    for batch in others * (needs.phi.size <= _SMALL) + roomier:
        yield [each for each in _lattices(batch, needs, progress) if isinstance(each, Candidate)]


def jobs_for(needs: Requirements) -> int | None:
    """For candidates side by side. Those of a small Φ are too quick to share out."""
    return needs.request.settings.jobs if needs.phi.size > _SMALL else 1


def _seeds(needs: Requirements, *, first: bool) -> int:
    """Each orders the ports in its own way. More are worth it where tuning takes far longer."""
    if needs.phi.size <= _SMALL:
        return 8 if needs.has_patches and not needs.roomy else 1 + first
    more = 8 if is_large(needs.phi) else 3  # the compiled solver makes them cheaper
    return more if needs.phi.size < _LARGE and not needs.roomy else 1


def _lattices(
    ways: Sequence[_Way], needs: Requirements, progress: Progress
) -> list[Candidate | GoalError]:
    if len(ways) == 1:
        return [_lattice(ways[0], needs, progress)]
    tasks = [partial(_lattice, way, needs, silent) for way in ways]
    return shared_out(tasks, jobs_for(needs), lambda done: progress(_TASK, done, len(ways)))


def _lattice(way: _Way, needs: Requirements, progress: Progress) -> Candidate | GoalError:
    (name, limits, slack, seed), settings = way, needs.request.settings
    try:
        network = design(
            needs.phi,
            limits,
            slack=slack,
            seed=settings.seed + seed,
            jobs=settings.jobs,
            progress=progress,
        )
    except GoalError as error:
        return error
    return Candidate(name, network, limits)


def _variants(needs: Requirements) -> Iterator[tuple[str, Limits]]:
    stated, limits = needs.request.settings.network, needs.limits
    yield "lattice", limits
    wide = needs.template.ratios_within(WIDE_RATIO_DB)
    if stated.ratio_db is None and wide != limits.ratio_db and needs.phi.size < _LARGE:
        yield "lattice with wider ratios", replace(limits, ratio_db=wide)
    if stated.crossovers is None and 4 < needs.phi.size <= _SMALL:
        yield "lattice with crossovers", replace(limits, crossovers=True)


def _trees(needs: Requirements) -> Iterator[Candidate]:
    """Of dividers alone, and also with branchlines for the ratios that they lack."""
    stated, template, limits = needs.request.settings.network, needs.template, needs.limits
    found: list[tuple[Network, Limits]] = []
    most = _MOST_SPLIT_DB
    while network := tree(
        needs.phi, own := replace(limits, ratio_db=stated.ratio_db or (-most, most))
    ):
        splits = sorted({abs(t.ratio_db) for t in network.tiles if t.ratio_db is not None})
        lacking = next((split for split in splits if template.divider(split) is None), None)
        if lacking is None or stated.ratio_db is not None:
            found.append((network, own))
            break
        if (most := lacking - 0.25) < 0:
            break
    if stated.ratio_db is None and template.couplers and (most < _MOST_SPLIT_DB or not found):
        own = replace(limits, ratio_db=template.ratios_within(WIDE_RATIO_DB))
        found += [(network, own)] if (network := tree(needs.phi, own)) else []
    for network, own in found:
        moves = any(tile.kind == "crossover" for tile in network.tiles)
        if not (moves and stated.crossovers is False):
            yield Candidate("tree", network, replace(own, crossovers=moves), is_tree=True)
