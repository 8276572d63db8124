"""Good assignments that are kept different from each other."""

import numpy as np

from rkgrasp_ncgpp.network import Indices, Network

Standing = tuple[int, int]
"""Overload and cut."""

CLOSE = 0.25
"""Two assignments are close if they differ on fewer edges than this, per station."""
PATIENCE = 5
"""The population has converged once it has turned away this many in a row, per member."""


class Population:
    def __init__(self, network: Network, size: int) -> None:
        self.size = size
        self.assignments: list[Indices] = []
        self.standings: list[Standing] = []
        self._ends = network.ends.T.astype(np.intp, order="C")
        # The cut edges as bits. Unlike the assignments, they do not depend on how the RNCs are numbered.
        self._cuts: list[int] = []
        self._refusals = 0

    @property
    def is_full(self) -> bool:
        return len(self.assignments) == self.size

    @property
    def has_converged(self) -> bool:
        return self._refusals > PATIENCE * self.size

    def offer(self, assignment: Indices, standing: Standing) -> None:
        """Once full, take it in place of a worse member: the closest if that is close, or else the worst."""
        self._refusals += 1
        if self.is_full and standing >= max(self.standings):
            return
        cut = int.from_bytes(np.packbits(np.not_equal(*assignment[self._ends])).tobytes())
        place = len(self.assignments)
        if self.is_full:
            distance, place = min(((cut ^ other).bit_count(), at) for at, other in enumerate(self._cuts))
            if distance >= CLOSE * len(assignment):
                place = self.standings.index(max(self.standings))
            if standing >= self.standings[place]:
                return
        self.assignments[place : place + 1] = [assignment]
        self.standings[place : place + 1] = [standing]
        self._cuts[place : place + 1] = [cut]
        self._refusals = 0
