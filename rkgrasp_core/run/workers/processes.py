"""Workers in processes, for a decoder that cannot run in several threads at once."""

import contextlib
import mmap
import os
import signal
import sys
import tempfile
import threading
import time
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from rkgrasp_core.errors import PluginError, notify
from rkgrasp_core.result import Keys
from rkgrasp_core.run.built import BuiltRun
from rkgrasp_core.run.packing import pack
from rkgrasp_core.run.subprocesses import Subprocess
from rkgrasp_core.run.workers.first_run import SecondProcess
from rkgrasp_core.run.workers.in_process import Assignment
from rkgrasp_core.run.workers.spares import spares
from rkgrasp_core.run.workers.team import Team

SILENCE = 30.0
"""The fewest seconds without an evaluation after which a worker counts as silent."""
UNTIMED_SILENCE = 1800.0
"""Without a time limit, the fewest after which it is taken to hang, once any call has come back."""


class CannotSend(Exception):
    """The run cannot be carried out in another process. Nothing has been decoded."""


class Processes:
    """Making it starts the processes, which import what they need while this one compiles."""

    def __init__(
        self, run: BuiltRun, starts: Sequence[Keys], size: int, second: SecondProcess | None
    ) -> None:
        self._taken: list[tuple[Subprocess, object]] = []
        self._second = second
        self._servers: list[threading.Thread] = []
        self._idle: set[int] = set()
        self._files = contextlib.ExitStack()
        workers = run.config.workers or 1
        self._heard = [(0, 0.0)] * workers  # each one's evaluations, and when they last rose
        self._longest_pause, self._warned = 0.0, False
        try:
            self._packed = pack((replace(run, problem=None), starts))
            self._records = self._files.enter_context(tempfile.NamedTemporaryFile(prefix="rkgrasp-"))  # noqa: SIM115
            self._records.write(bytes(size))
            self._records.flush()
            self.memory = mmap.mmap(self._records.fileno(), size)
            for _ in range(workers - bool(second)):
                self._taken.append(spares.take(workers))
        except Exception as error:
            self.end(keep=False)
            raise CannotSend(str(error)) from error

    def start(self, team: Team) -> None:
        if self._second:
            try:
                self._taken.append(self._second.hand_over())
            except OSError as error:
                raise CannotSend(str(error)) from error
        folder = None
        with contextlib.suppress(OSError):
            folder = str(Path.cwd())
        # An improvement moves the limit at which a worker stalls, so then it waits to hear of that.
        answered = ("ready", "exchange", "share", *(["improved"] if team.config.stall_evaluations else []))
        for index, (process, _) in enumerate(self._taken):
            assignment = Assignment(
                self._packed, index, self._records.name, answered, folder, dict(os.environ), sys.argv
            )
            server = threading.Thread(target=self._serve, args=(team, process, assignment), daemon=True)
            server.start()
            self._servers.append(server)

    def _serve(self, team: Team, process: Subprocess, assignment: Assignment) -> None:
        """Pass a worker's calls on to the team."""
        index = assignment.number
        try:
            process.send(assignment)
            while (message := process.receive())[0] != "idle":
                method, arguments = message
                if method == "printed":
                    with contextlib.suppress(OSError, ValueError):
                        print(*arguments, end="", flush=True)
                elif method == "cannot_load":
                    team.finished(index, {}, CannotSend(*arguments))
                else:
                    answer = getattr(team, method)(*arguments)
                    if method in assignment.answered:
                        process.send(answer)
            if message[1][0]:
                self._idle.add(index)
                return
        except EOFError:
            self._lost(team, index)
        except Exception as error:
            team.finished(index, {}, error)
        process.close()

    def _lost(self, team: Team, index: int) -> None:
        if index in team.tallies or team.stopped_by == "interrupt":
            team.finished(index, {}, None)
            return
        ending = _ending(self._taken[index][0].status or 0)
        if team.started.is_set():
            error: Exception = PluginError(
                f"worker {index} died {ending}; did the decoder crash or run out of memory?"
            )
        else:
            error = CannotSend(f"a new process ended {ending}")
        team.finished(index, {}, error)

    def check(self, team: Team) -> None:
        """Call it now and then. A worker may be inside a slow decoder, so only a long silence is a fault."""
        if team.started.is_set():
            self._files.close()  # all have opened it, and `kill -9` would leave it behind
        now, limit = team.seconds, team.config.time_limit
        for index, (process, _) in enumerate(self._taken):
            if index in team.tallies:
                continue
            if process.status is not None:  # a child of the decoder's may be holding the line open
                self._servers[index].join(0.5)
                self._lost(team, index)
            before, since = self._heard[index]
            if (count := int(team.searches[index]["evaluations"])) != before or index in team.waiting:
                self._heard[index] = count, now
                if count != before:
                    self._longest_pause = max(self._longest_pause, now - since)
            elif now - since > max(SILENCE, 10 * self._longest_pause):
                silent = f"worker {index} has been in one call of the decoder for {now - since:.0f} s"
                may_give_up = team.stopped_by != "running" if limit else team.best is not None
                if may_give_up and now - since > (limit or UNTIMED_SILENCE):
                    advice = "if a call may take that long, set a time limit above it"
                    team.stop("error", PluginError(f"{silent}, and is taken to hang; {advice}"))
                elif not self._warned:
                    self._warned = True
                    notify(f"{silent}; if it hangs, Ctrl-C ends the run and keeps the best so far")

    def end(self, keep: bool) -> None:
        """Kill the processes, but for those that are to be kept and have ended their work in good order."""
        deadline = time.perf_counter() + (1.0 if keep else 0.1)
        for server in self._servers:
            server.join(max(0.0, deadline - time.perf_counter()))
        for index, (process, conditions) in enumerate(self._taken):
            if keep and (index in self._idle or not self._servers):
                spares.give_back(process, conditions)
            elif index in self._idle or index >= len(self._servers):
                process.close()
            else:
                process.kill()  # its server closes it
        self._files.close()


def _ending(status: int) -> str:
    with contextlib.suppress(ValueError):
        if status < 0:
            return f"by {signal.Signals(-status).name}"
    return f"with status {status}"
