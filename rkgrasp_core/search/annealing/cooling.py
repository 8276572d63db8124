"""The sampled moves as one neighborhood of RVND: a walk that cools, and returns the best that it met."""

import math
import statistics
from collections.abc import Mapping, Sequence

import numpy as np

from rkgrasp_core.plugin.neighborhoods import Move
from rkgrasp_core.result import Keys
from rkgrasp_core.search.annealing.calibration import Calibration, rung_near, temperature, typical_rise
from rkgrasp_core.search.annealing.walker import Walker
from rkgrasp_core.search.worker import SearchWorker

BLOCKS = 128
"""A call's effort is split into this many blocks, the unit in which churn is measured."""
THOROUGH = 250
"""Evaluations per key from which a survey can be trusted. A shorter one is repeated while that is cheap."""
DESCENTS = 4
"""After each cooling, RVND gets at most this many plain descents. Real keys would improve for ever."""
HEAD = (8, 6, 4, 3, 2, 1)
"""Rungs above the window, visited briefly. Among penalties, a walk that starts too cold stays trapped."""
LONG_ENOUGH = 2000
"""Evaluations per key, from which a cooling can spare the time for them, and coolings grow slowly."""
TAIL = (0, 1, 2, 4)
"""Rungs below the window, visited briefly in case it ends too soon."""


class Annealing:
    def __init__(self, worker: SearchWorker, neighborhoods: Mapping[str, Sequence[Move]]) -> None:
        self.worker = worker
        self._walker = Walker(worker, neighborhoods)
        self._calibration = Calibration(worker.n_keys)
        self._longest = 0
        self._weights: dict[int, float] = {}
        self._heat, self._until, self._descents = 0.0, 0.0, math.inf
        self._end, self._block, self._melting = 0, 0, False  # of the call under way

    def reheat(self, heat: float, until: float = 0.0) -> None:
        """Let the next call cool: from the top of the useful range at 1, from lower down below 1.

        It takes the worker's effort or, given `until`, lasts until that share of the budget is gone.
        """
        self._heat, self._until, self._descents = heat, until, DESCENTS

    def __call__(self, keys: Keys, cost: float) -> float:
        heat, self._heat = self._heat, 0.0
        if not self._walker or not (heat or self._descents):
            return cost
        effort = self.worker.effort
        self._end = self.worker.pace.spent + effort
        self._block = max(4, effort // BLOCKS)
        self._walker.start(keys, cost)
        self._melting = True
        if not heat:
            self._descents -= 1
            self._walker.walk(0.0, min(effort, max(self._block, min(4 * len(keys), 8 * self._block))))
        elif self._calibration and not self._may_survey_again():
            self._cool(heat)
        else:
            self._survey()
        self._walker.finish()
        self._walker.tally()
        return self._walker.cost

    def _may_survey_again(self) -> bool:
        worker = self.worker
        return (
            self._longest < min(THOROUGH * worker.n_keys, worker.effort / 4)
            and worker.effort < worker.pace.total / 10
        )

    def _survey(self) -> None:
        """The first cooling: from the mean cost increase of a move down to where the walk freezes."""
        state, rises = self._walker.state, np.empty(0)
        while len(rises) < 8 and self._left() > 0:
            spent = self.worker.pace.spent
            rises = np.append(rises, self._walker.sample_rises(self._block))
            if self.worker.pace.spent == spent:
                break
        if not len(rises):
            return  # nothing feasible yet, or one plateau: there is no scale to go by
        self._calibration = Calibration(self.worker.n_keys)
        rung, frozen = rung_near(typical_rise(rises)) + 2, 0
        while frozen < 3 and rung > -2000 and self._left() > 0 and not self.worker.stopped:
            state["climbs"] = 0
            churn = self._rung(rung, 4.5 * self._block)
            frozen = frozen + 1 if state["climbs"] <= self._block / 500 else 0
            rung -= 1 if churn > 0.5 or frozen else 2 if churn > 0.05 else 4
        self._longest = self.worker.effort

    def _cool(self, heat: float) -> None:
        """Give the hotter rungs more of the time. The cold end moves with what is measured on the way."""
        # A slower walk stays fluid to a lower temperature than the faster ones on which churn was measured.
        slower = math.log2(self.worker.effort / self._longest)
        colder = round(1 + 0.55 * min(max(slower, 0), 5))
        self._longest = max(self._longest, self.worker.effort)
        gain = float(self._walker.state["late_gain"])
        hottest, coldest = self._calibration.window(colder, gain)
        rung = hottest - int((1 - heat) * (hottest - coldest + 1))
        if self._weights:  # the last cooling has left one that suits a frozen walk
            self._walker.state["weight"] = self._weights[min(self._weights, key=lambda at: abs(at - rung))]
        visit = 3.5 * self._block
        if heat == 1 and not self._weights and self.worker.effort >= LONG_ENOUGH * self.worker.n_keys:
            for hotter in HEAD:
                self._rung(rung + hotter, visit)
        while rung >= coldest and (left := self._left() - visit * len(TAIL)) > self._block:
            self._rung(rung, 2 * left / (rung - coldest + 2))
            rung, coldest = rung - 1, self._calibration.window(colder, gain)[1]
        for place, further in enumerate(TAIL):
            self._rung(rung - further, min(self._left() / (len(TAIL) - place), visit + self._block))

    def _rung(self, rung: int, evaluations: float) -> float:
        """Settle at a rung for part of a block, stay for the rest of `evaluations`, and return the churn."""
        blocks = max(0, int(evaluations / self._block - 0.5))
        means, weights = [], []
        for length in [max(1, int(evaluations) - blocks * self._block)] + [self._block] * blocks:
            if not self.worker.stopped:
                means.append(self._walker.walk(temperature(rung), length))
                weights.append(float(self._walker.state["weight"]))
        if driven := bool(weights and all(weights)):
            self._weights[rung] = statistics.median(weights)
        if self._melting:  # the rises at a cooling's first rung tell only that it is hotter than the start
            self._melting, means = False, []
        feasible = [mean for mean in means[1:] if mean < self.worker.decoding.infeasible_from]
        return self._calibration.note(rung, feasible, self._block, driven)

    def _left(self) -> float:
        """The evaluations that this call may still spend."""
        pace = self.worker.pace
        return (self._until * pace.total if self._until else min(self._end, pace.total)) - pace.spent
