import math
from typing import NamedTuple

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rkgrasp_core.compiled import kernel
from rkgrasp_core.compiled.violations import NotANumber, folded, objective_and_violations, plain_split, split
from rkgrasp_core.plugin.decoders import VIOLATED
from rkgrasp_core.search.annealing.penalty import first_weight, typical_changes


class Limits(NamedTuple):
    weight: int
    volume: float


@kernel
def compiled_split(returned):
    return split(returned)


@pytest.mark.parametrize(
    ("returned", "violations"),
    [
        (7, {}),
        ((7.0,), {}),
        (np.array([7.0]), {}),
        ((7, -2), {}),
        ((7.0, True), {"constraints": 1}),
        ((7, np.array([2, -1, 3])), {"constraint 0": 2, "constraint 2": 3}),
        ((7, Limits(-4, 0.5)), {"volume": 0.5}),
    ],
)
def test_each_form_means_the_same_compiled_and_plain(returned, violations):
    assert objective_and_violations(returned) == (7, violations)
    assert plain_split(returned) == compiled_split(returned) == (7, sum(violations.values()))


def test_a_dict_names_its_violations():
    def cost():
        return 7, {"weight": 2.0, "volume": -1.0}

    compiled = kernel(cost)
    assert objective_and_violations(cost()) == objective_and_violations(compiled()) == (7, {"weight": 2})
    assert kernel(lambda: split(compiled()))() == (7, 2)


@pytest.mark.parametrize("returned", ["7", None, (1, 2, 3), (1, "2"), np.zeros(2), ["7"]])
def test_anything_else_is_refused(returned):
    with pytest.raises(NotANumber):
        plain_split(returned)


@given(st.floats(1e-300, 1e300), st.floats(-1e300, 1e300))
def test_a_larger_violation_ranks_later_whatever_the_objective(violation, objective):
    assert folded(objective, 0.0) == objective
    assert VIOLATED < folded(objective, violation) < folded(-objective, 1.000001 * violation) < math.inf


@pytest.mark.filterwarnings("error")
def test_the_largest_violations_still_get_a_weight():
    changes = typical_changes(np.array([[1e300, 1e308], [-1e300, -1e308]]))
    assert changes == (1e300, 1e308)
    assert first_weight(*changes) == pytest.approx(1e-8)
