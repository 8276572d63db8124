"""The direct decoder: visit the cities in the order of their keys. It can express every tour."""

from typing import NamedTuple

import numpy as np

from rkgrasp_core import Decoding, Keys, Options, Segment, Solution
from rkgrasp_core.compiled import Ranking, kernel, keys_for_order, new_ranking, order_by_keys, rerank
from rkgrasp_tsp.decoders.fixed_edges import Cities, FixedPaths, fixed_paths_of, keep_fixed_paths
from rkgrasp_tsp.distances import Metric, metric_of, tour_length
from rkgrasp_tsp.instance import Instance


class Data(NamedTuple):
    metric: Metric
    ranking: Ranking
    has_fixed_edges: bool
    paths: FixedPaths
    tour: Cities


def build(instance: Instance, options: Options) -> Decoding:
    size, paths = instance.size, fixed_paths_of(instance)
    has_fixed_edges = len(instance.fixed_edges) > 0
    return Decoding(
        n_keys=size,
        cost=cost,
        data=Data(metric_of(instance), new_ranking(size), has_fixed_edges, paths, np.zeros(size, np.int64)),
        solution=lambda keys: solution_from(order_by_keys(keys), paths),
        encode=lambda solution: keys_for_order(solution["tour"]),
        segments=[Segment("order", size)],
    )


def solution_from(order: Cities, paths: FixedPaths) -> Solution:
    """The tour that `order` stands for, starting at the first city."""
    tour = np.empty_like(order)
    keep_fixed_paths(paths._replace(placed=paths.placed.copy()), order, tour)
    return {"tour": np.roll(tour, -tour.argmin()).tolist()}


@kernel
def cost(keys: Keys, data: Data) -> float:
    rerank(data.ranking, keys)
    if not data.has_fixed_edges:
        return tour_length(data.metric, data.ranking.order)
    keep_fixed_paths(data.paths, data.ranking.order, data.tour)
    return tour_length(data.metric, data.tour)
