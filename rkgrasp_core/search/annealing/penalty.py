"""The weight of a violation against the objective.

Good solutions lie at the edge of the feasible region, and the short way between two of them leads outside it.
So the weight rises slowly while the walk is infeasible, and falls faster while it is feasible.
"""

import numpy as np

from rkgrasp_core.compiled.cache import inlined

PACE = 30
"""In a cooling that is never feasible, the weight's logarithm rises by this much."""
FALL = 20
"""How many times faster it falls. The walk is then feasible for one step in 1 + FALL."""
PATIENCE = 50
"""Proposals per key without a pull, after which the walk counts as frozen."""
LEAST_WEIGHT = 0.1
"""In temperatures per typical change of violation. A lower weight has no effect, and takes long to rise."""


def typical_changes(changes: np.ndarray) -> tuple[float, float]:
    """From some moves' changes in objective and in violation: the median size of each, or 0."""
    sizes = [np.abs(column[np.isfinite(column) & (column != 0)]) for column in changes.T]
    # np.median adds the middle two, which overflows on a violation of 1e308.
    objective, violation = (float(np.quantile(each, 0.5)) if len(each) else 0.0 for each in sizes)
    return objective, violation


def first_weight(objective: float, violation: float) -> float:
    """From the typical changes in objective and in violation: a weight that makes them alike, or 0."""
    return (objective or violation) / violation if violation else 0.0


@inlined
def adapt_weight(state: np.record, steps: int, infeasible: int) -> None:
    """Take in some steps of the walk, of which `infeasible` started outside the feasible region.

    A higher weight helps only while the objective pulls against the constraints. If the walk has long seen
    no such pull, it is frozen in a local minimum of the violation, and a lower weight thaws it.
    """
    rising = infeasible if state.proposals - state.last_pull < state.patience else -infeasible
    step = state.pace * (rising - state.fall * (steps - infeasible))
    weight = min(max(state.weight * max(1 + step, 0.5), 1e-150), 1e150)
    state.imposed += (weight - state.weight) * state.violation
    state.weight = weight
