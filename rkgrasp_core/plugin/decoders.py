"""How keys become a solution."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, Protocol

from rkgrasp_core.config import Options
from rkgrasp_core.result import Keys, Solution

MAX_KEYS = 10_000_000
KINDS = ("order", "choice", "threshold", "real", "integer", "subset", "partition")
VIOLATED = 2.0**1022
"""From here up, a cost stands for the violation that a decoder returned beside its objective."""


class Segment(NamedTuple):
    """A run of consecutive keys that the decoder reads in one way.

    `order`: only their order among themselves matters. `choice`: each picks one of `choices`
    equal parts of [0, 1). `threshold`: each is compared with `cut`. `real`: each is a number.
    `integer`: as `choice`, where near parts mean near values. `subset`: only which `choices` of them are
    the smallest matters. `partition`: as `choice`, and the order within each part matters too.
    """

    kind: Literal["order", "choice", "threshold", "real", "integer", "subset", "partition"]
    size: int
    choices: int = 2
    cut: float = 0.5


class KeyHint(NamedTuple):
    """A `Hint` on a run of keys, with its arrays checked. Items count from the run's start."""

    start: int
    size: int
    merit: Any
    neighbors: Any


class Tracker(Protocol):
    """Keeps the values of declared variables in step with one worker's walk, and calls the user's aids."""

    addresses: tuple[int, ...]
    """Of three C functions and their data: prices, `ACCEPT` and `LOAD`, and for `FOCUS` and `REPAIR`."""
    incremental: bool
    repairs: bool
    focused: Sequence[range]
    """The keys of the variables that have a focus."""
    focus: Any
    """Row 0 counts the rows after it: pairs of keys, or a key and −1."""

    def load(self) -> None:
        """Follow a jump of the walk."""

    def audit(self, changes: int) -> None:
        """Compare the incremental cost of the coming changes with the full cost."""

    def check(self) -> None:
        """Raise `PluginError` if one of the user's functions has been at fault."""

    def specialize(self, seconds: float) -> None:
        """Compile the busiest of the user's functions for this instance, if that takes no longer."""

    def detour(self, through: Callable[..., tuple[float, float]]) -> tuple[Any, str, Any]:
        """A record, its field with the cost function's address, and a caller to put there instead.

        That asks `through(pay)` for the objective and the violation, where `pay()` computes them.
        """

    def cause_of_nan(self, keys: Keys) -> BaseException | None: ...


@dataclass(frozen=True, kw_only=True)
class Decoding:
    """A decoder, set up for one instance."""

    n_keys: int
    cost: Callable[..., Any]
    """`cost(keys, data)`, or `cost(keys)` without data. Compiled or plain.

    It returns the objective, or `(objective, violation)`. Infinity, or a violation above 0, means infeasible.
    """
    data: Any = None
    """Arrays and numbers in tuples. Each worker gets its own copy of the writable arrays."""
    solution: Callable[[Keys], Solution]
    """The solution whose cost `cost` returns."""
    encode: Callable[[Solution], Keys] | None = None
    """The inverse: keys that decode to a cost no higher than the given feasible solution's."""
    segments: Sequence[Segment] = ()
    """How the keys are read, first to last. Without it the search finds out by trial."""
    infeasible_from: float = math.inf
    """Costs from this value up are penalized ones. Every feasible cost must be lower."""
    original: "Decoding | None" = None
    """The plain decoding that this one was compiled from. A run checks that the two agree."""
    hints: Sequence[KeyHint] = ()
    tracker: Callable[[Any], Tracker] | None = None
    """The core sets these two, from variables and aids."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "infeasible_from", min(self.infeasible_from, VIOLATED))


@dataclass(frozen=True, kw_only=True)
class Decoder:
    """A way to turn keys into solutions of a problem."""

    problem: str
    name: str
    summary: str
    build: Callable[[Any, Any], Decoding] | str
    """`build(instance, options)`, called once per run."""
    options: type[Options] = Options
