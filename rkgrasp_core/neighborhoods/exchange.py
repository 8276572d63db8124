"""Swap two keys."""

from rkgrasp_core import Move, Options, Worker
from rkgrasp_core.compiled import Walk, kernel, swap_keys


def build(worker: Worker, options: Options) -> list[Move]:
    return [Move(exchange)]


@kernel
def exchange(walk: Walk, key: int, partner: int, data: None) -> None:
    swap_keys(walk, key, partner)
