"""The decoders and the neighborhood, against plain versions."""

import math
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from rkgrasp_ncgpp import Instance
from rkgrasp_ncgpp.decoders import best_fit, direct
from rkgrasp_ncgpp.evaluator import evaluate
from rkgrasp_ncgpp.neighborhoods.memetic.annealing import Schedule, anneal
from rkgrasp_ncgpp.neighborhoods.memetic.crossover import graft, random_region
from rkgrasp_ncgpp.neighborhoods.memetic.partition import adopt, complete, new_partition, standing
from rkgrasp_ncgpp.network import network_of

from rkgrasp_core import Infeasible, InputError, Options, solve
from rkgrasp_core.compiled.search import SEARCH

seeds = st.integers(0, 2**32)


@st.composite
def instances(draw, stations=16, rncs=5):
    """Solvable, with unequal capacities, and one-way handovers in quarters, which often tie."""
    random = np.random.default_rng(draw(seeds))
    n_stations, n_rncs = draw(st.integers(1, stations)), draw(st.integers(1, rncs))
    traffic = random.integers(0, 30, n_stations) / 10
    loads = np.bincount(random.integers(n_rncs, size=n_stations), traffic, n_rncs)
    handovers = random.integers(-6, 6, (n_stations, n_stations)).clip(0) / 4
    return Instance(
        traffic=traffic, capacities=loads + draw(st.sampled_from([0, 0.3, 2])), handovers=handovers
    )


def cost_or_infinity(instance, assignment):
    try:
        return evaluate(instance, {"assignment": assignment})
    except Infeasible:
        return math.inf


def assert_cost_is_true(instance, decoding, keys):
    cost = decoding.cost(keys, decoding.data)
    true_cost = cost_or_infinity(instance, decoding.solution(keys)["assignment"])
    assert (cost if cost < decoding.infeasible_from else math.inf) == true_cost


def plain_best_fit(instance, keys):
    """The stations that find room, with their RNCs."""
    handovers = dict(zip(map(tuple, instance.links.tolist()), instance.handovers, strict=True))
    seeded = max(1, math.ceil(keys[-1] * instance.n_rncs))
    groups = [[] for _ in instance.capacities]
    for rank, station in enumerate(np.argsort(keys[:-1], kind="stable").tolist()):
        gains = {
            rnc: sum(
                handovers.get((station, other), 0) + handovers.get((other, station), 0) for other in group
            )
            for rnc, group in enumerate(groups)
            if instance.traffic[[*group, station]].sum() <= instance.capacities[rnc] + 1e-9
        }
        if gains:
            groups[rank if rank < seeded and rank in gains else max(gains, key=gains.get)].append(station)
    return {station: rnc for rnc, group in enumerate(groups) for station in group}


def test_the_papers_example():
    # The paper gives the first five values. For the other links it says only that they exist.
    handovers = {
        (5, 4): 191,
        (5, 2): 116,
        (6, 4): 157,
        (6, 5): 150,
        (6, 2): 13,
        (3, 2): 1,
        (1, 2): 1,
        (1, 3): 1,
    }
    instance = Instance(
        traffic=[1] * 6,
        capacities=[6, 6],
        links=np.array(list(handovers)) - 1,
        handovers=list(handovers.values()),
    )
    decoding = best_fit.build(instance, Options())
    keys = np.array([0.6, 0.1, 0.4, 0.2, 0.3, 0.5, 0.7])  # stations 2, 4, 5, 3, 6, 1, and two seeds
    assert decoding.solution(keys) == {"assignment": [0, 0, 0, 1, 1, 1]}
    assert decoding.cost(keys, decoding.data) == 116 + 13


@given(instances(), seeds)
def test_best_fit_matches_the_plain_one_whatever_came_before(instance, seed):
    random, count = np.random.default_rng(seed), instance.n_stations + 1
    decoding = best_fit.build(instance, Options())
    keys = np.zeros(count)
    for _ in range(25):
        placed = plain_best_fit(instance, keys)
        assert placed.items() <= set(enumerate(decoding.solution(keys)["assignment"]))
        cost = decoding.cost(keys, decoding.data)
        assert (cost < decoding.infeasible_from) == (len(placed) == instance.n_stations)
        assert cost == decoding.cost(keys, best_fit.build(instance, Options()).data)
        assert_cost_is_true(instance, decoding, keys)
        changed = random.integers(count, size=random.choice([0, 1, 1, 2, 2, count]))
        keys[changed] = random.integers(2 * count, size=len(changed)) / (2 * count)


@given(instances(), seeds)
def test_direct_expresses_every_assignment(instance, seed):
    solution = {
        "assignment": np.random.default_rng(seed).integers(instance.n_rncs, size=instance.n_stations).tolist()
    }
    decoding = direct.build(instance, Options())
    assert decoding.solution(decoding.encode(solution)) == solution
    assert_cost_is_true(instance, decoding, decoding.encode(solution))


@pytest.mark.parametrize(
    ("traffic", "capacity", "fits"),
    [
        ([0.1, 0.2], 0.3, True),
        ([0.1] * 1000, 100, True),
        ([1 / 3] * 3, 1, True),
        ([60, 40.000001], 100, False),
        ([1e-9, 2e-9], 2.9e-9, False),
        ([1e14, 1], 1e14 + 1, True),
        ([1e14, 1], 1e14, False),
        ([1e8, 2e-6], 1e8, False),
        ([1, 2], 1e308, True),
        ([0, 0], 0, True),
    ],
)
def test_all_code_agrees_on_what_fits(traffic, capacity, fits):
    count = len(traffic)
    chain = [(station, station + 1) for station in range(count - 1)]
    instance = Instance(traffic=traffic, capacities=[capacity] * 2, links=chain, handovers=[1] * len(chain))
    assert (cost_or_infinity(instance, [0] * count) == 0) == fits
    for decoder in (best_fit, direct):
        decoding = decoder.build(instance, Options())
        assert (decoding.cost(np.zeros(decoding.n_keys), decoding.data) == 0) == fits
    partition = new_partition(network_of(instance))
    adopt(partition, np.zeros(count, np.uint32))
    assert (standing(partition) == (0, 0)) == fits


def test_a_tiny_cut_is_not_lost_beside_huge_handovers():
    instance = Instance(traffic=[1] * 3, capacities=[2, 2], links=[(0, 1), (1, 2)], handovers=[1e15, 1e-3])
    assert solve("ncgpp", instance, max_evaluations=500, workers=1, seed=1).cost == 1e-3


@given(instances(), seeds)
def test_grafting_and_annealing_keep_the_tables_right(instance, seed):
    search = np.zeros(1, SEARCH)[0]
    search["random_state"], search["limit"] = seed, 10**9
    network, count = network_of(instance), instance.n_stations
    parent, donor = np.random.default_rng(seed).integers(instance.n_rncs, size=(2, count), dtype=np.uint32)
    weights = np.zeros((count, count), np.int64)
    weights[np.repeat(np.arange(count), np.diff(network.start)), network.neighbors] = network.weights

    def plain_standing(assignment):
        room = network.capacities - network.traffic @ np.eye(instance.n_rncs, dtype=np.int64)[assignment]
        return -room.clip(max=0).sum(), weights[assignment[:, None] < assignment].sum()

    partition, best = new_partition(network), np.zeros(count, np.uint32)
    adopt(partition, parent)
    region = random_region(search, network, count)
    assert sorted(region) == list(range(count))
    graft(partition, donor, region, 0.5)
    complete(partition, region)
    before = standing(partition)
    schedule = Schedule(20, 2.0**44, 2.0**38, 2.0**44 / network.mean_traffic, 2.0, network.mean_traffic)
    assert anneal(search, partition, region, schedule, best) == plain_standing(best) <= before
    assert standing(partition) == plain_standing(partition.rnc_of)
    assert (partition.gains == weights @ np.eye(instance.n_rncs, dtype=np.int64)[partition.rnc_of]).all()
    for rnc, size in enumerate(partition.sizes):
        assert sorted(partition.members[rnc, :size]) == np.flatnonzero(partition.rnc_of == rnc).tolist()


@settings(max_examples=25)
@given(instances(stations=7, rncs=3))
def test_small_instances_are_solved_to_optimality(instance):
    assignments = product(range(instance.n_rncs), repeat=instance.n_stations)
    optimum = min(cost_or_infinity(instance, assignment) for assignment in assignments)
    assert (
        solve("ncgpp", instance, max_evaluations=200_000, target=optimum, workers=1, seed=1).cost == optimum
    )


@pytest.mark.parametrize("preset", ["generic", "full"])
def test_a_packing_that_does_not_exist_is_reported_as_infeasible(preset):
    instance = Instance(traffic=[2, 2, 2], capacities=[3, 3], handovers=np.ones((3, 3)))
    assert not solve("ncgpp", instance, max_evaluations=3000, preset=preset, workers=1, seed=1).feasible


@pytest.mark.parametrize(
    ("traffic", "message"),
    [([4, 1], "more than the largest capacity"), ([3, 3], "more than the total capacity")],
)
def test_hopeless_instances_are_refused(traffic, message):
    with pytest.raises(InputError, match=message):
        Instance(traffic=traffic, capacities=[3, 2], handovers=np.zeros((2, 2)))


def test_a_run_repeats_and_reaches_the_best_known_cost_of_100_stations(shared):
    path = shared / "instances/ncgpp/100_25_270001"
    first, second = (
        solve("ncgpp", path, max_evaluations=2_000_000, target=36412, workers=1, seed=1) for _ in "12"
    )
    assert first.cost == 36412
    assert (first.solution, first.evaluations) == (second.solution, second.evaluations)
