import pytest
from rkgrasp_blocks.blocks import move_block
from walking import orders_reached

from rkgrasp_core import minimize


def plain_orders(n, key, partner):
    """Cut out any block with the key at one end, and put it back with the key touching the partner."""
    orders = {"".join(map(str, range(n)))}
    for other_end in set(range(n)) - {key}:
        step = 1 if other_end > key else -1
        block = list(range(key, other_end + step, step))
        if partner not in block:
            rest = [item for item in range(n) if item not in block]
            place = rest.index(partner)
            orders.add("".join(map(str, rest[: place + 1] + block + rest[place + 1 :])))
            orders.add("".join(map(str, rest[:place] + block[::-1] + rest[place:])))
    return orders


@pytest.mark.parametrize(("key", "partner"), [(1, 5), (5, 0), (3, 4), (3, 2), (0, 6), (6, 3), (2, 2)])
def test_it_reaches_just_the_block_moves(key, partner):
    assert orders_reached(move_block, 7, key, partner, 1000) == plain_orders(7, key, partner)


def test_it_is_used_once_installed():
    result = minimize(lambda keys: keys[0], 8, max_evaluations=2000, seed=1, workers=1)
    assert "blocks" in result.config.neighborhoods
    assert result.neighborhoods["blocks"]["evaluations"] > 0
    assert "rkgrasp-blocks" in result.versions
