"""A memetic search: anneal a population into being, then graft regions of one member onto another.

A population that has converged gives way to a larger one, so short and long runs are both well spent.
"""

import math

import numpy as np

from rkgrasp_core import Improve, Keys, Options, Worker
from rkgrasp_core.compiled import below, spend, stopped, submit, uniform
from rkgrasp_ncgpp.decoders.direct import assignment_for_keys, keys_for_assignment
from rkgrasp_ncgpp.neighborhoods.memetic.annealing import Schedule, anneal
from rkgrasp_ncgpp.neighborhoods.memetic.crossover import graft, random_region
from rkgrasp_ncgpp.neighborhoods.memetic.partition import adopt, complete, new_partition
from rkgrasp_ncgpp.neighborhoods.memetic.population import Population, Standing
from rkgrasp_ncgpp.network import Indices, Network

# Temperatures, and the price of one station's overload, as multiples of `_typical_gain`.
HOT, WARM, COLD = 0.35, 0.045, 0.018
PRICE = 1.5
SURCHARGE = 0.4
"""On an overload, in stations. It is never more than an RNC has to spare on average."""

FIRST_SWEEPS, FOUNDER_SWEEPS, CHILD_SWEEPS = 16, 1000, 50
FIRST_POPULATION, LARGEST_POPULATION = 12, 96
REGION_STATIONS, REGION_RNCS = 400, 16
"""A child is annealed in a region of this many stations or RNCs, whichever is more."""


def build(worker: Worker, options: Options) -> Improve:
    return Memetic(worker)


class Memetic:
    def __init__(self, worker: Worker) -> None:
        self.worker, self.search = worker, worker.search
        self.network: Network = worker.decoding.data.network
        self.n_stations, self.n_rncs = len(self.network.traffic), len(self.network.capacities)
        self.partition = new_partition(self.network)
        self.population = Population(self.network, FIRST_POPULATION)
        self.gain = _typical_gain(self.network)
        self.busiest_first = np.argsort(-self.network.traffic, kind="stable").astype(np.uint32)
        self.region_size = min(
            self.n_stations, max(REGION_STATIONS, REGION_RNCS * self.n_stations // self.n_rncs)
        )
        self.founder_sweeps = FIRST_SWEEPS
        self.strictness = 1.0
        spare = float(self.network.capacities.mean()) - int(self.network.traffic.sum()) / self.n_rncs
        self.surcharge = min(SURCHARGE * self.network.mean_traffic, spare)
        self.best_standing: Standing | None = None
        self.best_cost, self.best_keys = math.inf, np.zeros(self.n_stations)

    def __call__(self, keys: Keys, cost: float) -> float:
        search = self.search
        given = assignment_for_keys(keys, self.n_rncs)
        if stopped(search):
            if self.best_standing is None:
                self._child(given, given)  # compiles every kernel
            return cost
        if cost < min(self.best_cost, self.network.penalty):
            adopt(self.partition, given)
            self._keep(*self._anneal(self.busiest_first, 0, COLD))

        end = search["evaluations"] + self.worker.effort
        while search["evaluations"] < end and not stopped(search):
            self._keep(*self._next())
        if self.best_cost > cost:
            return cost
        keys[:] = self.best_keys
        return self.best_cost

    def _next(self) -> tuple[Indices, Standing]:
        if self.population.has_converged:
            self.population = Population(self.network, min(2 * self.population.size, LARGEST_POPULATION))
        population = self.population
        if not population.is_full:
            return self._founder()
        first = below(self.search, population.size)
        # Where a child changes only a small part, gains must pile up in one member.
        if uniform(self.search) * self.n_stations > 2 * self.region_size:
            first = population.standings.index(min(population.standings))
        second = (first + 1 + below(self.search, population.size - 1)) % population.size
        return self._child(population.assignments[first], population.assignments[second])

    def _founder(self) -> tuple[Indices, Standing]:
        """Anneal a greedy packing. The first runs are short, to have an answer early."""
        sweeps, self.founder_sweeps = self.founder_sweeps, min(4 * self.founder_sweeps, FOUNDER_SWEEPS)
        adopt(self.partition, np.full(self.n_stations, self.n_rncs, np.uint32))
        return self._anneal(self.busiest_first, sweeps, HOT)

    def _child(self, parent: Indices, donor: Indices) -> tuple[Indices, Standing]:
        region = random_region(self.search, self.network, self.region_size)
        adopt(self.partition, parent)
        graft(self.partition, donor, region, 0.2 + 0.3 * uniform(self.search))
        return self._anneal(region, CHILD_SWEEPS, WARM)

    def _anneal(self, stations: Indices, sweeps: int, heat: float) -> tuple[Indices, Standing]:
        complete(self.partition, self.busiest_first)
        price = PRICE * self.gain / self.network.mean_traffic
        schedule = Schedule(
            sweeps, heat * self.gain, COLD * self.gain, price, self.strictness, self.surcharge
        )
        assignment = np.empty(self.n_stations, np.uint32)
        return assignment, anneal(self.search, self.partition, stations, schedule, assignment)

    def _keep(self, assignment: Indices, standing: Standing) -> None:
        spend(self.search, 20)  # for the work outside the annealing
        self.population.offer(assignment, standing)
        # Where capacity is tight, overloads must cost more for the annealing to end without any.
        self.strictness = min(max(self.strictness * (1.2 if standing[0] else 0.9), 1.0), 1e6)
        if self.best_standing is None or standing < self.best_standing:
            self.best_standing = standing
            self.best_keys = keys_for_assignment(assignment, self.n_rncs)
            self.best_cost = submit(self.search, self.best_keys)


def _typical_gain(network: Network) -> float:
    """What a station keeps within a good RNC: its heaviest edges, as many as an RNC has room for."""
    fellows = max(1.0, network.capacities.mean() / network.mean_traffic - 1)
    degrees = np.diff(network.start)
    owners = np.repeat(np.arange(len(degrees)), degrees)
    heaviest_first = network.weights[np.lexsort((-network.weights, owners))]
    ranks = np.arange(len(owners)) - network.start[owners]
    kept = (heaviest_first * np.clip(fellows - ranks, 0, 1)).sum()
    return max(1.0, float(kept) / max(1, int(np.count_nonzero(degrees))))
