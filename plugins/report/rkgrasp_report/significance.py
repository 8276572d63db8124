"""Pairwise Wilcoxon signed-rank tests, in which an instance is one observation."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import stats

from rkgrasp_report.study import Comparison, Measures

LEVEL = 0.05
DIGITS = 10
"""Significant digits of a difference. Beyond them lies rounding, which must not break a tie."""
MOST_ENUMERATED = 16
"""With tied ranks, the p-value is exact up to this many differences, and a normal approximation beyond."""


class SignedRank(NamedTuple):
    lower: int
    """How many differences are negative."""
    higher: int
    lower_ranks: float
    """The sum of their ranks."""
    higher_ranks: float
    p: float
    """Two-sided."""


class Pair(NamedTuple):
    first: str
    second: str
    test: SignedRank
    corrected_p: float

    @property
    def better(self) -> str | None:
        if self.corrected_p >= LEVEL:
            return None
        return self.first if self.test.lower_ranks > self.test.higher_ranks else self.second


def pairs(comparison: Comparison) -> list[Pair]:
    methods = list(itertools.combinations(comparison.methods, 2))
    tests = [
        signed_rank(
            [difference(each.measures[first], each.measures[second]) for each in comparison.instances]
        )
        for first, second in methods
    ]
    corrected = holm([test.p for test in tests])
    return [Pair(*names, test, p) for names, test, p in zip(methods, tests, corrected, strict=True)]


def difference(first: Measures, second: Measures) -> float:
    """Of the mean gaps. Leaving more runs unsolved is worse than any gap."""
    if unsolved := first.unsolved * second.runs - second.unsolved * first.runs:
        return math.copysign(math.inf, unsolved)
    gaps = first.mean_gap or 0.0, second.mean_gap or 0.0
    return 0.0 if math.isclose(*gaps, rel_tol=1e-12, abs_tol=1e-12) else gaps[0] - gaps[1]


def signed_rank(differences: Sequence[float]) -> SignedRank:
    """Zeros are dropped, as Wilcoxon did, and equal sizes share their mean rank."""
    kept = np.array([float(f"{each:.{DIGITS}g}") for each in differences if each])
    if not len(kept):
        return SignedRank(0, 0, 0.0, 0.0, 1.0)
    ranks = stats.rankdata(np.abs(kept))
    signed, lower = np.copysign(ranks, kept), kept < 0
    if len(set(ranks)) < len(ranks) <= MOST_ENUMERATED:
        # The same test over all patterns of signs, since scipy's exact table assumes distinct ranks.
        test = stats.permutation_test([signed], np.sum, permutation_type="samples", n_resamples=np.inf)
    else:
        test = stats.wilcoxon(signed, method="auto" if len(set(ranks)) == len(ranks) else "asymptotic")
    sums = float(ranks[lower].sum()), float(ranks[~lower].sum())
    return SignedRank(int(lower.sum()), int((~lower).sum()), *sums, float(test.pvalue))


def holm(p_values: Sequence[float]) -> list[float]:
    """Holm's correction, which bounds the chance of any false finding among these tests."""
    corrected, highest = [1.0] * len(p_values), 0.0
    for place, index in enumerate(sorted(range(len(p_values)), key=p_values.__getitem__)):
        corrected[index] = highest = min(1.0, max(highest, (len(p_values) - place) * p_values[index]))
    return corrected


def fewest_instances(n_methods: int) -> int:
    """Below this many, even a method that always wins cannot reach significance: p is at least 2 / 2ⁿ."""
    return math.floor(math.log2(2 * math.comb(n_methods, 2) / LEVEL)) + 1
