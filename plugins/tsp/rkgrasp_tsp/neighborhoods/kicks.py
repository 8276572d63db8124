"""Chained Lin-Kernighan: kick the tour in one place, descend, and undo both if the tour got longer."""

from collections.abc import Callable, Iterator

import numpy as np

from rkgrasp_core.compiled import Search, below, helper, kernel
from rkgrasp_tsp.kernels import wide
from rkgrasp_tsp.neighborhoods.descent import SLICE, descend, new_chain
from rkgrasp_tsp.neighborhoods.graph import NONE, Graph, Integers, Nodes, is_fixed, is_gap, length
from rkgrasp_tsp.neighborhoods.tour import (
    QUEUE_SIZE,
    REVERSALS,
    WORK,
    Tour,
    enqueue,
    exchange,
    load,
    neighbor,
    new_tour,
    undo,
)

DEPTH = 10
WALK = 10
"""The steps of the random walk from one cut of a kick to the next."""


class Kicks:
    def __init__(self, search: Search, graph: Graph, report: Callable[[Nodes], float]) -> None:
        self.search, self.graph, self.report = search, graph, report
        self.tour, self.chain = new_tour(len(graph.fixed)), new_chain(DEPTH)
        self.cuts = np.zeros(4, np.int64)
        self.has_news = False

    def compile(self) -> None:
        descend_or_kick(self.search, self.graph, self.tour, self.chain, self.cuts, 0)

    def load(self, nodes: Nodes) -> None:
        load(self.tour, nodes)

    def run(self, work: int) -> Iterator[int]:
        """Do about `work`, and yield the size of each slice of it."""
        counters, since_report = self.tour.counters, 0
        while work > 0:
            counters[WORK] = counters[REVERSALS] = 0
            gain = descend_or_kick(self.search, self.graph, self.tour, self.chain, self.cuts, SLICE)
            done = int(counters[WORK])
            work, since_report = work - done, since_report + done
            self.has_news |= gain > 0
            if since_report > 100 * len(self.tour.order):
                self.flush()
                since_report = 0
            yield done

    def flush(self) -> None:
        """Report the tour, if it has improved since the last time."""
        if self.has_news:
            self.report(self.tour.order)
            self.has_news = False


@kernel(allocates=False)
def descend_or_kick(
    search: Search, graph: Graph, tour: Tour, chain: Integers, cuts: Integers, work_limit: int
) -> int:
    """Go on with the descent if nodes are queued, and otherwise kick and descend. Returns the gain.

    It is the only way in from Python, since each would compile a descent of its own.
    """
    if tour.counters[QUEUE_SIZE] > 0:
        return descend(graph, tour, chain, work_limit)
    total = 0
    while tour.counters[WORK] < work_limit:
        tour.counters[WORK] += 20
        tour.counters[REVERSALS] = 0
        if _choose_cuts(search, graph, tour, cuts):
            gain = _double_bridge(graph, tour, cuts) + descend(graph, tour, chain, 4 * work_limit)
            if gain < 0:
                undo(tour, wide(0))
            total += max(gain, 0)
    return total


@helper
def _choose_cuts(search: Search, graph: Graph, tour: Tour, cuts: Integers) -> bool:
    """Find the positions, in rising order, of four free edges near each other."""
    node = below(search, len(tour.order))
    for count in range(4):
        for _ in range(WALK):
            other = graph.candidates[node, below(search, graph.candidates.shape[1])]
            node = wide(other) if other != NONE and not is_gap(graph, other) else neighbor(tour, node, 1)
        if is_fixed(graph, node, neighbor(tour, node, 1)):
            node = neighbor(tour, node, -1)
            if is_fixed(graph, node, neighbor(tour, node, 1)):
                return False
        place = count
        while place > 0 and cuts[place - 1] > tour.position[node]:
            cuts[place] = cuts[place - 1]
            place -= 1
        cuts[place] = tour.position[node]
    return cuts[0] < cuts[1] < cuts[2] < cuts[3]


@helper
def _double_bridge(graph: Graph, tour: Tour, cuts: Integers) -> int:
    """Turn the paths A B C D into A D C B, which no chain of steps undoes. Returns the gain."""
    a, b = wide(tour.order[cuts[0]]), wide(tour.order[cuts[1]])
    c, d = wide(tour.order[cuts[2]]), wide(tour.order[cuts[3]])
    after_a, after_b = neighbor(tour, a, 1), neighbor(tour, b, 1)
    after_c, after_d = neighbor(tour, c, 1), neighbor(tour, d, 1)
    exchange(tour, a, after_a, d, after_d)
    exchange(tour, a, d, after_c, c)
    exchange(tour, d, c, after_b, b)
    exchange(tour, c, b, after_a, after_d)
    gain = 0
    for node, old, new in (
        (a, after_a, after_c),
        (b, after_b, after_d),
        (c, after_c, after_a),
        (d, after_d, after_b),
    ):
        gain += length(graph, node, old) - length(graph, node, new)
        enqueue(tour, node)
        enqueue(tour, old)
    return gain
