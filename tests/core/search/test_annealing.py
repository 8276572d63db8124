"""What a cooling must not lose: a useful weight of the violation, and the solution that it reheats."""

import math

import numpy as np

from rkgrasp_core import Binary, Permutation, Segment, minimize
from rkgrasp_core.compiled import kernel
from rkgrasp_core.search.annealing.cooling import Annealing
from rkgrasp_core.search.annealing.walker import Walker
from rkgrasp_core.search.grasp import Grasp

SETTINGS = {"max_evaluations": 20_000, "seed": 1, "workers": 1}


def test_the_weight_stays_within_reach_while_a_hot_walk_is_always_feasible(monkeypatch):
    price = np.random.default_rng(1).integers(1, 100, 120)
    walk, relative_weights = Walker.walk, []

    def watched(walker, temperature, evaluations):
        mean = walk(walker, temperature, evaluations)
        if temperature and walker.state["weight"]:
            relative_weights.append(walker.state["weight"] / temperature)
        return mean

    def cost(x):
        """Take one of each thirty. Heat takes half of all, which nearly always does."""
        return price @ x.taken, np.count_nonzero(x.taken.reshape(4, 30).sum(axis=1) == 0)

    monkeypatch.setattr(Walker, "walk", watched)
    result = minimize(cost, {"taken": Binary(120)}, start={"taken": [0] * 120}, **SETTINGS)
    assert result.cost == price.reshape(4, 30).min(axis=1).sum()
    assert min(relative_weights) > math.exp(-12)


def test_a_partial_reheating_starts_from_the_solution_as_it_is(monkeypatch):
    flow, distance = np.random.default_rng(1).integers(0, 100, (2, 6, 6))
    reheat, construct, heats, unfixed = Annealing.reheat, Grasp.construct, [0.0], []

    def watched_reheat(annealing, heat, until=0.0):
        heats.append(heat)
        reheat(annealing, heat, until)

    def watched_construct(grasp, keys, cost, n_unfixed):
        if 0 < heats[-1] < 1:
            unfixed.append(n_unfixed)
        return construct(grasp, keys, cost, n_unfixed)

    monkeypatch.setattr(Annealing, "reheat", watched_reheat)
    monkeypatch.setattr(Grasp, "construct", watched_construct)
    settings = SETTINGS | {"max_evaluations": 80_000}  # enough to come to the reheatings
    minimize(lambda x: (flow * distance[x.at][:, x.at]).sum(), {"at": Permutation(6)}, **settings)
    assert set(unfixed) == {0}


def test_a_run_whose_moves_suit_no_key_still_spends_its_budget():
    cost = kernel(lambda keys: keys.sum())
    result = minimize(cost, 4, segments=[Segment("real", 4)], neighborhoods=["reverse"], **SETTINGS)
    assert result.evaluations == SETTINGS["max_evaluations"]
