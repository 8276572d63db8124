"""The rounds of a solve, with the legs run in this process."""

from pathlib import Path
from types import SimpleNamespace

import pytest
from rkgrasp_dask import rounds

from rkgrasp_core import read_instance
from rkgrasp_core.tools import preview

SAMPLE = Path(__file__).parents[3] / "plugins" / "ssp" / "samples" / "machine.txt"


@pytest.fixture
def solved(monkeypatch):
    """Returns the result, and for each round its legs with their results."""
    monkeypatch.setattr(rounds, "FEWEST_EVALUATIONS", 20)

    def solved(cores, backwards=False, **settings):
        log = []

        def dispatch(workers, tasks):
            log.append([(task.argument, task.function(task.argument)) for task in tasks])
            for index, (_, result) in list(enumerate(log[-1]))[:: -1 if backwards else 1]:
                yield [(index, result)]

        monkeypatch.setattr(rounds, "dispatch", dispatch)
        workers = SimpleNamespace(awaited=lambda: {"a": cores}, present=lambda: {"a": cores})
        config = preview(
            {"problem": "ssp", "instance": str(SAMPLE), "seed": 1, "preset": "generic", **settings}
        ).config
        return rounds.Rounds(workers, config, read_instance("ssp", SAMPLE), [], lambda _: False).run(), log[
            1:
        ]

    return solved


def test_each_round_starts_from_the_elite_of_all_before(solved):
    result, log = solved(3, workers=3, max_evaluations=1001)
    assert len(log) == 8
    assert len({leg.config.seed for legs in log for leg, _ in legs}) == 24
    earlier = []
    for legs in log:
        cost_of = {each.keys.tobytes(): each.cost for each in earlier}
        for leg, _ in legs:
            assert [cost_of[keys.tobytes()] for keys in leg.starts] == sorted(set(cost_of.values()))[:10]
        earlier += [each for _, each in legs]
    assert result.evaluations == sum(each.evaluations for each in earlier) == 1001
    assert result.cost == min(each.cost for each in earlier) == result.history[-1].cost
    for before, after in zip(result.history, result.history[1:], strict=False):
        assert before.cost > after.cost and before.seconds <= after.seconds
        assert before.evaluations <= after.evaluations <= 1001
    for name, tally in result.neighborhoods.items():
        assert tally["evaluations"] == sum(
            each.neighborhoods.get(name, {}).get("evaluations", 0) for each in earlier
        )


def test_neither_the_clusters_size_nor_the_order_of_arrival_matters(solved):
    one, _ = solved(1, workers=3, max_evaluations=500)
    other, _ = solved(4, backwards=True, workers=3, max_evaluations=500)
    assert one.keys.tolist() == other.keys.tolist()


def test_legs_that_must_take_turns_share_the_time(solved):
    _, log = solved(2, workers=4, time_limit=80, max_evaluations=640)
    assert 4 < log[0][0][0].config.time_limit <= 80 / 8 / 2
