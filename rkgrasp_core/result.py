"""The result of a run, as Python sees it and as JSON stores it."""

from __future__ import annotations

import json
import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Literal, NamedTuple

import numpy as np

from rkgrasp_core.components import Keys
from rkgrasp_core.config import RunConfig, validated
from rkgrasp_core.errors import InputError

FORMAT = 1

StoppedBy = Literal["time_limit", "max_evaluations", "target", "callback", "interrupt", "error", "running"]


class Improvement(NamedTuple):
    """A new best cost, and how far into the run it came."""

    seconds: float
    evaluations: int
    cost: float


@dataclass(frozen=True, kw_only=True, eq=False)
class Result:
    """The best solution of a run, and how it was found."""

    problem: str | None
    instance: str | None
    cost: float
    """As recomputed by the problem's evaluator. Infinite, and null in JSON, if not feasible."""
    feasible: bool
    violation: str | None
    """The constraint that an infeasible solution breaks."""
    solution: Any = field(repr=False)
    keys: Keys = field(repr=False)
    evaluations: int
    seconds: float
    """Search time, without start-up and compilation."""
    seconds_to_best: float
    stopped_by: StoppedBy
    """`running` marks the best so far of a run that had not ended."""
    history: tuple[Improvement, ...] = field(repr=False)
    neighborhoods: dict[str, dict[str, float]] = field(repr=False)
    """For each part of the search: its `evaluations`, its `improvements`, and its `gain` in cost."""
    config: RunConfig = field(repr=False)
    """Fully resolved, seed included: it can be run again."""
    versions: dict[str, str] = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        """The result as plain JSON values."""
        return {"format": FORMAT, **{each.name: getattr(self, each.name) for each in fields(self)}} | {
            "cost": self.cost if self.feasible else None,
            "keys": self.keys.tolist(),
            "history": [point._asdict() for point in self.history],
            "config": self.config.model_dump(mode="json"),
        }

    def to_json(self) -> str:
        return json.dumps(self.to_dict(), allow_nan=False, default=lambda array: array.tolist())

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> Result:
        """The inverse of `to_dict`."""
        if stored.get("format") != FORMAT:
            raise InputError(
                f"result format {stored.get('format')!r} is not known; this rkgrasp reads {FORMAT}"
            )
        try:
            values = {each.name: stored[each.name] for each in fields(cls)}
            values["cost"] = math.inf if values["cost"] is None else values["cost"]
            values["keys"] = np.array(values["keys"], dtype=np.float64)
            values["history"] = tuple(Improvement(**point) for point in values["history"])
        except (KeyError, TypeError, ValueError) as error:
            raise InputError(f"not a whole result: {error!r}") from None
        values["config"] = validated(RunConfig, values["config"], "config.")
        return cls(**values)
