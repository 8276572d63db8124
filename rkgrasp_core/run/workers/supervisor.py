"""Starts a run's workers, watches over them, and sees that none works on after the run."""

import contextlib
import signal
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from types import FrameType
from typing import Any

import numba

from rkgrasp_core.compiled.bridge import PlainCost, is_compiled
from rkgrasp_core.compiled.compiler.fingerprint import Fingerprint
from rkgrasp_core.errors import notify
from rkgrasp_core.result import Keys
from rkgrasp_core.run.built import BuiltRun
from rkgrasp_core.run.signals import handled_by
from rkgrasp_core.run.workers.first_run import SecondProcess
from rkgrasp_core.run.workers.job import RECORD_STRIDE, prepare, work
from rkgrasp_core.run.workers.team import Team

TICK = 0.1
GRACE = 0.3
"""Seconds to wait, after an interrupt or a fault, for a worker that is inside a slow decoder."""

OnBest = Callable[[Team], bool] | None
OnTick = Callable[[Team], None]


def supervise(
    run: BuiltRun,
    starts: Sequence[Keys],
    on_best: OnBest,
    on_tick: OnTick,
    second: SecondProcess | None = None,
) -> Team:
    """Run the search to its end. `on_best` may stop it by returning True. Faults are left in the team."""
    if _needs_processes(run):
        from rkgrasp_core.run.workers.processes import CannotSend  # most runs need not import it

        try:
            return _in_processes(run, starts, on_best, on_tick, second)
        except CannotSend as cause:
            if run.config.workers != 1:
                notify(
                    f"running on one worker, since the decoder cannot be sent to other processes: {cause}. "
                    "Open files, connections and the like inside the decoder, or pass workers=1"
                )
            run = replace(run, config=run.config.model_copy(update={"workers": 1}))
    return _in_threads(run, starts, on_best, on_tick)


def rehearse(run: BuiltRun) -> None:
    """Compile or load all that the run's workers will need. Nothing is decoded."""
    team = Team(run, bytearray(_records_size(run)), None)
    prepare(run, 0, team.searches[0], team)


def _needs_processes(run: BuiltRun) -> bool:
    cost = run.decoding.cost
    if not is_compiled(cost):
        return run.config.workers != 1  # it holds the interpreter's lock
    if not any(each.targetoptions.get("parallel") for each in Fingerprint(cost).dispatchers):
        return False
    numba.get_num_threads()  # makes numba choose its threading layer
    return numba.threading_layer() == "workqueue"  # it aborts the process if two threads use it at once


def _records_size(run: BuiltRun) -> int:
    return RECORD_STRIDE * ((run.config.workers or 1) + 1)


def _in_threads(run: BuiltRun, starts: Sequence[Keys], on_best: OnBest, on_tick: OnTick) -> Team:
    memory, plain = bytearray(_records_size(run)), not is_compiled(run.decoding.cost)
    team = Team(run, memory, on_best)
    try:
        with _signals_stop(team, abandon_decoder=plain):
            if plain:
                # In the caller's thread, where a debugger or a database connection expects to be used.
                watcher = _thread(_watch, team, on_tick)
                work(run, starts, 0, memory, team)
                watcher.join()
            else:
                for index in range(len(team.searches)):
                    _thread(work, run, starts, index, memory, team)
                _watch(team, on_tick)
    finally:
        team.stop("interrupt")
    return team


def _in_processes(
    run: BuiltRun, starts: Sequence[Keys], on_best: OnBest, on_tick: OnTick, second: SecondProcess | None
) -> Team:
    from rkgrasp_core.run.workers.processes import CannotSend, Processes

    processes = Processes(run, starts, _records_size(run), second)
    team = Team(run, processes.memory, on_best)
    try:
        rehearse(run)  # compile once, not in each process
        with _signals_stop(team, abandon_decoder=False):
            processes.start(team)
            _watch(team, on_tick, processes.check)
    finally:
        team.stop("interrupt")
        processes.end(keep=team.stopped_by != "interrupt")
    if isinstance(team.error, CannotSend):
        raise team.error
    return team


def _watch(team: Team, on_tick: OnTick, check: OnTick = lambda team: None) -> None:
    give_up = None
    while not team.done.wait(TICK):
        if team.stopped_by in ("interrupt", "error"):
            give_up = give_up or time.perf_counter() + GRACE
            if time.perf_counter() > give_up:
                return
            continue
        try:
            check(team)
            if team.started.is_set():
                team.stop_if_stalled()
                on_tick(team)
        except Exception as error:
            team.stop("error", error)


def _thread(function: Callable[..., None], *arguments: Any) -> threading.Thread:
    thread = threading.Thread(target=function, args=arguments, daemon=True, name="rkgrasp")
    thread.start()
    return thread


def _signals_stop(team: Team, abandon_decoder: bool) -> contextlib.AbstractContextManager[None]:
    """Turn Ctrl-C and SIGTERM into a stop, unless the program has its own plans for them."""

    def stop(number: int, frame: FrameType | None) -> None:
        is_preparing = not team.started.is_set()
        team.stop("interrupt", KeyboardInterrupt())
        if abandon_decoder and (is_preparing or _inside_decoder(frame)):
            raise KeyboardInterrupt

    return handled_by(stop, signal.SIGINT, signal.SIGTERM)


def _inside_decoder(frame: FrameType | None) -> bool:
    """Whether an exception raised in `frame` would be caught before it reached compiled code."""
    guards = PlainCost.__init__.__code__.co_consts  # the functions that it puts around a decoder
    while frame := frame and frame.f_back:
        if frame.f_code in guards:
            return True
    return False
