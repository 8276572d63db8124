"""Open routes, missing legs and clustered matrices, from the instance to the saved files."""

import json
import math
from itertools import pairwise, permutations

import numpy as np
import pytest
from rkgrasp_tsp import Instance
from rkgrasp_tsp.evaluator import evaluate

from rkgrasp_core import Infeasible, InputError, Notice, solve
from rkgrasp_core.cli import run as command

NAMES = ["Mill", "Depot", "Farm", "Quay", "Inn", "Zoo"]
ENDS = [("Depot", None), ("Depot", "Farm"), ("Depot", "any"), ("any", "Farm"), ("any", "any")]
LINE = "name,x,y\nMill,4,0\nDepot,1,0\nFarm,9,0\nQuay,0,0\nInn,6,0\n"
QUICK = ["--max-evaluations=2000", "--workers=1", "--seed=1"]


def run(instance, **settings):
    return solve("tsp", instance, **{"seed": 1, "workers": 1, "max_evaluations": 3000, **settings})


def distances_between(points):
    return np.linalg.norm(points[:, None] - points, axis=2)


@pytest.mark.parametrize("preset", ["paper", "generic", "full"])
@pytest.mark.parametrize("symmetric", [True, False])
@pytest.mark.parametrize(("first", "last"), ENDS)
def test_every_preset_finds_the_shortest_route_on_the_roads(first, last, symmetric, preset):
    random = np.random.default_rng(4)
    matrix = np.where(random.random((6, 6)) < 0.15, np.inf, random.uniform(1, 9, (6, 6)))
    matrix = matrix + matrix.T if symmetric else matrix
    shortest = min(
        sum(matrix[leg] for leg in pairwise(route if last else route + route[:1]))
        for route in permutations(range(6))
        if first in ("any", NAMES[route[0]]) and last in (None, "any", NAMES[route[-1]])
    )
    result = run(Instance(distances=matrix, names=NAMES, first=first, last=last), preset=preset)
    assert result.feasible
    assert result.cost == pytest.approx(shortest)
    assert first in ("any", result.solution["names"][0])
    assert last in (None, "any", result.solution["names"][-1])


@pytest.mark.parametrize("size", [200, 1600])
@pytest.mark.parametrize(("first", "last", "length"), [("any", "any", 1), (2, 1, 1.5), (0, "any", 1.25)])
def test_long_routes_along_a_line(first, last, length, size):
    places = np.append([0.25, 0.5, 0, 1], np.random.default_rng(1).random(size))
    instance = Instance(points=np.stack([places, 0 * places], axis=1), first=first, last=last)
    assert run(instance).cost == pytest.approx(length)


@pytest.mark.parametrize("gap", [None, math.nan, math.inf, "masked"])
def test_spellings_of_a_missing_road(gap):
    rows = [[0, gap, 5], [5, 0, 1], [1, 5, 0]]
    if gap == "masked":
        rows = np.ma.masked_equal([[0, -1, 5], [5, 0, 1], [1, 5, 0]], -1)
    assert run(Instance(distances=rows)).cost == 15


@pytest.mark.parametrize(
    ("roads", "ends", "message"),
    [
        ("ab bc ca", {}, "d cannot be reached: no road"),
        ("ab bc ca da", {}, "d cannot be reached from a"),
        ("ab bc ca cd", {}, "a cannot be reached from d"),
        ("ab bc ca cd dc", {}, "d cannot be reached and left again: its only road joins it to c"),
        ("ab ba cd dc", {"last": "any"}, "c cannot be reached from a"),
        ("ab ac bd cd", {"first": "a", "last": "d"}, "cannot be reached from . on this route"),
    ],
)
def test_without_a_route_the_result_names_the_stop(roads, ends, message):
    matrix = [[1 if a + b in roads.split() else None for b in "abcd"] for a in "abcd"]
    instance = Instance(distances=matrix, names="abcd", **ends)
    result = run(instance, max_evaluations=200)
    assert (result.feasible, result.cost) == (False, math.inf)
    with pytest.raises(Infeasible, match=message):
        evaluate(instance, result.solution)


@pytest.mark.parametrize("symmetric", [True, False])
def test_a_tour_is_found_among_few_roads(symmetric):
    random = np.random.default_rng(2)
    roads, hidden = random.random((150, 150)) < 0.015, random.permutation(150)
    roads[hidden, np.roll(hidden, 1)] = True
    lengths = distances_between(random.random((150, 2)))
    matrix = np.where(roads | roads.T if symmetric else roads, lengths, None)
    assert run(Instance(distances=matrix), max_evaluations=20_000).feasible


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"names": NAMES[:3], "first": "Depo"}, "no city 'Depo'.*'Depot'"),
        ({"last": "0"}, "a number from 1 to 3"),
        ({"first": 3}, "from 0 to 2"),
        ({"names": [1, 2, 3], "first": 1}, "a name or a position"),
        ({"first": 0, "last": 1, "fixed_edges": [(0, 1)]}, "fixed edges"),
    ],
)
def test_bad_ends(arguments, message):
    with pytest.raises(InputError, match=message):
        Instance(points=[(0, 0), (1, 0), (0, 1)], **arguments)


@pytest.mark.parametrize("suffix", [".json", ".csv", ".tour"])
def test_an_open_route_is_saved_checked_and_resumed(suffix, tmp_path, capsys):
    (tmp_path / "line.csv").write_text(LINE)
    instance, saved = ["tsp", str(tmp_path / "line.csv")], str(tmp_path / f"route{suffix}")
    ends = ["--set=first=Depot", "--set=last=Inn", "--json"]

    def printed(*arguments):
        command(list(arguments))
        return json.loads(capsys.readouterr().out)

    assert printed("solve", *instance, *ends, *QUICK, "--output", saved)["cost"] == 13
    assert printed("check", *instance, saved, *ends)["cost"] == 13
    assert printed("solve", *instance, *ends, "--max-evaluations=1", "--start", saved)["cost"] == 13
    assert "ends at Inn, not at Farm" in printed("check", *instance, saved, *ends, "--set=last=Farm")["fault"]
    if suffix != ".json":
        with pytest.warns(Notice, match="open route"):
            assert run(instance[1], start=saved).cost == 18


@pytest.mark.parametrize(("spread", "last"), [(0, None), (1e-11, None), (0, "any")])
@pytest.mark.parametrize("symmetric", [True, False])
def test_many_stops_at_each_address_cost_what_the_addresses_do(symmetric, spread, last):
    random = np.random.default_rng(5)
    sites = distances_between(100 * random.random((12, 2)))
    sites += 0 if symmetric else random.uniform(20, 30, (12, 12)) * (sites > 0)
    site_of = random.permutation(np.repeat(np.arange(12), 12))
    matrix = sites[site_of][:, site_of] + distances_between(spread * random.random((144, 2)))
    expected = run(Instance(distances=sites, last=last)).cost
    assert run(Instance(distances=matrix, last=last), max_evaluations=60_000).cost == pytest.approx(expected)


def test_insertion_finds_a_round_trip_on_few_roads():
    """Each city has roads to its three nearest, and to its neighbors in one short tour."""
    points, cities = np.random.default_rng(3).random((60, 2)), np.arange(60)
    distances = np.linalg.norm(points[:, None] - points, axis=2)
    limits = {"max_evaluations": 10_000, "seed": 1, "workers": 1}
    anywhere = solve("tsp", Instance(distances=distances), **limits)
    tour, is_road = anywhere.solution["tour"], np.zeros((60, 60), bool)
    is_road[cities[:, None], distances.argsort(axis=1)[:, :4]] = is_road[tour, np.roll(tour, 1)] = True
    on_roads = Instance(distances=np.where(is_road | is_road.T, distances, np.inf))
    assert solve("tsp", on_roads, preset="generic", **limits).cost < 1.05 * anywhere.cost
