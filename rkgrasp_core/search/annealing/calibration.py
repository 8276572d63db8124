"""Temperature calibration: which temperatures deserve the time, learned from the costs seen at each.

Split a walk at temperature T into blocks, and call |the change in mean cost between blocks| / T its
churn. When it is too hot, every block samples the same disorder; when it is too cold, nothing moves.
The time is best spent from churn's peak down to where it dies out: there the solution's structure is
being decided. Churn has no unit, so the scale and the sign of the costs do not matter.
"""

import math
from collections import defaultdict
from itertools import pairwise

import numpy as np

SMOOTHING = {-2: 1, -1: 2, 0: 3, 1: 2, 2: 1}
DESCENT_WEIGHT = 0.6
"""A fall in cost counts less than a rise: an unfinished descent shows falls at any low temperature.

It counts still less in long blocks, which show enough rises to go by.
"""
NEAR_PEAK = 0.85
LEAST_WIDTH = 6
"""In rungs, each of which is colder than the last by a factor of √2."""
FLUID = 0.4
"""With less churn than this, the walk has frozen."""
DRIVEN_DEPTH, DRIVEN_WIDTH = 5, 10
"""In rungs. A changing weight keeps a walk moving where heat alone no longer would."""
PENALTY_GAP = 1e6


def temperature(rung: int) -> float:
    return 2.0 ** (rung / 2)


def rung_near(value: float) -> int:
    return round(2 * math.log2(value))


def typical_rise(rises: np.ndarray) -> float:
    """The mean of some rises in cost, without those that stand far above the rest: they are penalties."""
    rises = np.sort(rises)
    gaps = np.flatnonzero(rises[1:] / PENALTY_GAP > rises[:-1])
    ordinary = rises[: 1 + min(gaps[gaps >= len(rises) // 8], default=len(rises))]
    return min(float((ordinary / len(ordinary)).sum()), 1e300)


class Calibration:
    def __init__(self, n_keys: int) -> None:
        self._n_keys, self._driven = n_keys, False
        self._most_churn = 3 + math.sqrt(n_keys) / 2  # about what n keys in equilibrium can show
        self._first_peak: int | None = None
        self._churn: dict[int, float] = defaultdict(float)
        self._evaluations: dict[int, int] = defaultdict(int)

    def __bool__(self) -> bool:
        return bool(self._churn)

    def note(self, rung: int, means: list[float], block: int, driven: bool = False) -> float:
        """Take in the mean costs of consecutive blocks at a rung, and return their churn.

        A walk that is `driven` by a violation's changing weight falls at any temperature. Only rises count.
        """
        changes = [(after - before) / temperature(rung) for before, after in pairwise(means)]
        if not changes:
            return 0.0
        self._driven = driven
        fall = 0 if driven else DESCENT_WEIGHT / (1 + 4 * block / self._n_keys)
        churn = sum(
            min(abs(change), self._most_churn) * (fall if change < 0 else 2 - fall) for change in changes
        )
        self._churn[rung] += churn * block
        self._evaluations[rung] += len(changes) * block
        return churn / len(changes)

    def window(self, colder: int, late_gain: float = 0.0) -> tuple[int, int]:
        """The hottest and the coldest rung that deserve the time. A slower walk asks for `colder` ones.

        `late_gain` is the size of the last improvements. A quick cooling freezes early, but its last gains
        still show how fine the differences are that a slow one should weigh.
        """
        peak, fluid = self._peak_and_last_fluid()
        # Later coolings never go hotter than the window, so their measurements could only drag it down.
        self._first_peak = peak if self._first_peak is None else self._first_peak
        hottest = max(peak, self._first_peak - 1) - colder
        coldest = fluid - DRIVEN_DEPTH * self._driven - colder // 2
        if self._driven:
            hottest = min(hottest, coldest + DRIVEN_WIDTH - 1)
        if late_gain:
            hottest = max(hottest, rung_near(late_gain) - 2 * self._driven)
            if not self._driven:
                coldest = max(coldest - 6, min(coldest, rung_near(late_gain) - 3))
        return max(hottest, coldest + LEAST_WIDTH - 1), coldest

    def _peak_and_last_fluid(self) -> tuple[int, int]:
        """The hottest rung with nearly the most churn, and the coldest below it that has not frozen."""
        measured = {rung: churn / self._evaluations[rung] for rung, churn in self._churn.items()}
        smooth = {
            rung: sum(weight * measured.get(rung + step, 0) for step, weight in SMOOTHING.items())
            / sum(weight for step, weight in SMOOTHING.items() if rung + step in measured or step <= 0)
            for rung in range(min(measured), max(measured) + 1)
        }
        most = max(smooth.values())
        peak = fluid = max(rung for rung, churn in smooth.items() if churn >= NEAR_PEAK * most)
        while smooth.get(fluid - 1, 0) > min(FLUID, most / 3):
            fluid -= 1
        return peak, fluid
