import math
from itertools import pairwise, permutations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from plugins.tsp.random_instances import instances
from rkgrasp_tsp import Instance
from rkgrasp_tsp.circuit import route_from
from rkgrasp_tsp.evaluator import distance, evaluate
from rkgrasp_tsp.neighborhoods.assignment import reduced_costs
from rkgrasp_tsp.neighborhoods.crossover import cross, list_nodes, new_population, new_workspace, set_member
from rkgrasp_tsp.neighborhoods.descent import descend, new_chain
from rkgrasp_tsp.neighborhoods.graph import cities_from, graph_of
from rkgrasp_tsp.neighborhoods.greedy import greedy_tour
from rkgrasp_tsp.neighborhoods.kicks import descend_or_kick
from rkgrasp_tsp.neighborhoods.nearest import near_points
from rkgrasp_tsp.neighborhoods.tour import load, new_tour

from rkgrasp_core import InputError, solve
from rkgrasp_core.compiled.search import SEARCH


def new_search():
    search = np.zeros(1, SEARCH)[0]
    search["limit"] = 1
    return search


def cost_of(instance, nodes):
    """Checks the fixed edges too, and that the two nodes of an asymmetric city stay together."""
    graph = graph_of(instance)
    if not instance.symmetric:
        assert np.count_nonzero(nodes % graph.cities == np.roll(nodes, 1) % graph.cities) == graph.cities
    return evaluate(instance, {"tour": route_from(instance, cities_from(graph, nodes)).tolist()})


def run(instance, **settings):
    return solve("tsp", instance, **{"seed": 1, "workers": 1, **settings})


@given(instances(most=60, whole=True))
def test_descent_and_kicks_gain_what_they_say(instance):
    graph, search = graph_of(instance), new_search()
    tour, chain = new_tour(len(graph.fixed)), new_chain(5)
    load(tour, greedy_tour(search, graph, noise=50))
    expected = cost_of(instance, tour.order) - descend(graph, tour, chain, 10**6)
    assert cost_of(instance, tour.order) == expected
    limit = int(tour.counters[-1]) + 20_000
    gain = descend_or_kick(search, graph, tour, chain, np.zeros(4, np.int64), limit)
    assert gain >= 0
    assert cost_of(instance, tour.order) == expected - gain


@given(instances(most=60, whole=True).filter(lambda instance: instance.size > 3))
def test_children_are_tours_of_the_stated_length(instance):
    graph, search = graph_of(instance), new_search()
    size = len(graph.fixed)
    population, space = new_population(4, size), new_workspace(size)
    for member in range(4):
        set_member(graph, population, member, greedy_tour(search, graph, noise=50))
    before = population.lengths.copy()
    list_nodes(population.links[0], space.order)
    shift = cost_of(instance, space.order) - before[0]  # of reduced costs
    cross(search, graph, population, space, np.array(list(permutations(range(4), 2))))
    assert (population.lengths <= before).all()
    recounted = new_population(4, size)
    for member in range(4):
        list_nodes(population.links[member], space.order)
        assert cost_of(instance, space.order) == population.lengths[member] + shift
        set_member(graph, recounted, member, space.order)
    assert np.array_equal(population.counts, recounted.counts)


@given(st.integers(1, 120), st.integers(0, 2**32))
def test_the_tree_finds_the_nearest_point_overall_and_by_quadrant(size, seed):
    points = np.random.default_rng(seed).integers(0, (40, 10, 1), (size, 3)).astype(float)
    points[0] = (100, 0, 0)  # x is the widest axis
    for point, found in enumerate(near_points(points, 3, 1)):
        x, y, _ = (points - points[point]).T
        gaps = x * x + y * y
        assert gaps[found[:3][found[:3] >= 0]].tolist() == sorted(np.delete(gaps, point))[:3]
        quadrants = [(x > 0) & (y >= 0), (x <= 0) & (y > 0), (x < 0) & (y <= 0), (x >= 0) & (y < 0)]
        for other, inside in zip(found[3:], quadrants, strict=True):
            assert (inside[other] and gaps[other] == gaps[inside].min()) if inside.any() else other == -1


@given(st.integers(2, 6), st.integers(0, 2**32))
def test_the_cheapest_assignment_has_no_reduced_cost(size, seed):
    reduced = reduced_costs(np.random.default_rng(seed).integers(-9, 30, (size, size)))
    np.fill_diagonal(reduced, 1000)
    assert reduced.min() == 0
    assert min(reduced[range(size), columns].sum() for columns in permutations(range(size))) == 0


def shortest_by_brute_force(instance):
    lengths = [math.inf]
    for tour in permutations(range(instance.size)):
        edges = list(pairwise(tour + tour[:1] if instance.closed else tour))
        used = edges + [(b, a) for a, b in edges if instance.symmetric]
        has_ends = instance.first in (None, tour[0]) and instance.last in (None, tour[-1])
        if has_ends and all((a, b) in used for a, b in instance.fixed_edges.tolist()):
            lengths.append(sum(distance(instance, a, b) for a, b in edges))
    return min(lengths)


@settings(max_examples=60)
@given(instances(most=6, missing=True))
def test_small_instances_reach_the_optimum(instance):
    result = run(instance, max_evaluations=10_000)
    assert result.cost == pytest.approx(shortest_by_brute_force(instance))
    assert result.feasible or "cannot be reached" in result.violation


@pytest.mark.parametrize("preset", ["paper", "generic", "full"])
@pytest.mark.parametrize(
    ("points", "cost"),
    [([(1, 1)], 0), ([(0, 0), (3, 4)], 10), ([(0, 0), (3, 4), (3, 0)], 12), ([(2, 2)] * 9, 0)],
)
def test_the_smallest_instances(points, cost, preset):
    assert run(Instance(points=points), preset=preset, max_evaluations=300).cost == cost


@pytest.mark.parametrize("scale", [1e-30, 1, 1e90])
@pytest.mark.parametrize("size", [50, 1600])
def test_points_on_a_circle_at_any_scale(size, scale):
    angles = np.random.default_rng(0).permutation(size) * 2 * np.pi / size
    instance = Instance(points=scale * np.stack([np.cos(angles), np.sin(angles)], axis=1))
    assert run(instance, max_evaluations=500).cost / scale == pytest.approx(2 * size * np.sin(np.pi / size))


def test_one_city_in_a_matrix():
    assert run(Instance(distances=[[7]]), max_evaluations=5000).cost == 0


def test_forbidden_edges_leave_the_others_their_digits():
    random = np.random.default_rng(2)
    matrix = random.uniform(1, 2, (40, 40))
    matrix[random.random((40, 40)) < 0.5] = 1e30
    hidden = random.permutation(40)
    matrix[hidden, np.roll(hidden, -1)] = 0.99
    assert run(Instance(distances=matrix), max_evaluations=20_000).cost == pytest.approx(39.6)


def test_runs_repeat_and_never_lose_a_start():
    instance = Instance(points=np.random.default_rng(3).random((300, 2)))
    first, second = (run(instance, max_evaluations=15_000) for _ in range(2))
    assert first.solution == second.solution
    assert run(instance, max_evaluations=50, seed=2, start=first).cost <= first.cost + 1e-9


def test_the_neighborhood_needs_the_direct_decoder():
    with pytest.raises(InputError, match="direct"):
        run(Instance(points=[(0, 0)]), decoder="insertion", neighborhoods=["lk-eax"], max_evaluations=1)


@pytest.mark.parametrize(
    ("file", "optimum"),
    [
        ("tsp/d198.tsp", 15780),
        ("more/tsp/gr17.tsp", 2085),
        ("more/tsp/si175.tsp", 21407),
        ("more/tsp/br17.atsp", 39),
        ("more/tsp/ftv64.atsp", 1839),
        ("more/tsp/linhp318.tsp", 41345 + 3869),
    ],
)
def test_public_instances_reach_their_optimum(shared, file, optimum):
    assert run(shared / "instances" / file, target=optimum, max_evaluations=2_000_000).cost == optimum
