"""The one way to start a process: a fresh interpreter, with a line to its parent, that ends with it.

Nothing is forked, since a fork hangs or dies once threads, OpenMP or BLAS have started. Nor is the user's
script run again, as by `multiprocessing`. The new interpreter runs this file, which is the same on every
system and needs only the standard library.
"""

import contextlib
import importlib
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Mapping
from typing import IO, Any

GREETING = b"rkgrasp is listening\n"
"""What comes before it was printed while the interpreter started."""
THREAD_POOLS = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "NUMBA_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",  # the BLAS of macOS
)


class Subprocess:
    """Calls `function(line)` in a new process. Its `line` has the `send` and `receive` of this class.

    `function` must be importable, and messages must pickle. `variables` are added to the environment, and
    `threads` caps the thread pools of OpenMP, BLAS and numba. What the process prints goes to standard
    error. It ignores Ctrl-C, and ends when this process does, after `kill -9` too.
    """

    def __init__(
        self,
        function: Callable[[Any], object],
        *,
        variables: Mapping[str, str] | None = None,
        threads: int | None = None,
    ) -> None:
        if getattr(sys, "frozen", False) or not sys.executable:
            raise OSError("this program has no Python interpreter to start")
        caps = dict.fromkeys(THREAD_POOLS, str(threads)) if threads else {}
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-X", "faulthandler", __file__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, **caps, "RKGRASP_PROGRESS": "0", **(variables or {})},
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0) if sys.stderr is None else 0,
        )
        self._greeted = False
        self.send((sys.path, function.__module__, function.__name__))

    def send(self, message: Any) -> None:
        """If the process has ended, the next `receive` says so."""
        assert self._process.stdin
        content = pickle.dumps(message)
        with contextlib.suppress(OSError, ValueError):
            _write(self._process.stdin, content)

    def receive(self) -> Any:
        """Wait for the next message. Raises `EOFError` once the process has ended."""
        incoming = self._process.stdout
        assert incoming
        try:
            self._greeted = self._greeted or any(line.endswith(GREETING) for line in incoming)
            content = _read(incoming)
        except (EOFError, OSError, ValueError):  # the last two if another thread has closed it
            with contextlib.suppress(subprocess.TimeoutExpired):
                self._process.wait(5)  # the line closes a moment before there is a status
            self.kill()
            raise EOFError from None
        return pickle.loads(content)

    @property
    def status(self) -> int | None:
        """The exit status, or None while it runs."""
        return self._process.poll()

    def kill(self) -> None:
        """End the process, and wait for that. Any thread may call it."""
        self._process.kill()
        self._process.wait()

    def close(self) -> None:
        """As `kill`, and free the line. It waits for a thread that is still in `receive`."""
        self.kill()
        for pipe in filter(None, (self._process.stdin, self._process.stdout)):
            with contextlib.suppress(OSError):
                pipe.close()


class Line:
    """The new process's end."""

    def __init__(self) -> None:
        # The line leaves the standard streams, so that anyone may print. And on Windows, loading a
        # library deadlocks while another thread reads standard input.
        incoming, self._outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
        nowhere = os.open(os.devnull, os.O_RDWR)
        os.dup2(nowhere, 0)
        os.dup2(2 if sys.stderr else nowhere, 1)
        self._outgoing.write(GREETING)
        self._lock = threading.Lock()
        self._arrived: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        threading.Thread(target=self._listen, args=[incoming], daemon=True).start()

    def send(self, message: Any) -> None:
        content = pickle.dumps(message)
        try:
            with self._lock:
                _write(self._outgoing, content)
        except OSError:
            os._exit(0)

    def receive(self) -> Any:
        return pickle.loads(self._arrived.get())

    def has_message(self) -> bool:
        return not self._arrived.empty()

    def _listen(self, incoming: IO[bytes]) -> None:
        try:
            while True:
                self._arrived.put(_read(incoming))
        finally:
            os._exit(0)  # the parent is gone


def _write(pipe: IO[bytes], content: bytes) -> None:
    pipe.write(len(content).to_bytes(8))
    pipe.write(content)
    pipe.flush()


def _read(pipe: IO[bytes]) -> bytes:
    header = pipe.read(8)
    content = pipe.read(int.from_bytes(header))
    if len(header) < 8 or len(content) < int.from_bytes(header):
        raise EOFError
    return content


def _main() -> None:
    # A signal to the whole process group is the parent's to handle: it has the result to save.
    # SIG_IGN would be inherited by any program that a decoder starts.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: None)
    line = Line()
    sys.path[:], module, name = line.receive()
    getattr(importlib.import_module(module), name)(line)
    sys.stdout.flush()
    os._exit(0)  # a tidy exit would take longer than many a job


if __name__ == "__main__":
    _main()
