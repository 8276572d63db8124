"""What each worker does, in a thread or in a process."""

import contextlib
import math
import threading
from collections.abc import Iterator, Sequence
from typing import Any, Protocol

import numpy as np

from rkgrasp_core.compiled import Search, choose_subset, order_by_keys, submit
from rkgrasp_core.compiled.bridge import is_compiled
from rkgrasp_core.compiled.compiler.reach import reached
from rkgrasp_core.compiled.search import SEARCH
from rkgrasp_core.compiled.walk import place_at
from rkgrasp_core.errors import PluginError
from rkgrasp_core.plugin.neighborhoods import Improve, Move, Worker
from rkgrasp_core.result import Keys
from rkgrasp_core.run.built import BuiltRun, Configured
from rkgrasp_core.search.baselines.brkga import Brkga
from rkgrasp_core.search.baselines.multistart import Multistart
from rkgrasp_core.search.grasp import Grasp
from rkgrasp_core.search.local_search import LocalSearch
from rkgrasp_core.search.worker import Gains, Link, SearchWorker
from rkgrasp_core.variables.kinds import Real
from rkgrasp_core.variables.layout import Layout

RECORD_STRIDE = 256
"""Bytes between two workers' records, so that they share no cache line."""
SPECIALIZE_AFTER = 0.1
"""Seconds. Many runs end sooner, at a target, and the others have shown their pace by then."""


class JobLink(Link, Protocol):
    def ready(self, index: int) -> None:
        """Wait until every worker is."""

    def finished(self, index: int, tallies: dict[str, Gains], error: BaseException | None) -> None: ...


def record(memory: Any, index: int) -> Search:
    """Worker `index`'s record, in a buffer of `RECORD_STRIDE` × (workers + 1) bytes."""
    return np.ndarray(1, SEARCH, memory, RECORD_STRIDE * index + RECORD_STRIDE // 2)[0]


def prepare(
    run: BuiltRun, index: int, search: Search, link: Link
) -> tuple[SearchWorker, Grasp | Brkga | Multistart]:
    """Build a worker and its algorithm, and compile or load their kernels. Nothing is decoded."""
    worker = SearchWorker(index, search, run.config, run.decoding, run.instance, link)
    algorithm: Grasp | Brkga | Multistart
    if run.config.algorithm == "grasp":
        algorithm = _grasp(run, worker)
    else:
        algorithm = Brkga(worker) if run.config.algorithm == "brkga" else Multistart(worker)
    keys = rehearse_basics(worker)
    if not is_compiled(run.decoding.cost):
        # The helpers that are slow to compile: a plain decoder would first reach them on the clock.
        used = reached(run.decoding.cost, into_core=False)
        if choose_subset in used:
            choose_subset(keys[:1], 1)
        if order_by_keys in used:
            order_by_keys(keys[:1])
    if run.decoding.tracker:  # and likewise what turns keys into the values of variables
        Layout({"value": Real(0, 1)}).numbers(keys[:1])
    algorithm.rehearse()
    return worker, algorithm


def rehearse_basics(worker: SearchWorker) -> Keys:
    """Reach the small kernels that every algorithm calls, and return some keys."""
    keys = worker.random_keys()
    worker.evaluate(keys)
    worker.uniform()
    assert worker.stopped
    if hasattr(submit, "compile"):
        submit.compile(tuple(map(submit.typeof_pyval, (worker.search, keys))))  # type: ignore[attr-defined]
    return keys


def _grasp(run: BuiltRun, worker: SearchWorker) -> Grasp:
    specialists = {each.component.name for each in run.neighborhoods if each.component.problem}
    built = {each.component.name: build_neighborhood(each, worker) for each in run.neighborhoods}
    # The problem's kernels compile here, ahead of the search's. Always, so that a first run repeats.
    own = {name: each for name, each in built.items() if name in specialists and callable(each)}
    LocalSearch(worker, own, specialists).rehearse(worker.random_keys(), math.inf)
    if not all(map(callable, built.values())):  # the annealing loop needs the sorting, so that is next
        place_at(worker.walk.value, worker.walk.value.keys)
    return Grasp(worker, built, specialists)


def build_neighborhood(neighborhood: Configured, worker: Worker) -> Improve | Sequence[Move]:
    built = neighborhood.build(worker)
    if callable(built) or (isinstance(built, Sequence) and all(isinstance(move, Move) for move in built)):
        return built
    raise PluginError(
        f"the build of neighborhood {neighborhood.component.name!r} must return "
        f"a function or a list of Move, not {built!r:.60}"
    )


@contextlib.contextmanager
def specializing(run: BuiltRun, worker: SearchWorker) -> Iterator[None]:
    """Compile for the instance beside the search, and so on its clock.

    A problem's own neighborhoods seldom call the decoder, and would only lose the time.
    """
    timer = threading.Timer(SPECIALIZE_AFTER, worker.specialize)
    if not any(each.component.problem for each in run.neighborhoods):
        timer.start()
    try:
        yield
    finally:
        timer.cancel()


def work(run: BuiltRun, starts: Sequence[Keys], index: int, memory: Any, link: JobLink) -> None:
    tallies: dict[str, Gains] = {}
    try:
        worker, algorithm = prepare(run, index, record(memory, index), link)
        tallies = worker.tallies
        link.ready(index)
        worker.begin(starts)
        with specializing(run, worker):
            algorithm.run()
    except BaseException as error:
        link.finished(index, tallies, error)
    else:
        link.finished(index, tallies, None)
