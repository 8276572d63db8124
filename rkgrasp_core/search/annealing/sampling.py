"""Draws a move's key from a zone, and its partner."""

from typing import Any

import numpy as np

from rkgrasp_core.compiled.cache import inlined
from rkgrasp_core.compiled.search import random_bits
from rkgrasp_core.compiled.walk import Walk, segment_of
from rkgrasp_core.search.annealing.operator_selection import PARTNERS, Partner, Wheels, Zone

BITS = 31
MASK = 2**BITS - 1


@inlined
def draw(walk: Walk, wheels: Wheels, zone: np.record, way: int) -> tuple[int, int]:
    """A key and its partner from the same segment. The key is −1 if the zone has none."""
    bits: Any = np.int64(random_bits(walk.search) >> np.uint64(2))  # one draw for both
    first, second, partner = bits >> BITS, bits & MASK, -1
    if zone.way == Zone.FOCUS:
        if not wheels.focus[0, 0]:
            return -1, -1
        row = np.uint64(_within(1, 1 + wheels.focus[0, 0], first))
        key, partner = wheels.focus[row, 0], wheels.focus[row, 1]
        if partner < 0:
            partner = wheels.focus[np.uint64(_within(1, 1 + wheels.focus[0, 0], second)), 0]
        elif second & 1:
            key, partner = partner, key
        if wheels.active_of[np.uint64(walk.segment_index[np.uint64(key)])] != zone.active:
            return -1, -1
    else:
        key = wheels.pool[np.uint64(_within(zone.start, zone.stop, first))]
        if zone.way == Zone.RANKS:
            key = walk.order[np.uint64(key)]
        elif zone.way == Zone.MEMBERS:
            own = segment_of(walk, key)
            key = walk.order[np.uint64(_within(own.start, own.start + own.members, (first << 15) & MASK))]
    if way == Partner.NONE:
        return key, key
    segment = segment_of(walk, key)
    if way == Partner.REMEMBERED:
        partner = wheels.partners[np.uint64(key), np.uint64(second & (PARTNERS - 1))]
    elif way == Partner.ANY:
        partner = _within(segment.start, segment.stop, second)
    elif way == Partner.ACTIVE:
        partner = wheels.pool[np.uint64(_within(zone.active, zone.active + zone.n_active, second))]
    elif way == Partner.HINTED:  # squared, to favor the nearest
        partner = wheels.hinted[
            np.uint64(key), np.uint64(_within(0, wheels.hinted.shape[1], second * second >> BITS))
        ]
    elif way == Partner.OTHER_SIDE:
        edge = segment.start + segment.members
        low, high = (edge, segment.stop) if walk.rank[np.uint64(key)] < edge else (segment.start, edge)
        partner = walk.order[np.uint64(min(_within(low, high, second), segment.stop - 1))]
    elif way != Partner.FOCUSED:
        offset = _within(1, 1 + (2 << (second & 3)), second)  # up to 2, 4, 8 or 16 places away
        place = (walk.rank[np.uint64(key)] if way == Partner.NEAR_IN_RANK else key) + (
            offset if second & 4 else -offset
        )
        place = min(max(place, segment.start), segment.stop - 1)
        partner = walk.order[np.uint64(place)] if way == Partner.NEAR_IN_RANK else place
    return key, partner if segment.start <= partner < segment.stop else key


@inlined
def remember(walk: Walk, wheels: Wheels, zone: np.record, way: int, key: int, partner: int) -> None:
    """Note the keys of a move that has changed the cost."""
    bits: Any = np.int64(random_bits(walk.search) >> np.uint64(2))
    place = np.uint64(_within(zone.active, zone.active + zone.n_active, bits >> BITS))
    wheels.pool[place] = partner if bits & 64 else key
    if way < Partner.REMEMBERED:
        wheels.partners[np.uint64(key), np.uint64(bits & (PARTNERS - 1))] = partner
        wheels.partners[np.uint64(partner), np.uint64(bits >> 3 & (PARTNERS - 1))] = key


@inlined
def _within(start: int, stop: int, bits: int) -> int:
    return start + (bits * (stop - start) >> BITS)
