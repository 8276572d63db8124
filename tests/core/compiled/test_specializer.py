"""A decoder that is compiled again for one instance must give the very costs of the general one."""

import itertools
import math
import threading
from typing import NamedTuple

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numba import njit

from rkgrasp_core import Binary, Incremental, Permutation, minimize
from rkgrasp_core.compiled import order_by_keys
from rkgrasp_core.compiled.bridge import CompiledCost, CostFunction
from rkgrasp_core.compiled.data import own_copy
from rkgrasp_core.run.workers import job
from rkgrasp_core.search import worker


class Shop(NamedTuple):
    times: np.ndarray
    scratch: np.ndarray
    small: np.int32
    rate: float
    flag: bool


@njit
def lateness(keys, shop):
    jobs, machines = shop.times.shape
    shop.scratch[:] = 0
    for item in order_by_keys(keys):
        shop.scratch[item % machines] += shop.times[item // machines % jobs, -1 - item % machines] / shop.rate
        shop.scratch[0] = shop.scratch[0] * 0.9 + item // shop.small
    return shop.scratch.sum(), keys[-1] if shop.flag else 0.0


def shop(jobs, machines, small=3, flag=True, seed=0):
    times = np.random.default_rng(seed).random((machines, jobs)).T
    return Shop(times, np.zeros(machines), np.int32(small), 0.7, flag)


def address(cost, n_keys, seconds=math.inf):
    record = {"function": cost.address}
    cost.specialize(record, "function", n_keys, seconds)
    return record["function"]


def call(function, cost, keys):
    shown = np.append(keys, 0.0)
    return CostFunction(function)(shown.ctypes.data, len(keys), cost.data_address), shown[-1]


@settings(max_examples=5)
@given(st.integers(2, 9), st.integers(2, 9), st.sampled_from([-2, 1, 7]), st.booleans())
def test_the_costs_are_those_of_plain_python(jobs, machines, small, flag):
    data, n_keys = shop(jobs, machines, small, flag), jobs * machines
    cost = CompiledCost(lateness, own_copy(data))
    quick = address(cost, n_keys)
    assert quick != cost.address
    for keys in np.random.default_rng(1).random((20, n_keys)):
        assert call(quick, cost, keys) == call(cost.address, cost, keys)
        assert call(quick, cost, keys) == pytest.approx(lateness.py_func(keys, data))


def test_workers_share_the_code_and_keep_their_own_data():
    first, second = (CompiledCost(lateness, own_copy(shop(3, 4, seed=seed))) for seed in (1, 2))
    quick, keys = address(first, 12), np.linspace(0, 0.9, 12)
    assert address(second, 12) == quick
    assert call(quick, second, keys) == call(second.address, second, keys) != call(quick, first, keys)


def test_an_exception_still_gives_no_number():
    cost = CompiledCost(lateness, own_copy(shop(3, 4, small=0)))
    assert address(cost, 12) != cost.address
    assert math.isnan(call(address(cost, 12), cost, np.zeros(12))[0])


@njit
def steps(count):
    return 1 if count < 2 else steps(count - 1) + steps(count - 2)


def test_recursion_lists_and_printing_work_without_data(capfd):
    @njit
    def chatty(keys):
        print("called")
        return sum([steps(int(10 * key)) for key in keys])

    cost = CompiledCost(chatty, None)
    assert address(cost, 2) != cost.address
    assert call(address(cost, 2), cost, [0.55, 0.35])[0] == 8 + 3
    assert capfd.readouterr().out == "called\n"


@pytest.mark.parametrize(
    "inexact",
    [njit(fastmath=True)(lambda keys, data: (keys * data).sum()), njit(lambda keys, data: keys[0] ** data)],
)
def test_code_that_might_round_otherwise_is_left_alone(inexact):
    cost = CompiledCost(inexact, 2.0)
    assert address(cost, 40) == cost.address


def test_it_needs_the_time_and_the_place():
    cost = CompiledCost(lateness, own_copy(shop(3, 4)))
    assert address(cost, 12, seconds=0) == cost.address
    record = {"function": 1}  # such as the memory of costs
    cost.specialize(record, "function", 12, math.inf)
    assert record == {"function": 1}


def bare_keys():
    return minimize(lateness, 30, data=shop(5, 6), **BUDGET)


def with_repair():
    def cost(x, times):
        return (times[x.order] * np.arange(len(times)) % 1).sum()

    def repair(x, times):
        x.order[-2:] = np.sort(x.order[-2:])

    variables = {"order": Permutation(12)}
    return minimize(cost, variables, data=np.arange(12) ** 0.5, repair=repair, compile=True, **BUDGET)


def with_an_incremental_cost():
    def cost(x, prices):
        return (prices * x.take).sum()

    def delta(x, item, value, prices):
        return prices[item] * (value - x.take[item])

    variables, prices = {"take": Binary(20)}, np.arange(20) % 7 - 3
    return minimize(cost, variables, data=prices, incremental=Incremental(delta), compile=True, **BUDGET)


BUDGET = {"max_evaluations": 60_000, "workers": 2, "seed": 1}


@pytest.mark.parametrize("solve", [bare_keys, with_repair, with_an_incremental_cost])
def test_a_seeded_run_repeats_whenever_it_changes_over(solve, monkeypatch):
    monkeypatch.setattr(job, "SPECIALIZE_AFTER", 1000)
    general, changed = solve(), []

    def exchange(self, original=worker.SearchWorker.exchange):
        if self.pace.spent > 1000:
            self.specialize()
        return original(self)

    def specialize(self, record, field, n_keys, seconds, original=CompiledCost.specialize):
        original(self, record, field, n_keys, math.inf)
        changed.append(record[field] != self.address)

    monkeypatch.setattr(worker.SearchWorker, "exchange", exchange)
    monkeypatch.setattr(CompiledCost, "specialize", specialize)
    specialized = solve()
    assert changed and all(changed)
    assert (specialized.cost, specialized.keys.tolist()) == (general.cost, general.keys.tolist())


def test_a_run_asks_for_it_from_another_thread(monkeypatch):
    asked = threading.Event()
    monkeypatch.setattr(job, "SPECIALIZE_AFTER", 0)
    monkeypatch.setattr(worker.SearchWorker, "specialize", lambda self: asked.set())
    calls = itertools.count()

    def cost(keys):
        assert next(calls) < 10 or asked.wait(60)
        return keys[0]

    assert minimize(cost, 1, max_evaluations=20, workers=1).evaluations == 20


def test_code_that_is_loaded_later_does_not_get_the_constants():
    """Both versions of a helper would otherwise have one name."""
    helper = njit(lambda keys, size: sorted([key * size for key in keys])[size % len(keys)])
    first, second = (njit(lambda keys, size, by=by: helper(keys, size) + by) for by in (0, 1))
    assert address(cost := CompiledCost(first, 3), 4) != cost.address
    later, keys = CompiledCost(second, 6), np.array([0.5, 0.25, 0.75, 0, 0.125])
    assert call(later.address, later, keys)[0] == 0.125 * 6 + 1
