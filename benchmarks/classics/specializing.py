"""What compiling a decoder again for its instance gains: python benchmarks/classics/specializing.py FOLDER

For each problem's middle `score` instance, the decoder of FOLDER/baseline.py makes the same seeded run with
and without it, in turn. The budget is what five seconds allow, and the times include the compiling.
"""

import csv
import statistics
import sys
import threading
from importlib import import_module
from pathlib import Path

from rkgrasp_core import minimize
from rkgrasp_core.compiled.compiler import specializer
from rkgrasp_core.run.workers import job

SEEDS = (1, 2, 3)
DELAYS = (threading.TIMEOUT_MAX, job.SPECIALIZE_AFTER)


def speed_ups(family: str, file: Path) -> list[float]:
    cost, n_keys, data, segments = getattr(import_module("baseline"), family)(file)
    problem = {"data": data, "segments": segments, "workers": 2}
    job.SPECIALIZE_AFTER = DELAYS[0]
    budget = 5 * minimize(cost, int(n_keys), time_limit=1, seed=0, **problem).evaluations
    ratios = []
    for seed in SEEDS:
        runs = []
        for job.SPECIALIZE_AFTER in DELAYS:
            specializer._compiled.cache_clear()
            runs.append(minimize(cost, int(n_keys), max_evaluations=budget, seed=seed, **problem))
        general, specialized = runs
        assert general.keys.tolist() == specialized.keys.tolist()
        ratios.append(general.seconds / specialized.seconds)
    return ratios


def main(folder: Path) -> None:
    sys.path.append(str(folder))
    with (folder / "best.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["use"] == "score"]
    print("| instance | times as fast | lowest and highest |\n|---|--:|--:|")
    for row in rows[1::3]:
        ratios = speed_ups(row["family"], folder / row["instance"])
        spread = f"{min(ratios):.2f} to {max(ratios):.2f}"
        print(f"| {row['instance']} | {statistics.median(ratios):.2f} | {spread} |", flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
