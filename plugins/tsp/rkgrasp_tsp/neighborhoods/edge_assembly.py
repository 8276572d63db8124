"""A population of tours that evolves by edge assembly crossover. When it stalls, a larger one starts."""

from collections.abc import Iterator

import numpy as np

from rkgrasp_core import Improve, Keys, Options, Worker
from rkgrasp_core.compiled import below
from rkgrasp_tsp.neighborhoods.crossover import (
    Population,
    cross,
    list_nodes,
    new_population,
    new_workspace,
    set_member,
)
from rkgrasp_tsp.neighborhoods.descent import descend, new_chain
from rkgrasp_tsp.neighborhoods.greedy import compile_greedy, greedy_tour
from rkgrasp_tsp.neighborhoods.specialist import SLICE, Specialist, descent_slices
from rkgrasp_tsp.neighborhoods.tour import load, new_tour

FIRST_MEMBERS, MOST_MEMBERS = 30, 480
NOISE = 2.0
STALLED_GENERATIONS = 10
MOST_NODES = 30_000
"""A larger population would take too long to overtake a single kicked tour."""


def build(worker: Worker, options: Options) -> Improve:
    if not 4 <= worker.instance.size <= MOST_NODES:
        return lambda keys, cost: cost
    return EdgeAssembly(worker)


class EdgeAssembly(Specialist):
    def __init__(self, worker: Worker) -> None:
        super().__init__(worker)
        self.size = len(self.graph.fixed)
        self.tour, self.chain = new_tour(self.size), new_chain(1)
        self.space = new_workspace(self.size)

    def compile(self) -> None:
        compile_greedy(self.search, self.graph)
        descend(self.graph, self.tour, self.chain, 0)
        population = new_population(1, self.size)
        set_member(self.graph, population, 0, self.tour.order)
        list_nodes(population.links[0], self.tour.order)
        cross(self.search, self.graph, population, self.space, np.empty((0, 2), np.int64))

    def adopt(self, keys: Keys, cost: float) -> None:
        pass

    def share(self) -> float:
        return 1

    def run(self) -> Iterator[int]:
        members = FIRST_MEMBERS
        while True:
            population = new_population(members, self.size)
            for member in range(members):
                load(self.tour, greedy_tour(self.search, self.graph, NOISE))
                yield 20 * self.size + 5000
                yield from descent_slices(self.graph, self.tour, self.chain)
                set_member(self.graph, population, member, self.tour.order)
            yield from self._evolve(population)
            members = min(2 * members, MOST_MEMBERS)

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
