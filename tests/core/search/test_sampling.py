"""The sweep that takes the place of independent draws."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from rkgrasp_core.compiled import kernel
from rkgrasp_core.search.annealing.sampling import BITS, sweep


@kernel
def visit(counts, first_turn, turns, is_lone):
    for turn in range(first_turn, first_turn + turns):
        counts[sweep(turn, is_lone) * len(counts) >> BITS] += 1


@settings(max_examples=50, deadline=None, derandomize=True)
@given(n_keys=st.integers(1, 2000), first_turn=st.integers(0, 2**40))
def test_three_rounds_of_lone_draws_reach_every_key_about_equally_often(n_keys, first_turn):
    counts = np.zeros(n_keys, np.int64)
    visit(counts, first_turn, 3 * n_keys, True)
    assert counts.min() >= 1  # independent draws would miss one key in twenty
    assert counts.max() <= 5


@settings(max_examples=50, deadline=None, derandomize=True)
@given(n_keys=st.integers(1, 2000), first_turn=st.integers(0, 2**40))
def test_the_keys_of_pairs_miss_none_either(n_keys, first_turn):
    counts = np.zeros(n_keys, np.int64)
    visit(counts, first_turn, 20 * n_keys, False)
    assert counts.min() >= 1
