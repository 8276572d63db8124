"""Chained Lin-Kernighan: kick the tour in one place, descend, and undo both if the tour got longer."""

import math
from collections.abc import Iterator

import numpy as np

from rkgrasp_core import Improve, Keys, Options, Worker
from rkgrasp_core.compiled import Search, below
from rkgrasp_tsp.kernels import entry, helper
from rkgrasp_tsp.neighborhoods.descent import descend, new_chain
from rkgrasp_tsp.neighborhoods.graph import NONE, Graph, Integers, is_fixed, length
from rkgrasp_tsp.neighborhoods.greedy import compile_greedy, greedy_tour
from rkgrasp_tsp.neighborhoods.specialist import SLICE, Specialist, descent_slices
from rkgrasp_tsp.neighborhoods.tour import (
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

DEPTH = 6
WALK = 10
"""The steps of the random walk from one cut of a kick to the next."""
PATIENCE = 2000
"""The fruitless work per node after which this search leaves most of the effort to others."""


def build(worker: Worker, options: Options) -> Improve:
    return ChainedLinKernighan(worker)


class ChainedLinKernighan(Specialist):
    def __init__(self, worker: Worker) -> None:
        super().__init__(worker)
        self.tour, self.chain = new_tour(len(self.graph.fixed)), new_chain(DEPTH)
        self.cuts = np.zeros(4, np.int64)
        self.fruitless_work = 0
        self.unreported = False

    def compile(self) -> None:
        compile_greedy(self.search, self.graph)
        descend(self.graph, self.tour, self.chain, 0)
        _kick_and_descend(self.search, self.graph, self.tour, self.chain, self.cuts, 0)

    def adopt(self, keys: Keys, cost: float) -> None:
        if self.best_cost == math.inf:
            load(self.tour, greedy_tour(self.search, self.graph, noise=0.01))
            self.report(self.tour.order)
        cost, keys = min([(cost, keys), *self.worker.elite[:1]], key=lambda solution: solution[0])
        if cost < self.best_cost:
            load(self.tour, self.nodes_of(keys))
            self.report(self.tour.order)

    def share(self) -> float:
        return 1 if self.fruitless_work < PATIENCE * len(self.tour.order) else 0.05

    def run(self) -> Iterator[int]:
        size, since_report = len(self.tour.order), 0
        while True:
            for work in descent_slices(self.graph, self.tour, self.chain):
                self.unreported = True
                yield work
            gain = _kick_and_descend(self.search, self.graph, self.tour, self.chain, self.cuts, SLICE)
            work = int(self.tour.counters[WORK])
            self.fruitless_work = 0 if gain > 0 else self.fruitless_work + work
            self.unreported |= gain > 0
            since_report += work
            if since_report > 100 * size:
                self.flush()
                since_report = 0
            yield work

    def flush(self) -> None:
        if self.unreported:
            self.report(self.tour.order)
            self.unreported = False


@entry
def _kick_and_descend(
    search: Search, graph: Graph, tour: Tour, chain: Integers, cuts: Integers, work_limit: int
) -> int:
    total = tour.counters[WORK] = 0
    while tour.counters[WORK] < work_limit:
        tour.counters[WORK] += 20
        tour.counters[REVERSALS] = 0
        if _choose_cuts(search, graph, tour, cuts):
            gain = _double_bridge(graph, tour, cuts) + descend(graph, tour, chain, 4 * work_limit)
            if gain < 0:
                undo(tour, np.int64(0))
            total += max(gain, 0)
    return total


@helper
def _choose_cuts(search: Search, graph: Graph, tour: Tour, cuts: Integers) -> bool:
    """Find the positions, in rising order, of four free edges near each other."""
    node = below(search, len(tour.order))
    for count in range(4):
        for _ in range(WALK):
            other = graph.candidates[node, below(search, graph.candidates.shape[1])]
            node = np.int64(other) if other != NONE else neighbor(tour, node, 1)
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
    a, b = np.int64(tour.order[cuts[0]]), np.int64(tour.order[cuts[1]])
    c, d = np.int64(tour.order[cuts[2]]), np.int64(tour.order[cuts[3]])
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
