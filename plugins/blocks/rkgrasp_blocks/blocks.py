"""Cut out a block of ranks that ends at a key, and put it back with that key beside its partner."""

from rkgrasp_core import Move, Options, Worker
from rkgrasp_core.compiled import Walk, below, kernel, segment_of, swap_keys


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
    gap = walk.rank[partner] + after_partner

    # Reversing the block together with the ranks up to the gap puts both in place, backwards.
    # Then those ranks are turned back, and the block too unless it should stay reversed.
    both = (min(start, gap), max(stop, gap))
    passed = (stop, gap) if gap >= stop else (gap, start)
    block = (start, stop if key_leads == after_partner else start)
    for low, high in (both, passed, block):
        for offset in range((high - low) // 2):
            swap_keys(walk, walk.order[low + offset], walk.order[high - 1 - offset])
