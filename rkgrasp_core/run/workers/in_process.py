"""What goes on inside a worker's process."""

import contextlib
import gc
import io
import mmap
import os
import pickle
import sys
import traceback
from collections.abc import Callable
from typing import Any, NamedTuple

from rkgrasp_core.run.packing import own_modules, unpack
from rkgrasp_core.run.subprocesses import THREAD_POOLS, Line
from rkgrasp_core.run.workers.job import work
from rkgrasp_core.run.workers.second_compiler import Outline, compile_for_parent


class Assignment(NamedTuple):
    packed: bytes
    """The run and its starts."""
    number: int
    records: str
    """The file through which the workers' records are shared."""
    answered: tuple[str, ...]
    """The team's methods that a worker must wait for."""
    folder: str | None
    variables: dict[str, str]
    arguments: list[str]


def serve(line: Line) -> None:
    """Carry out one assignment after another."""
    ours, at_start = own_modules().keys(), dict(os.environ)
    while True:
        if isinstance(message := line.receive(), Outline):
            compile_for_parent(line, message)
            continue
        _carry_out(message, line, at_start)
        del message
        # A module of the user's that was imported here would be stale after an edit.
        line.send(("idle", [own_modules().keys() <= ours]))
        gc.collect()  # cloudpickle would reuse the user's classes


def _carry_out(assignment: Assignment, line: Line, at_start: dict[str, str]) -> None:
    link = RemoteLink(line, assignment.answered)
    with contextlib.redirect_stdout(_Printer(link)):  # a notebook has its own idea of standard output
        try:
            _take_on_surroundings(assignment, at_start)
            with open(assignment.records, "r+b", opener=_as_temporary) as file:
                memory = mmap.mmap(file.fileno(), 0)
            run, starts = unpack(assignment.packed)
        except BaseException as error:
            link.cannot_load(repr(error))
        else:
            work(run, starts, assignment.number, memory, link)
        sys.stdout.flush()


def _as_temporary(path: str, flags: int) -> int:
    """Windows opens a temporary file a second time only with this flag."""
    return os.open(path, flags | getattr(os, "O_TEMPORARY", 0))


def _take_on_surroundings(assignment: Assignment, at_start: dict[str, str]) -> None:
    ours = {name: value for name, value in at_start.items() if name in (*THREAD_POOLS, "RKGRASP_PROGRESS")}
    os.environ.clear()
    os.environ.update(assignment.variables | ours)
    sys.argv[:] = assignment.arguments
    if assignment.folder:
        os.chdir(assignment.folder)


class RemoteLink:
    """Stands in for the team: each method call becomes a message."""

    def __init__(self, line: Line, answered: tuple[str, ...]) -> None:
        self._line, self._answered = line, answered

    def __getattr__(self, method: str) -> Callable[..., Any]:
        def send(*arguments: Any) -> Any:
            portable = [_Raised(each) if isinstance(each, BaseException) else each for each in arguments]
            self._line.send((method, portable))
            return self._line.receive() if method in self._answered else None

        return send


class _Printer(io.TextIOWrapper):
    """Sends whole lines to the parent's `sys.stdout`."""

    def __init__(self, link: RemoteLink) -> None:
        class Sender(io.BytesIO):
            def write(self, content: Any) -> int:
                link.printed(bytes(content).decode(errors="replace"))
                return len(content)

            def fileno(self) -> int:
                return 1

        super().__init__(Sender(), "utf-8", "backslashreplace", newline="", line_buffering=True)


class _Raised:
    """Unpickles as an exception. A plain pickle loses the traceback, and fails on some exceptions."""

    def __init__(self, error: BaseException) -> None:
        self._error = error

    def __reduce__(self) -> tuple[Any, ...]:
        error, file = self._error, io.BytesIO()
        with contextlib.suppress(Exception):
            _ClassesByName(file).dump(error)
        trace = "".join(traceback.format_exception(error))
        return _raised_again, (file.getvalue(), f"{type(error).__name__}: {error}", trace)


class _ClassesByName(pickle.Pickler):
    """The user's classes are copies here, and must become the originals there."""

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, type) and not hasattr(sys.modules.get(value.__module__), value.__name__):
            return _class_named, (value.__module__, value.__name__)
        return NotImplemented


def _class_named(module: str, name: str) -> type:
    return getattr(sys.modules[module], name)


def _raised_again(pickled: bytes, words: str, trace: str) -> BaseException:
    try:
        error: BaseException = pickle.loads(pickled)
    except Exception:
        error = RuntimeError(words)
    error.add_note(f"In the worker process:\n{trace}")
    return error
