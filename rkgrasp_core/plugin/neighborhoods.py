"""Ways to improve a solution."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

from rkgrasp_core.config import Options
from rkgrasp_core.plugin.decoders import Decoding
from rkgrasp_core.result import Keys

Improve = Callable[[Keys, float], float]
"""`improve(keys, cost)` changes `keys` in place and returns their cost, which is never higher."""


class Move(NamedTuple):
    """A kind of random step, for the search to propose, decode and accept or undo."""

    propose: Callable[..., None]
    """Compiled `propose(walk, key, partner, data)`. It changes keys with `set_key` and `swap_keys`."""
    kinds: Sequence[str] = ("order", "choice", "threshold", "real")
    """The kinds of segment on which it makes sense. `suits` says when it is tried."""
    uses_partner: bool = True
    """Whether it looks at `partner`, another key of the same segment that the search has picked."""
    data: Any = None


class FavoredMove(Move):
    """One of the core's own that in a long walk is worth more than its rewards show. It gets more turns."""


def suits(move: Move, kind: str) -> bool:
    """Keys of unknown kind get every move that needs no number of values, members or groups."""
    needs_a_number = bool(move.kinds) and set(move.kinds) <= {"integer", "subset", "partition"}
    return kind in move.kinds or (kind == "unknown" and not needs_a_number)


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
    def used(self) -> float:
        """The share of the budget that is gone, of evaluations or of time."""

    @property
    def costly(self) -> bool:
        """Whether calls are so slow or so few that it pays to think between them. Repeats are then free."""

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
    kinds: Sequence[str] = ()
    """If given, they take it only under `minimize`, and only if a segment has one of these kinds."""
