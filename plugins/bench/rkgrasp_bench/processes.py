"""Keeps runner processes for reuse. In its own process, a run shares no interpreter lock and can crash alone.

They are plain subprocesses, since `multiprocessing` denies children to a daemon, such as a cluster's worker.
"""

from __future__ import annotations

import contextlib
import os
import pickle
import subprocess
import sys
import threading
from typing import Any

from rkgrasp_bench.runner import Job, outcome

ATTEMPTS = 2
"""A process may be killed from outside, through no fault of its run."""
PATIENCE = 900
"""Seconds beyond its time limit, for reading and compiling, after which a run counts as hung."""
THREAD_POOLS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS")


class Runners:
    """Any thread may call it."""

    def __init__(self) -> None:
        self._all: set[subprocess.Popen[bytes]] = set()
        self._idle: list[subprocess.Popen[bytes]] = []
        self._lock = threading.Lock()
        self._closed = False

    def carry_out(self, job: Job) -> dict[str, Any]:
        for _ in range(ATTEMPTS):
            process = self._borrow()
            assert process.stdin and process.stdout
            alarm = threading.Timer((job.config.time_limit or 0) + PATIENCE, process.kill)
            alarm.daemon = True
            if job.config.time_limit:
                alarm.start()
            try:
                pickle.dump(job, process.stdin)
                process.stdin.flush()
                answer: dict[str, Any] = pickle.load(process.stdout)
            except (OSError, EOFError, ValueError, pickle.UnpicklingError):
                self._end(process)
                if alarm.finished.is_set():
                    return outcome(error=f"the run hung: it was ended {PATIENCE} s after its time limit")
                continue
            finally:
                alarm.cancel()
            if answer["error"]:
                self._end(process)  # a fault may have left a thread searching
            else:
                self._idle.append(process)
            return answer
        cause = "did the decoder crash or run out of memory?"
        return outcome(error=f"the run's process died with status {process.returncode}; {cause}")

    def close(self) -> None:
        with self._lock:
            self._closed = True
        for process in list(self._all):
            self._end(process)

    def _borrow(self) -> subprocess.Popen[bytes]:
        with self._lock:
            if self._closed:
                raise RuntimeError("the study has ended")
            if self._idle:
                return self._idle.pop()
            process = subprocess.Popen(
                [sys.executable, "-P", "-c", "from rkgrasp_bench.runner import serve; serve()"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env=os.environ | dict.fromkeys(THREAD_POOLS, "1"),
            )
            self._all.add(process)
            return process

    def _end(self, process: subprocess.Popen[bytes]) -> None:
        process.kill()
        process.wait()
        self._all.discard(process)
        for pipe in filter(None, (process.stdin, process.stdout)):
            with contextlib.suppress(OSError):
                pipe.close()


_of_this_worker = Runners()


def carry_out_on_worker(job: Job) -> dict[str, Any]:
    """The task that a cluster gets. Its processes end when the worker does."""
    return _of_this_worker.carry_out(job)
