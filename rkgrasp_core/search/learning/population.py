"""Construction by recombination alone, for a problem with a repair, which makes every child a good solution.

Where a small change to an order has large effects, as in a tight schedule, this finds better solutions than
one walk does.
"""

import math

import numpy as np

from rkgrasp_core.result import Keys
from rkgrasp_core.search.hinted import hinted_keys
from rkgrasp_core.search.learning.breeding import evolve, judge
from rkgrasp_core.search.learning.learner import MOST_KEYS, Learner

SIZE = 0.4
"""Members at first, for each unit of the effort's square root."""


class Population(Learner):
    name = "recombination"
    heats = ((1 / 32, 0.25), (2 / 3, 0.08))
    wins_close_races = True

    def _learn(self, effort: int, share: float) -> tuple[Keys, float]:
        worker, progress = self.worker, self._progress(share)
        size = max(4, min(int(SIZE * math.sqrt(effort)), MOST_KEYS // worker.n_keys))
        members = np.array([hinted_keys(worker) for _ in range(size)])
        next(progress)
        costs = judge(worker, members)
        self._note_first_costs(costs)
        return evolve(worker, members, costs, effort, progress)
