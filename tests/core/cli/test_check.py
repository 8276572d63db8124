import json
from pathlib import Path

import pytest
from core.lineup import BEST_COST, BEST_ORDER

BEST = {"order": BEST_ORDER}


@pytest.fixture
def check(rkgrasp, weights):
    def check(content, flags="", name="solution.json"):
        Path(name).write_text(content if isinstance(content, str) else json.dumps(content))
        return rkgrasp(f"check lineup {weights} {name} {flags}")

    return check


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (BEST, "bare.json"),
        (BEST | {"cost": BEST_COST}, "costed.json"),
        ({"solution": BEST, "cost": float(BEST_COST)}, "nested.json"),
        (BEST, "renamed.txt"),
        ("3 4 6 2 0 5 1", "best.order"),
        ("3 4 6 2 0 5 1", "piped"),
    ],
)
def test_every_form_of_a_solution_gives_its_cost(check, content, name):
    ended = check(content, "--json", name)
    assert ended.status == 0
    assert ended.json.items() >= {"passed": True, "feasible": True, "cost": BEST_COST}.items()


@pytest.mark.parametrize(
    ("content", "fault"),
    [
        (
            {"solution": BEST, "cost": BEST_COST - 1},
            f"states {BEST_COST - 1}, and the solution costs {BEST_COST}",
        ),
        ({"solution": BEST, "cost": BEST_COST + 1e-4}, "wrong cost"),
        ({"solution": BEST, "cost": None, "feasible": False}, "it is feasible"),
        ({"order": [0, 0, 1, 2, 3, 4, 5]}, "infeasible: order holds 0 twice"),
        ({"order": [0, 1]}, "infeasible"),
    ],
)
def test_a_wrong_solution_exits_1(check, content, fault):
    status, out, _ = check(content)
    assert status == 1
    assert fault in out


def test_a_huge_whole_cost_must_be_exact(check):
    assert check(BEST | {"cost": BEST_COST * 10**10}, "--set scale=10000000000").status == 0
    assert check(BEST | {"cost": BEST_COST * 10**10 + 1}, "--set scale=10000000000").status == 1


def test_the_instance_is_read_as_the_result_records_unless_flags_differ(solve, check):
    scaled, backwards = solve("--set scale=3 --json").json, solve("--reader backwards --json").json
    assert check(backwards).status == 0
    assert check(backwards, "--reader weights").status == 1
    assert "scale=3" in check(scaled).out
    assert check(scaled).status == 0
    assert check(scaled, "--set reader.scale=2 --json").json["cost"] == 2 * BEST_COST
    assert check(scaled, "--reader backwards").status == 1


@pytest.mark.parametrize(
    ("content", "flags", "cause"),
    [
        ('{"order": [3, 4', "", "solution.json, line 1: not valid JSON: it is cut short"),
        ({"tour": [0]}, "", "solution.json: the solution needs a list named 'order'"),
        ({"order": [0.5]}, "", "whole numbers"),
        ([0, 1], "", "JSON object"),
        ({"problem": "tsp", "solution": BEST}, "", "result of tsp, not of lineup"),
        ({"format": 2, "solution": BEST}, "", "format 2"),
        (BEST | {"cost": "low"}, "", "finite number"),
        ('{"order": [], "cost": NaN}', "", "NaN"),
        ('{"order": [], "cost": 1e999}', "", "finite number"),
        ({"solution": BEST, "config": {"options": {"reader": 3}}}, "", "table"),
        (BEST, "--set seed=1", "no use for 'seed'"),
        (BEST, "--set scal=1", "did you mean"),
    ],
)
def test_bad_input_exits_2(check, content, flags, cause):
    status, out, err = check(content, flags)
    assert (status, out, len(err.splitlines())) == (2, "", 1)
    assert cause in err
