"""What goes on inside the second process of a first run.

It begins with the annealing loop, which the first process needs last, and takes the moves from the end of
their list. So the two meet in the middle, and neither stands idle.
"""

import contextlib
import gc
import math
import pickle
from collections import deque
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from rkgrasp_core.compiled.compiler import sharing
from rkgrasp_core.compiled.search import SEARCH
from rkgrasp_core.compiled.walk import place_at
from rkgrasp_core.config import RunConfig
from rkgrasp_core.plugin.decoders import Decoding, Segment
from rkgrasp_core.run.built import Configured
from rkgrasp_core.run.subprocesses import Line
from rkgrasp_core.run.workers.job import rehearse_basics
from rkgrasp_core.search.annealing.walker import Walker
from rkgrasp_core.search.grasp import Grasp
from rkgrasp_core.search.learning.race import entrants
from rkgrasp_core.search.worker import SearchWorker


class Outline(NamedTuple):
    """As much of a run as decides which of the search's kernels it needs."""

    segments: Sequence[Segment]
    n_keys: int
    neighborhoods: Sequence[Configured]
    has_specialists: bool


def compile_for_parent(line: Line, outline: Outline) -> None:
    """Until the parent sends None, which is also the last answer. A kernel that it offers goes first."""
    sharing.partner = reporter = _Reporter(line)
    gc.disable()
    tasks = deque(_tasks(outline))
    while True:
        if tasks and not line.has_message():
            task = tasks.popleft()
        elif offered := line.receive():
            task = partial(_compile, offered)
        else:
            break
        with contextlib.suppress(Exception):  # the parent will meet the same fault, and report it
            task()
        reporter.gives_up_the_rest()
    sharing.partner = sharing.NOBODY
    gc.freeze()  # or the first collection would go through all that the compiler has made
    gc.enable()
    line.send(None)


def _tasks(outline: Outline) -> list[Callable[[], object]]:
    """Each reaches some kernels, with a worker that is stopped and so decodes nothing."""
    decoding = Decoding(
        n_keys=outline.n_keys, cost=lambda keys: 0.0, solution=lambda keys: {}, segments=outline.segments
    )
    no_link: Any = None
    worker = SearchWorker(0, np.zeros(1, SEARCH)[0], RunConfig(seed=0), decoding, None, no_link)

    def rehearse(neighborhood: Configured) -> None:
        built = neighborhood.build(worker)
        if callable(built):
            built(worker.random_keys(), math.inf)
        else:
            Walker(worker, {neighborhood.component.name: built[::-1]})

    return [
        lambda: Walker(worker, {}).walk(0.0, 0),
        lambda: outline.has_specialists or entrants(worker),
        lambda: Grasp(worker, {}, set()).rehearse(),
        lambda: place_at(worker.walk.value, rehearse_basics(worker)),
        *(partial(rehearse, each) for each in reversed(outline.neighborhoods)),
    ]


def _compile(offered: bytes) -> None:
    kernel, arguments = pickle.loads(offered)
    kernel.compile(arguments)


class _Reporter(sharing.Partner):
    """Keeps the parent told of the files that are under way."""

    def __init__(self, line: Line) -> None:
        self._line = line
        self._under_way: set[str] = set()

    def begins(self, file: str) -> None:
        self._tell(self._under_way | {file})

    def ends(self, file: str) -> None:
        self._tell(self._under_way - {file})

    def gives_up_the_rest(self) -> None:
        self._tell(set())

    def _tell(self, under_way: set[str]) -> None:
        self._under_way = under_way
        self._line.send(under_way)
