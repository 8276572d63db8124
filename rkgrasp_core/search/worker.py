"""One worker: its own decoder data, random numbers, elite pool and share of the budget."""

import dataclasses
import functools
import math
from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np

from rkgrasp_core.compiled import Search, evaluate, stopped, submit, uniform
from rkgrasp_core.compiled.bridge import Callback, CompiledCost, PlainCost, is_compiled
from rkgrasp_core.compiled.data import Stored, own_copy, private_array
from rkgrasp_core.compiled.search import randomize
from rkgrasp_core.compiled.walk import new_walk, segments_to_walk
from rkgrasp_core.config import RunConfig
from rkgrasp_core.plugin.decoders import Decoding, Tracker
from rkgrasp_core.result import Keys
from rkgrasp_core.search.elite import Elite
from rkgrasp_core.search.memory import Costs, Memory, is_worth_remembering
from rkgrasp_core.search.pace import Pace

EXCHANGES = 50
"""How many times in a run, at most, a worker trades solutions with the others."""
SPECIALIZING_SHARE = 0.1
"""Of the time left: the most that compiling for the instance may take. Many decoders gain little more."""
REPEATS_PER_CALL = 8
"""With more free repeats than this for each call that it pays for, a search is going round in circles."""


class Link(Protocol):
    """A worker's line to the rest of the run. Its first argument is always the worker's index."""

    def improved(self, index: int, evaluations: int, cost: float, keys: Keys) -> None: ...

    def decoder_failed(self, index: int, keys: Keys, cost: float, cause: BaseException | None) -> None: ...

    def failed(self, index: int, error: BaseException) -> None: ...

    def exchange(
        self, index: int, evaluations: int, cost: float, keys: Keys, in_step: bool
    ) -> list[tuple[float, Keys]]: ...

    def share(self, index: int, evaluations: int, costs: Costs, in_step: bool) -> list[Costs]: ...

    def exhausted(self, index: int) -> None: ...


@dataclasses.dataclass
class Gains:
    """What one part of the search has cost and gained."""

    evaluations: int = 0
    improvements: int = 0
    gain: float = 0.0


class SearchWorker:
    """Implements the public `Worker`, with what the algorithms need besides."""

    def __init__(
        self, index: int, search: Search, config: RunConfig, decoding: Decoding, instance: Any, link: Link
    ) -> None:
        self.index, self.search, self.config, self.instance, self._link = (
            index,
            search,
            config,
            instance,
            link,
        )
        self.n_keys = decoding.n_keys
        self.step = config.grasp.first_step
        self.effort = self.n_keys
        self.pool = Elite(config.grasp.elite_size)
        self.pace = Pace(search, evaluation_share(config, index), config.time_limit)
        self.tallies: dict[str, Gains] = {}
        self._next_exchange = 1 / EXCHANGES
        self.may_remember = is_worth_remembering(config, decoding)
        self._memory: Memory | None = None

        self._shown = private_array(self.n_keys + 1)
        self._cost: CompiledCost | PlainCost
        if is_compiled(decoding.cost):
            self.decoding = dataclasses.replace(decoding, data=own_copy(decoding.data))
            self._cost = CompiledCost(decoding.cost, self.decoding.data)
        else:
            self.decoding = decoding
            self._cost = PlainCost(decoding.cost, decoding.data, self._shown)
        self._callback = Callback(self._report)
        search["best_cost"] = math.nan
        search["sign"] = -1 if config.maximize else 1
        search["target"] = self._target = target_cost(config, decoding)
        search["random_state"] = np.random.SeedSequence(config.seed, spawn_key=[index]).generate_state(
            1, np.uint64
        )[0]
        search["n_keys"], search["keys"] = self.n_keys, self._shown.ctypes.data
        search["cost_function"], search["cost_data"] = self._cost.address, self._cost.data_address
        search["report"] = self._callback.address

    @functools.cached_property
    def walk(self) -> Stored:
        return Stored(new_walk(self.search, segments_to_walk(self.decoding)))

    @functools.cached_property
    def tracker(self) -> Tracker | None:
        return self.decoding.tracker(self.walk) if self.decoding.tracker else None

    @property
    def elite(self) -> Sequence[tuple[float, Keys]]:
        return self.pool.members

    @property
    def used(self) -> float:
        return self.pace.used

    @property
    def costly(self) -> bool:
        return self._memory is not None and self._memory.is_costly

    @property
    def aided(self) -> bool:
        """By an incremental cost or a repair."""
        return bool(self.tracker and (self.tracker.incremental or self.tracker.repairs))

    @property
    def stopped(self) -> bool:
        return stopped(self.search)

    @property
    def best_cost(self) -> float:
        return float(self.search["best_cost"])

    def uniform(self) -> float:
        return uniform(self.search)

    def new_generator(self) -> np.random.Generator:
        """For many random numbers at once, seeded from the worker's own."""
        return np.random.default_rng(int(self.uniform() * 2**53))

    def random_keys(self) -> Keys:
        keys = private_array(self.n_keys)
        randomize(self.search, keys)
        return keys

    def evaluate(self, keys: Keys) -> float:
        return evaluate(self.search, keys)

    def begin(self, starts: Sequence[Keys]) -> None:
        """Start the clock, and decode something at once: even the shortest run has an answer."""
        tracker = vars(self).get("tracker")
        if self.may_remember and not (tracker and tracker.incremental):
            exhausted = functools.partial(self._link.exhausted, self.index)
            self._memory = Memory(
                self.search, self.config, self.decoding, self._shown, self._share, exhausted
            )
            self._memory.step_in(tracker, tracker and self.walk.value.trial)
        self.pace.start()
        for keys in starts or [self.random_keys()]:
            self.pool.add(submit(self.search, keys), keys)

    def specialize(self) -> None:
        """Change over to a decoder compiled for this instance, if time allows. Another thread calls this."""
        seconds, tracker = SPECIALIZING_SHARE * self.pace.seconds_left, vars(self).get("tracker")
        if tracker:
            tracker.specialize(seconds)
        elif isinstance(self._cost, CompiledCost):
            self._cost.specialize(self.search, "cost_function", self.n_keys, seconds)

    def leave_known_ground(self, keys: Keys, cost: float) -> float:
        """Try new solutions near `keys` while free repeats outnumber the calls by far, and keep any gain.

        So a search that goes round in circles still spends its budget, or comes to the end of the solutions.
        """
        memory = self._memory
        while memory and self.costly and memory.repeats > REPEATS_PER_CALL * memory.paid and not self.stopped:
            trial = keys.copy()
            while memory.knows(trial) and memory.may_hunt_on() and not self.stopped:
                trial[int(self.uniform() * self.n_keys)] = self.uniform()
            if (new_cost := self.evaluate(trial)) < cost:
                keys[:], cost = trial, new_cost
        return cost

    def tally(self, name: str, evaluations: int, before: float, after: float) -> None:
        tally = self.tallies.setdefault(name, Gains())
        tally.evaluations += evaluations
        if after < before:
            tally.improvements += 1
            tally.gain += before - after if before < self.decoding.infeasible_from else 0.0

    def exchange(self) -> list[tuple[float, Keys]]:
        """Now and then, post this worker's best and take the others' into the elite pool."""
        if self.config.workers == 1 or self.pace.used < self._next_exchange or self.stopped:
            return []
        self._next_exchange = self.pace.used + 1 / EXCHANGES
        arrivals = self._link.exchange(self.index, self.pace.spent, *self.elite[0], not self.pace.by_clock)
        for cost, keys in arrivals:
            self.pool.add(cost, keys)
        return arrivals

    def _share(self, costs: Costs) -> list[Costs]:
        return self._link.share(self.index, self.pace.spent, costs, not self.pace.by_clock)

    def _report(self) -> float:
        """Compiled code calls this with each new best, and with a cost that is no number."""
        try:
            self._pass_on_best()
        except BaseException as error:  # it cannot cross compiled code, and would be lost
            self.search["limit"] = 0
            self._link.failed(self.index, error)
        return 0.0

    def _pass_on_best(self) -> None:
        cost, keys = self.best_cost, self._shown[:-1].copy()
        if not cost > self._target:
            self.search["limit"] = 0
        if cost > -math.inf:
            self._link.improved(self.index, self.pace.spent, cost, keys)
        else:
            callers = filter(
                None, [vars(self).get("tracker"), self._cost, self._memory] if math.isnan(cost) else []
            )
            cause = next(filter(None, (caller.cause_of_nan(keys) for caller in callers)), None)
            self._link.decoder_failed(self.index, keys, cost * self.search["sign"], cause)


def evaluation_share(config: RunConfig, index: int) -> int | None:
    """Worker `index`'s part of the evaluation budget."""
    if config.max_evaluations is None:
        return None
    share, spare = divmod(config.max_evaluations, config.workers or 1)
    return share + (index < spare)


def target_cost(config: RunConfig, decoding: Decoding) -> float:
    """The decoder's cost at which to stop. A penalized cost never counts, and rounding does not matter."""
    if config.target is None:
        return -math.inf
    target = -config.target if config.maximize else config.target
    return min(target + 1e-13 * abs(target), math.nextafter(decoding.infeasible_from, -math.inf))
