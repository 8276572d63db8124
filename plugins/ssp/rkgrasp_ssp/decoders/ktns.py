"""The paper's decoder: sort the jobs by key, and keep the tools needed soonest."""

from typing import NamedTuple

import numpy as np

from rkgrasp_core import Decoding, Keys, Options, Segment
from rkgrasp_core.compiled import Ranking, kernel, keys_for_order, new_ranking, order_by_keys, rerank
from rkgrasp_ssp.instance import Instance
from rkgrasp_ssp.switches import MARGIN, Tally, count, new_tally, place
from rkgrasp_ssp.toolsets import ToolSet, ToolSets, empty_like, packed


class Data(NamedTuple):
    needs: ToolSets
    empty: ToolSet
    capacity: int
    ranking: Ranking
    tally: Tally
    """Of the previous call's sequence."""
    counted: np.ndarray
    """One flag: whether there was a previous call."""


def build(instance: Instance, options: Options) -> Decoding:
    jobs, needs = instance.n_jobs, packed(instance.needs)
    data = Data(
        needs,
        empty_like(needs),
        instance.capacity,
        new_ranking(jobs),
        new_tally(needs),
        np.zeros(1, np.bool_),
    )
    return Decoding(
        n_keys=jobs,
        cost=cost,
        data=data,
        solution=lambda keys: {"sequence": order_by_keys(keys).tolist()},
        encode=lambda solution: keys_for_order(solution["sequence"]),
        segments=[Segment("order", jobs)],
    )


@kernel(_nrt=False)
def cost(keys: Keys, data: Data) -> float:
    first_change = rerank(data.ranking, keys)
    sequence, tally = data.ranking.order, data.tally
    for rank in range(first_change if data.counted[0] else 0, len(sequence)):
        place(tally, MARGIN + rank, data.needs, sequence[np.uint64(rank)], data.empty)
        count(tally, MARGIN + rank, data.capacity, data.empty)
    data.counted[0] = True
    return float(tally.switches[MARGIN + len(sequence) - 1])
