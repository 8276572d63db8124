"""The solution that sampled moves work on: change some keys, then keep the change or undo it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from rkgrasp_core.compiled.cache import inlined, kernel
from rkgrasp_core.compiled.data import private_array
from rkgrasp_core.compiled.keys import clamp, pick
from rkgrasp_core.compiled.ranking import Indices, sort_order
from rkgrasp_core.compiled.search import Search
from rkgrasp_core.components import Keys, Segment

SEGMENT = np.dtype(
    [
        ("start", np.int64),
        ("stop", np.int64),
        ("choices", np.int64),  # 0 unless the keys are known to be choices
        ("cut", np.float64),  # 0 unless they are known to be thresholds
        ("ranked", np.bool_),  # whether their order may matter
        ("only_order", np.bool_),  # whether nothing else does
    ],
    align=True,
)


class Walk(NamedTuple):
    """What a move sees. It reads the first four fields, which show the solution before the move."""

    search: Search
    keys: Keys
    order: Indices
    """The key at each rank. A segment's ranks run from its `start` to its `stop`."""
    rank: Indices
    """The rank of each key. Order and rank are kept only in segments where order may matter."""
    trial: Keys
    changed: Indices
    """How many keys the move has changed, then which."""
    scratch: Indices
    segments: np.ndarray
    segment_index: Indices


def new_walk(search: Search, segments: Sequence[Segment]) -> Walk:
    sizes = [segment.size for segment in segments]
    count = sum(sizes)
    table = private_array(len(segments), SEGMENT)
    for row, segment, stop in zip(table, segments, np.cumsum(sizes), strict=True):
        row["start"], row["stop"] = stop - segment.size, stop
        row["choices"] = segment.choices if segment.kind == "choice" else 0
        row["cut"] = segment.cut if segment.kind == "threshold" else 0
        row["ranked"] = segment.kind not in ("choice", "threshold", "real")
        row["only_order"] = segment.kind == "order"
    order, rank, scratch = (private_array(count, np.int64) for _ in range(3))
    order[:] = rank[:] = np.arange(count)
    return Walk(
        search=search,
        keys=private_array(count),
        order=order,
        rank=rank,
        trial=private_array(count),
        changed=private_array(count + 1, np.int64),
        scratch=scratch,
        segments=table,
        segment_index=np.repeat(np.arange(len(segments), dtype=np.int64), sizes),
    )


@inlined
def segment_of(walk: Walk, key: int) -> Any:
    """The segment that `key` is in, with its `start`, `stop`, `choices` and `cut`."""
    return walk.segments[np.uint64(walk.segment_index[np.uint64(key)])]


@inlined
def set_key(walk: Walk, key: int, value: float) -> None:
    """Propose a new value for a key. It is clamped to [0, 1)."""
    walk.trial[np.uint64(key)] = clamp(value)
    count = walk.changed[0] + 1
    walk.changed[0] = count
    if count < len(walk.changed):  # past that, all keys count as changed
        walk.changed[np.uint64(count)] = key


@inlined
def swap_keys(walk: Walk, first: int, second: int) -> None:
    """Propose that two keys trade values."""
    value = walk.trial[np.uint64(first)]
    set_key(walk, first, walk.trial[np.uint64(second)])
    set_key(walk, second, value)


@inlined
def _changed(walk: Walk, place: int) -> np.uint64:
    return np.uint64(walk.changed[np.uint64(place + 1)] if walk.changed[0] < len(walk.changed) else place)


@inlined
def _changes(walk: Walk) -> int:
    return min(walk.changed[0], len(walk.keys))


@inlined
def may_differ(walk: Walk) -> bool:
    """Whether the proposal could decode to another solution."""
    for place in range(_changes(walk)):
        key = _changed(walk, place)
        segment, old, new = segment_of(walk, key), walk.keys[key], walk.trial[key]
        if segment.choices:
            if pick(old, segment.choices) != pick(new, segment.choices):
                return True
        elif segment.cut:
            if (old < segment.cut) != (new < segment.cut):
                return True
        elif old != new:
            return True
    return False


@inlined
def undo(walk: Walk) -> None:
    for place in range(_changes(walk)):
        key = _changed(walk, place)
        walk.trial[key] = walk.keys[key]
    walk.changed[0] = 0


@inlined
def keep(walk: Walk) -> None:
    """Make the proposal the current solution, and bring the ranks up to date."""
    keys, trial, count = walk.keys, walk.trial, _changes(walk)
    first, last = _changed(walk, 0), _changed(walk, count - 1)
    same_segment = walk.segment_index[first] == walk.segment_index[last]
    if count == 2 and same_segment and trial[first] == keys[last] and trial[last] == keys[first]:
        keys[first], keys[last] = keys[last], keys[first]
        walk.rank[first], walk.rank[last] = walk.rank[last], walk.rank[first]
        walk.order[walk.rank[first]], walk.order[walk.rank[last]] = first, last
    elif count <= 4:
        for place in range(count):
            key = _changed(walk, place)
            keys[key] = trial[key]
            if segment_of(walk, key).ranked:
                _slide(walk, key)
    else:
        low, high = len(walk.segments), 0
        for place in range(count):
            key = _changed(walk, place)
            keys[key] = trial[key]
            low, high = min(low, walk.segment_index[key]), max(high, walk.segment_index[key])
        for index in range(low, high + 1):
            _rank_afresh(walk, walk.segments[index])
    walk.changed[0] = 0


@inlined
def _slide(walk: Walk, key: np.uint64) -> None:
    """Move one key to its rank, all others being in order."""
    keys, order, segment = walk.keys, walk.order, segment_of(walk, key)
    rank, one = np.uint64(walk.rank[key]), np.uint64(1)
    while np.int64(rank) > segment.start and keys[np.uint64(order[rank - one])] > keys[key]:
        order[rank] = order[rank - one]
        walk.rank[np.uint64(order[rank])] = rank
        rank -= one
    while np.int64(rank + one) < segment.stop and keys[np.uint64(order[rank + one])] < keys[key]:
        order[rank] = order[rank + one]
        walk.rank[np.uint64(order[rank])] = rank
        rank += one
    order[rank], walk.rank[key] = key, rank


@inlined
def _rank_afresh(walk: Walk, segment: Any) -> None:
    if segment.ranked:
        sort_order(walk.keys, walk.order[segment.start : segment.stop], walk.scratch)
        for rank in range(segment.start, segment.stop):
            walk.rank[np.uint64(walk.order[np.uint64(rank)])] = rank


@kernel
def place_at(walk: Walk, keys: Keys) -> None:
    """Start the walk at the solution of `keys`.

    Keys that count only by their order are spread evenly, since relocating uses up the gaps.
    """
    for key in range(len(keys)):
        walk.keys[key] = keys[key]
    for segment in walk.segments:
        _rank_afresh(walk, segment)
        if segment.only_order:
            for key in range(segment.start, segment.stop):
                walk.keys[key] = (walk.rank[key] - segment.start + 0.5) / (segment.stop - segment.start)
    for key in range(len(keys)):
        walk.trial[key] = walk.keys[key]
