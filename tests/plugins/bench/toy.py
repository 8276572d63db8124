"""A problem for testing studies: bring each key close to a number. Its file can also order mishaps.

The first line holds the numbers. A second line may say `raise`, `crash`, `print`, or `hold FOLDER`.
A held run puts a file named after its process into FOLDER, and waits until FOLDER/go exists.
"""

import contextlib
import json
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

import psutil

from rkgrasp_core import Decoder, Decoding, Problem, Reader, hookimpl


class Instance(NamedTuple):
    numbers: list
    order: str


def read(text, options):
    first, *rest = text.lines
    return Instance([float(word) for word in first.text.split()], rest[0].text if rest else "")


def distance(instance, solution):
    return sum(abs(key - number) for key, number in zip(solution["keys"], instance.numbers, strict=True))


def build(instance, options):
    order, _, folder = instance.order.partition(" ")
    if order == "raise":
        raise ValueError("as ordered")
    if order == "crash":
        os._exit(7)
    if order == "print":
        print("a decoder may print")
    if order == "hold":
        Path(folder, str(os.getpid())).touch()
        eventually(Path(folder, "go").exists)

    def solution(keys):
        return {"keys": keys.tolist()}

    return Decoding(
        n_keys=len(instance.numbers), cost=lambda keys: distance(instance, solution(keys)), solution=solution
    )


@hookimpl
def rkgrasp_problems():
    def size(instance):
        return len(instance.numbers)

    return [
        Problem(name="toy", summary="", instance_type=Instance, evaluate=distance, size=size, decoder="plain")
    ]


@hookimpl
def rkgrasp_readers():
    return [Reader(problem="toy", name="plain", summary="", read=read)]


@hookimpl
def rkgrasp_decoders():
    return [Decoder(problem="toy", name="plain", summary="", build=build)]


def installed(folder, version="1.0"):
    """The environment of a process that has this module as the distribution rkgrasp-toy."""
    info = folder / f"rkgrasp_toy-{version}.dist-info"
    info.mkdir(parents=True)
    (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: rkgrasp-toy\nVersion: {version}\n")
    (info / "entry_points.txt").write_text("[rkgrasp]\ntoy = rkgrasp_toy\n")
    shutil.copy(__file__, folder / "rkgrasp_toy.py")
    return os.environ | {"PYTHONPATH": str(folder)}


def write_suite(folder, orders, seeds=(1,), evaluations=300):
    """A suite with an instance for each order, and one method."""
    for number, order in enumerate(orders):
        (folder / f"toy{number}.txt").write_text(f"0.{number + 1} 0.5 0.25\n{order}\n")
    (folder / "suite.toml").write_text(
        f'seeds = {list(seeds)}\ninstances = [{{ problem = "toy", files = "toy*.txt" }}]\n'
        f'budget.max_evaluations = {evaluations}\nmethods.random.algorithm = "multistart"\n'
    )
    return folder / "suite.toml"


@contextlib.contextmanager
def started(environment, *arguments, **more):
    """`python -m ...`, with its output captured. It does not outlive the block."""
    more = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | more
    with subprocess.Popen(
        [sys.executable, "-m", *map(str, arguments)], env=environment, text=True, **more
    ) as process:
        try:
            yield process
        finally:
            process.kill()


def rkgrasp(environment, *arguments):
    with started(environment, "rkgrasp_core", *arguments) as process:
        output, messages = process.communicate(timeout=600)
    return subprocess.CompletedProcess(arguments, process.returncode, output, messages)


def eventually(condition):
    give_up = time.monotonic() + 300
    while not (value := condition()):
        assert time.monotonic() < give_up
        time.sleep(0.05)
    return value


def held_processes(folder):
    return [int(path.name) for path in folder.iterdir() if path.name.isdigit()]


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def records(folder, name="runs.jsonl"):
    return [json.loads(line) for line in (folder / name).read_text().splitlines()]
