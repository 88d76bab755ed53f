"""What every way of choosing Φ returns: the array, Φ, the steering weights and their figures."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from threadpoolctl import threadpool_limits

from chequer.arrays import Complex, Real
from chequer.progress import Progress, silent
from chequer.synth.array import AntennaArray
from chequer.synth.goal import Goal
from chequer.synth.grid import sample
from chequer.synth.metrics import PER_LOBE, BeamMetrics, hard_null_db, measure, ripple_db
from chequer.synth.weights import conjugate_weights, optimised_weights

WeightRule = Callable[[AntennaArray, Goal, Complex, Real], Complex]
"""From the array, the goal, Φ and K directions to K × M port weights, of any scale."""


@dataclass(frozen=True, eq=False)
class Beams:
    directions: Real
    weights: Complex
    """One row for each direction. The beam is `weights[k] @ y`, with no conjugation."""
    metrics: BeamMetrics


@dataclass(frozen=True, eq=False)
class SteeredArray:
    array: AntennaArray
    goal: Goal
    phi: Complex
    response: Complex
    """From the elements to the ports that the weights refer to: Φ, or that of a board."""
    optimised: bool
    """Whether the weights were optimised apart from Φ."""
    table: Beams
    sweep: Beams
    """The beams from which the worst figures are taken: the table's, and all between if known."""
    ripple_db: float
    hard_null_db: Real
    rule: WeightRule | None = None
    """The method's own way to the weights, if they are neither conjugate nor optimised."""
    table_only: bool = False
    """Whether there are no beams between those of the table."""
    coded: bool = False
    """Whether the weights are settings of hardware, which cannot make up for a board's errors."""

    def through(
        self,
        response: Complex | None,
        progress: Progress = silent,
        array: AntennaArray | None = None,
    ) -> "SteeredArray":
        """The same design behind a network whose response is close to an invertible mix of Φ."""
        return steer(
            array or self.array,
            self.goal,
            self.phi,
            self.table.directions,
            response=response,
            optimised=self.optimised,
            rule=self.rule,
            table_only=self.table_only,
            coded=self.coded,
            progress=progress,
        )


def steer(
    array: AntennaArray,
    goal: Goal,
    phi: Complex,
    directions: Real,
    *,
    response: Complex | None = None,
    optimised: bool = False,
    rule: WeightRule | None = None,
    table_only: bool = False,
    coded: bool = False,
    progress: Progress = silent,
) -> SteeredArray:
    """Choose the weights for `directions`, and measure the beams that they form."""
    with threadpool_limits(1):
        ports = phi if response is None else response
        # The mix that takes the real ports as near as it can to those of Φ.
        unmix = np.eye(len(phi)) if response is None else phi @ np.linalg.pinv(response)

        def beams(at: Real) -> Beams:
            if rule is not None:
                weights = rule(array, goal, phi, at)
                weights = weights if coded else weights @ unmix
                signals = (ports @ array.response(goal.radians(at))).T
                weights = weights / (weights * signals).sum(axis=1, keepdims=True)
            elif optimised:
                weights = optimised_weights(array, goal, unmix @ ports, at, progress) @ unmix
            else:
                weights = conjugate_weights(array, goal, unmix @ ports, at) @ unmix
            return Beams(at, weights, measure(array, goal, at, weights @ ports))

        table = beams(directions)
        between = np.union1d(directions, sample(array, goal, PER_LOBE, most_pairs=2e7)[0])
        return SteeredArray(
            array=array,
            goal=goal,
            phi=phi,
            response=ports,
            optimised=optimised,
            table=table,
            sweep=table if optimised or table_only else beams(between),
            ripple_db=ripple_db(array, goal, unmix @ ports),
            hard_null_db=hard_null_db(array, goal, ports),
            rule=rule,
            table_only=table_only,
            coded=coded,
        )
