"""Two keys trade values or, in a partition, two short runs of items trade places."""

from rkgrasp_core.compiled import Walk, below, kernel, segment_of, swap_keys
from rkgrasp_core.config import Options
from rkgrasp_core.neighborhoods.sampled.groups import edge, group_at, lay, run_length
from rkgrasp_core.plugin.decoders import KINDS
from rkgrasp_core.plugin.neighborhoods import Move, Worker


def build(worker: Worker, options: Options) -> list[Move]:
    return [Move(exchange, kinds=KINDS), Move(exchange_runs, kinds=("partition",))]


@kernel(allocates=False)
def exchange(walk: Walk, key: int, partner: int, data: None) -> None:
    swap_keys(walk, key, partner)


@kernel(allocates=False)
def exchange_runs(walk: Walk, key: int, partner: int, data: None) -> None:
    """A run from the key trades places with one beside the partner, so the two become neighbors."""
    segment, own, other = segment_of(walk, key), walk.rank[key], walk.rank[partner]
    group, other_group = group_at(walk, segment, own), group_at(walk, segment, other)
    draw = below(walk.search, 64)
    step, other_step = 1 - (draw & 2), 1 - 2 * (draw & 1)
    length = run_length(walk, segment, own, step, group, max(1, draw >> 2 & 3))
    other_length = run_length(walk, segment, other + other_step, other_step, other_group, max(1, draw >> 4))
    if group != other_group and other_length:
        beyond = edge(walk, segment, other + (other_length + 1) * other_step, other_step, other_group)
        lay(walk, own, step, length, walk.keys[partner], beyond)
        near, far = (
            edge(walk, segment, own - step, -step, group),
            edge(walk, segment, own + length * step, step, group),
        )
        lay(walk, other + other_step, other_step, other_length, near, far)
