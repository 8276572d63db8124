import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from recording import recording_worker
from walking import orders_reached, settle, walk_at

from rkgrasp_core import Segment
from rkgrasp_core.compiled import LARGEST_KEY, Walk, kernel, set_key, swap_keys
from rkgrasp_core.compiled.walk import is_crowded, keep, may_differ, spread, undo
from rkgrasp_core.neighborhoods.sampled.exchange import exchange, exchange_runs
from rkgrasp_core.neighborhoods.sampled.nudge import nudge, step_integer, transfer
from rkgrasp_core.neighborhoods.sampled.redraw import redraw
from rkgrasp_core.neighborhoods.sampled.relocate import build, displace, join, relocate, relocate_run, shift
from rkgrasp_core.neighborhoods.sampled.reverse import reconnect, reverse


def test_exchange():
    assert orders_reached(exchange, 6, 1, 4, 1) == {"042315"}


@pytest.mark.parametrize(
    ("key", "partner", "direction", "order"),
    [
        (1, 4, -1, "041235"),
        (4, 1, -1, "041235"),
        (1, 4, 1, "023415"),
        (4, 1, 1, "023415"),
        (1, 4, 0, "023145"),
        (3, 0, 0, "031245"),
        (4, 5, 0, "012345"),
        (5, 0, -1, "501234"),
        (5, 0, 1, "123450"),
        (2, 2, 1, "012345"),
    ],
)
def test_relocate_overtakes_falls_behind_or_stops_short(key, partner, direction, order):
    assert orders_reached(relocate, 6, key, partner, 10, direction) == {order}


@pytest.mark.parametrize("key", [0, 50, 99])
def test_a_shift_reaches_every_place_within_a_middle_distance(key):
    walk, places = walk_at((np.arange(100) + 0.5) / 100), set()
    for _ in range(1000):
        shift(walk, key, key, None)
        places.add(np.argsort(walk.trial).tolist().index(key))
        settle(walk, False)
    assert places == set(range(max(0, key - 40), min(100, key + 41)))


def test_reverse_makes_the_two_keys_neighbors():
    assert orders_reached(reverse, 6, 4, 1, 40) == {"014325", "032145"}


def proposals(move, segment, keys, data=None):
    walk, values = walk_at(keys, segments=[segment]), []
    for _ in range(300):
        move(walk, 0, len(keys) - 1, data)
        values.append(walk.trial[0])
        settle(walk, False)
    return np.array(values)


def test_redraw_always_takes_another_choice_or_side():
    assert set((proposals(redraw, Segment("choice", 1, choices=4), [0.3]) * 4).astype(int)) == {0, 2, 3}
    assert proposals(redraw, Segment("threshold", 1, cut=0.1), [0.3]).max() < 0.1
    assert proposals(redraw, Segment("threshold", 1, cut=0.1), [0.05]).min() >= 0.1


def test_relocate_joins_the_partners_choice():
    assert set(proposals(join, Segment("choice", 2, choices=4), [0.3, 0.8])) == {0.8}


def test_nudge_goes_both_ways_within_its_step_and_the_range():
    values = proposals(nudge, Segment("real", 1), [0.99], 0.1)
    assert 0.89 <= values.min() < 0.95
    assert values.max() == LARGEST_KEY


def test_an_integer_steps_to_a_neighbor_and_a_transfer_keeps_the_sum():
    segment = Segment("integer", 1, choices=100)
    assert set((proposals(step_integer, segment, [0.505], False) * 100).astype(int)) == {49, 51}
    assert np.ptp(proposals(step_integer, segment, [0.505], True)) > 0.9
    walk = walk_at([0.0005, 0.9995], segments=[Segment("integer", 2, choices=1000)])
    for _ in range(50):
        transfer(walk, 0, 1, None)
        assert (walk.trial * 1000).astype(int).sum() == 999
        assert walk.trial[0] > 0.001
        settle(walk, False)


def groups_reached(move, key, partner, data=None):
    """What a move can make of the groups 012, 345 and an empty one."""
    walk = walk_at([0.1, 0.2, 0.3, 0.4, 0.5, 0.6], segments=[Segment("partition", 6, choices=3)])
    reached = set()
    for _ in range(600):
        move(walk, key, partner, data)
        groups = [
            [item for item in np.argsort(walk.trial) if int(walk.trial[item] * 3) == g] for g in range(3)
        ]
        reached.add(" ".join("".join(map(str, group)) for group in groups).rstrip())
        settle(walk, False)
    return reached


def test_moves_on_a_partition_make_the_key_its_partners_neighbor():
    assert groups_reached(relocate_run, 1, 4, 1) == {"02 3145", "02 3415"}
    assert groups_reached(relocate_run, 1, 4, 4) == {"0 34125", "0 32145", "2 34105", "2 30145"}
    assert groups_reached(reconnect, 1, 4) == {"05 3412", "52 3410", "03 2145", "32 0145"}
    assert groups_reached(exchange_runs, 1, 4) == {"052 341", "032 145"} | groups_reached(reconnect, 1, 4)
    assert groups_reached(displace, 1, 4) == {"032 145", "032 415", "042 315", "052 314", "052 341"}


@kernel
def propose(walk: Walk, firsts, seconds, values, accept):
    for first, second, value in zip(firsts, seconds, values):  # noqa: B905
        if value < 0:
            swap_keys(walk, first, second)
        else:
            set_key(walk, first, value)
    trial, differs = walk.trial.copy(), may_differ(walk)
    settle(walk, accept)
    return trial, differs


edits = st.lists(st.tuples(st.integers(0, 9), st.integers(0, 9), st.booleans()), min_size=1, max_size=30)


@given(
    st.lists(st.tuples(edits | edits.map(lambda some: some[:2]), st.booleans()), max_size=8),
    st.integers(0, 99),
)
def test_the_walk_follows_any_sequence_of_moves(moves, seed):
    random = np.random.default_rng(seed)
    keys = random.random(10)
    walk = walk_at(keys, segments=[Segment("order", 4), Segment("choice", 2, choices=2), Segment("order", 4)])
    for changes, accept in moves:
        firsts, seconds, swaps = (np.array(column) for column in zip(*changes, strict=True))
        values, expected = np.where(swaps, -1, random.random(len(swaps))), keys.copy()
        for first, second, value in zip(firsts, seconds, values, strict=True):
            expected[[first, second]] = expected[[second, first]] if value < 0 else expected[[first, second]]
            expected[first] = expected[first] if value < 0 else value
        trial, differs = propose(walk, firsts, seconds, values, accept)
        assert trial.tolist() == expected.tolist()
        same_choices = np.array_equal(keys[4:6] < 0.5, expected[4:6] < 0.5)
        assert differs != (
            same_choices and np.array_equal(np.delete(keys, [4, 5]), np.delete(expected, [4, 5]))
        )
        keys = expected if accept else keys
        assert walk.keys.tolist() == walk.trial.tolist() == keys.tolist()
        assert walk.order.tolist() == [*np.argsort(keys[:4]), 4, 5, *6 + np.argsort(keys[6:])]
        assert walk.rank[walk.order].tolist() == list(range(10))


@kernel
def crowds(walk: Walk, key, value):
    set_key(walk, key, value)
    keep(walk)
    crowded = is_crowded(walk)
    undo(walk)
    return crowded


def test_keys_that_come_close_call_for_spreading_and_equal_ones_rank_as_they_decode():
    walk = walk_at([0.9, 0.5, 0.1, 0.3])
    assert not crowds(walk, 0, 0.8)
    assert crowds(walk, 0, 0.5 + 1e-12)
    assert crowds(walk, 0, 0.5)
    assert crowds(walk, 3, 0.5)
    assert walk.order.tolist() == [2, 0, 1, 3]


def test_spreading_keeps_the_order_and_touches_nothing_else():
    walk = walk_at([0.9, 0.9, 0.1, 0.9, 0.123], segments=[Segment("order", 4), Segment("real", 1)])
    kernel(lambda walk: spread(walk))(walk)
    assert walk.keys.tolist() == [0.375, 0.625, 0.125, 0.875, 0.123]


@pytest.mark.parametrize(("size", "has_shift"), [(149, False), (150, True)])
@pytest.mark.parametrize("declared", [True, False])
def test_only_a_long_order_gets_shifts(size, has_shift, declared):
    worker = recording_worker(sum, size, segments=[Segment("order", size)] * declared)
    assert any(move.propose is shift for move in build(worker, None)) == has_shift
