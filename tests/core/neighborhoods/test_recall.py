import math

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from recording import recording_worker
from walking import settle, walk_at

from rkgrasp_core import Choice, Segment, minimize
from rkgrasp_core.compiled.walk import place_at
from rkgrasp_core.neighborhoods.sampled.recall import UNSEEN, recall, recalls

CHOICES = 6


def keys_for(choices):
    return (np.array(choices) + 0.5) / CHOICES


def choices_in(keys):
    return (keys * CHOICES).astype(int)


def test_a_key_returns_only_to_the_two_choices_that_it_had_last():
    walk, past = walk_at([0.5], segments=[Segment("choice", 1, choices=CHOICES)]), np.full((1, 3), UNSEEN)
    for choice in (0, 4, 1, 2, 1, 5):
        place_at(walk, keys_for([choice]))
        recall(walk, 0, 0, (past, 1))
        settle(walk, False)
    proposed = set()
    for _ in range(100):
        recall(walk, 0, 0, (past, 1))
        proposed.add(choices_in(walk.trial)[0])
        settle(walk, False)
    assert proposed == {1, 2}


@given(st.integers(2, 3), st.integers(0, 99))
def test_a_cycle_keeps_the_number_of_items_at_each_choice(length, seed):
    random = np.random.default_rng(seed)
    before = random.permutation(np.arange(60) % CHOICES)
    segments = [Segment("real", 4), Segment("choice", 60, choices=CHOICES)]
    walk = walk_at(np.concatenate([random.random(4), keys_for(before)]), seed, segments)
    past, closed = random.integers(CHOICES, size=(64, 3)), 0
    for key in range(4, 64):
        recall(walk, key, key, (past, length))
        after = choices_in(walk.trial[4:])
        assert (walk.trial[:4] == walk.keys[:4]).all()
        assert walk.proposal["changes"] <= length
        if walk.proposal["changes"] == length:  # or no item was found to move on
            assert sorted(after) == sorted(before)
            closed += (after != before).sum() == length
        settle(walk, False)
    assert closed > 15


def test_there_is_nothing_to_recall_among_few_choices():
    def moves(choices):
        return recalls(recording_worker(sum, 5, segments=[Segment("choice", 5, choices=choices)]))

    assert (len(moves(3)), len(moves(4))) == (0, 3)


def test_a_costly_objective_gets_no_cycles():
    def share_of_triples(budget):
        start, moved = np.arange(24) % CHOICES, []

        def cost(x):
            moved.append((x.at != start).sum())
            return math.inf if moved[-1] else 0.0

        settings = {"seed": 1, "workers": 1, "neighborhoods": ["redraw"], "start": {"at": start.tolist()}}
        minimize(cost, {"at": Choice(CHOICES, 24)}, max_evaluations=budget, **settings)
        return np.mean(np.array(moved[:120]) == 3)

    assert share_of_triples(10_000) < 0.03 < 0.1 < share_of_triples(20_000)
