"""The constructions that learn: each on a problem that suits it, and on some that do not."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from recording import recording_worker, rugged

from rkgrasp_core import Segment, minimize
from rkgrasp_core.compiled import keys_for_order
from rkgrasp_core.search.learning import race
from rkgrasp_core.search.learning.merits import Merits
from rkgrasp_core.search.learning.shortlist import Regression, Shortlist, draw_heads
from rkgrasp_core.search.pace import Pace

PRICES = np.random.default_rng(1).permutation(300) + 1.0


def price_of_head(keys):
    return PRICES[np.argsort(keys)[:20]].sum()


def worker_with_budget(cost, n_keys, budget, seed=1, segments=()):
    worker = recording_worker(cost, n_keys, seed, budget, segments)
    worker.pace = Pace(worker.search, budget, None)
    return worker


def test_merits_find_an_order_of_priority():
    def completion_times(keys):
        return np.cumsum(PRICES[:40][np.argsort(keys)]).sum()

    worker = worker_with_budget(completion_times, 40, 8000)
    keys, cost = Merits(worker).construct(8000, 1)
    assert cost == completion_times(keys) == min(map(completion_times, worker.calls))
    assert cost < 1.002 * completion_times(PRICES[:40])  # shortest first is optimal
    assert 0 <= np.min(worker.calls) <= np.max(worker.calls) < 1


def test_a_long_lesson_breeds_from_several_descents(monkeypatch):
    worker, descents = worker_with_budget(rugged, 10, 30_000), []

    def descend(self, effort, share, original=Merits._descend):
        keys, cost = original(self, effort, share)
        descents.append((worker.pace.spent, cost))
        return keys, cost

    monkeypatch.setattr(Merits, "_descend", descend)
    keys, cost = Merits(worker).construct(30_000, 1)
    assert len(descents) >= 4
    assert descents[-1][0] == pytest.approx(18_000, rel=0.05)
    assert worker.pace.spent == 30_000
    assert cost == pytest.approx(rugged(keys))
    assert cost <= min(found for _, found in descents)


@pytest.mark.parametrize(("gain", "wins"), [(0, True), (1000, False)])
def test_merits_lose_their_race_if_a_walk_improves_their_result(gain, wins):
    merits = Merits(worker_with_budget(price_of_head, 300, 4000))
    rival = race.Rival(cost=3000, effort=2000, share=0.5, walk_from=lambda keys, cost: cost - gain)
    assert race.winner(merits.worker, [merits], rival) is (merits if wins else None)


def test_the_shortlist_finds_the_few_items_that_are_worth_reading():
    worker = worker_with_budget(price_of_head, 300, 6000)
    shortlist = Shortlist(worker)
    assert shortlist.applies()
    keys, cost = shortlist.construct(6000, 1)
    assert cost == price_of_head(keys) < 1.3 * sum(range(1, 21))  # a random head costs 14 times as much


def test_the_shortlist_leaves_the_other_keys_as_in_the_best_solution():
    segments = [Segment("real", 3), Segment("order", 5), Segment("order", 300)]
    worker = worker_with_budget(lambda keys: price_of_head(keys[8:]), 308, 2000, segments=segments)
    best = worker.random_keys()
    worker.pool.add(0.0, best)
    shortlist = Shortlist(worker)
    assert shortlist.applies()
    assert shortlist.construct(2000, 1)[1] < 3 * sum(range(1, 21))
    assert (np.array(worker.calls)[:, :8] == best[:8]).all()


@pytest.mark.parametrize(
    "cost", [rugged, lambda keys: 1.0, lambda keys: math.inf, lambda keys: PRICES @ (keys < 0.5)]
)
def test_there_is_no_shortlist_unless_a_short_head_decides_the_cost(cost):
    worker = worker_with_budget(cost, 300, 1000)
    assert not Shortlist(worker).applies()
    assert len(worker.calls) < 60


@pytest.mark.parametrize("learner", [Merits, Shortlist])
@pytest.mark.parametrize("penalty", [1e9, 1e308, math.inf])
def test_a_learner_is_not_thrown_by_a_penalty(learner, penalty):
    def cost(keys):
        return penalty if keys[0] < 0.1 else price_of_head(keys)

    def reached(cost):
        each = learner(worker_with_budget(cost, 300, 4000))
        assert each.applies()
        return each.construct(4000, 1)[1]

    assert reached(cost) < 3 * sum(range(1, 21))


@given(st.integers(1, 30), st.integers(1, 10), st.integers(0, 99))
def test_drawn_heads_are_what_the_decoder_saw(listed, head, seed):
    worker, order = recording_worker(rugged, 30, seed), np.random.default_rng(seed).permutation(30)
    heads, costs, best = np.empty((5, head), np.int64), np.empty(5), np.empty(30)
    lowest = draw_heads(
        worker.search, keys_for_order(order), order[:listed].copy(), heads, costs, best, math.inf
    )
    seen = np.argsort(worker.calls)
    assert (seen[:, : min(head, listed)] == heads[:, :listed]).all()
    assert (seen[:, listed:] == order[listed:]).all()
    assert costs.tolist() == [rugged(keys) for keys in worker.calls]
    assert lowest == costs.min() == rugged(best)


def test_equal_costs_teach_the_regression_nothing():
    regression = Regression(6, 2)
    regression.fit(np.arange(6).reshape(3, 2), np.full(3, 7.0))
    assert not regression.scores.any()


def shares(cost, n_keys):
    settings = {"segments": [Segment("order", n_keys)], "max_evaluations": 30_000, "seed": 1, "workers": 1}
    result, again = (minimize(cost, n_keys, **settings) for _ in range(2))
    assert result.cost == cost(np.array(result.keys))
    assert np.array_equal(result.keys, again.keys)
    return {name: gains["evaluations"] / result.evaluations for name, gains in result.neighborhoods.items()}


def test_a_greedy_cover_is_left_to_the_shortlist():
    random = np.random.default_rng(1)
    prices = random.integers(1, 100, 1000).tolist()
    covers = [sum(1 << int(row) for row in random.choice(60, 6, replace=False)) for _ in prices]

    def cost(keys):
        missing, total = 2**60 - 1, 0
        for column in np.argsort(keys):
            if missing & covers[column]:
                missing, total = missing & ~covers[column], total + prices[column]
            if not missing:
                break
        return total

    assert shares(cost, 1000)["shortlist"] > 0.5


def test_a_tour_is_left_to_the_walk():
    places = np.exp(2j * np.pi * np.arange(40) / 40)
    spent = shares(lambda keys: np.abs(np.diff(places[np.argsort(keys)])).sum(), 40)
    assert 0 < spent["merits"] < 0.1
    assert "shortlist" not in spent
