"""From Φ and the limits to a network: the fewest rows, then the other aims in their order."""

import numpy as np
from threadpoolctl import threadpool_limits

from chequer.arrays import Complex
from chequer.network.designer.advice import check_termination_cap, failure
from chequer.network.designer.assembly import assembled
from chequer.network.designer.groups import independent_groups
from chequer.network.designer.mesh import Meshes, ratio_of
from chequer.network.designer.narrowing import least_loss, mildest_ratios, shortest_lines
from chequer.network.designer.phases import shortened
from chequer.network.designer.pruning import burden, pruned
from chequer.network.designer.search import Search
from chequer.network.designer.solver import solve
from chequer.network.designer.target import LOSSLESS_DB, Target
from chequer.network.limits import Limits
from chequer.network.topology import Network
from chequer.progress import Progress, silent

NARROWINGS = {
    "ratio": ("Narrowing the ratios", mildest_ratios),
    "phase": ("Shortening the lines", shortest_lines),
    "loss": ("Lowering the loss", least_loss),
}


def design(
    phi: Complex,
    limits: Limits,
    *,
    slack: int = 0,
    seed: int = 0,
    jobs: int | None = 1,
    progress: Progress = silent,
) -> Network:
    """A network with `weights @ S = phi` within `limits`, or a `GoalError` that says what to relax.

    `slack` leaves freedom for a later refit to absorb the losses of real lines: at 1 no coupler is
    removed that could be, and each step beyond adds a row.
    """
    check_termination_cap(phi, limits)
    parts = []
    with threadpool_limits(1):  # the sums of a threaded BLAS depend on the number of threads
        for group in independent_groups(phi, mix_ports=limits.mix_ports):
            mesh = None
            if group.ports:
                goal = Target.of(group.phi, limits)
                search = Search(goal, seed + 1000 * slack, slack > 0, jobs, progress)
                mesh = _best_mesh(search, slack)
            parts.append((group, mesh))
        return assembled(phi, limits, parts)


def _best_mesh(search: Search, slack: int) -> Meshes:
    goal, limits = search.goal, search.goal.limits
    attempt = search.fewest_rows()
    if attempt.found and slack > 1:
        longer = search.fewest_rows(at_least=attempt.rows + slack - 1)
        attempt = longer if longer.found else attempt
    if not attempt.found:
        raise failure(search, attempt)
    candidates = list(attempt.found)
    if limits.priority[0] != "rows":
        most = limits.max_rows or attempt.rows + max(2, attempt.rows // 4)
        most = min(most, 2 * attempt.rows + 2)
        counts = np.unique(np.linspace(attempt.rows, most, 4).round().astype(int))[1:]
        candidates += [found for rows in counts.tolist() for found in search.attempt(rows).found]
        built = search.construction()
        candidates += [built] if built and built.rows > attempt.rows else []
    refined = [_refined(search, found) for found in candidates]
    best = min(refined, key=lambda mesh: _merits(goal, mesh))
    polished = solve(goal, best, steps=300 if goal.large else 30, damping=1e-4, tolerance=1e-9)
    return polished.meshes if polished.miss[0] <= solve(goal, best, steps=0).miss[0] else best


def _refined(search: Search, found: Meshes) -> Meshes:
    goal = search.goal
    if goal.lossless and not search.roomy:
        lossless = solve(goal, found, steps=0).loss_db < LOSSLESS_DB
        found = found[lossless] if lossless.any() else found
    steps = goal.refining_steps
    for aim in goal.limits.priority:
        if aim == "couplers" and not search.roomy:
            rng = np.random.default_rng(search.seed)
            found = pruned(goal, found, rng, steps, search.progress)
        elif aim in NARROWINGS and not (aim == "loss" and search.roomy):
            task, narrowed = NARROWINGS[aim]
            search.progress(task, 0, 1)
            richest = found[[int(burden(found).argmax())]]  # more couplers have more to give
            found = narrowed(goal, richest, steps // 6)
            search.progress(task, 1, 1)
    return found


def _merits(goal: Target, mesh: Meshes) -> list[float]:
    """How well each aim is met, in order of priority, to the precision worth another's loss."""
    merits = {
        "rows": mesh.rows,
        "couplers": round(burden(mesh)[0]),
        "ratio": round(abs(ratio_of(mesh.angle[mesh.couplers()])).max(initial=0), 1),
        "phase": round(-np.degrees(shortened(mesh).phase.min()) / 5),
        "loss": round(solve(goal, mesh, steps=0).loss_db[0], 2),
    }
    return [merits[aim] for aim in goal.limits.priority]
