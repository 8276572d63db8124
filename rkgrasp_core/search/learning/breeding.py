"""Recombination: a population of solutions, in which a child may take its mother's place."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from rkgrasp_core.compiled.cache import inlined, kernel
from rkgrasp_core.compiled.keys import clamp, copy_keys, sort_keys
from rkgrasp_core.compiled.pointers import call
from rkgrasp_core.compiled.search import below, evaluate, stopped, uniform
from rkgrasp_core.compiled.violations import folded
from rkgrasp_core.compiled.walk import Command, Walk, segment_of
from rkgrasp_core.result import Keys
from rkgrasp_core.search.worker import SearchWorker

STAGES = 32
"""The worst members leave in this many stages, so that the population converges as its time runs out."""
NUDGE = 0.2
"""The longest step of a mutation."""


def judge(worker: SearchWorker, members: np.ndarray) -> np.ndarray:
    """The members' costs, after their repair."""
    costs = np.full(len(members), math.inf)
    _breed(worker, members, costs, 0)
    return costs


def evolve(
    worker: SearchWorker, members: np.ndarray, costs: np.ndarray, effort: int, progress: Iterator[float]
) -> tuple[Keys, float]:
    """Breed while `progress` rises towards 1, in about `effort` evaluations. Returns the best member."""
    size = len(costs)
    for done in progress:
        if len(costs) > (staying := max(4, size - size * int(done * STAGES) // STAGES)):
            stay = np.argsort(costs, kind="stable")[:staying]
            members, costs = members[stay], costs[stay]
        _breed(worker, members, costs, 1 + effort // STAGES // 16)
    return members[costs.argmin()], float(costs.min())


def _breed(worker: SearchWorker, members: np.ndarray, costs: np.ndarray, children: int) -> None:
    walk, tracker = worker.walk, worker.tracker
    _, follow, consult, frame = tracker.addresses if tracker and tracker.repairs else (0, 0, 0, 0)
    breed(walk.value, walk.address, follow, consult, frame, members, costs, children)
    if tracker:
        tracker.check()


@kernel(allocates=False)
def breed(
    walk: Walk, address: int, follow: int, consult: int, frame: int, members: Any, costs: Any, children: int
) -> None:
    """Make and judge some children or, without any, decode the members. The addresses lead to any repair."""
    search, child = walk.search, walk.trial
    for turn in range(children or len(costs)):
        if stopped(search):
            return
        place = below(search, len(costs)) if children else turn
        copy_keys(members[place], child)
        if children:
            cross(walk, members[below(search, len(costs))])
            for _ in range(1 + below(search, 2)):
                mutate(walk)
        if consult:
            call(follow, address, Command.LOAD << 32, frame)
            call(consult, address, Command.REPAIR << 32, frame)
        else:
            evaluate(search, child)
        cost = folded(search.objective, search.violation)
        if cost <= costs[place]:
            costs[place] = cost
            _store(walk, members[place])


@inlined
def cross(walk: Walk, father: Keys) -> None:
    """Turn the mother's keys in `walk.trial` into a child's.

    Where order matters, a window of her ranks is put in the father's order. So two items stay in any order
    on which both parents agree. Each other key comes from either parent.
    """
    search = walk.search
    for index in range(len(walk.segments)):
        start, stop = walk.segments[index].start, walk.segments[index].stop
        child, other = walk.trial[start:stop], father[start:stop]
        if not walk.segments[index].ranked:
            for key in range(len(child)):
                child[key] = child[key] if uniform(search) < 0.5 else other[key]
            continue
        mother, by_mother, by_father = walk.keys[start:stop], walk.order[start:stop], walk.rank[start:stop]
        copy_keys(child, mother)
        sort_keys(mother, by_mother, walk.scratch)
        sort_keys(other, by_father, walk.scratch)
        one, another = below(search, len(child)), below(search, len(child))
        rank, last = min(one, another), max(one, another)
        low, high = mother[by_mother[rank]], mother[by_mother[last]]
        for item in by_father:
            if low <= mother[np.uint64(item)] <= high and rank <= last:
                child[np.uint64(item)] = mother[np.uint64(by_mother[np.uint64(rank)])]
                rank += 1


@inlined
def mutate(walk: Walk) -> None:
    key, draw = below(walk.search, len(walk.trial)), uniform(walk.search)
    walk.trial[key] = (
        clamp(walk.trial[key] + NUDGE * (2 * draw - 1)) if segment_of(walk, key).ranked else draw
    )


@inlined
def _store(walk: Walk, member: Keys) -> None:
    """Keys that count only by their order are spaced evenly, since they then sort fastest."""
    copy_keys(walk.trial, member)
    for index in range(len(walk.segments)):
        start, stop = walk.segments[index].start, walk.segments[index].stop
        if walk.segments[index].only_order:
            sort_keys(walk.trial[start:stop], walk.order[start:stop], walk.scratch)
            for rank in range(stop - start):
                member[np.uint64(start + walk.order[np.uint64(start + rank)])] = (rank + 0.5) / (stop - start)
