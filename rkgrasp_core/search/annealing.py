"""A walk over sampled moves."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from rkgrasp_core.compiled import Walk, below, copy_keys, evaluate, kernel, stopped
from rkgrasp_core.compiled.bridge import move_entry
from rkgrasp_core.compiled.data import Stored, own_copy
from rkgrasp_core.compiled.pointers import call
from rkgrasp_core.compiled.walk import keep, may_differ, new_walk, place_at, segment_of, undo
from rkgrasp_core.components import Keys, Move, Segment
from rkgrasp_core.search.worker import SearchWorker


class Annealing:
    def __init__(self, worker: SearchWorker, moves: Mapping[str, Sequence[Move]]) -> None:
        self.worker = worker
        segments = [s for s in worker.decoding.segments if s.size] or [Segment("unknown", worker.n_keys)]
        self.walk = Stored(new_walk(worker.search, segments))
        flat = [move for each in moves.values() for move in each]
        self.data = [Stored(own_copy(move.data)) for move in flat]
        self.entries = [
            move_entry(m.propose, self.walk.type, d.type) for m, d in zip(flat, self.data, strict=True)
        ]
        self.table = np.array(
            [(e.address, d.address) for e, d in zip(self.entries, self.data, strict=True)], np.uintp
        )

    def __call__(self, keys: Keys, cost: float) -> float:
        return descend(self.walk.value, self.walk.address, self.table, keys, cost, self.worker.effort)


@kernel
def descend(walk: Walk, address: int, table: np.ndarray, keys: Keys, cost: float, steps: int) -> float:
    search = walk.search
    place_at(walk, keys)
    for _ in range(steps):
        if stopped(search):
            break
        key, move = below(search, len(keys)), below(search, len(table))
        segment = segment_of(walk, key)
        call(
            table[move, 0],
            address,
            key << 32 | segment.start + below(search, segment.stop - segment.start),
            table[move, 1],
        )
        new_cost = evaluate(search, walk.trial) if may_differ(walk) else math.nan
        if new_cost <= cost:
            keep(walk)
            cost = new_cost
        else:
            undo(walk)
    copy_keys(walk.keys, keys)
    return cost
