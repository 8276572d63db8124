"""From the search's best keys to a result, whose cost is computed again from those keys.

A problem has a plain evaluator for that. Under `minimize`, the cost function is called once more.
"""

from __future__ import annotations

import contextlib
import math
import threading
from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from rkgrasp_core.config import problem_name
from rkgrasp_core.errors import Infeasible, Notice, PluginError, notify
from rkgrasp_core.plugin.decoders import VIOLATED
from rkgrasp_core.result import Improvement, Keys, Result
from rkgrasp_core.run.built import BuiltRun
from rkgrasp_core.run.hint import suggest_compiling

if TYPE_CHECKING:
    from rkgrasp_core.run.workers.team import Best, Team

HISTORY_POINTS = 2000
"""A longer history is thinned, so that a result stays small."""
MOST_DRAWS = 30
DRAWS_SHARE = 0.05
"""A noisy function's cost is the mean of some new draws, which add at most this share to the run."""
QUICK_CALL = 0.1
"""Seconds. After Ctrl-C, nobody waits for a slower plain function."""


class Cost(NamedTuple):
    """As the search ranks it: to be minimized, and from `VIOLATED` up if there are `violations`."""

    value: float
    violations: dict[str, float]


class Recheck:
    """Makes the results of one run. Any thread may ask for the best so far."""

    def __init__(self, run: BuiltRun) -> None:
        from rkgrasp_core.compiled.bridge import is_compiled  # imports numba
        from rkgrasp_core.run import crosscheck

        self._run, self._sign = run, -1 if run.config.maximize else 1
        self._is_compiled = is_compiled(run.decoding.cost)
        # An installed problem has its evaluator, and `rkgrasp conform`. A check would slow every start.
        is_homemade = run.problem is None or run.decoding.original or "unpackaged" in run.versions.values()
        self._is_checked = run.config.check and is_homemade and crosscheck.has_compiled_code(run.decoding)
        self._crosscheck = crosscheck
        self._data: list[Any] = []
        self._lock = threading.Lock()

    def before_the_search(self) -> None:
        from rkgrasp_core.compiled.cache import bring_up_to_date

        decoding = self._run.decoding
        bring_up_to_date(decoding.solution)
        if self._run.problem:  # compile it now, so that neither a checkpoint nor Ctrl-C has to wait for that
            with contextlib.suppress(Exception):  # the run reports faults, with the keys that caused them
                decoding.solution(np.random.default_rng(0).random(decoding.n_keys))
        if self._is_compiled and (self._run.problem is None or self._is_checked):
            self._patiently(lambda: self._crosscheck.make_callable(decoding))
        if self._is_checked:
            self._patiently(lambda: self._crosscheck.check_before(decoding))

    def so_far(self, team: Team) -> Result | None:
        """The best so far, or None if nothing has been decoded yet."""
        with team.lock:
            best, history = team.best, _thinned(team.history)
        if best is None:
            return None
        cost = _as_searched(best)
        # A plain function may not be fit for a call from this thread, so it is taken at its word.
        if self._is_compiled and (self._run.problem is None or best.cost >= VIOLATED):
            with self._lock, contextlib.suppress(Exception):
                cost = self._call(best.keys)
        result, fault = self._result(team, best, history, cost)
        if fault and self._run.problem:
            raise fault
        return result

    def final(self, team: Team) -> Result | None:
        """Raises `PluginError`, with whatever result can be saved."""
        if self._is_checked and self._is_compiled and getattr(team.error, "keys", None) is not None:
            self._patiently(lambda: self._crosscheck.add_place(self._run.decoding, team.error))
        with team.lock:
            best, history = team.best, _thinned(team.history)
        if best is None:
            return None
        try:
            cost = self._patiently(lambda: self._recomputed(team, best))
        except PluginError as error:
            # The keys are kept, and the cost is not vouched for.
            result = self._result(team, best, history, Cost(math.inf, {}))[0]
            violation = f"the cost cannot be trusted: {str(error).splitlines()[0]}"
            error.result = replace(
                result,
                cost=self._sign * math.inf,
                feasible=False,
                violation=violation,
                history=(),
                stopped_by="error",
            )
            raise
        result, fault = self._result(team, best, history, cost)
        if fault:
            fault.result = None if self._run.problem else result
            raise fault
        suggest_compiling(self._run, result)
        return result

    def _patiently(self, function: Any) -> Any:
        return self._crosscheck.interruptibly(function) if self._is_compiled else function()

    def _recomputed(self, team: Team, best: Best) -> Cost:
        run, searched = self._run, _as_searched(best)
        if self._is_checked and team.error is None and self._crosscheck.check_answer(run.decoding, best.keys):
            assert run.decoding.original
            return self._cost_from(self._crosscheck.as_written(run.decoding.original, best.keys))
        if best.cost < VIOLATED and (run.problem or not self._may_call(team)):
            return searched
        try:
            self._data.clear()  # scratch space must be as it was given
            again = self._call(best.keys)
            return again if same_cost(again.value, best.cost) else self._mean_of_draws(team, best, again)
        except (PluginError, Notice):
            raise
        except Exception as error:
            if team.error is None:
                notify(f"the cost is as the search saw it: one more call raised {error!r}")
            return searched

    def _may_call(self, team: Team) -> bool:
        if self._is_compiled or not self._run.config.check:
            return self._is_compiled
        is_quick = team.seconds * len(team.searches) < QUICK_CALL * team.evaluations
        return team.error is None or (team.stopped_by == "interrupt" and is_quick)

    def _mean_of_draws(self, team: Team, best: Best, again: Cost) -> Cost:
        """The search keeps the luckiest of a noisy function's draws, so that one is left out."""
        from rkgrasp_core.compiled.checked.calls import draws_at_random

        first, second = (self._shown(cost) for cost in (_as_searched(best), again))
        if self._is_checked and self._is_compiled and not draws_at_random(self._run.decoding.cost):
            raise self._crosscheck.leftover_fault(self._run.decoding, best.keys, first, second)
        affordable = DRAWS_SHARE * team.evaluations / len(team.searches)
        if team.stopped_by == "exhausted":  # it has left some of its budget
            unspent = (team.config.max_evaluations or 2 * team.evaluations) - team.evaluations
            affordable = max(affordable, unspent)
        count = min(MOST_DRAWS, int(affordable))
        draws = [again, *(self._call(best.keys) for _ in range(count - 1))]
        broken = [draw for draw in draws if draw.value >= VIOLATED]
        if broken:
            names = {name for draw in broken for name in draw.violations}
            means = {
                name: sum(draw.violations.get(name, 0) for draw in broken) / len(draws)
                for name in sorted(names)
            }
            cost = Cost(max(draw.value for draw in broken), means)
            verdict = f"It was infeasible in {len(broken)} of {len(draws)} new calls, and is reported so"
        else:
            cost = Cost(math.fsum(draw.value / len(draws) for draw in draws), {})
            verdict = (
                f"The result's cost is the mean of {len(draws)} new calls"
                if count > 1
                else "The result has the second"
            )
        notify(
            f"the cost function is noisy: it gave {first} and then {second} for the same solution. "
            f"{verdict}. The search favors lucky draws, so fix the function's random seed if you can"
        )
        return cost

    def _shown(self, cost: Cost) -> str:
        return "a violation" if cost.value >= VIOLATED else f"{self._sign * cost.value:.12g}"

    def _call(self, keys: Keys) -> Cost:
        from rkgrasp_core.compiled.bridge import data_for
        from rkgrasp_core.compiled.checked.calls import call

        decoding = self._run.decoding
        if not self._data:
            self._data.append(data_for(decoding.cost, decoding.data))
        try:
            return self._cost_from(call(decoding.cost, keys, self._data[0]))
        except SystemError:  # numba cannot hand over a dict of violations whose values differ in type
            if decoding.original is None:
                raise
            return self._cost_from(self._crosscheck.as_written(decoding.original, keys))

    def _cost_from(self, returned: Any) -> Cost:
        from rkgrasp_core.compiled.violations import folded_cost, objective_and_violations

        if not (value := folded_cost(returned, self._sign)) > -math.inf:
            raise ValueError(f"it returned {returned}")
        return Cost(float(value), objective_and_violations(returned)[1])

    def _result(
        self, team: Team, best: Best, history: list[Improvement], cost: Cost
    ) -> tuple[Result, PluginError | None]:
        run = self._run
        solution, value, violation, fault = _judge(run, best.keys, cost)
        points = [point for point in history if value < point.cost != best.cost]
        points += [point._replace(cost=value) for point in history if point.cost == best.cost]
        return Result(
            problem=problem_name(run.config.problem),
            instance=run.config.instance,
            cost=self._sign * value,
            feasible=violation is None,
            violation=violation,
            violations=cost.violations,
            solution=solution,
            keys=best.keys.copy(),
            evaluations=team.evaluations,
            seconds=team.seconds,
            seconds_to_best=best.seconds,
            stopped_by=team.stopped_by,
            history=tuple(
                point._replace(cost=self._sign * point.cost)
                for point in points
                if point.cost < run.decoding.infeasible_from and violation is None
            ),
            neighborhoods=team.gains(),
            config=team.config,  # it may have had to do with one worker
            versions=run.versions,
        ), fault


def _as_searched(best: Best) -> Cost:
    from rkgrasp_core.compiled.violations import UNNAMED

    if not VIOLATED <= best.cost < math.inf:
        return Cost(best.cost, {})
    bits = np.int64((best.cost / VIOLATED - 1) * 2.0**63) if best.cost < 2 * VIOLATED else None
    return Cost(best.cost, {UNNAMED: float(bits.view(np.float64))} if bits else {})


def in_words(violations: Mapping[str, float]) -> str:
    worst = sorted(violations.items(), key=lambda each: -each[1])
    more = f", and {len(worst) - 5} more" if len(worst) > 5 else ""
    return ", ".join(f"{name} violated by {amount:.6g}" for name, amount in worst[:5]) + more


def _judge(run: BuiltRun, keys: Keys, decoded: Cost) -> tuple[Any, float, str | None, PluginError | None]:
    """The solution of `keys`, its true cost, the constraint that it breaks, and any fault on the way."""
    problem, fault, sign = run.problem, None, -1 if run.config.maximize else 1
    solution: Any = {} if problem else None
    try:
        solution = run.decoding.solution(keys.copy())
        if problem:
            cost = problem.evaluate(run.instance, solution)
            solution = solution | (problem.details(run.instance, solution) if problem.details else {})
    except Infeasible as violation:
        return solution, math.inf, str(violation), None
    except Exception as error:
        fault = _fault(f"making or evaluating the solution raised {type(error).__name__}: {error}", keys)
        fault.__cause__ = error
    if problem and not fault:
        cost = cost.item() if hasattr(cost, "item") else cost
        if same_cost(sign * cost, decoded.value):
            return solution, sign * cost, None, None
        stated = in_words(decoded.violations) or f"the cost {sign * decoded.value}"
        fault = _fault(
            f"decoder {run.config.decoder!r} gave {stated}, but the evaluator of {problem.name} gives {cost}",
            keys,
        )
        with contextlib.suppress(Exception):  # then the fault above stands
            again = problem.evaluate(run.instance, run.decoding.solution(keys.copy()))
            if not same_cost(again, cost):
                fault = _fault(
                    f"the cost of {problem.name} is noisy: it gave {cost} and then {again} for the same "
                    "solution. Fix its random seed, or pass it to minimize, which reports a mean",
                    keys,
                )
    if decoded.value < math.inf and not decoded.violations:
        return solution, decoded.value, None, fault
    return solution, math.inf, in_words(decoded.violations) or "every decoded cost was infinite", fault


def same_cost(first: float, second: float) -> bool:
    """Equal but for rounding, as a run demands of a decoder and its evaluator."""
    return math.isclose(first, second, rel_tol=1e-9, abs_tol=1e-9)


def _fault(message: str, keys: Keys) -> PluginError:
    error = PluginError(message)
    error.keys = keys
    return error


def _thinned(history: list[Improvement]) -> list[Improvement]:
    """The last points, which matter most, and an even sample of the earlier ones."""
    half = HISTORY_POINTS // 2
    early = len(history) - half
    return history[: early : math.ceil(early / half)] + history[early:] if early > half else history[:]
