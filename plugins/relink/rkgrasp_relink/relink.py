"""Path relinking: two good solutions are often good in different places."""

import numpy as np

from rkgrasp_core import Improve, Keys, Worker
from rkgrasp_core.compiled import Search, below, evaluate, kernel, random_order, stopped
from rkgrasp_relink import RelinkOptions


def build(worker: Worker, options: RelinkOptions) -> Improve:
    def improve(keys: Keys, cost: float) -> float:
        guides = [guide for guide_cost, guide in worker.elite if guide_cost != cost] or [keys]
        guide = guides[below(worker.search, len(guides))]
        return relink(worker.search, keys, cost, guide, int(options.share * worker.effort))

    return improve


@kernel
def relink(search: Search, keys: Keys, cost: float, guide: Keys, budget: int) -> float:
    """Take over the guide's keys one by one, in passes. A step that makes the cost worse is undone."""
    end = search.evaluations + budget
    progress = True
    while progress:
        progress = False
        for key in random_order(search, len(keys)):
            if search.evaluations >= end or stopped(search):
                return cost
            own = keys[key]
            if own != guide[key]:
                keys[key] = guide[key]
                new_cost = evaluate(search, keys)
                if new_cost <= cost and new_cost < np.inf:
                    cost, progress = new_cost, True
                else:
                    keys[key] = own
    return cost
