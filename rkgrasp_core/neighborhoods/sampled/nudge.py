"""Move a key a little. Each range of step sizes is a move of its own, so the search learns which pays."""

from rkgrasp_core.compiled import Walk, inlined, kernel, pick, segment_of, set_key, uniform
from rkgrasp_core.config import Options
from rkgrasp_core.plugin.neighborhoods import Move, Worker

LARGEST_STEPS = (0.3, 0.01, 3e-4, 1e-5)


def build(worker: Worker, options: Options) -> list[Move]:
    return [Move(nudge, kinds=("real",), uses_partner=False, data=step) for step in LARGEST_STEPS] + [
        *(Move(step_integer, kinds=("integer",), uses_partner=False, data=far) for far in (False, True)),
        Move(transfer, kinds=("integer",)),
    ]


@kernel(allocates=False)
def nudge(walk: Walk, key: int, partner: int, largest_step: float) -> None:
    draw = 2 * uniform(walk.search) - 1
    set_key(walk, key, walk.keys[key] + largest_step * draw * abs(draw))


@kernel(allocates=False)
def step_integer(walk: Walk, key: int, partner: int, far: bool) -> None:
    """Go to the next value or, if `far`, a distance whose every order of magnitude is as likely."""
    _step(
        walk,
        key,
        int(segment_of(walk, key).choices ** uniform(walk.search)) if far else 1,
        uniform(walk.search) < 0.5,
    )


@kernel(allocates=False)
def transfer(walk: Walk, key: int, partner: int, data: None) -> None:
    """One integer gains what another loses, which keeps their sum."""
    if key != partner:
        amount = int(segment_of(walk, key).choices ** uniform(walk.search) ** 3)
        _step(walk, key, amount, True)
        _step(walk, partner, amount, False)


@inlined
def _step(walk: Walk, key: int, amount: int, up: bool) -> None:
    count = segment_of(walk, key).choices
    set_key(walk, key, (pick(walk.keys[key], count) + (amount if up else -amount) + 0.5) / count)
