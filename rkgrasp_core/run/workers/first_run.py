"""On the first run ever, a second process compiles the search while this one compiles the problem.

numba compiles on one thread at a time. The machine code comes back through the disk cache. This process
goes its usual way, and waits for a kernel only if the second one is in the middle of it.
"""

import contextlib
import pickle
import threading
from collections.abc import Iterator
from typing import Any

from rkgrasp_core.compiled.bridge import is_compiled
from rkgrasp_core.compiled.cache import is_yet_to_be_saved
from rkgrasp_core.compiled.compiler import sharing
from rkgrasp_core.compiled.compiler.reach import CORE
from rkgrasp_core.run.built import BuiltRun
from rkgrasp_core.run.subprocesses import Subprocess
from rkgrasp_core.run.workers.second_compiler import Outline
from rkgrasp_core.run.workers.spares import spares
from rkgrasp_core.search.annealing.metropolis import metropolis


@contextlib.contextmanager
def search_compiling_meanwhile(run: BuiltRun) -> Iterator["SecondProcess | None"]:
    config, second = run.config, None
    is_wanted = (config.workers or 1) > 1 and config.algorithm == "grasp" and config.preset != "paper"
    is_free = sharing.partner is sharing.NOBODY
    if is_wanted and is_free and is_compiled(metropolis) and is_yet_to_be_saved(metropolis):
        with contextlib.suppress(OSError):  # then this process compiles it all
            sharing.partner = second = SecondProcess(run)
    try:
        yield second
    finally:
        if second:
            sharing.partner = sharing.NOBODY
            second.close()


class SecondProcess(sharing.Partner):
    """It is started as a worker, so that it can go on as one if the run needs processes."""

    def __init__(self, run: BuiltRun) -> None:
        self._workers = run.config.workers or 1
        self._process, self._conditions = spares.take(self._workers)
        self._under_way: set[str] | None = set()
        self._news, self._sending = threading.Condition(), threading.Lock()
        self._is_handed_over = False
        general = [each for each in run.neighborhoods if str(each.component.build).startswith(f"{CORE}.")]
        has_specialists = any(each.component.problem for each in run.neighborhoods)
        self._process.send(Outline(run.decoding.segments, run.decoding.n_keys, general, has_specialists))
        self._listener = threading.Thread(target=self._listen, daemon=True, name="rkgrasp")
        self._listener.start()

    def offer(self, kernel: Any, arguments: tuple[Any, ...]) -> None:
        from rkgrasp_core.run.packing import own_modules  # most runs need not import it

        if kernel.__module__ not in own_modules():  # importing the user's script would run it again
            with self._sending, contextlib.suppress(pickle.PicklingError, AttributeError, TypeError):
                if not self._is_handed_over:
                    self._process.send(pickle.dumps((kernel, arguments)))

    def wait_for(self, file: str) -> None:
        with self._news:
            self._news.wait_for(lambda: file not in (self._under_way or ()))

    def hand_over(self) -> tuple[Subprocess, object]:
        """Once all is compiled: wait until the process is fit for other work. As `spares.take` returns it."""
        with self._sending:
            self._is_handed_over = True
            self._process.send(None)
        self._listener.join()
        if self._process.status is None:
            return self._process, self._conditions
        self._process.close()
        return spares.take(self._workers)

    def close(self) -> None:
        if not self._is_handed_over:
            self._process.kill()  # which ends any wait for it
            self._listener.join()
            self._process.close()

    def _listen(self) -> None:
        while self._under_way is not None:
            try:
                under_way = self._process.receive()
            except EOFError:
                under_way = None
            with self._news:
                self._under_way = under_way
                self._news.notify_all()
