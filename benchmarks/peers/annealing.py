"""The rival to beat: a plain annealing loop over keys, with moves and temperatures tuned per problem."""

import math
import time
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numba import njit
from problems import Case

from rkgrasp_core.compiled import clamp, copy_keys, order_by_keys
from rkgrasp_core.compiled.data import own_copy


class Tuning(NamedTuple):
    hot: float
    cold: float
    swap: float = 0
    """The chances of the moves. What is left redraws one key."""
    reverse: float = 0
    flip: float = 0
    nudge: float = 0
    chosen: int = 0
    """If the smallest keys choose a subset of this size, a swap takes one key from it."""
    restarts: int = 1


def anneal(case: Case, tuning: Tuning, seconds: float, seed: int, workers: int) -> float:
    """One independent run per core, cooling geometrically by the clock."""
    walk = _walk_for(case.cost)
    sizes = [segment.size for segment in case.segments]
    bounds = np.repeat(np.column_stack([np.cumsum(sizes) - sizes, np.cumsum(sizes)]), sizes, axis=0)
    chances = np.cumsum([tuning.swap, tuning.reverse, tuning.flip, tuning.nudge], dtype=np.float64)

    def run(index: int, seconds: float) -> float:
        random, data, best = np.random.default_rng([seed, index]), own_copy(case.data), math.inf
        for _ in range(tuning.restarts):
            keys, start, steps = random.random(case.n_keys), time.perf_counter(), 100
            while True:
                before = time.perf_counter()
                progress = (before - start) * tuning.restarts / seconds
                heat = tuning.hot * (tuning.cold / tuning.hot) ** progress if progress < 0.97 else 1e-300
                best = min(best, walk(keys, data, bounds, chances, tuning.chosen, heat, steps, random))
                if progress >= 1:
                    break
                steps *= 2 if time.perf_counter() - before < seconds / tuning.restarts / 400 else 1
        return best

    run(0, 1e-9)  # compile off the clock
    with ThreadPoolExecutor(workers) as pool:
        return min(pool.map(run, range(workers), [seconds] * workers))


@cache
def _walk_for(cost: Any) -> Any:
    @njit(nogil=True)
    def walk(
        keys: Any, data: Any, bounds: Any, chances: Any, chosen: int, heat: float, steps: int, random: Any
    ) -> float:
        current = best = float(cost(keys, data))
        trial, order, stale = keys.copy(), order_by_keys(keys), False
        for _ in range(steps):
            draw, first = random.random(), int(random.random() * len(keys))
            start, stop = bounds[first, 0], bounds[first, 1]
            second = start + int(random.random() * (stop - start))
            if stale and (chances[0] <= draw < chances[1] or chosen):
                order, stale = order_by_keys(keys), False
            if draw < chances[0]:
                if chosen:
                    first, second = order[first % chosen], order[chosen + second % (len(keys) - chosen)]
                trial[first], trial[second] = trial[second], trial[first]
            elif draw < chances[1]:
                low, high = min(first, second), max(first, second)
                for offset in range((high - low + 1) // 2):
                    a, b = order[low + offset], order[high - offset]
                    trial[a], trial[b] = trial[b], trial[a]
            elif draw < chances[2]:
                trial[first] = clamp(1 - trial[first])
            elif draw < chances[3]:
                trial[first] = clamp(trial[first] + (random.random() - 0.5) * 10 ** (-3 * random.random()))
            else:
                trial[first] = random.random()
            new = float(cost(trial, data))
            if new <= current or random.random() < math.exp((current - new) / heat):
                copy_keys(trial, keys)
                current, best, stale = new, min(best, new), True
            else:
                copy_keys(keys, trial)
        return best

    return walk
