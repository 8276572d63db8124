"""How far a worker is through its budget."""

import time

from rkgrasp_core.compiled import Search


class Pace:
    """Measures progress in evaluations where it can, since only then does a run repeat exactly.

    With both limits, it goes over to the clock once the time limit is clearly the nearer one.
    """

    def __init__(self, search: Search, evaluations: int | None, seconds: float | None) -> None:
        self._search, self._evaluations, self._seconds = search, evaluations, seconds
        self._by_clock = evaluations is None
        self.start()

    def start(self) -> None:
        self._started = time.perf_counter()
        self._marks = [(0.0, 0), (0.0, 0)]  # (share of the time, evaluations), at two recent moments

    @property
    def spent(self) -> int:
        return int(self._search["evaluations"])

    @property
    def by_clock(self) -> bool:
        if not self._by_clock and self._seconds and self._evaluations:
            self._by_clock = self._clock_share() > max(0.02, self.spent / self._evaluations)
        return self._by_clock

    @property
    def used(self) -> float:
        """The share of the budget that is gone."""
        if self.by_clock or not self._evaluations:
            return self._clock_share()
        return self.spent / self._evaluations

    @property
    def total(self) -> float:
        """The evaluations that the whole budget allows: by the clock, a forecast."""
        if self._evaluations and not self.by_clock:
            return self._evaluations
        # A decoder's speed changes as the search cools, so the forecast goes by the recent past.
        share, spent = self._clock_share(), self.spent
        if share > min(self._marks[1][0] + 0.05, 1.2 * self._marks[1][0]):
            self._marks = [self._marks[1], (share, spent)]
        earlier_share, earlier_spent = self._marks[0]
        return spent + max(spent - earlier_spent, 1) / max(share - earlier_share, 1e-12) * (1 - share)

    @property
    def left(self) -> float:
        """The seconds left or, without a clock, the share of the budget that is left."""
        return (1 - self.used) * (self._seconds if self._seconds and self.by_clock else 1)

    @property
    def seconds_left(self) -> float:
        """At the pace so far."""
        used = self.used
        return (time.perf_counter() - self._started) * (1 - used) / used if used else 0.0

    def _clock_share(self) -> float:
        return min(1.0, (time.perf_counter() - self._started) / (self._seconds or 1))
