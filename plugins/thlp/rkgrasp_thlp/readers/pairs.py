"""The benchmark format: `nodes hubs alpha`, then `i j flow distance` for every pair."""

import numpy as np

from rkgrasp_core import Options
from rkgrasp_core.text import Numbers, Text
from rkgrasp_thlp.instance import MAX_NODES, Instance


def read(text: Text, options: Options) -> Instance:
    numbers = Numbers(text)
    nodes = numbers.integer("the number of nodes", low=1, high=MAX_NODES)
    hubs = numbers.integer("the number of hubs", low=1)
    alpha = numbers.real("alpha", low=0)
    rows = numbers.reals(4 * nodes * nodes, "a node, flow or distance", low=0).reshape(-1, 4)
    numbers.finish()
    rows = rows[np.lexsort((rows[:, 1], rows[:, 0]))]
    flows, distances = rows[:, 2:].T.reshape(2, nodes, nodes)
    return Instance(flows=flows, distances=distances, n_hubs=hubs, alpha=alpha)
