"""A greedy randomized construction that learns its own greedy function.

Each key has a mean, and a solution is drawn as the means plus noise. The means move towards the better draws
while the noise dies down, as in an evolution strategy. This suits a decoder that takes items by priority:
a walk learns about one or two items from a call, and here every call says a little about every item.
Each such descent ends in a place of its own, so a long lesson makes several, and breeds from their results.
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
from rkgrasp_core.search.learning.breeding import evolve
from rkgrasp_core.search.learning.learner import MOST_KEYS, Learner

FIRST_NOISE, LAST_NOISE = 1.0, 0.03
"""The farthest that a draw strays from its mean. The means lie between 0 and 1."""
DRAWS = 1.0
"""In one step, for each unit of the effort's square root."""
STRIDE = 3.0
"""The means go this many times as far as to the better draws' center, which many draws make reliable."""
SEVERAL_FROM = 1000
"""Evaluations per key, from which there are several descents. A slower one often ends no better."""
FIRST_DESCENT, GROWTH = 200, 1.5
"""In evaluations per key. A descent that beats all before it makes the next ones longer."""
BREEDING_SHARE = 0.4
"""Of the effort, in which their results are recombined. Each has other parts right."""
COPIES = 6
"""Of each result in the population."""
WINDOWS = 4096
"""A step's noise is cut from one row of random numbers, at so many places. Fresh ones would be too slow."""


class Merits(Learner):
    name = "merits"
    heats = ((1 / 8, 0.3), (1.0, 0.04))
    share = 0.92
    needs_no_walk = True

    def _learn(self, effort: int, share: float) -> tuple[Keys, float]:
        n_keys = self.worker.n_keys
        if 0 < effort < SEVERAL_FROM * n_keys:  # a rehearsal has no effort, and must compile the breeding too
            return self._descend(effort, share)
        founders, costs = zip(*self._descents(effort, share), strict=True)
        copies = max(1, min(COPIES, MOST_KEYS // n_keys // len(costs)))
        members, progress = np.repeat(founders, copies, axis=0), self._progress(BREEDING_SHARE * share)
        return evolve(self.worker, members, np.repeat(costs, copies), int(BREEDING_SHARE * effort), progress)

    def _descents(self, effort: int, share: float) -> Iterator[tuple[Keys, float]]:
        """`part` and `left` are shares of the lesson."""
        part, left = FIRST_DESCENT * self.worker.n_keys / max(effort, 1), 1 - BREEDING_SHARE
        best_cost = math.inf
        while left:
            part = left if left < GROWTH * part or self.worker.stopped else part
            keys, cost = self._descend(int(part * effort), part * share)
            yield keys, cost
            left -= part
            if cost < best_cost:
                part, best_cost = GROWTH * part, cost

    def _descend(self, effort: int, share: float) -> tuple[Keys, float]:
        worker, random = self.worker, self.worker.new_generator()
        pairs = max(4, min(int(DRAWS * math.sqrt(effort)), MOST_KEYS // worker.n_keys) // 2)
        weights = np.log((pairs + 0.5) / np.arange(1, pairs + 1))  # of the better half, best first
        weights /= weights.sum()
        # They start near 1/2, or where the hints say.
        means = sum((hinted_keys(worker) for _ in range(16)), np.zeros(worker.n_keys)) / 16
        draws, costs = np.empty((2 * pairs, worker.n_keys)), np.empty(2 * pairs)
        best, best_cost = means, math.inf
        for done in self._progress(share):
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
