"""Keeps the variables' values in step with a walk, so that a move takes time only for what it changed.

With an incremental cost, each change is priced before it is made. The last of a proposal is made only if
the proposal is accepted, and the others are undone if it is not.
"""

import math
from enum import IntEnum
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from rkgrasp_core.compiled.cache import helper, inlined, kernel
from rkgrasp_core.compiled.pointers import call
from rkgrasp_core.compiled.ranking import Indices
from rkgrasp_core.compiled.search import Search, evaluate, note, stopped
from rkgrasp_core.compiled.walk import Command, Walk
from rkgrasp_core.result import Keys
from rkgrasp_core.variables.changes import changes_something, list_changes, make
from rkgrasp_core.variables.values import ROOM, Kind, decode, encode

TOLERANCE = 1e-7
"""How far rounding may take an incremental cost from the full one, as a share of the costs in play."""
SWAP_WORK = 8
"""A swap in a series takes about this many times as long as one alone, since the memo must follow it."""


class Job(IntEnum):
    """Which of the user's functions to call."""

    DELTA = 0
    UPDATE = 1
    COST = 2
    MEMO = 3
    REPAIR = 4
    FOCUS = 5


class Fault(IntEnum):
    NONE = 0
    RAISED = 1
    WRONG_DELTA = 2
    WRONG_REPAIR = 3


REQUEST = np.dtype(
    [
        ("job", np.int64),
        ("variable", np.int64),  # this and the next three are the change, as the user sees it
        ("third", np.int64),
        ("first", np.int64),
        ("second", np.int64),
        ("objective", np.float64),  # the user's answer
        ("violation", np.float64),
        ("delta", np.uintp),  # the C functions that call the user's: for these two jobs,
        ("update", np.uintp),
        ("function", np.uintp),  # for all others, and their arguments
        ("keys", np.uintp),
        ("data", np.uintp),
        ("has_memo", np.bool_),
        ("stale", np.bool_),  # the proposal was decoded in full, and the values have not followed
        ("listed", np.int64),  # the proposal's changes,
        ("made", np.int64),  # and how many of them are made
        ("noise", np.float64),  # a violation this small is what rounding has left of 0
        ("audits", np.int64),  # how many more changes to compare with the full cost
        ("true_objective", np.float64),  # the last of those, by the full cost
        ("true_violation", np.float64),
        ("fault", np.int64),
    ],
    align=True,
)


class Frame(NamedTuple):
    parts: np.ndarray
    numbers: Indices
    shown: Indices
    """A copy of the numbers, for a function that may write to them."""
    scratch: Indices
    changes: np.ndarray
    tops: Indices
    """For each partition, where its rows end. A proposal's rows come after."""
    requests: np.ndarray


@cache
def pricing(hardest: Kind, incremental: bool) -> Any:
    """The move that replaces the current cost in the search's record by that of the proposal.

    Code for kinds that a problem lacks would slow it, so it leaves out those after `hardest`.
    """

    @kernel(allocates=False)
    def price(walk: Walk, _: int, __: int, frame: Frame) -> None:
        parts, numbers, shown, scratch, changes, tops, requests = frame
        request, search = requests[0], walk.search
        while request.made:
            request.made -= 1
            _make(parts, numbers, changes, request.made, request, hardest)
        request.listed = list_changes(walk, parts, numbers, tops, hardest, incremental, scratch, changes)
        request.stale = request.listed < 0
        if incremental and not request.stale:
            request.stale = not (search.objective < math.inf and _add_up(frame, request, search, hardest))
        elif not request.stale:
            _make_all(parts, numbers, changes, request, hardest)
            _evaluate(search, walk.trial, numbers, shown, request)
        walk.proposal.work = len(walk.keys) if request.stale else request.listed
        if hardest == Kind.PERMUTATION and request.has_memo and request.listed != 1:
            walk.proposal.work *= SWAP_WORK
        if request.stale:
            evaluate(search, walk.trial)

    return price


@kernel(allocates=False)
def follow(walk: Walk, command: int, _: int, frame: Frame) -> None:
    """Carry out `ACCEPT` or `LOAD`."""
    parts, numbers, _shown, scratch, changes, tops, requests = frame
    request, has_jumped = requests[0], command == Command.LOAD or requests[0].stale
    if not has_jumped:
        _make_all(parts, numbers, changes, request, Kind.PARTITION)
        request.made = 0
        part = parts[np.uint64(changes[0, 0])]
        if part.kind != Kind.PARTITION:
            return
        top = tops[changes[0, 0]] = numbers[part.at + part.count + changes[request.listed - 1, 1]]
        if top < (ROOM - 1) * (part.stop - part.start):
            return
    # Decoding also packs a partition's rows again.
    _load(walk.trial, parts, numbers, scratch, tops, request, request.has_memo and has_jumped)


@kernel(allocates=False)
def consult(walk: Walk, command: int, _: int, frame: Frame) -> None:
    """Carry out `FOCUS` or `REPAIR`, which compile only for a problem that has them."""
    parts, numbers, shown, scratch, _changes, tops, requests = frame
    request = requests[0]
    _show(numbers, shown)
    _ask(request, Job.FOCUS if command == Command.FOCUS else Job.REPAIR)
    if command == Command.REPAIR and not request.fault:
        wrong = encode(shown, parts, walk.trial)
        if wrong >= 0:
            request.fault, request.variable = Fault.WRONG_REPAIR, parts[wrong].variable
        else:
            _load(walk.trial, parts, numbers, scratch, tops, request, request.has_memo)
            _evaluate(walk.search, walk.trial, numbers, shown, request)


@inlined
def _add_up(frame: Frame, request: Any, search: Search, hardest: int) -> bool:
    """Add the prices of the changes to the cost in `search`. Returns whether each had one."""
    for row in range(request.listed):
        if request.made < row:
            _make(frame.parts, frame.numbers, frame.changes, request.made, request, hardest)
            request.made += 1
        part = frame.parts[np.uint64(frame.changes[row, 0])]
        if not changes_something(part, frame.numbers, frame.changes, np.uint64(row), hardest):
            continue
        _ask_about(part, frame.changes, np.uint64(row), request, Job.DELTA)
        if request.fault or not abs(request.objective) < math.inf:
            return False
        search.objective += search.sign * request.objective
        search.violation += request.violation
        request.noise = max(request.noise, 1e-10 * request.violation)
        if request.audits:
            _audit(frame.parts, frame.numbers, frame.shown, frame.changes, request)
    if abs(search.violation) <= request.noise:
        search.violation = 0.0
    search.evaluations += 1
    return True


@helper
def _audit(parts: Any, numbers: Indices, shown: Indices, changes: Any, request: Any) -> None:
    """Make the change that was just priced, and compare that price with the full costs before and after."""
    objective, violation = request.objective, request.violation
    _show(numbers, shown)
    _ask(request, Job.COST)
    objective_before, violation_before = request.objective, request.violation
    _make(parts, numbers, changes, request.made, request, Kind.PARTITION)
    request.made += 1
    _show(numbers, shown)
    _ask(request, Job.COST)
    request.true_objective = request.objective - objective_before
    request.true_violation = request.violation - violation_before
    request.objective, request.violation = objective, violation
    request.audits -= 1
    if not request.fault and (
        abs(objective - request.true_objective) > TOLERANCE * max(abs(objective_before), abs(objective))
        or abs(violation - request.true_violation) > TOLERANCE * max(violation_before, abs(violation), 1e-6)
        or math.isnan(violation)
    ):
        request.fault = Fault.WRONG_DELTA


@inlined
def _make_all(parts: Any, numbers: Indices, changes: Any, request: Any, hardest: int) -> None:
    while request.made < request.listed:
        _make(parts, numbers, changes, request.made, request, hardest)
        request.made += 1


@inlined
def _make(parts: Any, numbers: Indices, changes: Any, row: int, request: Any, hardest: int) -> None:
    at = np.uint64(row)
    part = parts[np.uint64(changes[at, 0])]
    if request.has_memo and changes_something(part, numbers, changes, at, hardest):
        _ask_about(part, changes, at, request, Job.UPDATE)
    make(part, numbers, changes, at, hardest)


@helper
def _load(
    keys: Keys, parts: Any, numbers: Indices, scratch: Indices, tops: Indices, request: Any, with_memo: Any
) -> None:
    decode(keys, parts, numbers, scratch)
    for index in range(len(parts)):
        tops[index] = parts[index].stop - parts[index].start
    request.listed = request.made = 0
    request.stale = False
    if with_memo:
        _ask(request, Job.MEMO)


@inlined
def _evaluate(search: Search, keys: Keys, numbers: Indices, shown: Indices, request: Any) -> None:
    """As `evaluate`, for keys whose values are at hand."""
    search.objective, search.violation = math.inf, 0.0
    if not (stopped(search) or request.fault):
        _show(numbers, shown)
        _ask(request, Job.COST)
        search.evaluations += 1
        search.objective, search.violation = search.sign * request.objective, request.violation
        note(search, keys)


@inlined
def _show(numbers: Indices, shown: Indices) -> None:
    for index in range(len(numbers)):
        shown[index] = numbers[index]


@inlined
def _ask_about(part: Any, changes: Any, row: np.uint64, request: Any, job: int) -> None:
    if not request.fault:
        request.variable, request.first = part.variable, changes[row, 1] + part.start - part.first_key
        request.second, request.third = changes[row, 2], changes[row, 3]
    _ask(request, job)


@inlined
def _ask(request: Any, job: int) -> None:
    """After a fault, the request stays as it was, to be shown."""
    if not request.fault:
        request.job = job
        function = (
            request.delta if job == Job.DELTA else request.update if job == Job.UPDATE else request.function
        )
        if math.isnan(call(function, request.keys, 0, request.data)):
            request.objective, request.fault = math.nan, Fault.RAISED
