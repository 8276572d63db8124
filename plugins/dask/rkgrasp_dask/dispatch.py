"""Places each task on a worker that has the cores free, which Dask does only if workers declare resources."""

from __future__ import annotations

import bisect
import contextlib
import pickle
import queue
import threading
import uuid
from collections import Counter
from collections.abc import Generator, Sequence
from typing import Any, NamedTuple

from distributed import Future

from rkgrasp_core import InputError, PluginError
from rkgrasp_core.tools import Task
from rkgrasp_dask.remote import Sealed
from rkgrasp_dask.workers import Workers

TICK = 0.1
ATTEMPTS = 3
"""A task that is lost this often is taken to be the cause."""


class Placed(NamedTuple):
    number: int
    worker: str
    future: Future


def dispatch(workers: Workers, tasks: Sequence[Task]) -> Generator[list[tuple[int, Any]], None, None]:
    """Yield, at least once a tick, the indices and answers of the tasks that have ended. Each comes once."""
    waiting, losses = list(range(len(tasks))), Counter[int]()
    running: dict[str, Placed] = {}
    inbox: queue.SimpleQueue[tuple[str, bytes | BaseException]] = queue.SimpleQueue()
    _check_width(tasks, max(workers.awaited().values()))
    try:
        while waiting or running:
            free = workers.present() or ({} if running else workers.awaited())
            ended: list[tuple[str, bytes | BaseException]] = []
            for key, placed in running.items():
                if placed.worker in free:
                    free[placed.worker] -= tasks[placed.number].cores
                else:
                    ended.append((key, ConnectionError(f"worker {placed.worker} is gone")))
            while place := _next_place(waiting, tasks, free):
                number, worker = place
                waiting.remove(number)
                free[worker] -= tasks[number].cores
                key = f"rkgrasp-{uuid.uuid4().hex}"
                future = workers.client.submit(
                    pickle.loads, pickle.dumps(Sealed(tasks[number])), key=key, workers=[worker]
                )
                running[key] = Placed(number, worker, future)
                threading.Thread(target=_fetch, args=(key, future, inbox), daemon=True).start()
            with contextlib.suppress(queue.Empty):
                ended.append(inbox.get(timeout=TICK))
                while True:
                    ended.append(inbox.get_nowait())
            arrivals = []
            for key, answer in ended:
                if key not in running:
                    continue  # given up already
                number, _, future = running.pop(key)
                if isinstance(answer, bytes):
                    arrivals.append((number, pickle.loads(answer)))
                    continue
                _cancel(future)
                losses[number] += 1
                if losses[number] < ATTEMPTS:
                    bisect.insort(waiting, number)
                else:
                    arrivals.append((number, PluginError(f"lost {ATTEMPTS} times on the cluster: {answer}")))
            yield arrivals
    finally:
        for placed in running.values():
            _cancel(placed.future)


def _next_place(
    waiting: Sequence[int], tasks: Sequence[Task], free: dict[str, int]
) -> tuple[int, str] | None:
    """The first task that fits, on the emptiest worker."""
    worker = max(free, key=free.__getitem__, default=None)
    if worker is None or free[worker] < 1:
        return None
    return next(((number, worker) for number in waiting if tasks[number].cores <= free[worker]), None)


def _fetch(key: str, future: Future, inbox: queue.SimpleQueue[Any]) -> None:
    """In a thread of its own, since it blocks if the worker dies between finishing and handing over."""
    try:
        inbox.put((key, future.result()))
    except BaseException as error:
        inbox.put((key, error))


def _cancel(future: Future) -> None:
    with contextlib.suppress(Exception):  # the scheduler may be gone too
        future.cancel()


def _check_width(tasks: Sequence[Task], widest_worker: int) -> None:
    if (widest := max((task.cores for task in tasks), default=0)) > widest_worker:
        raise InputError(
            f"a run needs {widest} cores on one worker, and the largest worker has {widest_worker}; "
            f"start the workers with --nthreads {widest}"
        )
