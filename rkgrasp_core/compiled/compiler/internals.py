"""The parts of numba that are not public. Look here first when a numba release breaks something.

Without those for the disk cache, code is compiled anew in each process. Without the others, nothing can run.
"""

import contextlib
import itertools
import pickle
import secrets
from collections.abc import Iterator
from typing import Any

import numba

from rkgrasp_core.errors import PluginError, notify

NEWEST_TESTED = "0.68"
ADVICE = f"Upgrade rkgrasp-core, or run: pip install 'numba=={NEWEST_TESTED}.*'"
CHANGES = (AttributeError, ImportError, TypeError)
"""What code raises when a name or a signature that it relies on is gone."""


@contextlib.contextmanager
def required() -> Iterator[None]:
    try:
        yield
    except CHANGES as error:
        raise PluginError(f"rkgrasp cannot work with numba {numba.__version__}: {error}\n{ADVICE}") from error


_has_told = False


@contextlib.contextmanager
def for_the_cache() -> Iterator[None]:
    global _has_told
    try:
        yield
    except CHANGES as error:
        if not _has_told:
            _has_told = True
            notify(
                f"compiled code cannot be saved with numba {numba.__version__} ({error}), "
                f"so every start compiles it again. {ADVICE}"
            )


with required():
    from numba.core import cgutils, imputils
    from numba.core.compiler_lock import global_compiler_lock

__all__ = ["cgutils", "global_compiler_lock", "imputils"]

with contextlib.suppress(*CHANGES):
    # numba links machine code by name, and numbers its functions from 1 in every process. So code from the
    # disk could get the name of another version of its function, and run in that one's place.
    from numba.core.bytecode import FunctionIdentity

    FunctionIdentity._unique_ids = itertools.count(secrets.randbits(48))


def as_bytes(compiled: Any) -> bytes | None:
    """A compile result, or None if it holds what is good only in this process."""
    from numba.core import serialize

    if compiled.lifted or compiled.library.has_dynamic_globals:
        return None
    module = compiled.library._get_module_for_linking()
    symbols = [each.name for each in (*module.functions, *module.global_variables) if each.is_declaration]
    if any("numba.unresolved" in name for name in symbols):  # mutual recursion goes through addresses
        return None
    parts = [name for name in symbols if not name.startswith("llvm.")], compiled._reduce()
    with contextlib.suppress(pickle.PicklingError, TypeError):
        return serialize.dumps(parts)
    return None


def from_bytes(stored: bytes, target_context: Any) -> Any:
    """The inverse of `as_bytes`, or None if the bytes are damaged or name a class that is gone."""
    from llvmlite.binding import address_of_symbol
    from numba.core.compiler import CompileResult
    from numba.core.runtime import rtsys

    try:
        symbols, parts = pickle.loads(stored)
    except Exception:
        return None
    rtsys.initialize(target_context)
    # Loading the whole compiler is a third of a warm start, and only a few symbols come with it.
    if not all(map(address_of_symbol, symbols)):
        target_context.refresh()
    return CompileResult._rebuild(target_context, *parts)


def writable_folder(function: Any) -> str | None:
    """Where numba would save `function`, if anywhere."""
    from numba.core.caching import CompileResultCacheImpl

    with contextlib.suppress(OSError, RuntimeError, ValueError):
        return CompileResultCacheImpl(function).locator.get_cache_path()
    return None


def readable_folders(function: Any) -> Iterator[str]:
    """Where `function` may have been saved, before an install became read-only too."""
    from numba.core import caching

    for place in ("UserProvided",) if numba.config.CACHE_DIR else ("InTree", "UserWide"):
        locator = getattr(caching, f"{place}CacheLocator", None) or getattr(caching, f"_{place}CacheLocator")
        yield locator(function, function.__code__.co_filename).get_cache_path()
    if folder := writable_folder(function):  # such as a notebook's
        yield folder


def forget(dispatchers: list[Any], in_use: bool) -> None:
    """Discard their machine code. Helpers must come before their callers.

    Signatures that were declared, or that a compilation under way may be counting on, are compiled again.
    """
    with required():
        earlier = [(each, each.nopython_signatures, not each._can_compile) for each in dispatchers]
        for dispatcher in dispatchers:
            dispatcher._make_finalizer()()
            dispatcher._reset_overloads()
            dispatcher._can_compile = True
    for dispatcher, signatures, is_declared in earlier:
        for signature in signatures if is_declared or in_use else ():
            dispatcher.compile(signature if is_declared else signature.args)
        dispatcher._can_compile = not is_declared


def c_function(
    function: Any, signature: Any, cache: Any, options: dict[str, Any], pipeline: dict[str, Any]
) -> Any:
    """`numba.cfunc`, which takes no cache but its own."""
    entry: Any = None
    with for_the_cache():
        from numba.core.ccallback import CFunc

        entry = CFunc(function, (signature.args, signature.return_type), {}, options, **pipeline)
        if cache:
            entry._cache = cache
    if entry is None:
        return numba.cfunc(signature)(function)
    entry.compile()
    return entry
