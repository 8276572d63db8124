"""A plugin for tests, in plain Python: line up weights so that the sum of place × weight is least.

Its decoder's options make it fail in each of the ways that a stranger's might.
"""

import itertools
import math
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np
from pydantic import Field

from rkgrasp_core import (
    Command,
    Decoder,
    Decoding,
    Infeasible,
    InputError,
    Options,
    Problem,
    Reader,
    SolutionFormat,
    hookimpl,
)
from rkgrasp_core.checks import checked_permutation
from rkgrasp_core.text import Numbers

WEIGHTS = "3 1 4 15 9 2 6\n"
BEST_ORDER = [3, 4, 6, 2, 0, 5, 1]
BEST_COST = 1 * 15 + 2 * 9 + 3 * 6 + 4 * 4 + 5 * 3 + 6 * 2 + 7 * 1


class Instance(NamedTuple):
    weights: list
    title: str = ""


class ReaderOptions(Options):
    scale: int = Field(1, ge=1, description="Multiplies every weight")


class DecoderOptions(Options):
    fail_after: int | None = Field(None, description="Raise after this many calls")
    fail_on: str | None = Field(None, description="Raise once this file holds a checkpoint")
    pause: float = Field(0, description="Seconds that each call takes")
    hang: str | None = Field(None, description="While building, make this file and ignore Ctrl-C")
    spoil: bool = Field(False, description="Encode solutions backwards")


def evaluate(instance, solution):
    order = checked_permutation(solution, "order", len(instance.weights))
    if min(instance.weights) < 0:
        raise Infeasible("a weight is negative")
    return sum(place * instance.weights[item] for place, item in enumerate(order, start=1))


def read(text, options):
    numbers = Numbers(text)
    weights = numbers.reals(int(sum(numbers.counts)), "a weight")
    first = text.lines[0].text
    return Instance([int(weight) * options.scale for weight in weights], first if first[0].isalpha() else "")


def build(instance, options, invertible=True):
    if options.hang:
        hang(options.hang)
    calls, weights = itertools.count(), np.array(instance.weights)

    def cost(keys):
        checkpointed = options.fail_on and '"running"' in Path(options.fail_on).read_text()
        if next(calls) == options.fail_after or checkpointed:
            raise ZeroDivisionError("no luck")
        if options.pause:
            time.sleep(options.pause)
        places = np.arange(1, len(keys) + 1)
        return math.inf if weights.min() < 0 else float(places @ weights[keys.argsort(kind="stable")])

    def encode(solution):
        return np.argsort(solution["order"][:: -1 if options.spoil else 1]) / len(weights)

    return Decoding(
        n_keys=len(weights),
        cost=cost,
        solution=lambda keys: {"order": keys.argsort(kind="stable").tolist()},
        encode=encode if invertible else None,
    )


def hang(signal_file):
    """Swallows the interrupt, as a compiler's callback can."""
    for _ in range(600):
        try:
            Path(signal_file).touch()
            time.sleep(1)
        except KeyboardInterrupt:
            continue


def greet(name: str, shout: bool = False):
    """Say hello."""
    if name == "nobody":
        raise InputError("nobody is here")
    print(f"HELLO {name}" if shout else f"hello {name}")


ORDER = SolutionFormat(
    suffix=".order",
    read=lambda text, instance: {
        "order": [int(x) for x in Numbers(text).reals(len(instance.weights), "an item")]
    },
    write=lambda instance, solution: " ".join(map(str, solution["order"])) + "\n",
)


@hookimpl
def rkgrasp_problems():
    yield Problem(
        name="lineup",
        summary="Heavy items first",
        instance_type=Instance,
        evaluate=evaluate,
        size=lambda instance: len(instance.weights),
        decoder="one-way",
        best_decoder="sort",
        details=lambda instance, solution: {"title": instance.title} if instance.title else {},
        formats=[ORDER],
    )


@hookimpl
def rkgrasp_readers():
    yield Reader(problem="lineup", name="weights", summary="Weights", read=read, options=ReaderOptions)
    yield Reader(
        problem="lineup",
        name="backwards",
        summary="Weights, last first",
        read=lambda text, options: Instance(read(text, ReaderOptions()).weights[::-1]),
        recognizes=lambda text: False,
    )


@hookimpl
def rkgrasp_decoders():
    yield Decoder(problem="lineup", name="sort", summary="By key", build=build, options=DecoderOptions)
    yield Decoder(
        problem="lineup",
        name="one-way",
        summary="By key, with no inverse",
        build=lambda instance, options: build(instance, options, invertible=False),
        options=DecoderOptions,
    )


@hookimpl
def rkgrasp_commands():
    return [
        Command("greet", "Say hello", f"{__name__}:greet"),
        Command("lost", "Is missing", "no_such_module:run"),
    ]
