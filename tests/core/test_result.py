import json
import math
from dataclasses import dataclass, replace

import numpy as np
import pytest

from rkgrasp_core import InputError, Result, minimize


@pytest.fixture(scope="module")
def result():
    return minimize(sum, 4, solution=np.argsort, max_evaluations=200, seed=1, workers=1)


@dataclass
class Route:
    stops: tuple


def test_json_round_trips_exactly(result):
    again = Result.from_dict(json.loads(result.to_json()))
    assert again.to_json() == result.to_json()
    assert (again.keys == result.keys).all()
    assert (again.cost, again.history, again.config) == (result.cost, result.history, result.config)


@pytest.mark.parametrize(("maximize", "worst"), [(False, math.inf), (True, -math.inf)])
def test_an_infeasible_cost_is_null_in_json(maximize, worst):
    result = minimize(lambda keys: worst, 2, maximize=maximize, max_evaluations=5, workers=1)
    stored = json.loads(result.to_json())
    assert (stored["cost"], stored["feasible"]) == (None, False)
    assert Result.from_dict(stored).cost == result.cost == worst


@pytest.mark.parametrize(
    ("solution", "stored"),
    [
        ({"load": np.float32(1.5), "n": np.int64(2)}, {"load": 1.5, "n": 2}),
        (np.eye(2, dtype=bool), [[True, False], [False, True]]),
        ({1: {7}}, {"1": [7]}),
        ([math.nan, np.array([math.inf])], [None, [None]]),
        (Route((1, 2)), {"stops": [1, 2]}),
        (len, "<built-in function len>"),
    ],
)
def test_any_solution_can_be_saved(result, solution, stored):
    assert json.loads(replace(result, solution=solution).to_json())["solution"] == stored


def test_a_field_from_a_later_version_is_ignored(result):
    assert Result.from_dict(result.to_dict() | {"novelty": 1}).cost == result.cost


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        ({"format": 2}, "format 2"),
        ({"keys": [[0.5]]}, "keys.0"),
        ({"cost": "low"}, "cost"),
        ({"cost": None}, "feasible result needs one"),
        ({"history": [{"cost": 1}]}, "history"),
        ({"problem": "tsp"}, "JSON object"),
        ({"config": {"sed": 1}}, "did you mean 'config.seed'"),
    ],
)
def test_a_damaged_result_names_the_field(result, damage, message):
    with pytest.raises(InputError, match=message):
        Result.from_dict(result.to_dict() | damage)
