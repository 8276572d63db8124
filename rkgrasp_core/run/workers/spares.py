"""Starts worker processes early, and keeps them a few seconds: starting takes longer than many a search."""

import atexit
import contextlib
import gc
import os
import sys
import threading
from pathlib import Path

from rkgrasp_core.run.cores import usable_cores
from rkgrasp_core.run.subprocesses import THREAD_POOLS, Line, Subprocess

KEPT_SECONDS = 10.0
READ_AT_START = ("PYTHON", "NUMBA_", "OMP_", "OPENBLAS_", "MKL_", "VECLIB_", "LD_", "DYLD_")


class Spares:
    """Idle worker processes. One is used again only if a new one would start out the same."""

    def __init__(self) -> None:
        self._forget()
        atexit.register(self.end_all)
        if hasattr(os, "register_at_fork"):
            os.register_at_fork(after_in_child=self._forget)

    def _forget(self) -> None:
        self._idle: dict[Subprocess, threading.Timer] = {}
        self._conditions: object = None
        self._lock = threading.RLock()

    def take(self, workers: int) -> tuple[Subprocess, object]:
        """A process for one of so many workers, and the conditions under which it was started."""
        # Unless the user has said otherwise, the workers' thread pools share the cores.
        share = str(max(1, usable_cores() // workers))
        variables = dict.fromkeys(THREAD_POOLS, share) | {
            name: value for name, value in os.environ.items() if name.startswith(READ_AT_START)
        }
        conditions = (list(sys.path), variables)
        with self._lock:
            if conditions != self._conditions:
                self.end_all()
                self._conditions = conditions
            while self._idle:
                process, timer = self._idle.popitem()
                timer.cancel()
                if process.status is None:
                    return process, conditions
                process.close()
        return Subprocess(_serve, variables=variables), conditions

    def get_ready(self, count: int, workers: int) -> None:
        """Let so many of a run's workers make their imports while this process makes its own."""
        with contextlib.ExitStack() as stack, contextlib.suppress(OSError):  # the run will report that
            for _ in range(count):
                stack.callback(self.give_back, *self.take(workers))

    def give_back(self, process: Subprocess, conditions: object) -> None:
        with self._lock:
            if conditions != self._conditions:
                process.close()
                return
            self._idle[process] = timer = threading.Timer(KEPT_SECONDS, self._end, [process])
            timer.daemon = True
            timer.start()

    def end_all(self) -> None:
        for process in list(self._idle):
            self._end(process)

    def _end(self, process: Subprocess) -> None:
        with self._lock:
            if timer := self._idle.pop(process, None):
                timer.cancel()
                process.close()


def is_cache_empty() -> bool:
    """A guess from the usual places. It needs no numba, whose import is what a second process can share."""
    if folder := os.environ.get("NUMBA_CACHE_DIR"):
        return not any(Path(folder).glob("annealing_*/metropolis-*.rkc"))
    source = Path(__file__).parents[2] / "search" / "annealing"
    return os.access(source, os.W_OK) and not any(source.glob("__pycache__/metropolis-*.rkc"))


def _serve(line: Line) -> None:
    gc.disable()  # importing makes many objects, and no garbage
    from rkgrasp_core.run.workers.in_process import serve  # imports numba

    gc.freeze()
    gc.enable()
    serve(line)


spares = Spares()
