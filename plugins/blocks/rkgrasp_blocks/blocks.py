"""Cut out a block of ranks that ends at a key, and put it back with that key beside its partner."""

from rkgrasp_core import Move, Options, Worker
from rkgrasp_core.compiled import Walk, below, kernel, segment_of, set_key


def build(worker: Worker, options: Options) -> list[Move]:
    return [Move(move_block, kinds=("order",))]


@kernel
def move_block(walk: Walk, key: int, partner: int, data: None) -> None:
    segment, end = segment_of(walk, key), walk.rank[key]
    draw = below(walk.search, 16)
    key_leads, after_partner = bool(draw & 1), bool(draw & 2)
    reach = 1 + below(walk.search, 2 << (draw >> 2))  # blocks of 2 to 17, the short ones most often
    start, stop = (end, end + reach + 1) if key_leads else (end - reach, end + 1)
    if start < segment.start or stop > segment.stop or start <= walk.rank[partner] < stop:
        return
    gap, size = walk.rank[partner] + after_partner, stop - start

    # The values stay with their ranks, and the keys between the block and the gap shift to make room.
    for rank in range(stop, gap):
        set_key(walk, walk.order[rank], walk.keys[walk.order[rank - size]])
    for rank in range(gap, start):
        set_key(walk, walk.order[rank], walk.keys[walk.order[rank + size]])
    new_start = gap - size if gap >= stop else gap
    for offset in range(size):
        new_rank = new_start + (offset if key_leads == after_partner else size - 1 - offset)
        set_key(walk, walk.order[start + offset], walk.keys[walk.order[new_rank]])
