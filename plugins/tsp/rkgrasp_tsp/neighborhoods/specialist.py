"""What both neighborhoods do around their kernels: keep limits, count work, and hand tours back as keys."""

import math
from collections.abc import Iterator

import numpy as np

from rkgrasp_core import Keys, Worker
from rkgrasp_core.compiled import keys_for_order, order_by_keys, spend, stopped, submit
from rkgrasp_tsp.neighborhoods.descent import descend
from rkgrasp_tsp.neighborhoods.graph import Graph, Integers, Nodes, cities_from, graph_of, nodes_from
from rkgrasp_tsp.neighborhoods.tour import QUEUE_SIZE, REVERSALS, WORK, Tour

SLICE = 100_000
"""The work between two looks at the limits. One unit is about the time to try one move."""
WORK_PER_KEY = 0.5
"""The direct decoder's time in such units."""


class Specialist:
    """A search on tours that goes on from call to call, and keeps its best tour.

    A subclass writes it as the generator `run`, which yields the work done after every slice.
    """

    def __init__(self, worker: Worker) -> None:
        self.worker, self.search = worker, worker.search
        self.graph = graph_of(worker.instance)
        self.best_keys, self.best_cost = np.empty(0), math.inf
        self.failures = 0
        self._unspent = 0.0
        self._slices = self.run()

    def run(self) -> Iterator[int]:
        raise NotImplementedError

    def compile(self) -> None:
        """Call every kernel, without searching."""
        raise NotImplementedError

    def adopt(self, keys: Keys, cost: float) -> None:
        """Take note of the current solution."""
        raise NotImplementedError

    def share(self) -> float:
        """The part of the offered effort that the next call takes."""
        raise NotImplementedError

    def flush(self) -> None:
        """Report any better tour that has been held back."""

    def __call__(self, keys: Keys, cost: float) -> float:
        if stopped(self.search):
            self.compile()
            return cost
        self.adopt(keys, cost)
        work_per_evaluation = WORK_PER_KEY * len(keys) + 20
        allowed = self.worker.effort * self.share()
        while allowed > 0 and not stopped(self.search):
            evaluations = next(self._slices) / work_per_evaluation
            whole, self._unspent = divmod(self._unspent + evaluations, 1)
            spend(self.search, int(whole))
            allowed -= evaluations
        self.flush()
        if self.best_cost >= cost:
            return cost
        keys[:] = self.best_keys
        return self.best_cost

    def report(self, nodes: Nodes) -> None:
        keys = keys_for_order(cities_from(self.graph, nodes))
        if (cost := submit(self.search, keys)) < self.best_cost:
            self.best_keys, self.best_cost = keys, cost

    def nodes_of(self, keys: Keys) -> Nodes:
        has_fixed_edges = len(self.worker.instance.fixed_edges) > 0
        tour = self.worker.decoding.solution(keys)["tour"] if has_fixed_edges else order_by_keys(keys)
        return nodes_from(self.graph, tour)


def descent_slices(graph: Graph, tour: Tour, chain: Integers) -> Iterator[int]:
    """Descend to a local optimum."""
    while tour.counters[QUEUE_SIZE] > 0:
        tour.counters[WORK] = tour.counters[REVERSALS] = 0
        descend(graph, tour, chain, SLICE)
        yield int(tour.counters[WORK])
