"""The `generic` search needs no tuning: it solves small problems of every kind and scale."""

import math
from collections import Counter

import numpy as np
import pytest

from rkgrasp_core import Segment, minimize
from rkgrasp_core.compiled import kernel, order_by_keys, pick
from rkgrasp_core.search.annealing.calibration import Calibration, temperature

CORE = ["exchange", "relocate", "reverse", "redraw", "nudge"]
N = 24
CIRCLE = np.exp(2j * np.pi * np.random.default_rng(0).permutation(N) / N)
SHORTEST = 2 * N * math.sin(math.pi / N)


@kernel
def mixture(keys, data):
    """A tour of a circle, six choices, six thresholds and two numbers. The best is SHORTEST."""
    points, factor, offset, penalty = data
    tour, cost = order_by_keys(keys[:N]), 0.0
    for stop in range(N):
        cost += abs(points[tour[stop - 1]] - points[tour[stop]])
    for index in range(6):
        cost += pick(keys[N + index], 5) != index % 5
        if (keys[N + 6 + index] < 0.2) != (index % 2 == 0):
            cost += penalty
    cost += (keys[-2] - 0.3) ** 2 + abs(keys[-1] - 0.9)
    return cost * factor + offset


SEGMENTS = [
    Segment("order", N),
    Segment("choice", 6, choices=5),
    Segment("threshold", 6, cut=0.2),
    Segment("real", 2),
]


@pytest.mark.parametrize("segments", [SEGMENTS, []], ids=["declared", "undeclared"])
@pytest.mark.parametrize(
    ("factor", "offset", "penalty"),
    [
        (1.0, 0.0, 1.0),
        (1e9, 0.0, 1.0),
        (1e-9, 0.0, 1.0),
        (1.0, -1e6, 1.0),
        (1.0, 0.0, 1e7),
        (1.0, 0.0, math.inf),
    ],
)
def test_any_scale_sign_and_penalty(segments, factor, offset, penalty):
    for seed in (1, 2):
        settings = {"max_evaluations": 150_000, "seed": seed, "workers": 1, "neighborhoods": CORE}
        data = (CIRCLE, factor, offset, penalty)
        result = minimize(mixture, N + 14, data=data, segments=segments, **settings)
        assert (result.cost - offset) / factor == pytest.approx(SHORTEST, abs=1e-3)


def test_many_segments_share_wheels():
    segments = [Segment("choice", 1, choices=3), Segment("real", 1), Segment("order", 0)] * 10
    result = minimize(lambda keys: keys.sum(), 20, segments=segments, max_evaluations=8000, seed=1, workers=1)
    assert result.keys[::2].max() < 1 / 3
    assert result.keys[1::2].max() < 0.01


@pytest.mark.parametrize(
    ("segment", "read"),
    [
        (Segment("order", 12), lambda keys: np.argsort(keys)),
        (Segment("choice", 12, choices=3), lambda keys: (keys * 3).astype(int)),
        (Segment("threshold", 12, cut=0.1), lambda keys: keys < 0.1),
    ],
)
def test_a_move_that_cannot_change_the_solution_is_not_decoded(segment, read):
    """The start is the only good solution, so the walk proposes from it all the time."""
    start, visits = np.random.default_rng(1).random(12), []

    def cost(keys):
        visits.append(np.array_equal(read(keys), read(start)))
        return 0.0 if visits[-1] else math.inf

    settings = {"start": start, "max_evaluations": 3000, "seed": 1, "workers": 1, "neighborhoods": CORE}
    result = minimize(cost, 12, segments=[segment], **settings)
    others = 1 + result.neighborhoods["construction"]["evaluations"]
    assert sum(visits) <= others < 1500


def test_effort_goes_to_the_moves_that_pay():
    def distance(keys):
        return np.abs(keys - np.linspace(0.1, 0.9, 30)).sum()

    spent = Counter()
    for seed in range(1, 5):
        result = minimize(distance, 30, max_evaluations=20_000, seed=seed, workers=1)
        spent.update({name: tally["evaluations"] for name, tally in result.neighborhoods.items()})
    assert spent["nudge"] > 3.3 * spent["reverse"]  # the priors alone give about 2.4
    assert sum(spent.values()) == pytest.approx(4 * 20_000, abs=80)


@pytest.mark.parametrize("segments", [[Segment("order", 1)], [Segment("choice", 1, choices=1)]])
def test_a_problem_with_one_solution_ends(segments):
    small, large = (
        minimize(lambda keys: 4.0, 1, segments=segments, max_evaluations=budget, workers=1)
        for budget in (500, 20_000)
    )
    assert (small.evaluations, small.stopped_by, large.evaluations) == (1, "exhausted", 20_000)


def calibrated(churns, driven=False):
    calibration = Calibration(100)
    for rung, churn in zip(range(12, -13, -1), churns, strict=True):
        calibration.note(rung, [0, churn * temperature(rung), 0], 1000, driven)
    return calibration


def test_the_window_runs_from_the_peak_of_churn_to_where_the_walk_freezes():
    churns = [0] * 4 + [1, 3, 4, 4, 3, 2, 1, 1, 1, 1] + [0] * 11  # the peak is at 6 and 5, the last at -1
    assert calibrated(churns).window(0) == (6, -1)
    assert calibrated(churns).window(2) == (4, -2)
    assert calibrated([*churns[:-3], 2, 2, 2]).window(0) == (6, -1)  # a stray gain in the cold does not count
    assert calibrated(churns).window(0, late_gain=1.0) == (6, -3)
    assert calibrated(churns, driven=True).window(0) == (3, -6)


def test_later_coolings_do_not_drag_the_hot_end_down():
    calibration = calibrated([0] * 4 + [3] * 12 + [0] * 9)
    hottest, _ = calibration.window(0)
    for rung in range(hottest, 0, -1):
        calibration.note(rung, [0, 0.5 * temperature(rung), 0], 100_000)
    assert calibration.window(0)[0] == hottest - 1


def test_a_changing_weight_is_not_taken_for_heat():
    falling = [-8 * temperature(0) * block for block in range(5)]
    assert Calibration(100).note(0, falling, 10, driven=True) == 0
    assert Calibration(100).note(0, falling, 10) > 1
