"""Sorting for decoders that must be fast: repair the previous call's order instead of starting over."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rkgrasp_core.compiled.cache import kernel
from rkgrasp_core.components import Keys

Indices = NDArray[np.int64]

FEW_KEYS = 48
"""Up to this many keys, comparing all pairs without a branch beats any cleverness."""


class Ranking(NamedTuple):
    """The order of the keys last given to `rerank`. Keep it in the decoder's data, and read `order`."""

    order: Indices
    previous: Indices
    scratch: Indices


def new_ranking(count: int) -> Ranking:
    """A ranking for `count` keys, which starts as 0, 1, 2, ... For plain code only."""
    return Ranking(*(np.arange(count, dtype=np.int64) for _ in Ranking._fields))


@kernel(forceinline=True)
def rerank(ranking: Ranking, keys: Keys) -> int:
    """Set `ranking.order` to `order_by_keys(keys)`, without allocating.

    Returns the first rank that differs from the previous order, or `len(keys)` if none does.
    """
    order, previous, scratch = ranking
    count = len(order)
    for rank in range(count):
        previous[rank] = order[rank]
    sort_order(keys, order, scratch)
    for rank in range(count):
        if previous[rank] != order[rank]:
            return rank
    return count


@kernel(forceinline=True)
def _precedes(keys: Keys, first: int, second: int) -> bool:
    a, b = keys[np.uint64(first)], keys[np.uint64(second)]
    return a < b or (a == b and first < second)


@kernel
def sort_order(keys: Keys, order: Indices, scratch: Indices) -> None:
    """Natural merge sort: linear while `order` is a few rising or falling runs, n log n at worst."""
    count = len(order)
    while True:
        start = merges = 0
        while start < count:
            middle = _run_end(keys, order, start)
            if middle == count:
                break
            end = _run_end(keys, order, middle)
            _merge(keys, order, scratch, start, middle, end)
            start = end
            merges += 1
        if merges == 0 or (merges == 1 and start == count):
            return


@kernel(forceinline=True)
def _run_end(keys: Keys, order: Indices, start: int) -> int:
    """Where the run from `start` ends. A falling run is turned round."""
    end = start + 1
    while end < len(order) and _precedes(keys, order[end - 1], order[end]):
        end += 1
    if end == start + 1:
        while end < len(order) and _precedes(keys, order[end], order[end - 1]):
            end += 1
        for offset in range((end - start) // 2):
            order[start + offset], order[end - 1 - offset] = order[end - 1 - offset], order[start + offset]
    return end


@kernel(forceinline=True)
def _merge(keys: Keys, order: Indices, scratch: Indices, start: int, middle: int, end: int) -> None:
    while start < middle and _precedes(keys, order[start], order[middle]):
        start += 1
    for rank in range(start, middle):
        scratch[rank] = order[rank]
    left, right = start, middle
    while left < middle:
        if right < end and _precedes(keys, order[right], scratch[left]):
            order[start] = order[right]
            right += 1
        else:
            order[start] = scratch[left]
            left += 1
        start += 1
