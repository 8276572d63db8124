"""Adaptive operator selection: roulette wheels that give more turns to whatever has lately paid.

A sampled move takes two spins. The first picks a zone, a set of keys from which the move's key comes.
The second picks an arm of that zone's wheel: a kind of move, and a way to find the key's partner.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from enum import IntEnum
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from rkgrasp_core.compiled.cache import helper, inlined
from rkgrasp_core.compiled.data import private_array
from rkgrasp_core.plugin.decoders import KeyHint, Segment
from rkgrasp_core.plugin.neighborhoods import FavoredMove, Move, suits

SLOTS = 256
ZONES = 8
"""Per segment. Decoders treat ranks unequally: the first few may be the hubs, the last may not matter.

Keys that are not sorted get wider zones, since a streak on a narrow one would repeat its proposals.
"""
FLOOR = 0.25
"""The share of the turns that is spread evenly, so that nothing is given up for good."""
MEMBERS_PRIOR, FOCUS_PRIOR = 0.25, 4
"""The weights of two zones, where all the keys together weigh 1."""
FAVORED_PRIOR = 4
"""The weight of a neighborhood's favored moves, where its other moves together weigh 1."""
MEMORY = 30.0
"""About how many rewards per arm a wheel remembers."""
PARTNERS = 8
"""How many recent partners each key remembers."""


class Zone(IntEnum):
    RANKS = 0  # `pool` lists ranks
    KEYS = 1  # it lists keys: all, or those of like merit
    MEMBERS = 2  # the members of a subset, or the keys below a cut
    FOCUS = 3  # the user's list for the present solution


class Partner(IntEnum):
    ANY = 0
    NEAR_IN_RANK = 1
    NEAR_IN_INDEX = 2  # likely to be of the same kind, where no segments are declared
    OTHER_SIDE = 3  # an outsider for a member, and the reverse
    HINTED = 4
    FOCUSED = 5  # the other of a pair in focus
    REMEMBERED = 6  # from an accepted move of this key: in effect a candidate list, learned blind
    NONE = 7


ARM = np.dtype(
    [
        ("prior", np.float64),
        ("reach", np.float64),  # how many keys it has lately changed at once
        ("tries", np.float64),
        ("reward", np.float64),
        ("way", np.int64),  # a `Zone` or a `Partner`
        # A zone: its places in `pool`, the wheel to spin next, and its group of segments.
        ("start", np.int64),
        ("stop", np.int64),
        ("wheel", np.int64),
        ("group", np.int64),
        # A move: its C function and data, and its record for the result.
        ("move", np.int64),
        ("function", np.uintp),
        ("data", np.uintp),
        ("evaluations", np.int64),
        ("improvements", np.int64),
        ("gain", np.float64),
    ],
    align=True,
)


class Wheels(NamedTuple):
    arms: np.ndarray
    bounds: np.ndarray
    """Wheel w has the arms from `bounds[w]` to `bounds[w + 1]`. Wheel 0 has the zones."""
    slots: np.ndarray
    """The arm at each slot of each wheel."""
    pool: np.ndarray
    group_of: np.ndarray
    """For each segment, its zones' `group`, which tells whether a key belongs to a zone."""
    turns: np.ndarray
    """For each zone and arm, how far its sweep over the keys has come."""
    partners: np.ndarray
    last_partner: np.ndarray
    hinted: np.ndarray
    focus: np.ndarray


def new_wheels(
    segments: Sequence[Segment],
    moves: Sequence[tuple[str, Move]],
    addresses: Callable[[int], tuple[int, int]],
    hints: Sequence[KeyHint],
    focused: Sequence[range],
    focus: np.ndarray,
    aided: bool,
) -> Wheels:
    """A wheel per segment, or per kind if there are many. `addresses` compiles a move when it is needed.

    Remembered partners save evaluations, at the price of variety. A walk that is `aided`, by an incremental
    cost or a repair, does better without them, except in a partition. Nor does it gain by favoring moves.
    """
    groups: dict[object, list[int]] = {}
    for index, segment in enumerate(segments):
        groups.setdefault(index if len(segments) <= 4 else segment.kind, []).append(index)
    edges = np.cumsum([0, *(segment.size for segment in segments)])
    merit, hinted = _hint_tables(hints, edges[-1])
    wheels: list[list[dict[str, Any]]] = [[]]
    pool, group_of = np.empty(0, np.int32), np.full(len(segments), -1)

    def add_wheel(kind: str, ways: list[Partner]) -> int:
        fitting = [index for index, (_, move) in enumerate(moves) if suits(move, kind)]
        siblings = Counter((moves[index][0], type(moves[index][1])) for index in fitting)
        wheels.append([])
        for index in fitting:
            name, move = moves[index]
            function, data = addresses(index)
            own = ways if move.uses_partner else [Partner.NONE]
            favor = FAVORED_PRIOR if isinstance(move, FavoredMove) and not aided else 1
            share = favor / siblings[name, type(move)]
            common = {"move": index, "function": function, "data": data, "prior": share / len(own)}
            wheels[-1] += [common | {"way": way} for way in own]
        return len(wheels) - 1

    for group, members in enumerate(groups.values()):
        kind = segments[members[0]].kind
        if not any(suits(move, kind) for _, move in moves):
            continue
        keys = np.concatenate([np.arange(edges[index], edges[index + 1]) for index in members])
        ways = _partners(kind) + [Partner.REMEMBERED] * (not aided or kind == "partition")
        ways += [Partner.HINTED] * bool(len(hinted) and (hinted[keys, 0] != keys).any())
        group_of[members] = group
        common = {"wheel": add_wheel(kind, ways), "group": group}
        for way, places, prior in _zones(kind, keys, merit[keys]):
            wheels[0].append(
                common | {"way": way, "prior": prior, "start": len(pool), "stop": len(pool) + len(places)}
            )
            pool = np.concatenate([pool, places], dtype=np.int32)
        if any(np.isin(each, keys).any() for each in focused):
            wheel = add_wheel(kind, [Partner.FOCUSED, ways[0]])
            wheels[0].append(common | {"way": Zone.FOCUS, "prior": FOCUS_PRIOR * len(keys), "wheel": wheel})
    table = private_array(sum(map(len, wheels)), ARM)
    for row, fields in zip(table, (arm for wheel in wheels for arm in wheel), strict=True):
        for name, value in fields.items():
            row[name] = value
    partners = private_array((edges[-1], PARTNERS), np.int32)
    partners[:] = np.arange(edges[-1])[:, None]
    last_partner = private_array(edges[-1], np.int32)
    last_partner[:] = -1
    turns = private_array((len(wheels[0]), len(table)), np.int64)
    bounds = np.cumsum([0, *map(len, wheels)], dtype=np.int64)
    slots = private_array((len(wheels), SLOTS), np.uint32)
    return Wheels(table, bounds, slots, pool, group_of, turns, partners, last_partner, hinted, focus)


def _hint_tables(hints: Sequence[KeyHint], n_keys: int) -> tuple[np.ndarray, np.ndarray]:
    """Each key's merit, NaN without one, and its neighbors, which are itself without any."""
    merit = np.full(n_keys, np.nan)
    width = max((hint.neighbors.shape[1] for hint in hints if hint.neighbors is not None), default=0)
    hinted = np.repeat(np.arange(n_keys if width else 0, dtype=np.int32)[:, None], width, axis=1)
    for hint in hints:
        own = slice(hint.start, hint.start + hint.size)
        if hint.merit is not None and hint.merit.ndim == 1:
            merit[own] = hint.merit
        if hint.neighbors is not None:
            hinted[own] = hint.start + hint.neighbors[:, np.arange(width) % hint.neighbors.shape[1]]
    return merit, hinted


def _zones(kind: str, keys: np.ndarray, merit: np.ndarray) -> Iterator[tuple[Zone, np.ndarray, float]]:
    """Each zone's kind, its ranks or keys, and its prior weight."""
    count = len(keys)
    if kind in ("order", "unknown"):
        yield from ((Zone.RANKS, keys[start:stop], weight) for start, stop, weight in _bands(count, ZONES))
    else:
        bands = np.array_split(keys, min(ZONES, 1 + count // 16))
        yield from ((Zone.KEYS, band, len(band)) for band in bands)
    if kind in ("threshold", "subset"):
        yield Zone.MEMBERS, keys, count * MEMBERS_PRIOR
    if not np.isnan(merit).all():
        best_first = keys[np.argsort(-merit, kind="stable")]
        yield from (
            (Zone.KEYS, best_first[start:stop], weight) for start, stop, weight in _bands(count, ZONES)
        )


def _bands(count: int, parts: int) -> Iterator[tuple[int, int, float]]:
    """Equal parts, of which the first is halved again and again: a greedy decoder may read little else."""
    edges = set(np.linspace(0, count, parts + 1).astype(int).tolist())
    edges |= {count // parts >> halvings for halvings in range(1, 20) if count // parts >> halvings >= 24}
    return ((start, stop, max(stop - start, count / parts / 2)) for start, stop in pairwise(sorted(edges)))


def _partners(kind: str) -> list[Partner]:
    if kind == "subset" or kind == "threshold":
        return [Partner.OTHER_SIDE]
    near = {
        "order": [Partner.NEAR_IN_RANK],
        "partition": [Partner.NEAR_IN_RANK],
        "unknown": [Partner.NEAR_IN_RANK, Partner.NEAR_IN_INDEX],
    }
    return [Partner.ANY, *near.get(kind, [])]


@helper
def reweigh(
    arms: np.ndarray, first: int, stop: int, slots: np.ndarray, offset: float, per_key: float, floor: float
) -> None:
    """Deal a wheel's slots by reward per try, and forget some of the past.

    `offset` rounds at random, and `per_key` is the time that a move takes for each key that it changes.
    """
    tries = rewards = 1e-9
    for index in range(first, stop):
        tries += arms[index].tries
        rewards += arms[index].reward
    priors = merits = 0.0
    for index in range(first, stop):
        priors += _prior(arms[index], per_key)
        merits += _prior(arms[index], per_key) * _merit(arms[index], rewards / tries)
    forgetting = min(1.0, MEMORY * (stop - first) / rewards)
    slot, edge = 0, 0.0
    for index in range(first, stop):
        arm = arms[index]
        edge += (
            SLOTS
            * _prior(arm, per_key)
            * (floor / priors + (1 - floor) * _merit(arm, rewards / tries) / merits)
        )
        while slot < SLOTS and (slot + offset < edge or index == stop - 1):
            slots[slot] = index
            slot += 1
        arm.tries *= forgetting
        arm.reward *= forgetting


@inlined
def _merit(arm: np.record, mean_reward: float) -> float:
    rate = (arm.reward + 1) / (arm.tries * mean_reward + 1)  # relative to the mean, and near 1 until tried
    return rate * np.sqrt(rate)


@inlined
def _prior(arm: np.record, per_key: float) -> float:
    """A move that changes many keys takes longer. The clock cannot say so, or runs would not repeat."""
    return arm.prior / (1 + per_key * arm.reach)
