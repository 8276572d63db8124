"""The semi-greedy construction: the paper's Algorithm 2."""

import math

import numpy as np

from rkgrasp_core.compiled import Search, below, kernel, shuffle, stopped, uniform
from rkgrasp_core.result import Keys
from rkgrasp_core.search.line_search import line_search


def construct(
    search: Search, keys: Keys, cost: float, step: float, n_unfixed: int, sample: int, points: int
) -> float:
    """Fix `n_unfixed` random keys one at a time, each at a good value, and return the new cost.

    Each round line-searches `sample` of the unfixed keys at `points` values. The paper takes all
    keys for both, at a price of about `points` × n²/2 evaluations.
    """
    unfixed = np.arange(len(keys), dtype=np.int64)
    values, costs = np.empty(sample), np.empty(sample)  # r and g in the paper, by place in `unfixed`
    candidates = np.empty(sample, np.int64)  # the restricted candidate list
    tried = np.empty(points, np.int64)
    return _fix_keys(search, keys, cost, step, n_unfixed, unfixed, values, costs, candidates, tried)


@kernel(allocates=False)
def _fix_keys(
    search: Search,
    keys: Keys,
    cost: float,
    step: float,
    n_unfixed: int,
    unfixed: np.ndarray,
    values: np.ndarray,
    costs: np.ndarray,
    candidates: np.ndarray,
    tried: np.ndarray,
) -> float:
    shuffle(search, unfixed)
    alpha = uniform(search)
    reuse = False
    for left in range(n_unfixed, 0, -1):
        size = min(len(values), left)
        if not reuse:
            for place in range(size):
                other = place + below(search, left - place)
                unfixed[place], unfixed[other] = unfixed[other], unfixed[place]
                values[place], costs[place] = line_search(search, keys, unfixed[place], step, tried)
        if stopped(search):
            break
        chosen = candidates[below(search, restrict(costs[:size], alpha, candidates))]
        key = unfixed[chosen]
        reuse = keys[key] == values[chosen] and size == left
        keys[key], cost = values[chosen], costs[chosen]
        unfixed[chosen], values[chosen], costs[chosen] = unfixed[left - 1], values[size - 1], costs[size - 1]
    return cost


@kernel
def restrict(costs: np.ndarray, alpha: float, candidates: np.ndarray) -> int:
    """List the places whose cost is within α of the way from the best to the worst, and count them."""
    lowest, highest = math.inf, -math.inf
    for cost in costs:
        lowest = min(lowest, cost)
        if cost < math.inf:
            highest = max(highest, cost)
    threshold = lowest + alpha * (highest - lowest) if lowest < highest else lowest
    count = 0
    for place, cost in enumerate(costs):
        if cost <= threshold:
            candidates[count] = place
            count += 1
    return count
