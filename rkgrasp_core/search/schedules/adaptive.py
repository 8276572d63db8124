"""The schedule of the `generic` and `full` presets: how long each iteration is, and where it starts.

Nobody knows beforehand whether many short searches or one long one will do better. So iterations
grow: eightfold up to a length that suits the number of keys, and slowly from there.
"""

from enum import Enum, auto

from rkgrasp_core.result import Keys
from rkgrasp_core.search.annealing.cooling import LONG_ENOUGH
from rkgrasp_core.search.hinted import has_merits, hinted_keys
from rkgrasp_core.search.learning import race
from rkgrasp_core.search.learning.learner import Learner
from rkgrasp_core.search.local_search import LocalSearch
from rkgrasp_core.search.worker import SearchWorker


class Phase(Enum):
    WARM_UP = auto()  # plain descents: a quick first answer, and a measure of the decoder's speed
    GROW = auto()  # full coolings, each much longer than the last
    ROAM = auto()  # restarts, and partial reheatings of the current solution
    LEARN = auto()  # instead of these two, if it does better: what a learner constructs, partly reheated
    POLISH = auto()  # plain descents from the best solution
    ASSIST = auto()  # instead of all these, while the problem's own neighborhoods take the effort


PATIENCE = {Phase.ROAM: 2, Phase.LEARN: 1, Phase.POLISH: 2, Phase.ASSIST: 8}
"""Failures in a row before a restart. The other phases do not restart."""
RACE_SHARE = 0.1
"""Of the budget: the most that a race waits for. A short one says little about long runs."""
AFTER_LEARNING = 0.7
"""The heat of a walk from what a learner has constructed."""
POLISH_FROM = 0.98
"""A share of the budget."""


class AdaptiveSchedule:
    def __init__(self, worker: SearchWorker, local_search: LocalSearch) -> None:
        self.worker, self.local_search = worker, local_search
        self._phase = Phase.ASSIST if local_search.specialists else Phase.WARM_UP
        self._length: float = 20 * worker.n_keys if local_search.specialists else 16
        self._failures, self._began, self._spent_before = 0, 0.0, 0
        self._started = self._from_scratch = self._has_good_start = False
        self._entrants = (
            race.entrants(worker) if local_search.annealing and not local_search.specialists else []
        )
        self._learner: Learner | None = None

    def begin(self) -> None:
        """The first iteration goes on from the run's starting solution, or from better hints."""
        if has_merits(self.worker):
            keys = hinted_keys(self.worker)
            self.worker.pool.add(self.worker.evaluate(keys), keys)

    def restart(self) -> tuple[Keys, float]:
        """Random keys or, with too little left for them to catch up, the best of all workers."""
        worker = self.worker
        if self._phase == Phase.LEARN:
            return self._learn()
        self._from_scratch = self._started and self._phase != Phase.POLISH and self._left() > self._length / 2
        self._failures, self._started = 0, True
        if self._from_scratch:
            keys = hinted_keys(worker)
            return keys, worker.evaluate(keys)
        cost, keys = worker.elite[0]
        return keys, cost

    def goes_on(self) -> bool:
        return self._failures < PATIENCE.get(self._phase, self._failures + 1)

    def prepare(self) -> int:
        worker, effort, heat, until, unfixed = self.worker, self._length, 0.0, 0.0, 0
        if self._phase == Phase.ASSIST:
            effort, unfixed = min(effort, max(worker.pace.total / 8, 16)), 3
        elif self._phase == Phase.WARM_UP:
            unfixed = int(effort / 16)
        elif self._phase == Phase.POLISH:
            effort, unfixed = worker.pace.total / 8, self._failures
        elif self._phase == Phase.LEARN and self._learner:
            (effort, until), heat = self._or_the_rest((1 - self._learner.share) * effort), AFTER_LEARNING
        else:
            effort, until = self._or_the_rest(effort)
            # A start that a whole cooling could not beat is worth building on, and not melting again.
            melts = self._from_scratch or (self._phase == Phase.GROW and not self._has_good_start)
            heat = 1.0 if melts else self._partial_heat()
            # One new key can shift a whole order, and so ruin it. Heat moves a solution more gently.
            has_heat = self.local_search.annealing and worker.pace.spent > self._spent_before
            unfixed = int(effort / 200) if self._from_scratch else 0 if has_heat else 2
        worker.effort = max(1, int(effort))
        self._began, self._spent_before = worker.pace.used, worker.pace.spent
        if self.local_search.annealing:
            self.local_search.annealing.reheat(heat, until)
        # The construction pays the full cost for each probe, which is dear beside an incremental one.
        return min(unfixed, 2 if worker.tracker and worker.tracker.incremental else worker.n_keys)

    def advance(self, cost: float, current_cost: float, record: float) -> None:
        pace, n_keys = self.worker.pace, self.worker.n_keys
        self._failures = 0 if cost < current_cost else self._failures + 1
        self._from_scratch = False
        self._has_good_start |= self._phase == Phase.GROW and self._failures > 0
        if self._phase == Phase.ASSIST:
            self._length *= 1.5
            if self.local_search.side_share > 0.5:  # they are quick descents, and leave the searching to us
                self._phase, self._length = Phase.WARM_UP, 16
        elif self._phase == Phase.WARM_UP:
            self._length *= 4
            if pace.used > 0.003 or self._length > 100 * n_keys:
                self._phase, self._length = Phase.GROW, max(200, min(500 * n_keys, 0.08 * pace.total))
        elif self._phase != Phase.POLISH and self._left() < pace.total / 200:
            self._phase, self._failures = Phase.POLISH, PATIENCE[Phase.POLISH]
        elif self._phase == Phase.LEARN or (self._phase == Phase.GROW and self._a_learner_wins(cost)):
            self._phase, self._failures = Phase.LEARN, PATIENCE[Phase.LEARN]
            self._length *= 8 if self._length < LONG_ENOUGH * n_keys else 2
        elif self._phase == Phase.GROW and self._length < LONG_ENOUGH * n_keys:
            self._length *= 8
        elif self._phase != Phase.POLISH:
            self._phase, self._length = Phase.ROAM, self._length * 1.2
        self._length = min(self._length, 1e15)

    def accepts(self, cost: float, current_cost: float) -> bool:
        """The walk itself goes uphill, so only its results need be no worse."""
        return cost <= current_cost

    def _partial_heat(self) -> float:
        """Without aids a walk is slow, and at a low heat it would hardly get away from its start."""
        lowest, highest = (0.3, 0.8) if self.worker.aided or self.worker.costly else (0.6, 1.0)
        return lowest + (highest - lowest) * self.worker.uniform()

    def _or_the_rest(self, effort: float) -> tuple[float, float]:
        """A cooling's effort and its end. It takes all that is left if the next would not be much longer.

        A short one takes it sooner, since length still gains more than a second try.
        """
        is_short = effort < LONG_ENOUGH * self.worker.n_keys or self._phase == Phase.LEARN
        is_last = self._left() < (5 if is_short else 2) * effort
        return (self._left(), self._polish_from()) if is_last else (effort, 0.0)

    def _a_learner_wins(self, walked_cost: float) -> bool:
        """There is one race, after the longest cooling that the budget can spare the time to match."""
        worker, length = self.worker, self._length
        can_wait = length < LONG_ENOUGH * worker.n_keys and 8 * length < RACE_SHARE * worker.pace.total
        if not worker.costly and not can_wait and length >= min(20 * worker.n_keys, 500):
            entrants, self._entrants = self._entrants, []
            effort, share = worker.pace.spent - self._spent_before, worker.pace.used - self._began
            self._learner = race.winner(
                worker, entrants, race.Rival(walked_cost, effort, share, self._rewalk)
            )
        return self._learner is not None

    def _rewalk(self, keys: Keys, cost: float) -> float:
        assert self.local_search.annealing
        self.local_search.annealing.reheat(AFTER_LEARNING)
        return self.local_search(keys, cost)

    def _learn(self) -> tuple[Keys, float]:
        learner = self._learner
        assert learner
        if self._left() < 4 * self._length:  # one long lesson does better than two shorter ones
            self._length = max(1, self._left())
        share = (self._polish_from() - self.worker.pace.used) * self._length / max(1, self._left())
        self._failures = 0
        return learner.construct(int(learner.share * self._length), learner.share * share)

    def _left(self) -> float:
        """The evaluations left before the polish."""
        return self._polish_from() * self.worker.pace.total - self.worker.pace.spent

    def _polish_from(self) -> float:
        return POLISH_FROM - self.local_search.longer_polish()
