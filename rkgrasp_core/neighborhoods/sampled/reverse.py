"""Reverse a run of ranks so that two keys become neighbors, as 2-opt does for a tour."""

from rkgrasp_core.compiled import Walk, below, inlined, kernel, segment_of, swap_keys, uniform
from rkgrasp_core.config import Options
from rkgrasp_core.neighborhoods.sampled.groups import edge, group_at, lay, run_length
from rkgrasp_core.plugin.neighborhoods import Move, Worker


def build(worker: Worker, options: Options) -> list[Move]:
    return [Move(reverse, kinds=("order",)), Move(reconnect, kinds=("partition",))]


@kernel(allocates=False)
def reverse(walk: Walk, key: int, partner: int, data: None) -> None:
    _reverse_between(walk, walk.rank[key], walk.rank[partner])


@kernel(allocates=False)
def reconnect(walk: Walk, key: int, partner: int, data: None) -> None:
    """In a partition: reverse within a group, or let two groups trade ends, as 2-opt* does for routes."""
    segment, own, other = segment_of(walk, key), walk.rank[key], walk.rank[partner]
    group, other_group = group_at(walk, segment, own), group_at(walk, segment, other)
    if group == other_group:
        _reverse_between(walk, own, other)
        return
    draw, most = below(walk.search, 4), segment.stop
    step, other_step = 1 - (draw & 2), 1 - 2 * (draw & 1)
    length = run_length(walk, segment, own, step, group, most)
    other_length = run_length(walk, segment, other + other_step, other_step, other_group, most)
    lay(walk, own, step, length, walk.keys[partner], edge(walk, segment, -1, other_step, other_group))
    near, far = edge(walk, segment, own - step, -step, group), edge(walk, segment, -1, step, group)
    lay(walk, other + other_step, other_step, other_length, near, far)


@inlined
def _reverse_between(walk: Walk, own: int, other: int) -> None:
    first, last = min(own, other), max(own, other)
    if uniform(walk.search) < 0.5:
        first += 1
    else:
        last -= 1
    while first < last:
        swap_keys(walk, walk.order[first], walk.order[last])
        first += 1
        last -= 1
