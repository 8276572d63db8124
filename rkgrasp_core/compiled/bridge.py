"""Puts a decoder or a move, compiled or plain, behind the one calling convention.

No exception can cross a C call. A function that raises returns NaN instead, which stops the run.
"""

import ctypes
import inspect
import math
import traceback
from collections.abc import Callable
from functools import lru_cache
from typing import Any

from numba import carray
from numba.extending import is_jitted

from rkgrasp_core.compiled.automatic.advice import cannot_compile
from rkgrasp_core.compiled.cache import PIPELINE, KernelCache, Watch, bring_up_to_date, is_cached, kernel
from rkgrasp_core.compiled.compiler.fingerprint import Fingerprint, describe
from rkgrasp_core.compiled.compiler.internals import c_function, global_compiler_lock
from rkgrasp_core.compiled.compiler.interpreted import IS_INTERPRETED
from rkgrasp_core.compiled.compiler.specializer import specialized
from rkgrasp_core.compiled.data import Stored, own_copy
from rkgrasp_core.compiled.pointers import C_FUNCTION, SIGNATURE, doubles_at, load
from rkgrasp_core.compiled.violations import plain_split, split
from rkgrasp_core.errors import PluginError
from rkgrasp_core.result import Keys

CostFunction = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_size_t, ctypes.c_ssize_t, ctypes.c_size_t)
"""Makes the address of a function of the calling convention callable from Python."""


def is_compiled(function: Any) -> bool:
    return is_jitted(function)


def data_for(function: Any, data: Any) -> Any:
    """`data` as `function` gets it: a private copy in numba's types if it is compiled."""
    return own_copy(data) if is_compiled(function) else data


class Callback:
    """A Python function behind a C pointer. It ignores the arguments, which saves converting them."""

    def __init__(self, function: Callable[[], float]) -> None:
        self._thunk = ctypes.CFUNCTYPE(ctypes.c_double)(function)
        self.address = ctypes.cast(self._thunk, ctypes.c_void_p).value


class PlainCost:
    """A plain Python decoder, which reads its keys from `shown`, and leaves its violation after them."""

    data_address = 0

    def __init__(self, cost: Callable[..., float], data: Any, shown: Keys) -> None:
        bring_up_to_date(cost)
        self._error: BaseException | None = None
        fresh_keys = shown[:-1].copy  # the decoder may keep or change what it is given

        def call() -> float:
            try:
                value = cost(fresh_keys()) if data is None else cost(fresh_keys(), data)
                if type(value) is not float or shown[-1]:
                    value, shown[-1] = plain_split(value)
                return value
            except BaseException as error:
                self._error = error
                return math.nan

        self._callback = Callback(call)
        self.address = self._callback.address

    def cause_of_nan(self, keys: Keys) -> BaseException | None:
        return self._error


class CompiledCost:
    """A numba decoder with one worker's data."""

    def __init__(self, cost: Any, data: Any) -> None:
        self._cost, self._data = cost, Stored(data)
        _check_arguments(cost, data)
        with global_compiler_lock:  # one worker compiles, and the others wait for its code
            self._entry = _cost_entry(cost, _fresh_digest(cost), self._data.type, data is not None)
        self.address, self.data_address = self._entry.address, self._data.address

    def specialize(self, record: Any, field: str, n_keys: int, seconds: float) -> None:
        """If `record[field]` leads here, lead it to a quicker version that can be made in about `seconds`."""
        if record[field] == self.address:
            record[field] = specialized(self._entry, n_keys, self._data.words, seconds) or self.address

    def cause_of_nan(self, keys: Keys) -> BaseException | None:
        """Run the decoder again from Python, where its exception can be caught."""
        data = self._data.value
        try:
            plain_split(self._cost(keys.copy()) if data is None else self._cost(keys.copy(), data))
        except Exception as error:
            return error
        return None


def _fresh_digest(function: Any) -> str:
    bring_up_to_date(function)
    return Fingerprint(function).digest


def _check_arguments(cost: Any, data: Any) -> None:
    signature = inspect.signature(cost.py_func)
    try:
        signature.bind("keys") if data is None else signature.bind("keys", "data")
    except TypeError:
        given = (
            "no data is given, so it gets the keys alone" if data is None else "it gets the keys and the data"
        )
        raise PluginError(f"{cost.__name__} takes ({', '.join(signature.parameters)}), but {given}") from None


@lru_cache(maxsize=64)
def _cost_entry(cost: Any, digest: str, data_type: Any, takes_data: bool) -> Any:
    def with_data(keys: int, count: int, data: int) -> float:
        try:
            shown = doubles_at(keys)
            objective, shown[count] = split(cost(carray(shown, count), load(data, data_type)))
            return objective
        except Exception:
            return math.nan

    def without_data(keys: int, count: int, data: int) -> float:
        try:
            shown = doubles_at(keys)
            objective, shown[count] = split(cost(carray(shown, count)))
            return objective
        except Exception:
            return math.nan

    return _compile(with_data if takes_data else without_data, cost, describe(data_type))


class _PlainMove:
    def __init__(self, propose: Any) -> None:
        def entry(walk: int, pair: int, data: int) -> float:
            try:
                propose(load(walk, None), pair >> 32, pair & 0xFFFFFFFF, load(data, None))
            except Exception:
                traceback.print_exc()  # it is for this that compiling was turned off
                return math.nan
            return 0.0

        self.ctypes = C_FUNCTION(entry)
        self.address = ctypes.cast(self.ctypes, ctypes.c_void_p).value


def move_entry(propose: Any, walk_type: Any, data_type: Any) -> Any:
    """The C function of a move. The key and its partner arrive in one integer."""
    if IS_INTERPRETED:
        return _PlainMove(propose)
    if not is_compiled(propose):
        raise PluginError(
            f"the move {getattr(propose, '__name__', propose)} must be compiled; mark it with @kernel"
        )
    with global_compiler_lock:
        return _move_entry(propose, _fresh_digest(propose), walk_type, data_type)


@lru_cache(maxsize=64)
def _move_entry(propose: Any, digest: str, walk_type: Any, data_type: Any) -> Any:
    def entry(walk: int, pair: int, data: int) -> float:
        try:
            inlined_propose(load(walk, walk_type), pair >> 32, pair & 0xFFFFFFFF, load(data, data_type))
        except Exception:
            return math.nan
        return 0.0

    # A call would pass each array of the walk as seven arguments, which takes longer than most moves.
    options = {"forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    options = {"_nrt": True} | propose.targetoptions | options | {"locals": propose.locals}
    options.pop("nopython", None)
    inlined_propose = kernel(**options)(propose.py_func)
    inlined_propose._cache = Watch(inlined_propose)  # it is saved as part of the entry
    return _compile(entry, propose, describe(data_type), _nrt=False)  # what it loads has no owner to count


def _compile(entry: Any, inner: Any, variant: str, **options: Any) -> Any:
    """Compile the C wrapper `entry` of `inner`. It is cached on disk if `inner` is."""
    cache = KernelCache(entry, beside=inner.py_func, variant=f"entry {variant}") if is_cached(inner) else None
    try:
        return c_function(entry, SIGNATURE, cache, options, PIPELINE)
    except PluginError:
        raise
    except Exception as error:  # on code that it does not expect, numba raises all kinds
        raise PluginError(cannot_compile(inner, error)) from error
