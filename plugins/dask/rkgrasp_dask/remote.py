"""What runs on a worker."""

from __future__ import annotations

import contextlib
import os
import pickle
import platform
import threading
from collections.abc import Iterator
from typing import Any, NamedTuple

from distributed import get_worker

from rkgrasp_core import Keys, Result, RunConfig, solve
from rkgrasp_core.tools import Task, usable_cores


class Machine(NamedTuple):
    host: str
    usable_cores: int
    cores: int


def machine() -> Machine:
    return Machine(platform.node(), usable_cores(), os.cpu_count() or 1)


class Leg(NamedTuple):
    """One core's part of one round."""

    config: RunConfig
    instance: Any
    starts: list[Keys]


def search(leg: Leg) -> Result:
    return solve(instance=leg.instance, config=leg.config, start=leg.starts or None)


class Sealed(NamedTuple):
    """A task that `pickle.loads` performs. The scheduler sees only bytes, and so needs no plugin."""

    task: Task

    def __reduce__(self) -> tuple[Any, ...]:
        return _perform, (self.task,)


def _perform(task: Task) -> bytes:
    """The task's own exception is an answer. Any that Dask reports is then the cluster's fault."""
    with _reserved(task.cores):
        try:
            return pickle.dumps(task.function(task.argument))
        except Exception as error:
            return pickle.dumps(error)


_freed = threading.Condition()
_busy = 0


@contextlib.contextmanager
def _reserved(cores: int) -> Iterator[None]:
    """Dask counts a task as one thread. This keeps a wide one from sharing cores with another client's."""
    global _busy
    capacity = max(cores, min(get_worker().state.nthreads, usable_cores()))
    with _freed:
        _freed.wait_for(lambda: _busy + cores <= capacity)
        _busy += cores
    try:
        yield
    finally:
        with _freed:
            _busy -= cores
            _freed.notify_all()
