"""Draws a move's key from a zone, and its partner.

Independent draws would repeat some proposals long before they reach others. So each zone is swept, in steps
of an irrational share of its length, which spreads the proposals of any stretch of turns evenly.
"""

from typing import Any

import numpy as np

from rkgrasp_core.compiled.cache import inlined
from rkgrasp_core.compiled.search import random_bits
from rkgrasp_core.compiled.walk import Walk, segment_of
from rkgrasp_core.search.annealing.operator_selection import PARTNERS, Partner, Wheels, Zone

BITS = 31
MASK = 2**BITS - 1
GOLDEN_RATIO, PLASTIC_RATIO = (1 + 5**0.5) / 2, 1.324717957244746
"""Their powers give the most even steps known, along a line and over a square."""
LONE_STEP, KEY_STEP, PARTNER_STEP = (
    int(2**BITS / ratio) | 1 for ratio in (GOLDEN_RATIO, PLASTIC_RATIO, PLASTIC_RATIO**2)
)


@inlined
def draw(walk: Walk, wheels: Wheels, zone: np.record, way: int, turn: int) -> tuple[int, int]:
    """A key and its partner from the same segment. The key is −1 if the zone has none."""
    first, second, partner = sweep(turn, way == Partner.NONE), (turn & MASK) * PARTNER_STEP & MASK, -1
    second ^= np.int64(random_bits(walk.search) >> np.uint64(56))  # the small choices below stay random
    if zone.way == Zone.FOCUS:
        if not wheels.focus[0, 0]:
            return -1, -1
        row = np.uint64(_within(1, 1 + wheels.focus[0, 0], first))
        key, partner = wheels.focus[row, 0], wheels.focus[row, 1]
        if partner < 0:
            partner = wheels.focus[np.uint64(_within(1, 1 + wheels.focus[0, 0], second)), 0]
        elif second & 1:
            key, partner = partner, key
        if wheels.group_of[np.uint64(walk.segment_index[np.uint64(key)])] != zone.group:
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
def sweep(turn: int, is_lone: bool) -> int:
    """Where in its zone the key of a turn lies, from 0 to `MASK`. A lone key has no partner."""
    return (turn & MASK) * (LONE_STEP if is_lone else KEY_STEP) & MASK


@inlined
def remember(walk: Walk, wheels: Wheels, way: int, key: int, partner: int) -> bool:
    """Note the keys of a move that has changed the cost. Returns whether the two last moved together too."""
    own, other = np.uint64(key), np.uint64(partner)
    is_repeat: bool = (
        key != partner and wheels.last_partner[own] == partner and wheels.last_partner[other] == key
    )
    wheels.last_partner[own], wheels.last_partner[other] = partner, key
    if way < Partner.REMEMBERED:
        bits: Any = np.int64(random_bits(walk.search) >> np.uint64(2))
        wheels.partners[own, np.uint64(bits & (PARTNERS - 1))] = partner
        wheels.partners[other, np.uint64(bits >> 3 & (PARTNERS - 1))] = key
    return is_repeat


@inlined
def _within(start: int, stop: int, bits: int) -> int:
    return start + (bits * (stop - start) >> BITS)
