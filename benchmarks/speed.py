"""Measure the speed of the search and the decoders, one run after the other.

    python benchmarks/speed.py INSTANCE_FOLDER [--only rates overhead ...]

Each figure is the median over the seeds. `memory` needs a system with `os.wait4`.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
import timeit
from collections.abc import Callable
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np

from rkgrasp_core import Keys, Result, Segment, minimize, solve
from rkgrasp_core.compiled import kernel

SEEDS = (1, 2, 3)
RATED = ("tsp/lin318.tsp", "thlp/CAB25_8_05.txt", "stcp/data.243", "ncgpp/100_25_270001", "ssp/s4n001.txt")
RKGRASP = [sys.executable, "-m", "rkgrasp_core"]
POINTS = np.random.default_rng(1).random((50, 2))


def solve_file(folder: Path, file: str, **settings: Any) -> Result:
    return solve(Path(file).parent.name, folder / file, **settings)


def rate(run: Callable[..., Result], *arguments: Any, **settings: Any) -> float:
    results = [run(*arguments, seed=seed, **settings) for seed in SEEDS]
    return median(result.evaluations / result.seconds for result in results)


def rates(folder: Path) -> None:
    for file in RATED:
        for preset in ("generic", "paper"):
            speed = rate(solve_file, folder, file, preset=preset, workers=1, time_limit=3)
            print(f"{file}, {preset}: {speed:,.0f} evaluations a second")


@kernel
def first_key(keys: Keys) -> float:
    return float(keys[0])


@kernel(fastmath=True)
def sphere(keys: Keys) -> float:
    total = 0.0
    for index in range(len(keys)):
        total += (keys[index] - 0.3) ** 2
    return total


@kernel(fastmath=True)
def weighted_sum(keys: Keys) -> float:
    total = 0.0
    for index in range(len(keys)):
        total += index * keys[index]
    return total


def nanoseconds_alone(cost: Callable[[Keys], float]) -> float:
    @kernel
    def repeat(keys: Keys, calls: int) -> float:
        total = 0.0
        for call in range(calls):
            keys[call & 31] = call * 1e-9  # or the compiler would call it once
            total += cost(keys)
        return total

    repeat(np.zeros(50), 1)
    return median(timeit.repeat(lambda: repeat(np.zeros(50), 10**7), number=1, repeat=3)) * 100


def overhead(folder: Path) -> None:
    declarations = {"undeclared": [], "order": [Segment("order", 50)], "real": [Segment("real", 50)]}
    for cost in (first_key, sphere, weighted_sum):
        print(f"{cost.__name__} alone: {nanoseconds_alone(cost):.0f} ns")
        for name, segments in declarations.items():
            speed = rate(minimize, cost, 50, segments=segments, workers=1, time_limit=1)
            print(f"{cost.__name__}, {name}: {1e9 / speed:.0f} ns per evaluation, the decoder included")


def python_tour(keys: Keys) -> float:
    tour = POINTS[np.argsort(keys)]
    return float(np.linalg.norm(tour - np.roll(tour, 1, axis=0), axis=1).sum())


def python_share(folder: Path) -> None:
    def share(seed: int) -> float:
        inside = 0.0

        def timed(keys: Keys) -> float:
            nonlocal inside
            start = time.perf_counter()
            cost = python_tour(keys)
            inside += time.perf_counter() - start
            return cost

        seconds = minimize(timed, 50, workers=1, time_limit=2, seed=seed).seconds
        return inside / seconds

    print(f"a NumPy tour of 50 points: {median(map(share, SEEDS)):.1%} of the time is in the decoder")


def scaling(folder: Path) -> None:
    runs: dict[str, Callable[..., Result]] = {
        "compiled": lambda **settings: solve_file(folder, "ssp/s4n001.txt", preset="generic", **settings),
        "plain Python": lambda **settings: minimize(python_tour, 50, **settings),
    }
    for name, run in runs.items():
        pairs = [[run(workers=n, time_limit=3, seed=seed).evaluations for n in (1, 2)] for seed in SEEDS]
        print(f"{name}: two workers make {median(two / one for one, two in pairs):.2f} times the evaluations")


def overrun(folder: Path) -> None:
    for file in ("tsp/rat575.tsp", "stcp/data.729"):
        for preset in ("paper", "generic", "full"):
            worst = max(solve_file(folder, file, preset=preset, time_limit=1, seed=s).seconds for s in SEEDS)
            print(f"{file}, {preset}: at worst {worst - 1:.3f} s past the limit")


def wall_time(command: list[str], **environment: str) -> float:
    start = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True, env=os.environ | environment)
    return time.perf_counter() - start


def start_up(folder: Path) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        script = Path(scratch, "baseline.py")
        script.write_text(
            "import numba, numpy, pluggy, pydantic, typer\n"
            "@numba.njit(cache=True)\n"
            "def first(keys): return keys[0]\n"
            "first(numpy.ones(3))\n"
        )
        baseline = [sys.executable, str(script)]
        wall_time(baseline)
        for file in RATED:
            problem = Path(file).parent.name
            command = [*RKGRASP, "solve", problem, str(folder / file), "--max-evaluations", "1000"]
            cache = str(Path(scratch, problem))
            cold = wall_time(command, NUMBA_CACHE_DIR=cache)
            pairs = [(wall_time(command, NUMBA_CACHE_DIR=cache), wall_time(baseline)) for _ in range(5)]
            warm, ratio = median(ours for ours, _ in pairs), median(ours / base for ours, base in pairs)
            print(f"{file}: first run {cold:.1f} s, then {warm:.2f} s, or {ratio:.2f} times the baseline")


def memory(folder: Path) -> None:
    def peak(n_keys: int) -> tuple[float, float]:
        program = (
            "from speed import minimize, sphere\n"
            f"print(minimize(sphere, {n_keys}, workers=1, time_limit=2).seconds)"
        )
        command = [sys.executable, "-c", program]
        with subprocess.Popen(command, stdout=subprocess.PIPE, cwd=Path(__file__).parent) as process:
            usage = os.wait4(process.pid, 0)[2]
            assert process.stdout
            return usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3), float(process.stdout.read())

    peak(10)  # compiling takes memory too
    base = peak(10)[0]
    for n_keys in (10_000, 100_000, 1_000_000):
        megabytes, seconds = peak(n_keys)
        print(
            f"{n_keys:,} keys: {megabytes - base:.0f} MB more than for 10, {seconds - 2:.3f} s past the limit"
        )


def main() -> None:
    parts = {f.__name__: f for f in (memory, rates, overhead, python_share, scaling, overrun, start_up)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", nargs="+", choices=parts, default=list(parts))
    arguments = parser.parse_args()
    for name in arguments.only:
        print(f"\n# {name}", flush=True)
        parts[name](arguments.folder)


if __name__ == "__main__":
    main()
