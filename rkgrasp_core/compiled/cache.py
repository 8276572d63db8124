"""The `kernel` decorator, and a disk cache that notices a change in any helper or constant.

Each compiled signature is one file, replaced atomically, with no index to share. So several first
runs may compile at once, and an uninstalled plugin's types are never loaded.
"""

import contextlib
import hashlib
import re
import sys
import uuid
import zlib
from collections.abc import Callable
from enum import Enum
from functools import cache
from pathlib import Path
from types import MethodType
from typing import Any, TypeVar, overload

import llvmlite
import numba
import numpy as np
from numba.extending import is_jitted

from rkgrasp_core.compiled.compiler import internals, sharing
from rkgrasp_core.compiled.compiler.fingerprint import Fingerprint, describe
from rkgrasp_core.compiled.compiler.interpreted import IS_INTERPRETED, interpreted
from rkgrasp_core.compiled.compiler.reach import is_core, is_empty, is_fixed, reached

try:
    from rkgrasp_core.compiled.compiler import lean
except internals.CHANGES:  # then numba compiles in its own, slower way
    lean = None  # type: ignore[assignment]

PIPELINE = {"pipeline_class": lean.Pipeline} if lean else {}
FORMAT = 3
"""Of a cache file. One of another format is compiled anew."""

Function = TypeVar("Function", bound=Callable[..., Any])


@overload
def kernel(function: Function, /) -> Function: ...
@overload
def kernel(*, allocates: bool = True, **options: Any) -> Callable[[Function], Function]: ...
def kernel(function: Any = None, /, *, allocates: bool = True, **options: Any) -> Any:
    """Like `numba.njit(cache=True, nogil=True)`, but recompiled when any helper that it calls changes.

    `allocates=False` promises that it makes no array. It then counts no references, which can take longer
    than the work itself. Other `options` go to numba, as in `@kernel(forceinline=True)`.
    """
    if not allocates:
        options = {"_nrt": False, "forceinline": False, **options}

    def compile_lazily(function: Any) -> Any:
        if IS_INTERPRETED:
            return interpreted(function)
        dispatcher: Any = numba.njit(**{"nogil": True, "no_cfunc_wrapper": True, **PIPELINE, **options})(
            function
        )
        if lean:
            dispatcher.__class__ = lean.Kernel
        dispatcher._cache = KernelCache(dispatcher, beside=function)
        dispatcher.__reduce_ex__ = MethodType(_pickled, dispatcher)
        return dispatcher

    return compile_lazily if function is None else compile_lazily(function)


def helper(function: Function, **options: Any) -> Function:
    """For a function that makes no array, and that kernels call. From Python, it runs as plain code.

    Without the wrapper that Python would need, it compiles in half the time.
    """
    dispatcher: Any = kernel(allocates=False, no_cpython_wrapper=True, **options)(function)
    if is_jitted(dispatcher):
        dispatcher.__class__ = _plain_from_python(dispatcher.__class__)
    return dispatcher


def inlined(function: Function) -> Function:
    """A `helper` that is small enough to be copied into each caller."""
    return helper(function, forceinline=True)


@cache
def _plain_from_python(dispatcher_class: Any) -> type:
    class Helper(dispatcher_class):
        def __call__(self, *arguments: Any, **named: Any) -> Any:
            return self.py_func(*arguments, **named)

    return Helper


def _pickled(dispatcher: Any, protocol: int) -> Any:
    """By name if possible: numba would send the code, and each receiver would compile it again."""
    module, name = dispatcher.__module__, dispatcher.__qualname__
    importable = module != "__main__" and getattr(sys.modules.get(module), name, None) is dispatcher
    return name if importable else dispatcher.__reduce__()


def is_cached(dispatcher: Any) -> bool:
    return isinstance(dispatcher._cache, KernelCache)


def is_yet_to_be_saved(dispatcher: Any) -> bool:
    """Whether a kernel is neither in memory nor on disk, and there is a folder to save it in."""
    if dispatcher.signatures:
        return False
    with contextlib.suppress(OSError), internals.for_the_cache():
        stamp, function = _stamp(Fingerprint(dispatcher)), dispatcher.py_func
        folders = map(Path, internals.readable_folders(function))
        files = (file for folder in folders for file in folder.glob(f"{dispatcher.__name__}-*.rkc"))
        is_saved = any(file.read_bytes().startswith(stamp) for file in files)
        return not is_saved and internals.writable_folder(function) is not None
    return False


def bring_up_to_date(function: Any) -> None:
    """Discard any stale machine code that a call of `function`, compiled or plain, would run.

    Code in memory keeps the globals and helpers that it first saw, though a notebook may replace them.
    And code from numba's `cache=True` may predate an edit in another file, so it moves to this cache.
    """
    with internals.global_compiler_lock:
        _refresh([each for each in reached(function, into_core=False) if is_jitted(each)])


def _refresh(dispatchers: list[Any], in_use: bool = False) -> None:
    stale = []
    for dispatcher in dispatchers:
        if not isinstance(current := getattr(dispatcher, "_cache", None), Watch):
            on_disk = type(current).__name__ == "FunctionCache"
            dispatcher._cache = KernelCache(dispatcher, dispatcher.py_func) if on_disk else Watch(dispatcher)
        if dispatcher.signatures and not is_fixed(dispatcher.py_func):
            digest = Fingerprint(dispatcher).digest
            if dispatcher._cache.made_from != digest:
                dispatcher._cache.made_from = digest
                stale.append(dispatcher)
    internals.forget(stale, in_use)


class Watch:
    """Stands where numba keeps a function's cache, and so learns of each time that it is compiled."""

    cache_path = None

    def __init__(self, function: Any) -> None:
        self._function = function
        self.made_from: str | None = None
        """The digest of the machine code in memory. None if it was compiled unseen, or at several."""

    def load_overload(self, signature: Any, target_context: Any) -> Any:
        fingerprint = Fingerprint(self._function)
        is_mixed = getattr(self._function, "signatures", None) and self.made_from != fingerprint.digest
        self.made_from = None if is_mixed else fingerprint.digest
        compiled = self._load(fingerprint, signature, target_context)
        if compiled is None:  # numba will now link in the helpers as it finds them
            _refresh([each for each in fingerprint.dispatchers if each is not self._function], in_use=True)
        return compiled

    def _load(self, fingerprint: Fingerprint, signature: Any, target_context: Any) -> Any:
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        """It stays in memory."""

    def flush(self) -> None:
        """Nothing to do: a stale file is never loaded, and the next save replaces it."""

    enable = disable = flush


class KernelCache(Watch):
    """Keeps `function`'s machine code where numba would keep that of `beside`."""

    def __init__(self, function: Any, beside: Any, variant: str = "") -> None:
        super().__init__(function)
        self._beside, self._variant = beside, variant

    @property
    def cache_path(self) -> str | None:  # type: ignore[override]
        return internals.writable_folder(self._beside)

    def _load(self, fingerprint: Fingerprint, signature: Any, target_context: Any) -> Any:
        if not fingerprint.complete:
            return None
        with internals.for_the_cache():
            name = self._file_name(fingerprint, signature, target_context.codegen())
            sharing.partner.wait_for(name)
            for folder in internals.readable_folders(self._beside):
                with contextlib.suppress(OSError):
                    stamp, checksum, content = (*Path(folder, name).read_bytes().split(b"\n", 2), b"", b"")[
                        :3
                    ]
                    if stamp == _stamp(fingerprint) and checksum == _checksum(content):
                        return internals.from_bytes(content, target_context)
            sharing.partner.begins(name)
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        fingerprint = Fingerprint(self._function)
        if not fingerprint.complete or self.made_from != fingerprint.digest:
            return
        with contextlib.suppress(OSError), internals.for_the_cache():
            if not ((folder := self.cache_path) and (content := internals.as_bytes(compiled))):
                return
            file = Path(folder, self._file_name(fingerprint, signature, compiled.codegen))
            partial = file.with_suffix(f".{uuid.uuid4().hex[:8]}.tmp")
            try:
                partial.write_bytes(b"\n".join([_stamp(fingerprint), _checksum(content), content]))
                partial.replace(file)
            finally:
                partial.unlink(missing_ok=True)
                sharing.partner.ends(file.name)

    def _file_name(self, fingerprint: Fingerprint, signature: Any, codegen: Any) -> str:
        if isinstance(signature, str):
            arguments = [signature]
        else:
            arguments = [describe(argument) for argument in getattr(signature, "args", signature)]
        # A wrapper has a file for each function that it is made around.
        is_wrapper = self._beside.__closure__ or (is_core(self._beside) and not is_fixed(self._beside))
        wrapped = [each.py_func for each in fingerprint.dispatchers if is_wrapper]
        identity = (
            [_place(function) for function in (self._beside, *wrapped)],
            self._variant,
            getattr(self._function, "is_for_linking", False),
            arguments,
            codegen.magic_tuple(),
            sys.version_info[:2],
            numba.config.BOUNDSCHECK or getattr(self._function, "targetoptions", {}).get("boundscheck"),
        )
        name = re.sub(r"\W", "", self._beside.__name__)
        return f"{name}-{hashlib.sha256(repr(identity).encode()).hexdigest()[:16]}.rkc"


def _place(function: Any) -> tuple[Any, ...]:
    """Which function it is. A closure has a file for each setting of its switches, but not of its numbers."""
    code = function.__code__
    place = code.co_filename, function.__qualname__, code.co_name == "<lambda>" and code.co_firstlineno
    captured = (cell.cell_contents for cell in function.__closure__ or () if not is_empty(cell))
    return *place, *(value for value in captured if isinstance(value, bool | Enum))


def _stamp(fingerprint: Fingerprint) -> bytes:
    versions = f"{FORMAT} {numba.__version__} {llvmlite.__version__} {np.__version__}"
    return f"{fingerprint.digest} {versions}".encode()


def _checksum(content: bytes) -> bytes:
    """Damaged machine code would still load, and then crash or miscount."""
    return b"%d" % zlib.crc32(content)
