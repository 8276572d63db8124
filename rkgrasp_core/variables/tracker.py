"""One worker's tracker: sets up what `tracking` needs, and puts its faults into words."""

import copy
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache, partial
from typing import Any

import numpy as np

from rkgrasp_core.compiled.bridge import CompiledCost, CostFunction, PlainCost, is_compiled, move_entry
from rkgrasp_core.compiled.cache import kernel
from rkgrasp_core.compiled.data import Stored, own_copy, private_array
from rkgrasp_core.compiled.violations import NotANumber
from rkgrasp_core.compiled.walk import LOG_ROOM, Command
from rkgrasp_core.errors import PluginError, place_of
from rkgrasp_core.result import Keys
from rkgrasp_core.variables.calls import Functions, sizes_of
from rkgrasp_core.variables.changes import MOST_SWAPS
from rkgrasp_core.variables.kinds import Partition, Permutation, Real, Subset
from rkgrasp_core.variables.layout import Layout
from rkgrasp_core.variables.tracking import REQUEST, Fault, Frame, Job, consult, follow, pricing
from rkgrasp_core.variables.values import Kind

FUNCTIONS = {
    Job.DELTA: "the incremental cost's delta",
    Job.UPDATE: "the incremental cost's update",
    Job.COST: "the cost function",
    Job.MEMO: "the incremental cost's memo",
    Job.REPAIR: "repair",
    Job.FOCUS: "the hint's focus",
}
FIELDS = {Job.COST: "function", Job.DELTA: "delta", Job.UPDATE: "update"}
"""Where a request holds their addresses. The first serves all other jobs too."""


class Tracker:
    """Implements `plugin.decoders.Tracker`."""

    def __init__(
        self,
        layout: Layout,
        functions: Functions,
        answers: Mapping[Job, Callable[..., None]],
        data: Any,
        memo: Any,
        walk: Stored,
    ) -> None:
        self._layout, self._walk = layout, walk
        self.incremental, self.repairs = bool(functions.delta), bool(functions.repair)
        self.focused: Sequence[range] = [
            range(layout.first_key[name], layout.first_key[name] + layout.variables[name].n_keys)
            for name in functions.focus
        ]
        self.focus = private_array((1 + (4 * layout.n_keys if functions.focus else 0), 2), np.int64)
        frame = Frame(
            parts=layout.parts,
            numbers=own_copy(layout.new_numbers()),
            shown=own_copy(layout.new_numbers()),
            scratch=own_copy(layout.new_scratch()),
            changes=private_array((LOG_ROOM * layout.n_keys + 2 * MOST_SWAPS, 4), np.int64),
            tops=private_array(len(layout.parts), np.int64),
            requests=private_array(1, REQUEST),
        )
        self._frame, self._request = Stored(frame), frame.requests[0]
        self._keys = private_array(1)
        self._callers: Mapping[Job, CompiledCost | PlainCost]
        common = (frame.numbers, frame.shown, sizes_of(layout))
        if is_compiled(answers[Job.COST]):
            arguments = (frame.requests, *common, own_copy(data), own_copy(memo), self.focus)
            self._callers = {job: CompiledCost(_entry(answer), arguments) for job, answer in answers.items()}
        else:
            arguments = (self._request, *common, data, copy.deepcopy(memo), self.focus)
            self._callers = {
                job: PlainCost(partial(_call, answer, arguments), None, self._keys)
                for job, answer in answers.items()
            }
        request = self._request
        for job, field in FIELDS.items():
            request[field] = self._callers[job].address if job in answers else 0
        request["keys"], request["data"] = self._keys.ctypes.data, self._callers[Job.COST].data_address
        request["has_memo"] = bool(functions.memo)
        hardest = Kind(max(Kind.LOG_REAL, layout.parts["kind"].max()))
        moves = (
            pricing(hardest, self.incremental),
            follow,
            consult if self.repairs or self.focused else follow,
        )
        self._entries = [move_entry(move, walk.type, self._frame.type) for move in moves]
        self.addresses = (*(entry.address for entry in self._entries), self._frame.address)

    def load(self) -> None:
        self._request["noise"] = 0
        self._entries[1].ctypes(self._walk.address, Command.LOAD << 32, self._frame.address)
        self.check()

    def audit(self, changes: int) -> None:
        self._request["audits"] = max(changes, self._request["audits"])

    def specialize(self, seconds: float) -> None:
        for job in (Job.DELTA, Job.UPDATE) if self.incremental else (Job.COST,):
            if isinstance(caller := self._callers.get(job), CompiledCost):
                caller.specialize(self._request, FIELDS[job], 0, seconds)

    def detour(self, through: Callable[..., tuple[float, float]]) -> tuple[Any, str, PlainCost]:
        request = self._request
        answer = partial(
            CostFunction(int(request["function"])), int(request["keys"]), 0, int(request["data"])
        )

        outcome = 0.0  # NaN once the function has raised

        def pay() -> tuple[float, float]:
            nonlocal outcome
            outcome = answer()
            return float(request["objective"]) + outcome, float(request["violation"])

        def front(keys: Keys) -> float:
            if request["job"] != Job.COST:
                return answer()
            request["objective"], request["violation"] = through(pay)
            return outcome

        return request, "function", PlainCost(front, None, self._keys)

    def cause_of_nan(self, keys: Keys) -> BaseException | None:
        caller = self._callers.get(self._request["job"], self._callers[Job.COST])
        return caller.cause_of_nan(self._keys[:0]) if self._request["fault"] == Fault.RAISED else None

    def check(self) -> None:
        request, cause = self._request, None
        if not request["fault"]:
            return
        if request["fault"] == Fault.WRONG_REPAIR:
            message = f"repair left a value that cannot be: {self._layout.demand(self._name())}"
        elif request["fault"] == Fault.WRONG_DELTA:
            part = "violation" if np.isclose(request["objective"], request["true_objective"]) else "objective"
            message = (
                f"the incremental cost is wrong. When {self._change()}, delta says that the {part} changes "
                f"by {request[part]:.12g}, and by the cost function by {request[f'true_{part}']:.12g}"
            )
            if request["has_memo"]:
                message += ". If delta is right, then update does not keep the memo as memo would make it"
        else:
            cause = self.cause_of_nan(self._keys)
            place = cause and place_of(cause)
            message = f"{FUNCTIONS[request['job']]} raised {type(cause).__name__}: {cause}"
            message += f" ({place})" if place else ""
            if isinstance(cause, NotANumber):
                message = (
                    f"{FUNCTIONS[request['job']]} returned {cause}, and not a number or a pair of numbers"
                )
        error = PluginError(message)
        error.keys = self._walk.value.keys.copy()
        raise error from cause

    def _name(self) -> str:
        return list(self._layout.variables)[self._request["variable"]]

    def _change(self) -> str:
        name, (first, second, third) = self._name(), self._request[["first", "second", "third"]].tolist()
        match variable := self._layout.variables[name]:
            case Permutation():
                return f"places {first} and {second} of {name} trade items"
            case Subset():
                return f"{first} leaves {name} and {second} enters"
            case Partition():
                rows = self._frame.value.numbers[
                    self._layout.bounds[self._request["variable"]] + 2 * variable.groups :
                ]
                return f"{name}[{first}] becomes {rows[second:third].tolist()!r:.200}"
            case Real():
                second = np.int64(second).view(np.float64).item()
        if options := getattr(variable, "options", None):
            second = options[second]
        return f"{name}{f'[{first}]' if variable.shape else ''} becomes {second!r}"


def _call(answer: Callable[..., None], arguments: tuple[Any, ...], keys: Keys) -> float:
    answer(*arguments)
    return 0.0


@lru_cache(maxsize=64)  # the workers share its code
def _entry(answer: Any) -> Any:
    """`answer` in the form of a decoder, which the bridge can put behind a pointer."""

    @kernel(forceinline=True)
    def answer_request(keys: Keys, arguments: Any) -> float:
        requests, numbers, shown, sizes, data, memo, focus = arguments
        answer(requests[0], numbers, shown, sizes, data, memo, focus)
        return 0.0

    return answer_request
