"""The search cannot see which kind of problem it has. So the learners race against the walk, once."""

import math
from collections.abc import Callable
from typing import NamedTuple

from rkgrasp_core.compiled.walk import segments_to_walk
from rkgrasp_core.result import Keys
from rkgrasp_core.search.learning.learner import ORDERS, Learner
from rkgrasp_core.search.learning.merits import Merits
from rkgrasp_core.search.learning.population import Population
from rkgrasp_core.search.learning.shortlist import Shortlist
from rkgrasp_core.search.worker import SearchWorker


class Rival(NamedTuple):
    """A walk: the cost that it reached, and the evaluations and the share of the budget that it took."""

    cost: float
    effort: int
    share: float
    walk_from: Callable[[Keys, float], float]
    """Walks as long again from other keys. It improves them in place, and returns their cost."""


def entrants(worker: SearchWorker) -> list[Learner]:
    """They need an order to learn. And none keeps up with a walk that prices only its changes."""
    tracker = worker.tracker
    has_order = any(segment.kind in ORDERS for segment in segments_to_walk(worker.decoding))
    if not has_order or (tracker and tracker.incremental):
        return []
    repairs = tracker and tracker.repairs
    learners: list[Learner] = [Population(worker)] if repairs else [Shortlist(worker), Merits(worker)]
    for learner in learners:
        learner.construct(0, 0)  # the search has not started, so this only compiles
    return learners


def winner(worker: SearchWorker, learners: list[Learner], rival: Rival) -> Learner | None:
    """One that keeps up with the walk.

    A short race cannot tell which of several would go farthest. So the workers take them in turn, best first.
    """
    costs = {each: _race(each, rival) for each in learners if each.applies()}
    ranking = sorted((each for each in costs if costs[each] < math.inf), key=costs.__getitem__)
    return ranking[worker.index % len(ranking)] if ranking else None


def _race(learner: Learner, rival: Rival) -> float:
    """The cost that it reaches, or infinity if it has lost.

    Every second worker is lenient, so that both strategies get their chance in a close race.
    """
    worker = learner.worker
    for part, lag in learner.heats:
        keys, cost = learner.construct(int(part * rival.effort), part * rival.share)
        worker.pool.add(cost, keys)
        distance = max(learner.typical_cost - rival.cost, 0)
        if cost > rival.cost + lag * distance:
            return math.inf
    is_lenient = worker.index % 2 == 1 or learner.wins_close_races
    # A penalty makes the distance so long that any lag looks small.
    if not (cost < rival.cost or (is_lenient and distance <= abs(rival.cost))):
        return math.inf
    if learner.needs_no_walk:  # a walk that is a little behind may only have had bad luck
        keys = keys.copy()
        walked_cost = rival.walk_from(keys, cost)
        worker.pool.add(walked_cost, keys)
        if cost - walked_cost > lag * (learner.typical_cost - cost):
            return math.inf
    return cost
