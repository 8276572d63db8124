"""A greedy randomized construction that learns its own greedy function.

Each key has a mean, and a solution is drawn as the means plus noise. The means move towards the better draws
while the noise dies down, as in an evolution strategy. This suits a decoder that takes items by priority:
a walk learns about one or two items from a call, and here every call says a little about every item.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from rkgrasp_core.compiled.cache import kernel
from rkgrasp_core.compiled.keys import LARGEST_KEY
from rkgrasp_core.compiled.search import Search, evaluate
from rkgrasp_core.result import Keys
from rkgrasp_core.search.hinted import hinted_keys
from rkgrasp_core.search.learning.learner import MOST_KEYS, Learner

FIRST_NOISE, LAST_NOISE = 1.0, 0.05
"""The farthest that a draw strays from its mean. The means lie between 0 and 1."""
DRAWS = 1.0
"""In one step, for each unit of the effort's square root."""
STRIDE = 3.0
"""The means go this many times as far as to the better draws' center, which many draws make reliable."""
WINDOWS = 4096
"""A step's noise is cut from one row of random numbers, at so many places. Fresh ones would be too slow."""


class Merits(Learner):
    name = "merits"
    heats = ((1 / 8, 0.3), (1.0, 0.04))

    def _learn(self, effort: int, progress: Iterator[float]) -> tuple[Keys, float]:
        worker, random = self.worker, self.worker.new_generator()
        pairs = max(4, min(int(DRAWS * math.sqrt(effort)), MOST_KEYS // worker.n_keys) // 2)
        weights = np.log((pairs + 0.5) / np.arange(1, pairs + 1))  # of the better half, best first
        weights /= weights.sum()
        # They start near 1/2, or where the hints say.
        means = sum((hinted_keys(worker) for _ in range(16)), np.zeros(worker.n_keys)) / 16
        draws, costs = np.empty((2 * pairs, worker.n_keys)), np.empty(2 * pairs)
        best, best_cost = means, math.inf
        for done in progress:
            noise = FIRST_NOISE * (LAST_NOISE / FIRST_NOISE) ** done
            shrink = LARGEST_KEY / (1 + 2 * noise)  # into the range of keys
            center = (means + noise) * shrink
            _draw_pairs(center, noise * shrink, random, draws)
            evaluate_all(worker.search, draws, costs)
            ranking = np.lexsort((random.random(len(costs)), costs))
            if not done:
                self._note_first_costs(costs)
            if costs[ranking[0]] <= best_cost:
                best, best_cost = draws[ranking[0]].copy(), float(costs[ranking[0]])
            better = np.einsum("d,dk->k", weights, draws[ranking[:pairs]])  # `@` would start threads
            means = (means + STRIDE * (better - center) / shrink).clip(0, 1)
        return best, best_cost


def _draw_pairs(center: Keys, reach: float, random: np.random.Generator, draws: np.ndarray) -> None:
    """Each draw has a mirror image, so that the two cancel if neither is the better."""
    pairs, row = len(draws) // 2, random.triangular(-1, 0, 1, len(center) + WINDOWS) * (0.999 * reach)
    steps = sliding_window_view(row, len(center))[random.integers(WINDOWS, size=pairs)]
    np.add(center, steps, out=draws[:pairs])
    np.subtract(center, steps, out=draws[pairs:])


@kernel(allocates=False)
def evaluate_all(search: Search, draws: np.ndarray, costs: np.ndarray) -> None:
    for draw in range(len(costs)):
        costs[draw] = evaluate(search, draws[draw])
