"""Starting solutions, turned into keys."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from rkgrasp_core.checks import checked_array
from rkgrasp_core.components import Keys, Solution
from rkgrasp_core.compose import Run
from rkgrasp_core.errors import Infeasible, InputError
from rkgrasp_core.result import Result


def starting_keys(run: Run, start: Any) -> list[Keys]:
    """The keys of a result, a solution or a vector of keys, or of a list of these."""
    if start is None:
        return []
    if isinstance(start, Result):
        return [_from_result(run, start)]
    if isinstance(start, Mapping):
        return [_from_solution(run, dict(start))]
    if isinstance(start, list | tuple | np.ndarray) and not any(map(np.isscalar, start[:1])):
        return [keys for each in start for keys in starting_keys(run, each)]
    return [_checked(run, start)]


def _checked(run: Run, keys: Any) -> Keys:
    checked = checked_array(keys, "the starting keys", (run.decoding.n_keys,), low=0)
    if checked.max() >= 1:
        raise InputError(f"the starting keys must be below 1, not {checked.max()}")
    return checked.copy()


def _from_result(run: Run, result: Result) -> Keys:
    if result.problem != run.config.problem:
        raise InputError(
            f"the start is a result of {result.problem or 'minimize'}, not of {run.config.problem or 'minimize'}"
        )
    if run.problem is None:
        return _checked(run, result.keys)
    if result.config.decoder == run.config.decoder and len(result.keys) == run.decoding.n_keys:
        keys = _checked(run, result.keys)
        # The solution may have been edited since, and then it is the solution that counts.
        if not result.feasible or run.decoding.solution(keys).items() <= result.solution.items():
            return keys
    return _from_solution(run, result.solution)


def _from_solution(run: Run, solution: Solution) -> Keys:
    if run.problem is None:
        raise InputError("minimize starts from keys or from a result, not from a solution")
    try:
        run.problem.evaluate(run.instance, solution)
    except Infeasible as violation:
        raise InputError(f"the starting solution is infeasible: {violation}") from None
    if run.decoding.encode is None:
        best = run.problem.best_decoder
        advice = (
            f"use decoder {best!r}"
            if best and best != run.config.decoder
            else "start from one of its own results"
        )
        raise InputError(f"decoder {run.config.decoder!r} cannot turn a solution into keys; {advice}")
    return _checked(run, run.decoding.encode(solution))
