"""The schedule of the `generic` and `full` presets."""

from rkgrasp_core.components import Keys
from rkgrasp_core.search.rvnd import LocalSearch
from rkgrasp_core.search.worker import SearchWorker

PATIENCE = 8


class AdaptiveSchedule:
    def __init__(self, worker: SearchWorker, local_search: LocalSearch) -> None:
        self.worker, self.local_search = worker, local_search
        self._failures = 0
        self._fresh = True

    def begin(self) -> None:
        self.worker.effort = 20 * self.worker.n_keys

    def restart(self) -> tuple[Keys, float]:
        self._failures = 0
        if self._fresh:
            self._fresh = False
            return self.worker.elite[0][1], self.worker.elite[0][0]
        keys = self.worker.random_keys()
        return keys, self.worker.evaluate(keys)

    def goes_on(self) -> bool:
        return self._failures < PATIENCE

    def keys_to_unfix(self) -> int:
        return min(3, self.worker.n_keys)

    def advance(self, cost: float, current_cost: float, record: float) -> None:
        self._failures = 0 if cost < current_cost else self._failures + 1
        self.worker.effort = int(max(1, min(self.worker.effort * 1.5, self.worker.pace.total / 8)))

    def accepts(self, cost: float, current_cost: float) -> bool:
        return cost <= current_cost
