"""The paper's 121 instances, with every cost confirmed by a checker that shares no code with us."""

import csv
import importlib.util
import json

import pytest

from rkgrasp_core import solve

COUNTS = {"tsp": 20, "thlp": 36, "stcp": 5, "ncgpp": 20, "ssp": 40}


@pytest.fixture(scope="module")
def checker(shared):
    spec = importlib.util.spec_from_file_location("check_result", shared / "check_result.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


@pytest.fixture(scope="module")
def rows(shared):
    with (shared / "instances" / "paper.csv").open() as table:
        return list(csv.DictReader(table))


@pytest.mark.parametrize("preset", ["paper", "generic", "full"])
@pytest.mark.parametrize("problem", COUNTS)
def test_every_cost_is_confirmed(shared, checker, rows, problem, preset):
    files = [shared / "instances" / row["instance"] for row in rows if row["problem"] == problem]
    assert len(files) == COUNTS[problem]
    for file in files:
        result = solve(problem, file, preset=preset, max_evaluations=2000, seed=1, workers=1)
        true_cost = checker.true_cost(problem, file, json.loads(result.to_json()))
        assert result.cost == pytest.approx(true_cost, rel=1e-12), file.name


@pytest.mark.parametrize(
    "instance",
    ["tsp/berlin52.tsp", "thlp/CAB20_3_02.txt", "stcp/data.81", "ncgpp/20_5_270001", "ssp/s1n001.txt"],
)
def test_the_papers_method_reaches_the_best_known_cost(shared, rows, instance):
    (row,) = (row for row in rows if row["instance"] == instance)
    target = float(row["best_known"]) * (1 + 1e-5)
    settings = {"preset": "paper", "target": target, "max_evaluations": 10**7, "seed": 1, "workers": 1}
    assert solve(row["problem"], shared / "instances" / instance, **settings).cost <= target
