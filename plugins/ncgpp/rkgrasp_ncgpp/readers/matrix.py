"""The matrix format: stations, RNCs, their common capacity, each station's traffic, the handover matrix."""

import numpy as np

from rkgrasp_core import Options
from rkgrasp_core.text import Numbers, Text
from rkgrasp_ncgpp.instance import MAX_RNCS, MAX_STATIONS, MAX_VALUE, Instance


def read(text: Text, options: Options) -> Instance:
    numbers = Numbers(text)
    n_stations = numbers.integer("the number of stations", low=1, high=MAX_STATIONS)
    n_rncs = numbers.integer("the number of RNCs", low=1, high=MAX_RNCS)
    capacity = numbers.real("the capacity", low=0)
    traffic = numbers.reals(n_stations, "a station's traffic", low=0, high=MAX_VALUE)
    handovers = numbers.reals(n_stations**2, "a number of handovers", low=0, high=MAX_VALUE)
    numbers.finish()
    return Instance(
        traffic=traffic, capacities=np.full(n_rncs, capacity), handovers=handovers.reshape(n_stations, -1)
    )
