"""A compiled function's data: checked, copied for each worker, and placed behind a pointer."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numba import typeof

from rkgrasp_core.compiled.cache import kernel
from rkgrasp_core.compiled.compiler.specializer import Words
from rkgrasp_core.compiled.containers.composite import Composite
from rkgrasp_core.compiled.pointers import store
from rkgrasp_core.errors import InputError

CACHE_LINE = 64
STAND_INS = {"e": np.float32, "g": np.float64, "G": np.complex128}
"""For half and extended precision, which numba lacks."""


def private_array(shape: int | tuple[int, ...], dtype: Any = np.float64) -> np.ndarray:
    """Zeros on cache lines of their own. Two workers that write to one line slow each other down."""
    size = int(np.prod(shape)) * np.dtype(dtype).itemsize
    memory = np.zeros(size + 3 * CACHE_LINE, np.uint8)
    start = CACHE_LINE + -memory.ctypes.data % CACHE_LINE
    return np.ndarray(shape, dtype, memory, start)


def own_copy(data: Any) -> Any:
    """`data` in types that numba takes. Writable arrays may be scratch space, so they are copied."""
    if isinstance(data, np.number | np.bool_):
        return _native(data.dtype).type(data) if data.dtype.char in STAND_INS else data
    if data is None or isinstance(data, float | complex) or (isinstance(data, int) and abs(data) < 2**63):
        return data
    if isinstance(data, tuple):
        members = map(own_copy, data)
        return type(data)(*members) if hasattr(data, "_fields") else tuple(members)
    if isinstance(data, Composite):
        return type(data)(*own_copy(data.parts))
    try:
        array = np.asarray(data)
    except ValueError:  # rows of different lengths
        array = np.empty(0, object)
    is_text = array is data and array.dtype.kind == "U"
    if not (is_text or array.dtype.kind in "biufcmMV") or array.dtype.hasobject or _has_gaps(data):
        raise InputError(
            f"the data of a compiled function must be numeric arrays and numbers, in tuples or NamedTuples; "
            f"this {type(data).__name__} is not"
        )
    dtype = _native(array.dtype)
    if not array.flags.writeable and array.flags.aligned and dtype == array.dtype:
        return array
    if array.flags.f_contiguous and not array.flags.c_contiguous:
        return own_copy(array.T).T
    copy = private_array(array.shape, dtype)
    copy[...] = array
    return copy


def _native(dtype: np.dtype) -> np.dtype:
    return np.dtype(STAND_INS.get(dtype.char, dtype)).newbyteorder("=")


def _has_gaps(data: Any) -> bool:
    """A plain array would pass off a masked array's hidden values as real ones."""
    return isinstance(data, np.ndarray) and bool(np.any(getattr(data, "mask", False)))


class Stored:
    """A value behind a pointer. The address is good for as long as this object lives."""

    def __init__(self, value: Any) -> None:
        self.value = value
        self.type = typeof(value)
        self._memory = private_array(_words(value), np.int64)
        self.address = self._memory.ctypes.data
        if value is not None:
            _store(self.address, value)

    @property
    def words(self) -> Words:
        addresses = {array.ctypes.data for array in _arrays(self.value)}
        return tuple(None if word in addresses else word for word in self._memory.tolist())


def _arrays(value: Any) -> Iterator[np.ndarray]:
    if isinstance(value, np.ndarray):
        yield value
    elif isinstance(value, tuple | Composite):
        for member in value.parts if isinstance(value, Composite) else value:
            yield from _arrays(member)


def _words(value: Any) -> int:
    """At least the size of numba's own layout of `value`, in 8-byte words."""
    if isinstance(value, tuple):
        return 1 + sum(map(_words, value))
    if isinstance(value, Composite):
        return _words(value.parts)
    return 5 + 2 * value.ndim if isinstance(value, np.ndarray) else 2


@kernel
def _store(address: int, value: Any) -> None:
    store(address, value)
