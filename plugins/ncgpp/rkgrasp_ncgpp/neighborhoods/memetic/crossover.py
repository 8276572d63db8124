"""Combine two assignments region by region. Handovers are local, so each may be the better somewhere."""

import numpy as np

from rkgrasp_core.compiled import Search, below, kernel
from rkgrasp_ncgpp.neighborhoods.memetic.partition import Index, Partition, move
from rkgrasp_ncgpp.network import Indices, Network


@kernel
def random_region(search: Search, network: Network, size: int) -> Indices:
    """`size` stations in breadth-first order from a random one, and from another if its part runs out."""
    region = np.empty(size, Index)
    seen = np.zeros(len(network.traffic), np.bool_)
    found = 0
    for index in range(size):
        while found == index:
            root = below(search, len(seen))
            if not seen[root]:
                region[found], seen[root] = root, True
                found += 1
        for entry in range(network.start[region[index]], network.start[region[index] + 1]):
            neighbor = network.neighbors[entry]
            if found < size and not seen[neighbor]:
                region[found], seen[neighbor] = neighbor, True
                found += 1
    return region


@kernel
def graft(partition: Partition, donor: Indices, region: Indices, share: float) -> None:
    """Copy the donor's groups of stations, from the start of `region` until they make up its `share`.

    Each group takes over the emptiest RNC that is large enough. What was in there is left without an RNC.
    """
    network, room = partition.network, partition.room
    nowhere = len(room)
    loads, counts = np.zeros(nowhere, np.int64), np.zeros(nowhere, np.int64)
    for station in range(len(donor)):
        loads[donor[station]] += network.traffic[station]
        counts[donor[station]] += 1

    is_copied, copied = np.zeros(nowhere, np.bool_), 0
    for station in region:
        if copied < share * len(region) and not is_copied[donor[station]]:
            is_copied[donor[station]] = True
            copied += counts[donor[station]]
    for station in range(len(donor)):
        if is_copied[donor[station]]:
            move(partition, Index(station), Index(nowhere))

    homes, is_taken = np.full(nowhere, nowhere), np.zeros(nowhere, np.bool_)
    for group in range(nowhere):
        if not is_copied[group]:
            continue
        least = 2**63 - 1
        for rnc in range(nowhere):
            load = network.capacities[rnc] - room[rnc]
            if load < least and loads[group] <= network.capacities[rnc] and not is_taken[rnc]:
                homes[group], least = rnc, load
        home = homes[group]
        if home < nowhere:
            is_taken[home] = True
            for _ in range(partition.sizes[home]):
                move(partition, partition.members[home, 0], Index(nowhere))
    for station in range(len(donor)):
        if is_copied[donor[station]]:
            move(partition, Index(station), Index(homes[donor[station]]))
