"""Eight problems that we do not bundle, each with a decoder as a user would write it.

Instances are random, and `seed` picks one. Between them they read keys in every common way.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from rkgrasp_core import Keys, Segment
from rkgrasp_core.compiled import choose_subset, kernel, order_by_keys, pick


class Case(NamedTuple):
    cost: Any
    data: Any
    segments: list[Segment]

    @property
    def n_keys(self) -> int:
        return sum(segment.size for segment in self.segments)


def _distances(random: np.random.Generator, count: int) -> np.ndarray:
    points = random.random((count, 2))
    return np.linalg.norm(points[:, None] - points, axis=2)


@kernel
def _assignment_cost(keys: Keys, data: Any) -> float:
    first, second, flow, distance = data
    site = order_by_keys(keys)
    total = 0.0
    for pair in range(len(flow)):
        total += flow[pair] * distance[site[first[pair]], site[second[pair]]]
    return total


def quadratic_assignment(seed: int, size: int = 50) -> Case:
    """Keys are sorted. Costs are near 1e9."""
    random = np.random.default_rng(seed)
    first, second = np.nonzero(np.triu(random.random((size, size)) < 0.25, 1))
    flow = random.integers(1, 100, len(first)) * 1e5
    data = (first.copy(), second.copy(), flow, _distances(random, size))
    return Case(_assignment_cost, data, [Segment("order", size)])


@kernel
def _makespan(keys: Keys, data: Any) -> float:
    (duration,) = data
    free = np.zeros(duration.shape[1], np.int64)
    for job in order_by_keys(keys):
        done = 0
        for machine in range(len(free)):
            done = free[machine] = max(done, free[machine]) + duration[job, machine]
    return free[-1]


def flow_shop(seed: int, jobs: int = 50, machines: int = 15) -> Case:
    """Keys are sorted."""
    duration = np.random.default_rng(seed).integers(1, 100, (jobs, machines))
    return Case(_makespan, (duration,), [Segment("order", jobs)])


@kernel
def _tour_length(keys: Keys, data: Any) -> float:
    tour = order_by_keys(keys)
    total = 0.0
    for stop in range(len(tour)):
        total += data[0][tour[stop - 1], tour[stop]]
    return total


def plain_tour(seed: int, cities: int = 150) -> Case:
    """Keys are sorted into a tour, with no insertion heuristic to help."""
    return Case(_tour_length, (_distances(np.random.default_rng(seed), cities),), [Segment("order", cities)])


@kernel
def _lost_profit(keys: Keys, data: Any) -> float:
    profit, weight, capacity = data
    total = 0.0
    for item in range(len(keys)):
        total -= profit[item] * (keys[item] < 0.5)
    for row in range(len(capacity)):
        load = 0
        for item in range(len(keys)):
            load += weight[row, item] * (keys[item] < 0.5)
        total += 2 * max(0, load - capacity[row])
    return total


def knapsack(seed: int, items: int = 150, rows: int = 5) -> Case:
    """Keys are cut at a threshold, and overweight is penalized. Costs are negative."""
    random = np.random.default_rng(seed)
    weight = random.integers(1, 1000, (rows, items))
    profit = weight.sum(0) // rows + random.integers(0, 500, items)
    return Case(_lost_profit, (profit, weight, weight.sum(1) // 4), [Segment("threshold", items)])


@kernel
def _conflicts(keys: Keys, data: Any) -> float:
    first, second, colors = data
    color = np.empty(len(keys), np.int8)
    for node in range(len(keys)):
        color[node] = pick(keys[node], colors)
    total = 0
    for edge in range(len(first)):
        total += color[first[edge]] == color[second[edge]]
    return total


def coloring(seed: int, nodes: int = 150, colors: int = 4) -> Case:
    """Each key picks one of k. Costs are small integers, with wide plateaus."""
    edges = np.nonzero(np.triu(np.random.default_rng(seed).random((nodes, nodes)) < 0.1, 1))
    first, second = (ends.astype(np.uint16) for ends in edges)
    return Case(_conflicts, (first, second, colors), [Segment("choice", nodes, choices=colors)])


@kernel
def _mean_distance(keys: Keys, data: Any) -> float:
    distance, count = data
    nearest = np.full(len(keys), 1 << 30, np.int32)
    for site in choose_subset(keys, count):
        for client in range(len(keys)):
            nearest[client] = min(nearest[client], distance[site, client])
    return nearest.sum() / 1e6 / len(keys)


def medians(seed: int, sites: int = 200, count: int = 30) -> Case:
    """The smallest keys choose a subset. Costs are below 1."""
    distance = (1e6 * _distances(np.random.default_rng(seed), sites)).astype(np.int32)
    return Case(_mean_distance, (distance, count), [Segment("order", sites)])


@kernel
def _haulage(keys: Keys, data: Any) -> float:
    x, y, demand = data
    nearest = np.full(len(x), np.inf)
    for depot in range(len(keys) // 2):
        for client in range(len(x)):
            square = (x[client] - keys[2 * depot]) ** 2 + (y[client] - keys[2 * depot + 1]) ** 2
            nearest[client] = min(nearest[client], square)
    total = 0.0
    for client in range(len(x)):
        total += demand[client] * np.sqrt(nearest[client])
    return total


def depots(seed: int, clients: int = 120, count: int = 20) -> Case:
    """Keys are real coordinates."""
    x, y, demand = np.random.default_rng(seed).random((3, clients))
    return Case(_haulage, (x, y, demand), [Segment("real", 2 * count)])


@kernel
def _weighted_completion(keys: Keys, data: Any) -> float:
    duration, setup, weight = data
    jobs, machines = duration.shape
    clock, last = np.zeros(machines), np.zeros(machines, np.int64)
    total = 0.0
    for job in order_by_keys(keys[:jobs]):
        machine = pick(keys[jobs + job], machines)
        clock[machine] += setup[last[machine], job] + duration[job, machine]
        last[machine] = job + 1
        total += weight[job] * clock[machine]
    return total


def machines(seed: int, jobs: int = 60, count: int = 6) -> Case:
    """A mixture: sorted keys order the jobs, and others pick their machines."""
    random = np.random.default_rng(seed)
    duration, setup = random.integers(20, 60, (jobs, count)), random.integers(1, 40, (jobs + 1, jobs))
    segments = [Segment("order", jobs), Segment("choice", jobs, choices=count)]
    return Case(_weighted_completion, (duration, setup, random.integers(1, 10, jobs)), segments)


CASES: dict[str, Callable[[int], Case]] = {
    make.__name__: make
    for make in (quadratic_assignment, flow_shop, plain_tour, knapsack, coloring, medians, depots, machines)
}
