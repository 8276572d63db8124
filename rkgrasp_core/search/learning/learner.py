"""What the constructions that learn have in common."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import ClassVar

import numpy as np

from rkgrasp_core.result import Keys
from rkgrasp_core.search.worker import SearchWorker

ORDERS = ("order", "unknown")
"""The kinds of segment that hold an order, or may."""
MOST_KEYS = 2**22
"""In all the solutions that a learner holds at once."""


class Learner(ABC):
    name: ClassVar[str]
    """Its entry in a result's `neighborhoods`."""
    heats: ClassVar[tuple[tuple[float, float], ...]]
    """In the race: a share of the walk's effort, and the lag allowed. At 1, it has gained nothing."""
    share: ClassVar[float] = 0.8
    """Of an iteration. The walk then goes on from the best that it has met."""
    needs_no_walk: ClassVar[bool] = False
    """Where it suits the problem, a walk hardly improves its result. So it loses the race if one does."""
    wins_close_races: ClassVar[bool] = False
    """Otherwise it does so only on every second worker."""

    def __init__(self, worker: SearchWorker) -> None:
        self.worker = worker
        self.typical_cost = math.inf  # of the solutions that the last construction began with

    def construct(self, effort: int, share: float) -> tuple[Keys, float]:
        """Learn afresh for a `share` of the budget, and return the best solution met.

        That share may allow `effort` evaluations, or far fewer: many decoders are quick only for keys like
        those of their last call.
        """
        worker = self.worker
        spent, record = worker.pace.spent, worker.best_cost
        keys, cost = self._learn(effort, share)
        worker.tally(self.name, worker.pace.spent - spent, record, cost)
        return keys, cost

    def applies(self) -> bool:
        """Asked once, before its race."""
        return True

    @abstractmethod
    def _learn(self, effort: int, share: float) -> tuple[Keys, float]: ...

    def _progress(self, share: float) -> Iterator[float]:
        """A value for each step that fits into a `share` of the budget. They rise from 0 towards 1."""
        pace = self.worker.pace
        began = pace.used
        yield 0.0
        while (used := pace.used) < min(1, began + share) and not self.worker.stopped:
            yield (used - began) / share

    def _note_first_costs(self, costs: np.ndarray) -> None:
        self.typical_cost = float(np.sort(costs)[len(costs) // 2])
