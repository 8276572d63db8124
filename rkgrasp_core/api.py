"""The two ways in from Python: `solve` for a problem with a plugin, `minimize` for a bare function."""

from __future__ import annotations

import operator
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from rkgrasp_core.components import Decoding, Keys, Segment
from rkgrasp_core.compose import compose, compose_bare
from rkgrasp_core.config import RunConfig, merged, validated
from rkgrasp_core.errors import InputError
from rkgrasp_core.registry import registry_with
from rkgrasp_core.result import Result
from rkgrasp_core.runner import execute
from rkgrasp_core.starts import starting_keys

Callback = Callable[[Result], object]


def solve(
    problem: str | None = None,
    instance: Any = None,
    *,
    config: RunConfig | Mapping[str, Any] | None = None,
    start: Any = None,
    callback: Callback | None = None,
    plugins: Iterable[object] = (),
    **settings: Any,
) -> Result:
    """Solve an instance, given as a path or as the problem's `Instance`.

    `settings` are fields of `RunConfig`, such as `time_limit`, `seed` or `preset`, and win over `config`.
    `start` is a result, a solution or keys, or a list of these; the answer is never worse than it.
    `callback(result)` sees each new best, and stops the run by returning True.
    `plugins` are objects with hooks, used beside the installed ones.

    Raises `InputError`, `PluginError` or `Interrupted`. The last two carry the best so far as `.result`.
    """
    if isinstance(instance, str | os.PathLike):
        settings["instance"], instance = os.fspath(instance), None
    run = compose(_config(config, {**settings, "problem": problem}), registry_with(plugins), instance)
    return execute(run, starting_keys(run, start), callback)


def minimize(
    cost: Callable[..., float],
    n_keys: int,
    *,
    data: Any = None,
    segments: Sequence[Segment] = (),
    solution: Callable[..., Any] | None = None,
    config: RunConfig | Mapping[str, Any] | None = None,
    start: Any = None,
    callback: Callback | None = None,
    plugins: Iterable[object] = (),
    **settings: Any,
) -> Result:
    """Find `n_keys` numbers in [0, 1) with a low `cost(keys)`, or `cost(keys, data)` if `data` is given.

    `cost` is plain Python or `@njit`, and returns infinity for an infeasible solution.
    `segments` may declare how it reads the keys. `solution` takes the same arguments as `cost`,
    and makes `result.solution`. `maximize=True` seeks the highest value. The rest is as in `solve`.
    """
    if not callable(cost):
        raise InputError(f"cost must be a function, not a {type(cost).__name__}")
    if not hasattr(n_keys, "__index__"):
        raise InputError(f"n_keys must be a whole number, not {n_keys!r}")

    def describe(keys: Keys) -> Any:
        return solution and (solution(keys) if data is None else solution(keys, data))

    decoding = Decoding(
        n_keys=operator.index(n_keys),
        cost=cost,
        data=data,
        solution=describe,
        segments=tuple(Segment(*segment) for segment in segments),
    )
    run = compose_bare(_config(config, settings, preset="generic"), registry_with(plugins), decoding)
    return execute(run, starting_keys(run, start), callback)


def _config(
    config: RunConfig | Mapping[str, Any] | None, settings: Mapping[str, Any], **defaults: Any
) -> RunConfig:
    base = config.model_dump(exclude_unset=True) if isinstance(config, RunConfig) else config or {}
    return validated(RunConfig, merged(merged(defaults, base), settings))
