"""A disk cache for compiled code that cannot go stale, and the `kernel` decorator that uses it.

Each compiled signature is one file, replaced atomically, with no index to share. So several first
runs may compile at once, and an uninstalled plugin's types are never loaded.
"""

from __future__ import annotations

import contextlib
import hashlib
import pickle
import re
import sys
import uuid
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, overload

import numba
import numpy as np
from numba.core import caching, compiler, serialize, sigutils
from numba.core.dispatcher import Dispatcher
from numba.extending import register_jitable

from rkgrasp_core.compiled.fingerprint import Fingerprint, describe

Function = TypeVar("Function", bound=Callable[..., Any])


@overload
def kernel(function: Function, /) -> Function: ...
@overload
def kernel(**options: Any) -> Callable[[Function], Function]: ...
def kernel(function: Any = None, /, **options: Any) -> Any:
    """Like `numba.njit(cache=True, nogil=True)`, but recompiled when any helper that it calls changes.

    `options` go to numba, as in `@kernel(forceinline=True)`.
    """

    def compile_lazily(function: Any) -> Any:
        dispatcher = numba.njit(**{"nogil": True, "no_cfunc_wrapper": True, **options})(function)
        if isinstance(dispatcher, Dispatcher):  # NUMBA_DISABLE_JIT leaves the function as it is
            dispatcher._cache = KernelCache(dispatcher, beside=function)
        return dispatcher

    return compile_lazily if function is None else compile_lazily(function)


def inlined(function: Function) -> Function:
    """For the core's small helpers that allocate nothing. Called from Python, one runs as plain code.

    Leaving out the Python wrapper and the reference counting halves the time to compile.
    """
    return register_jitable(forceinline=True, _nrt=False)(function)


def is_cached(dispatcher: Any) -> bool:
    return not isinstance(dispatcher._cache, caching.NullCache)


def replace_numba_caches(function: Any) -> None:
    """Move whatever `function` reaches from `cache=True`, which goes stale, to this cache."""
    for dispatcher in Fingerprint(function).dispatchers:
        if isinstance(dispatcher._cache, caching.FunctionCache):
            dispatcher._cache = KernelCache(dispatcher, beside=dispatcher.py_func)


class KernelCache(caching._Cache):
    """Keeps `function`'s machine code where numba would keep that of `beside`."""

    def __init__(self, function: Any, beside: Any, variant: str = "") -> None:
        self._function, self._beside, self._variant = function, beside, variant
        self._enabled = True

    @property
    def cache_path(self) -> str:
        return caching.CompileResultCacheImpl(self._beside).locator.get_cache_path()

    def load_overload(self, signature: Any, target_context: Any) -> Any:
        target_context.refresh()
        # A missing, damaged or unreachable file only means compiling again.
        with contextlib.suppress(Exception):
            if digest := self._digest():
                stored, _, payload = (
                    self._file(signature, target_context.codegen()).read_bytes().partition(b"\n")
                )
                if stored == digest:
                    return compiler.CompileResult._rebuild(target_context, *pickle.loads(payload))
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if compiled.lifted or compiled.library.has_dynamic_globals or not (digest := self._digest()):
            return
        # Where nothing is writable, numba finds no folder and raises RuntimeError.
        with contextlib.suppress(OSError, RuntimeError, pickle.PicklingError):
            file = self._file(signature, compiled.codegen)
            partial = file.with_suffix(f".{uuid.uuid4().hex[:8]}.tmp")
            try:
                partial.write_bytes(digest + b"\n" + serialize.dumps(compiled._reduce()))
                partial.replace(file)
            finally:
                partial.unlink(missing_ok=True)

    def _digest(self) -> bytes | None:
        fingerprint = Fingerprint(self._function)
        if not (self._enabled and fingerprint.complete):
            return None
        return f"{fingerprint.digest} {numba.__version__} {np.__version__}".encode()

    def _file(self, signature: Any, codegen: Any) -> Path:
        arguments, _ = sigutils.normalize_signature(signature)
        identity = (
            self._beside.__code__.co_filename,
            self._beside.__qualname__,
            self._variant,
            [describe(argument) for argument in arguments],
            codegen.magic_tuple(),
            sys.version_info[:2],
            numba.config.BOUNDSCHECK,
        )
        name = re.sub(r"\W", "", self._beside.__name__)
        return Path(self.cache_path, f"{name}-{hashlib.sha256(repr(identity).encode()).hexdigest()[:16]}.rkc")

    def enable(self) -> None:
        self._enabled = True

    def disable(self) -> None:
        self._enabled = False

    def flush(self) -> None:
        """Nothing to do: a stale file is never loaded, and the next save replaces it."""
