"""What compiling a decoder again for its instance gains: python benchmarks/classics/specializing.py FOLDER

For each problem's middle `score` instance, both versions of the decoder of FOLDER/baseline.py take turns
on the same keys, which change by one swap from call to call, as in a walk.
"""

import csv
import math
import statistics
import sys
import time
from importlib import import_module
from pathlib import Path

import numpy as np
from numba import njit

from rkgrasp_core.compiled import keys_for_order
from rkgrasp_core.compiled.bridge import CompiledCost
from rkgrasp_core.compiled.data import own_copy
from rkgrasp_core.compiled.pointers import call

PAIRS, CALLS = 21, 2000


@njit
def total_cost(function: int, keys: np.ndarray, address: int, data: int, swaps: np.ndarray) -> float:
    total = 0.0
    for swap in range(len(swaps)):
        first, second = swaps[swap]
        keys[first], keys[second] = keys[second], keys[first]
        total += call(function, address, len(keys) - 1, data)
    return total


def speed_up(family: str, file: Path) -> tuple[float, float]:
    """The median over the pairs, and the seconds that compiling took."""
    decoder, n_keys, data, _ = getattr(import_module("baseline"), family)(file)
    cost, random = CompiledCost(decoder, own_copy(data)), np.random.default_rng(1)
    record, began = {"function": cost.address}, time.perf_counter()
    cost.specialize(record, "function", int(n_keys), math.inf)
    compiling = time.perf_counter() - began
    start = np.append(keys_for_order(random.permutation(n_keys)), 0)  # the last place is for a violation
    swaps = random.integers(n_keys, size=(CALLS, 2))

    def timed(function: int) -> tuple[float, float]:
        keys, began = start.copy(), time.perf_counter()
        total = total_cost(function, keys, keys.ctypes.data, cost.data_address, swaps)
        return time.perf_counter() - began, total

    ratios = []
    for _ in range(PAIRS):
        (general, total), (specialized, same_total) = timed(cost.address), timed(record["function"])
        assert total == same_total
        ratios.append(general / specialized)
    return statistics.median(ratios), compiling


def main(folder: Path) -> None:
    sys.path.append(str(folder))
    with (folder / "best.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["use"] == "score"]
    print("| instance | times as fast | compiling, s |\n|---|--:|--:|")
    for row in rows[1::3]:
        ratio, compiling = speed_up(row["family"], folder / row["instance"])
        print(f"| {row['instance']} | {ratio:.2f} | {compiling:.2f} |", flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
