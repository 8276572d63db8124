"""A construction for a decoder that reads only the head of a long order, as a greedy cover does.

A walk cannot sort the rest, because the rest has no effect. Yet whenever a move leaves a gap, the decoder
fills it from there. So each item gets a score, by a regression of the cost on who was in the head. Heads are
drawn from a shortlist of the best scores, which shrinks as the scores grow certain.
"""

import math
from bisect import bisect_left

import numpy as np

from rkgrasp_core.compiled.cache import kernel
from rkgrasp_core.compiled.keys import copy_keys, keys_for_order
from rkgrasp_core.compiled.ranking import Indices
from rkgrasp_core.compiled.search import Search, below, evaluate
from rkgrasp_core.compiled.walk import segments_to_walk
from rkgrasp_core.result import Keys
from rkgrasp_core.search.learning.learner import MOST_KEYS, ORDERS, Learner
from rkgrasp_core.search.worker import SearchWorker

LONGEST_HEAD = 0.4
"""A share of the order. With a longer head, a walk reaches every item often enough."""
LAST_SHORTLIST = 0.3
"""A share of the first head. Good items fill a solution sooner than random ones."""
STEPS = 250
EVIDENCE = 0.1
"""What a draw counts for once it is past. It says less about a better shortlist than about its own."""


class Shortlist(Learner):
    name = "shortlist"
    heats = ((1.0, 0.04),)

    def __init__(self, worker: SearchWorker) -> None:
        super().__init__(worker)
        segments = segments_to_walk(worker.decoding)
        sizes = [each.size * (each.kind in ORDERS) for each in segments]
        longest = int(np.argmax(sizes))
        self._start, self._count = sum(each.size for each in segments[:longest]), sizes[longest]
        self._own, self._head = slice(self._start, self._start + self._count), 1

    def applies(self) -> bool:
        if self._count < 32:
            return False
        random = self.worker.new_generator()
        self._head = sorted(self._ranks_read(random.permutation(self._count)) for _ in range(5))[2]
        return 0 < self._head < LONGEST_HEAD * self._count

    def _ranks_read(self, order: Indices) -> int:
        """By bisection, the first rank from which the order can be reversed at no change in cost."""
        keys = self._other_keys()

        def cost_with_reversal_from(rank: int) -> float:
            keys[self._own] = keys_for_order(np.concatenate([order[:rank], order[rank:][::-1]]))
            return self.worker.evaluate(keys)

        cost = cost_with_reversal_from(self._count)
        return bisect_left(range(self._count), True, key=lambda rank: cost_with_reversal_from(rank) == cost)

    def _other_keys(self) -> Keys:
        return self.worker.elite[0][1].copy() if self.worker.elite else self.worker.random_keys()

    def _learn(self, effort: int, share: float) -> tuple[Keys, float]:
        count, head = self._count, self._head
        keys, order = self._other_keys(), self.worker.new_generator().permutation(count)
        draws = max(16, min(effort // STEPS, MOST_KEYS // 16 // head))
        heads, costs = np.empty((draws, head), np.int64), np.empty(draws)
        regression, best, best_cost = Regression(count, head), keys.copy(), math.inf
        for done in self._progress(share):
            listed = max(1, int(count * (LAST_SHORTLIST * head / count) ** (done * done)))
            keys[self._own] = keys_for_order(order)
            shortlist = self._start + order[:listed]
            best_cost = draw_heads(self.worker.search, keys, shortlist, heads, costs, best, best_cost)
            if not done:
                self._note_first_costs(costs)
            if listed < head:  # the items that follow it stay in place
                heads[:, listed:] = self._start + order[listed:head]
            regression.fit(heads - self._start, costs)
            order = order[np.argsort(regression.scores[order], kind="stable")]
        return best, best_cost


class Regression:
    """How much each item adds to the cost by being in the head, where the first ranks weigh most."""

    def __init__(self, count: int, head: int) -> None:
        self.scores, self._evidence = np.zeros(count), np.zeros(count)
        self._weights = 1 - np.arange(head) / head

    def fit(self, heads: Indices, costs: np.ndarray) -> None:
        """It goes by the costs' ranks, so their scale does not matter and a penalty is no outlier."""
        weights, items, count = self._weights, heads.ravel(), len(self.scores)
        ordered = np.sort(costs)
        ranks = ordered.searchsorted(costs, "left") + ordered.searchsorted(costs, "right")
        surprises = ranks / len(costs) - np.einsum("dr,r->d", self.scores[heads], weights)
        surprises -= surprises.mean()
        blame = np.bincount(items, np.outer(surprises, weights).ravel(), count)
        presence = np.bincount(items, np.tile(weights**2, len(costs)), count)
        self._evidence += EVIDENCE * presence
        # The last term shares a surprise among all who were in its head.
        self.scores += blame / (self._evidence + presence + (weights**2).sum())


@kernel(allocates=False)
def draw_heads(
    search: Search, keys: Keys, shortlist: Indices, heads: Indices, costs: Keys, best: Keys, best_cost: float
) -> float:
    """Shuffle the shortlist's keys for each cost, and note the head. Returns the cost of `best`."""
    listed, head = len(shortlist), heads.shape[1]
    for draw in range(len(costs)):
        for rank in range(min(listed, 2 * head)):  # some draws are read beyond the usual head
            other = rank + below(search, listed - rank)
            leaving, coming = shortlist[rank], shortlist[other]
            shortlist[rank], shortlist[other] = coming, leaving
            keys[leaving], keys[coming] = keys[coming], keys[leaving]
            if rank < head:
                heads[draw, rank] = coming
        costs[draw] = evaluate(search, keys)
        if costs[draw] < best_cost:
            best_cost = costs[draw]
            copy_keys(keys, best)
    return best_cost
