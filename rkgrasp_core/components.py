"""What a plugin hands to the core: problems, readers, decoders and neighborhoods.

These are descriptions, cheap to import. A `build` may be the string `"module:function"`,
so that listing the plugins never imports numba.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, ConfigDict

if TYPE_CHECKING:
    from rkgrasp_core.config import RunConfig
    from rkgrasp_core.result import Result
    from rkgrasp_core.text import Text

Keys = NDArray[np.float64]
"""A vector of random keys, each in [0, 1)."""

Solution = dict[str, Any]
"""A solution as plain JSON values, such as `{"tour": [0, 2, 1]}`."""

Improve = Callable[[Keys, float], float]
"""`improve(keys, cost)` changes `keys` in place and returns their cost, which is never higher."""


class Options(BaseModel):
    """The base of a component's options model. Give each field a default and a description."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)


@dataclass(frozen=True, kw_only=True)
class SolutionFormat:
    """A problem's own file format for solutions, such as a TSPLIB tour."""

    suffix: str
    """With its dot, in lower case."""
    read: Callable[[Text, Any], Solution]
    """`read(text, instance)`"""
    write: Callable[[Any, Solution], str]
    """`write(instance, solution)` returns the file's content."""


@dataclass(frozen=True, kw_only=True)
class Problem:
    """What a solution is and what it costs, apart from any way of searching for one."""

    name: str
    summary: str
    instance_type: type
    """The class of validated instances, which readers return and users may build from arrays."""
    evaluate: Callable[[Any, Solution], float]
    """`evaluate(instance, solution)`: the objective in plain code. It raises `Infeasible`."""
    size: Callable[[Any], int]
    """How large an instance is, such as its number of cities. Budgets may scale with it."""
    decoder: str
    """The decoder of the `paper` and `generic` presets."""
    best_decoder: str | None = None
    """The decoder of the `full` preset, if it is another."""
    details: Callable[[Any, Solution], Solution] | None = None
    """More fields for a feasible solution: what a person needs to act on it."""
    formats: Sequence[SolutionFormat] = ()
    """The formats, besides JSON, of `--output`, `--start` and `check`."""
    draw: Callable[[Any, Solution, Any], None] | None = None
    """`draw(instance, solution, axes)` pictures a solution on matplotlib axes."""


@dataclass(frozen=True, kw_only=True)
class Reader:
    """One file format for a problem's instances."""

    problem: str
    name: str
    summary: str
    read: Callable[[Text, Any], Any]
    """`read(text, options)` returns an instance, or raises `text.error(...)`."""
    recognizes: Callable[[Text], bool] | None = None
    """A quick look at the content. The problem's readers without one take what no other claims."""
    options: type[Options] = Options


class Segment(NamedTuple):
    """A run of consecutive keys that the decoder reads in one way.

    `order`: only their order among themselves matters. `choice`: each picks one of `choices`
    equal parts of [0, 1). `threshold`: each is compared with `cut`. `real`: each is a number.
    """

    kind: Literal["order", "choice", "threshold", "real"]
    size: int
    choices: int = 2
    cut: float = 0.5


@dataclass(frozen=True, kw_only=True)
class Decoding:
    """A decoder, set up for one instance."""

    n_keys: int
    cost: Callable[..., float]
    """`cost(keys, data)`, or `cost(keys)` without data. Compiled or plain; infinity means infeasible."""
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


@dataclass(frozen=True, kw_only=True)
class Decoder:
    """A way to turn keys into solutions of a problem."""

    problem: str
    name: str
    summary: str
    build: Callable[[Any, Any], Decoding] | str
    """`build(instance, options)`, called once per run."""
    options: type[Options] = Options


class Move(NamedTuple):
    """A kind of random step, for the search to propose, decode and accept or undo."""

    propose: Callable[..., None]
    """Compiled `propose(walk, key, partner, data)`. It changes keys with `set_key` and `swap_keys`."""
    kinds: Sequence[str] = ("order", "choice", "threshold", "real")
    """The kinds of segment on which it makes sense. It is always tried on keys of unknown kind."""
    uses_partner: bool = True
    """Whether it looks at `partner`, another key of the same segment that the search has picked."""
    data: Any = None


class Worker(Protocol):
    """What a neighborhood sees of the worker that runs it."""

    @property
    def search(self) -> Any:
        """The handle that `evaluate`, `stopped`, `uniform` and the other compiled calls take."""

    @property
    def instance(self) -> Any:
        """The problem's instance, or None under `minimize`."""

    @property
    def decoding(self) -> Decoding:
        """The decoder in use, with this worker's own copy of its data."""

    @property
    def step(self) -> float:
        """The current grid step, h in the paper."""

    @property
    def effort(self) -> int:
        """About how many evaluations the present call should spend. It grows as the run goes."""

    @property
    def elite(self) -> Sequence[tuple[float, Keys]]:
        """The best distinct solutions of all workers as `(cost, keys)`, best first. Read-only."""


@dataclass(frozen=True, kw_only=True)
class Neighborhood:
    """A way to improve a solution, for RVND to draw from."""

    name: str
    summary: str
    build: Callable[[Worker, Any], Improve | Sequence[Move]] | str
    """`build(worker, options)`, called once per worker, returns moves or an `improve` function.

    That function is called once with a stopped search before the clock starts, to compile its kernels.
    """
    options: type[Options] = Options
    problem: str | None = None
    """The problem whose data it needs. Of the presets, only `full` takes such a neighborhood."""
    decoders: Sequence[str] = ()
    """The decoders of that problem that it fits. Empty means all."""
    default: bool = True
    """Whether `generic` and `full` take it without being asked."""


@dataclass(frozen=True, kw_only=True)
class Plotter:
    """A way to picture a result, for `--plot`."""

    name: str
    summary: str
    suffixes: Sequence[str]
    """The file types that it writes, each with its dot and in lower case."""
    render: Callable[[Result, Problem, Any, str], bytes] | str
    """`render(result, problem, instance, suffix)` returns the file's content."""


class Task(NamedTuple):
    """A call to make on another machine. The function and its argument must pickle."""

    function: Callable[[Any], Any]
    argument: Any
    cores: int = 1


class Cluster(Protocol):
    """Workers on other machines, which share no disk with this one."""

    @property
    def cores(self) -> int:
        """How many the workers have together, at present."""

    def run(self, tasks: Sequence[Task], needs: Mapping[str, str]) -> Iterator[tuple[int, Any]]:
        """Yield each task's index once, as it ends, with what it returned or the exception that it raised.

        Workers must have the distributions in `needs`, at those versions. A lost worker's tasks start again.
        """

    def solve(
        self,
        config: RunConfig,
        instance: Any,
        starts: Sequence[Keys],
        needs: Mapping[str, str],
        callback: Callable[[Result], object],
    ) -> Result:
        """Spread one search over `config.workers` cores, or over all.

        `callback` sees the best so far now and then, and stops the search by returning True.
        """


@dataclass(frozen=True, kw_only=True)
class Executor:
    """A kind of cluster, for `--scheduler`."""

    name: str
    summary: str
    schemes: Sequence[str]
    """What may stand before `://` in its addresses. The empty string takes addresses without a scheme."""
    connect: Callable[[str], AbstractContextManager[Cluster]] | str
    """`connect(address)`"""


@dataclass(frozen=True)
class Command:
    """A command of `rkgrasp`. The errors that it raises become messages and exit statuses."""

    name: str
    summary: str
    function: Callable[..., None] | str
    """A function whose parameters typer turns into flags. As `"module:function"` it is imported when run."""
