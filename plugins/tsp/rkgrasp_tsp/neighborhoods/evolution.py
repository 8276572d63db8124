"""A population of tours that evolves by edge assembly crossover. When it stalls, a larger one starts."""

from collections.abc import Callable, Iterator

import numpy as np

from rkgrasp_core.compiled import Search, below, compile_ahead
from rkgrasp_tsp.neighborhoods.crossover import (
    Population,
    cross,
    list_nodes,
    new_population,
    new_workspace,
    set_member,
)
from rkgrasp_tsp.neighborhoods.descent import SLICE, new_chain
from rkgrasp_tsp.neighborhoods.graph import Graph, Nodes
from rkgrasp_tsp.neighborhoods.greedy import greedy_tour
from rkgrasp_tsp.neighborhoods.kicks import descend_or_kick
from rkgrasp_tsp.neighborhoods.tour import QUEUE_SIZE, REVERSALS, WORK, load, new_tour

FIRST_MEMBERS, MOST_MEMBERS = 30, 480
NOISE = 2.0
STALLED_GENERATIONS = 10


class Evolution:
    def __init__(self, search: Search, graph: Graph, report: Callable[[Nodes], float]) -> None:
        self.search, self.graph, self.report = search, graph, report
        self.size = len(graph.fixed)
        self.tour, self.chain = new_tour(self.size), new_chain(1)
        self.space = new_workspace(self.size)
        self._no_crossing = (
            search,
            graph,
            new_population(1, self.size),
            self.space,
            np.empty((0, 2), np.int64),
        )
        compile_ahead(cross, *self._no_crossing)

    def compile(self) -> None:
        population = new_population(1, self.size)
        set_member(self.graph, population, 0, self.tour.order)
        list_nodes(population.links[0], self.tour.order)
        cross(*self._no_crossing)

    def run(self) -> Iterator[int]:
        """Go on forever, and yield the size of each slice of work."""
        members = FIRST_MEMBERS
        while True:
            yield from self.run_once(members)
            members = min(2 * members, MOST_MEMBERS)

    def run_once(self, members: int = FIRST_MEMBERS) -> Iterator[int]:
        """Evolve one population until it stalls."""
        population, counters = new_population(members, self.size), self.tour.counters
        no_cuts = np.zeros(4, np.int64)
        for member in range(members):
            load(self.tour, greedy_tour(self.search, self.graph, NOISE))
            yield 20 * self.size + 5000
            while counters[QUEUE_SIZE] > 0:
                counters[WORK] = counters[REVERSALS] = 0
                descend_or_kick(self.search, self.graph, self.tour, self.chain, no_cuts, SLICE)
                yield int(counters[WORK])
            set_member(self.graph, population, member, self.tour.order)
        yield from self._evolve(population)

    def _evolve(self, population: Population) -> Iterator[int]:
        random = np.random.default_rng(below(self.search, 2**53))
        lengths, batch = population.lengths, max(1, SLICE // (4 * self.size))
        shortest, stalled = np.inf, 0
        while stalled < STALLED_GENERATIONS:
            before = lengths.copy()
            circle = random.permutation(len(lengths))
            pairs = np.stack([circle, np.roll(circle, 1)], axis=1)
            for start in range(0, len(pairs), batch):
                yield cross(self.search, self.graph, population, self.space, pairs[start : start + batch])
            if lengths.min() < shortest:
                shortest = lengths.min()
                list_nodes(population.links[lengths.argmin()], self.space.order)
                self.report(self.space.order)
            stalled = stalled + 1 if np.count_nonzero(lengths < before) <= len(lengths) // 50 else 0
