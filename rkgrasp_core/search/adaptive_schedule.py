"""The schedule of the `generic` and `full` presets: how long each iteration is, and where it starts.

Nobody knows beforehand whether many short searches or one long one will do better. So iterations
grow: quickly while longer ones find better solutions, slowly once they do not.
"""

from enum import Enum, auto

from rkgrasp_core.components import Keys
from rkgrasp_core.search.rvnd import LocalSearch
from rkgrasp_core.search.worker import SearchWorker

K = dict(pat=2, h0=0.3, h1=0.8, g1=8, g0=1.2, er=0.0, cap=2000, log=[], unfix=2)
POLISH_FROM = 0.98


class Phase(Enum):
    WARM_UP = auto()  # plain descents: a quick first answer, and a measure of the decoder's speed
    GROW = auto()  # full coolings, each much longer than the last
    ROAM = auto()  # restarts, and partial reheatings of the current solution
    POLISH = auto()  # plain descents from the best solution
    ASSIST = auto()  # the problem's own neighborhoods take nearly all the effort


class AdaptiveSchedule:
    def __init__(self, worker: SearchWorker, local_search: LocalSearch) -> None:
        self.worker, self.local_search = worker, local_search
        self._phase = Phase.ASSIST if local_search.specialists else Phase.WARM_UP
        self._length: float = 20 * worker.n_keys if local_search.specialists else 16
        self._failures = self._restarts = self._coolings = 0
        self._fresh = False

    def begin(self) -> None:
        K["log"] = []

    def restart(self) -> tuple[Keys, float]:
        worker = self.worker
        self._failures, self._restarts = 0, self._restarts + 1
        self._fresh = self._restarts > 1 and self._left() > self._length / 2 and worker.uniform() >= K["er"]
        if self._fresh:
            keys = worker.random_keys()
            return keys, worker.evaluate(keys)
        cost, keys = worker.elite[0]
        return keys, cost

    def goes_on(self) -> bool:
        return self._failures < {Phase.ROAM: K["pat"], Phase.ASSIST: 8, Phase.POLISH: 2}.get(
            self._phase, 1000
        )

    def prepare(self) -> int:
        """Set the coming iteration's effort and heat, and return how many keys it constructs anew."""
        worker, effort, heat, unfixed = self.worker, self._length, 0.0, K["unfix"]
        if self._phase == Phase.ASSIST:
            effort, unfixed = min(effort, max(worker.pace.total / 8, 16 * worker.pace.by_clock)), 3
        elif self._phase == Phase.WARM_UP:
            unfixed = int(effort / 16)
        elif self._phase == Phase.POLISH:
            effort, unfixed = worker.pace.total / 8, self._failures
        else:
            effort = self._left() if self._left() < 2 * effort else effort
            full = self._fresh or self._phase == Phase.GROW
            heat = 1.0 if full else K["h0"] + (K["h1"] - K["h0"]) * worker.uniform()
            unfixed = int(effort / 200) if self._fresh else unfixed
        worker.effort = max(1, int(effort))
        if self.local_search.annealing:
            self.local_search.annealing.reheat(heat)
        self._heat = heat
        return min(unfixed, worker.n_keys)

    def advance(self, cost: float, current_cost: float, record: float) -> None:
        worker, total = self.worker, self.worker.pace.total
        K["log"].append((self.worker.effort, round(self._heat, 2), float("%.6g" % cost)))
        self._failures = 0 if cost < current_cost else self._failures + 1
        self._fresh = False
        if self._phase == Phase.ASSIST:
            self._length = min(1.5 * self._length, 1e15)
            if self.local_search.side_share > 0.5:
                self._phase, self._length = Phase.WARM_UP, 16
        elif self._phase == Phase.WARM_UP:
            self._length *= 4
            if worker.pace.used > 0.003 or self._length > 100 * worker.n_keys:
                self._phase, self._length = Phase.GROW, max(200, min(500 * worker.n_keys, 0.08 * total))
        elif self._left() < self._length / 32:
            self._failures += 2 * (self._phase != Phase.POLISH)  # go back to the best solution
            self._phase = Phase.POLISH
        elif self._phase == Phase.GROW and self._length < K["cap"] * worker.n_keys:
            self._length *= K["g1"]
        else:
            self._phase, self._length = Phase.ROAM, self._length * K["g0"]

    def accepts(self, cost: float, current_cost: float) -> bool:
        return cost <= current_cost

    def _left(self) -> float:
        """The evaluations left before the polish."""
        return POLISH_FROM * self.worker.pace.total - self.worker.pace.spent
