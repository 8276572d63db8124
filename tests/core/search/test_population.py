import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from walking import walk_at

from rkgrasp_core import Permutation, Segment, minimize
from rkgrasp_core.compiled import kernel
from rkgrasp_core.search.learning.breeding import cross

crossed = kernel(lambda walk, father: cross(walk, father))


def plain_children(mother, father):
    """Every order in which a window of the mother's is rearranged as in the father's."""
    for first in range(len(mother)):
        for stop in range(first + 1, len(mother) + 1):
            yield mother[:first] + sorted(mother[first:stop], key=father.index) + mother[stop:]


@given(st.integers(1, 12), st.integers(0, 99))
def test_a_child_is_its_mother_with_a_window_in_its_fathers_order(count, seed):
    mother, father = np.random.default_rng(seed).random((2, 30 + count))
    walk = walk_at(mother, seed, [Segment("choice", 30, choices=5), Segment("order", count)])
    crossed(walk, father)
    own, other, child = (np.argsort(keys[30:]).tolist() for keys in (mother, father, walk.trial))
    assert child in plain_children(own, other)
    inherited = walk.trial[:30] == mother[:30]
    assert 0 < inherited.sum() < 30
    assert (inherited | (walk.trial[:30] == father[:30])).all()


def bred_share(cost, **settings):
    result = minimize(cost, {"order": Permutation(12)}, max_evaluations=20_000, seed=1, workers=1, **settings)
    assert result.cost == cost(type("X", (), result.solution))
    return result.neighborhoods["recombination"]["evaluations"] / result.evaluations


def test_the_population_gets_the_time_only_if_it_keeps_up_with_the_walk():
    circle = np.exp(2j * np.pi * np.arange(12) / 12)

    def length(x):
        return np.abs(circle[x.order] - circle[np.roll(x.order, 1)]).sum()

    def repair(x):
        x.order[:] = np.arange(12)

    def penalized(x):
        return length(x) + 1e6 * (length(x) > 12)

    assert 0 < bred_share(length, repair=lambda x: None) < 0.1
    assert bred_share(penalized, repair=lambda x: None) < 0.1  # a penalty is no head start
    assert bred_share(length, repair=repair) > 0.5
