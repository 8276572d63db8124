"""Sorting keys, which is most of what many decoders do.

A few keys are ranked by counting, with no branch to mispredict. For more, `rerank` repairs the
previous call's order, since successive calls differ in few keys.
"""

from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numpy.typing import NDArray

from rkgrasp_core.compiled.cache import inlined, kernel
from rkgrasp_core.compiled.compiler.interpreted import intrinsic_or
from rkgrasp_core.result import Keys

Indices = NDArray[np.int64]

HANDFUL, FEW_KEYS = 16, 192
LANES = 32


class Ranking(NamedTuple):
    """The order of the keys last given to `rerank`. Keep it in the decoder's data, and read `order`."""

    order: Indices
    previous: Indices
    scratch: Indices


def new_ranking(count: int) -> Ranking:
    """A ranking for `count` keys, which starts as 0, 1, 2, ... For plain code only."""
    order = np.arange(count, dtype=np.int64)
    return Ranking(order, order.copy(), np.zeros(count + LANES, np.int64))


@kernel(allocates=False)
def rerank(ranking: Ranking, keys: Keys) -> int:
    """Set `ranking.order` to `order_by_keys(keys)`, without allocating.

    Returns the first rank that differs from the previous order, or `len(keys)` if none does.
    """
    order, previous, scratch = ranking
    count = len(order)
    if len(keys) != count:
        raise ValueError("the ranking was made for another number of keys")
    is_dealt = 2 * LANES < count <= FEW_KEYS and deal_evenly(keys, order)
    if not is_dealt and (count > FEW_KEYS or not count_order(keys, order, scratch)):
        sort_order(keys, order, scratch)
    first = 0
    while first < count and previous[np.uint64(first)] == order[np.uint64(first)]:
        first += 1
    for rank in range(count):
        previous[rank] = order[rank]
    return first


@inlined
def deal_evenly(keys: Keys, order: Indices) -> bool:
    """The search keeps keys evenly spaced but for the one that a move has set, so each has a bucket alone."""
    count, stray = len(keys), -1
    for bucket in range(count):
        order[bucket] = -1
    for index in range(count):
        own = np.uint64(np.int64(keys[index] * count))
        if own < np.uint64(count) and order[own] < 0:
            order[own] = index
        elif stray < 0 and 0 <= keys[index] < 1:
            stray = index
        else:
            return False
    if stray >= 0:
        gap = 0
        while order[np.uint64(gap)] >= 0:
            gap += 1
        # Move the gap to the stray's bucket, and then to its exact place.
        bucket = min(int(keys[stray] * count), count - 1)
        if gap < bucket:
            for rank in range(gap, bucket):
                order[np.uint64(rank)] = order[np.uint64(rank + 1)]
        else:
            for rank in range(gap, bucket, -1):
                order[np.uint64(rank)] = order[np.uint64(rank - 1)]
        order[bucket] = stray
        if bucket > 0 and precedes(keys, stray, order[bucket - 1]):
            order[bucket - 1], order[bucket] = stray, order[bucket - 1]
        elif bucket + 1 < count and precedes(keys, order[bucket + 1], stray):
            order[bucket + 1], order[bucket] = stray, order[bucket + 1]
    return True


@inlined
def count_order(keys: Keys, order: Indices, scratch: Indices) -> bool:
    """Rank each key by how many are below it. `scratch` needs `len(keys) + LANES` entries.

    Keys are compared in 31 bits. If two tie, the answer is False and `order` is just some permutation.
    """
    count, coarse = len(keys), _halves(scratch)
    for key in range(count):
        coarse[key] = np.int32(min(max(keys[key], 0.0), 1.0) * (2**31 - 2))
    for lane in range(LANES):
        coarse[np.uint64(count + lane)] = 2**31 - 1
    total = 0
    for key in range(count):
        rank = 0
        for start in range(0, count, LANES):
            rank += _count_below(coarse, start, coarse[key])
        order[np.uint64(rank)] = key
        total += rank
    if total == count * (count - 1) // 2:
        return True
    for key in range(count):
        order[key] = key
    return False


@intrinsic_or(lambda values: values.view(np.int32))
def _halves(typing_context: Any, values: Any) -> Any:
    """`values.view(np.int32)`, which takes numba as long to compile as a whole sort."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        whole = context.make_array(signature.args[0])(context, builder, arguments[0])
        halves = context.make_array(signature.return_type)(context, builder)
        data = builder.bitcast(whole.data, halves.data.type)
        count, size = builder.add(whole.nitems, whole.nitems), whole.nitems.type(4)
        context.populate_array(halves, data=data, shape=[count], strides=[size], itemsize=size, meminfo=None)
        return halves._getvalue()

    return (types.int32[::1](values), generate) if values == types.int64[::1] else None


@intrinsic_or(lambda values, start, bound: int(np.sum(values[start : start + LANES] < bound)))
def _count_below(typing_context: Any, values: Any, start: Any, bound: Any) -> Any:
    """`sum(values[start : start + LANES] < bound)`, as one vector comparison."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = ir.VectorType(ir.IntType(32), LANES)
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        lanes = builder.load(builder.bitcast(builder.gep(data, [arguments[1]]), vector.as_pointer()), align=4)
        single = builder.insert_element(vector(None), arguments[2], ir.IntType(32)(0))
        below = builder.icmp_signed("<", lanes, builder.shuffle_vector(single, single, vector(None)))
        return builder.zext(builder.ctpop(builder.bitcast(below, ir.IntType(LANES))), ir.IntType(64))

    return types.int64(values, types.intp, types.int32), generate


@kernel(allocates=False)
def sort_order(keys: Keys, order: Indices, scratch: Indices) -> None:
    """Natural merge sort: linear while `order` is a few rising or falling runs, n log n at worst."""
    count, runs = len(order), 3
    while runs > 2:
        start = end = runs = 0
        while end < count:
            middle = end
            end += 1
            while end < count and precedes(keys, order[np.uint64(end - 1)], order[np.uint64(end)]):
                end += 1
            if end == middle + 1:  # a falling run, to be turned round
                while end < count and precedes(keys, order[np.uint64(end)], order[np.uint64(end - 1)]):
                    end += 1
                for offset in range((end - middle) // 2):
                    left, right = np.uint64(middle + offset), np.uint64(end - 1 - offset)
                    order[left], order[right] = order[right], order[left]
            runs += 1
            if runs % 2 == 0:
                _merge(keys, order, scratch, np.uint64(start), np.uint64(middle), np.uint64(end))
                start = end


@inlined
def precedes(keys: Keys, first: int, second: int) -> bool:
    a, b = keys[np.uint64(first)], keys[np.uint64(second)]
    return a < b or (a == b and first < second)


@inlined
def _merge(keys: Keys, order: Indices, scratch: Indices, start: Any, middle: Any, end: Any) -> None:
    one = np.uint64(1)
    while start < middle and precedes(keys, order[start], order[middle]):
        start += one
    for rank in range(start, middle):
        scratch[rank] = order[rank]
    left, right = start, middle
    while left < middle:
        if right < end and precedes(keys, order[right], scratch[left]):
            order[start] = order[right]
            right += one
        else:
            order[start] = scratch[left]
            left += one
        start += one
