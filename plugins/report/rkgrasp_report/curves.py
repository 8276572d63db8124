"""The data of the figures: for each method, a step function."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from rkgrasp_report.records import Point
from rkgrasp_report.study import Comparison, Instance

RESOLUTION = 1e-3
"""Seconds. Shorter times are noise, and count as this."""
SAMPLES = 200


class Steps(NamedTuple):
    """`y[i]` holds from `x[i]` on."""

    x: list[float]
    y: list[float]


def performance_profile(comparison: Comparison, accuracy: float) -> dict[str, Steps]:
    """Dolan and Moré's ρ(τ): the share of instances solved within τ times the fastest method's time.

    As in the paper, the time is the mean time to best, and infinite if the best gap exceeds `accuracy`.
    """
    ratios: dict[str, list[float]] = {method: [] for method in comparison.methods}
    for instance in comparison.instances:
        times = {}
        for method in comparison.methods:
            measures = instance.measures[method]
            if measures.best_gap is not None and _within(measures.best_gap, accuracy):
                times[method] = max(measures.seconds_to_best or 0, RESOLUTION)
        for method, seconds in times.items():
            ratios[method].append(seconds / min(times.values()))
    return {method: _share_up_to(found, len(comparison.instances)) for method, found in ratios.items()}


def time_to_target(comparison: Comparison, accuracy: float) -> dict[str, Steps]:
    """The share of all runs that have come within `accuracy` percent of the baseline, by time."""
    curves = {}
    for method in comparison.methods:
        times = [
            next((point.seconds for point in history if _within(each.gap(point.cost), accuracy)), math.inf)
            for each, history in _histories(comparison, method)
        ]
        curves[method] = _share_up_to(
            [max(time, RESOLUTION) for time in times if time < math.inf], len(times)
        )
    return curves


def convergence(comparison: Comparison) -> dict[str, Steps]:
    """The median gap over all runs, by time. A run keeps its last gap, and has an infinite one at first."""
    runs = [
        run for each in comparison.instances for method in comparison.methods for run in each.runs[method]
    ]
    end = max([2 * RESOLUTION, *(run.result.seconds for run in runs if run.result)])
    times = np.geomspace(RESOLUTION, end, SAMPLES)
    curves = {}
    for method in comparison.methods:
        gaps = []
        for instance, history in _histories(comparison, method):
            levels = np.array([math.inf, *(instance.gap(point.cost) for point in history)])
            gaps.append(levels[np.searchsorted([point.seconds for point in history], times, side="right")])
        median = np.median(gaps, axis=0)
        known = np.isfinite(median)
        curves[method] = Steps(times[known].tolist(), median[known].tolist())
    return curves


def _within(gap: float, accuracy: float) -> bool:
    return gap <= accuracy * (1 + 1e-12)


def _histories(comparison: Comparison, method: str) -> Iterator[tuple[Instance, list[Point]]]:
    for instance in comparison.instances:
        for run in instance.runs[method]:
            yield instance, run.result.history if run.result else []


def _share_up_to(values: Sequence[float], total: int) -> Steps:
    distinct, counts = np.unique(values, return_counts=True)
    return Steps(distinct.tolist(), (np.cumsum(counts) / total).tolist())
