"""Runs a composed run, and lets observers follow it."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from rkgrasp_core.errors import InputError, Interrupted, PluginError
from rkgrasp_core.plugin.decoders import KINDS, MAX_KEYS, Decoding
from rkgrasp_core.result import Keys, Result
from rkgrasp_core.run.built import BuiltRun
from rkgrasp_core.run.recheck import Recheck

if TYPE_CHECKING:
    from rkgrasp_core.run.workers.team import Team


@dataclass(frozen=True)
class Progress:
    """A glance at a run under way."""

    seconds: float
    evaluations: int
    cost: float | None
    """The decoder's best cost, or None while nothing feasible has been found."""
    result: Callable[[], Result | None]
    """Makes the checked best so far, which takes longer."""


def execute(
    run: BuiltRun,
    starts: Sequence[Keys] = (),
    callback: Callable[[Result], object] | None = None,
    observers: Sequence[Callable[[Progress], None]] = (),
) -> Result:
    """Search to the end. `callback` sees each new best; `observers` are called ten times a second."""
    from rkgrasp_core.run.workers.first_run import search_compiling_meanwhile  # imports numba
    from rkgrasp_core.run.workers.supervisor import supervise

    check_decoding(run.decoding)
    recheck = Recheck(run)

    def on_best(team: Team) -> bool:
        result = recheck.so_far(team)
        return bool(callback and result and result.feasible and says_stop(callback(result)))

    def on_tick(team: Team) -> None:
        cost = team.best.cost if team.best else math.inf
        shown = (-cost if run.config.maximize else cost) if cost < run.decoding.infeasible_from else None
        for observer in observers:
            observer(Progress(team.seconds, team.evaluations, shown, lambda: recheck.so_far(team)))

    with search_compiling_meanwhile(run) as second_process:
        recheck.before_the_search()
        team = supervise(run, starts, on_best if callback else None, on_tick, second_process)
    error = Interrupted() if isinstance(team.error, KeyboardInterrupt) else team.error
    try:
        result = recheck.final(team)
    except PluginError as second:
        if error is None:
            raise
        result = second.result  # the first fault is the one to report
    if error is not None:
        if isinstance(error, Interrupted | PluginError):
            error.result = result
        raise error
    assert result is not None
    return result


def says_stop(answer: object) -> bool:
    """Only a true boolean does. A callback that ends in `log.write(...)` returns a count by accident."""
    return isinstance(answer, bool | np.bool_) and bool(answer)


def check_decoding(decoding: Decoding) -> None:
    if not isinstance(decoding, Decoding):
        raise PluginError(f"a decoder's build must return a Decoding, not a {type(decoding).__name__}")
    if not 1 <= decoding.n_keys <= MAX_KEYS:
        raise InputError(f"the number of keys must be from 1 to {MAX_KEYS:,}, not {decoding.n_keys}")
    for segment in decoding.segments:
        known = segment.kind in KINDS
        whole = all(hasattr(number, "__index__") for number in (segment.size, segment.choices))
        if not (known and whole and segment.size >= 0 and segment.choices >= 1 and 0 < segment.cut < 1):
            raise InputError(
                f"{segment} needs one of the kinds {', '.join(KINDS)}, "
                "a whole size of 0 or more, at least one choice, and a cut between 0 and 1"
            )
    declared = sum(segment.size for segment in decoding.segments)
    if decoding.segments and declared != decoding.n_keys:
        raise InputError(f"the segments cover {declared} keys, and there are {decoding.n_keys}")
