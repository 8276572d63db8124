"""Put a key just before or after another. Where keys are choices, it joins the other's choice."""

from rkgrasp_core.compiled import Walk, below, kernel, scale, segment_of, set_key, uniform
from rkgrasp_core.compiled.walk import segments_to_walk
from rkgrasp_core.config import Options
from rkgrasp_core.neighborhoods.sampled.groups import edge, group_at, lay, run_length
from rkgrasp_core.plugin.neighborhoods import FavoredMove, Move, Worker

LONG_ORDER = 150
"""In a shorter one, any partner lies at a middle distance, and shifts only take turns from better moves."""


def build(worker: Worker, options: Options) -> list[Move]:
    segments = segments_to_walk(worker.decoding)
    is_long = any(each.kind in ("order", "unknown") and each.size >= LONG_ORDER for each in segments)
    return [
        *(Move(relocate, kinds=("order",), data=direction) for direction in (-1, 0, 1)),
        *([FavoredMove(shift, kinds=("order",), uses_partner=False)] if is_long else []),
        Move(join, kinds=("choice",)),
        Move(relocate_run, kinds=("partition",), data=1),
        Move(relocate_run, kinds=("partition",), data=4),
        Move(displace, kinds=("choice", "partition")),
    ]


@kernel(allocates=False)
def join(walk: Walk, key: int, partner: int, data: None) -> None:
    set_key(walk, key, walk.keys[partner])


@kernel(allocates=False)
def relocate(walk: Walk, key: int, partner: int, direction: int) -> None:
    """At −1 the later of the two overtakes the earlier, and at 1 the earlier falls behind the later.

    At 0, the key stops just short of its partner. A decoder may treat the three very differently.
    """
    segment = segment_of(walk, key)
    if direction * (walk.rank[partner] - walk.rank[key]) < 0:
        key, partner = partner, key
    # The key goes between this rank and the one before.
    after = walk.rank[partner] + (direction > 0 if direction else walk.rank[partner] < walk.rank[key])
    if after - 1 <= walk.rank[key] <= after:
        return
    low = walk.keys[walk.order[after - 1]] if after > segment.start else 0.0
    high = walk.keys[walk.order[after]] if after < segment.stop else 1.0
    set_key(walk, key, scale(uniform(walk.search), low + 0.25 * (high - low), high - 0.25 * (high - low)))


@kernel(allocates=False)
def shift(walk: Walk, key: int, partner: int, data: None) -> None:
    """Go a middle distance. In a long schedule, a near move changes nothing and a far one ruins it.

    Much of its worth lies in drifting over plateaus, which earns no reward.
    """
    segment, rank = segment_of(walk, key), walk.rank[key]
    reach = int(4 * (segment.stop - segment.start) ** 0.5)
    first, stop = max(rank - reach, segment.start), min(rank + reach + 1, segment.stop)
    place = first + below(walk.search, stop - first)
    relocate(walk, key, walk.order[place], 1 if place > rank else -1)


@kernel(allocates=False)
def relocate_run(walk: Walk, key: int, partner: int, longest: int) -> None:
    """Put a run of a partition's items beside the partner, with the key next to it."""
    segment, own, other = segment_of(walk, key), walk.rank[key], walk.rank[partner]
    draw = below(walk.search, 4 * max(1, longest - 1))
    step, other_step = 1 - (draw & 2), 1 - 2 * (draw & 1)
    length = run_length(walk, segment, own, step, group_at(walk, segment, own), min(longest, 2 + (draw >> 2)))
    beyond = other + other_step
    if not (0 <= (other - own) * step < length or 0 <= (beyond - own) * step < length):
        far = edge(walk, segment, beyond, other_step, group_at(walk, segment, other))
        lay(walk, own, step, length, walk.keys[partner], far)


@kernel(allocates=False)
def displace(walk: Walk, key: int, partner: int, data: None) -> None:
    """The key joins its partner, and one that was there makes room. Loads then change little."""
    segment = segment_of(walk, key)
    if not segment.groups:
        set_key(walk, key, walk.keys[partner])
        set_key(walk, partner, uniform(walk.search))
        return
    own, other = walk.rank[key], walk.rank[partner]
    group, step = group_at(walk, segment, other), 1 - 2 * below(walk.search, 2)
    if group != group_at(walk, segment, own):
        first = other + 1 - run_length(walk, segment, other, -1, group, 8)
        leaver = first + below(walk.search, other - first + run_length(walk, segment, other, 1, group, 8))
        lay(walk, own, 1, 1, walk.keys[partner], edge(walk, segment, other + step, step, group))
        set_key(walk, walk.order[leaver], walk.keys[key])
