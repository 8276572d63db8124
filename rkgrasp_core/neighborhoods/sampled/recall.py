"""Moves of `redraw` that give keys the choices which they lately had.

In good solutions an item takes only a few of its choices. A blind move of two or three items nearly always
gives one of them a bad choice, and yet only such moves keep tight loads within their limits.
"""

import numpy as np

from rkgrasp_core.compiled import Walk, below, inlined, kernel, pick, segment_of, set_key, uniform
from rkgrasp_core.plugin.neighborhoods import FavoredMove, Move, Worker

LENGTHS = (1, 2, 3)
UNSEEN = -1


def recalls(worker: Worker) -> list[Move]:
    """Each key has a past: the last three choices that it was seen with, the latest first."""
    if not any(segment.kind == "choice" and segment.choices > 3 for segment in worker.decoding.segments):
        return []  # with so few choices, there is nothing to narrow down
    past = np.full((worker.decoding.n_keys, 3), UNSEEN)
    return [FavoredMove(recall, ("choice",), uses_partner=False, data=(past, each)) for each in LENGTHS]


@kernel(allocates=False)
def recall(walk: Walk, key: int, partner: int, data: tuple[np.ndarray, int]) -> None:
    """The key returns to a past choice. In a cycle, one from there moves on, and the last fills its gap."""
    (past, length), count = data, segment_of(walk, key).choices
    vacated = pick(walk.keys[key], count)
    for link in range(length):
        choice = vacated if 0 < link == length - 1 else _earlier_choice(walk, past, key, count)
        set_key(walk, key, (choice + 0.5) / count)
        if link < length - 1:
            key = _one_from(walk, past, key, choice, vacated if link == length - 2 else UNSEEN)
            if key < 0:
                return


@inlined
def _earlier_choice(walk: Walk, past: np.ndarray, key: int, count: int) -> int:
    """Bring the key's past up to date, and draw from it."""
    now = pick(walk.keys[key], count)
    if past[key, 0] != now:
        if past[key, 1] != now:
            past[key, 2] = past[key, 1]
        past[key, 0], past[key, 1] = now, past[key, 0]
    choice: int = past[key, 1 if uniform(walk.search) < 0.7 else 2]
    return below(walk.search, count) if choice == UNSEEN else choice


@inlined
def _one_from(walk: Walk, past: np.ndarray, key: int, choice: int, bound_for: int) -> int:
    """An unmoved key of the same segment with this choice, or −1. It prefers one that has had `bound_for`."""
    segment, found = segment_of(walk, key), -1
    for _ in range(min(4 * segment.choices, 256)):
        other = segment.start + below(walk.search, segment.stop - segment.start)
        if pick(walk.keys[other], segment.choices) == choice and walk.keys[other] == walk.trial[other]:
            found = other
            if bound_for in (UNSEEN, past[other, 1], past[other, 2]):
                break
    return found
