import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from recording import recording_worker, rugged
from rkgrasp_relink.relink import relink


@given(st.integers(0, 1000))
def test_it_takes_the_better_part_of_each_solution(seed):
    keys, guide = np.random.default_rng(seed).random((2, 9))
    expected = np.minimum(keys, guide)
    assert relink(recording_worker(np.sum, 9, seed).search, keys, keys.sum(), guide, 100) == expected.sum()
    assert keys.tolist() == expected.tolist()


@given(st.integers(0, 1000), st.integers(0, 9))
def test_it_keeps_to_its_budget_and_tells_the_true_cost(seed, budget):
    keys, guide = np.random.default_rng(seed).random((2, 9))
    worker, before = recording_worker(rugged, 9, seed), rugged(keys)
    assert relink(worker.search, keys, before, guide, budget) == rugged(keys) <= before
    assert len(worker.calls) == budget
