"""A compiled function's data: any ordinary array gets through with its values, and the rest is refused."""

from typing import NamedTuple

import numba
import numpy as np
import pytest

from rkgrasp_core import InputError
from rkgrasp_core.compiled.data import CACHE_LINE, own_copy, private_array

TABLE = np.arange(12).reshape(3, 4)
DTYPES = ["?", "i1", "u1", "i2", "u4", "i8", "u8", "f2", "f4", "f8", "g", "c16", "G", ">i4", ">f8", "m8[s]"]


def read_only(array):
    array = array.view()
    array.flags.writeable = False
    return array


def unaligned(array):
    return np.ndarray(array.shape, array.dtype, b"\0" + array.tobytes(), offset=1)


LAYOUTS = {
    "C": np.ascontiguousarray,
    "Fortran": np.asfortranarray,
    "strided": lambda array: array[::-1, ::2],
    "read-only": read_only,
    "read-only, Fortran": lambda array: read_only(np.asfortranarray(array)),
    "broadcast": lambda array: np.broadcast_to(array[0], (5, 4)),
    "unaligned": unaligned,
    "empty": lambda array: array[:0],
    "no dimensions": lambda array: array[1, 1, ...],
    "scalar": lambda array: array[1, 1],
}


class Pair(NamedTuple):
    table: np.ndarray
    rest: tuple


@pytest.mark.parametrize("layout", LAYOUTS)
def test_values_survive_in_a_type_that_numba_takes(layout):
    for dtype in DTYPES:
        given = LAYOUTS[layout](TABLE.astype(dtype))
        copy = own_copy(given)
        assert np.array_equal(copy, given), dtype
        assert np.asarray(copy).flags.aligned
        assert "float16" not in str(numba.typeof(copy))


def test_a_writable_array_is_copied_and_a_read_only_one_is_shared():
    assert not np.shares_memory(own_copy(TABLE), TABLE)
    assert np.shares_memory(own_copy(read_only(TABLE)), TABLE)


def test_memory_order_is_kept():
    assert own_copy(np.asfortranarray(TABLE)).flags.f_contiguous


def test_tuples_keep_their_shape_and_lists_become_arrays():
    copy = own_copy(Pair([[1, 2], [3, 4]], (2.5, None, (range(3), True))))
    assert isinstance(copy, Pair)
    assert copy.table.tolist() == [[1, 2], [3, 4]]
    assert copy.rest[:2] == (2.5, None)
    assert copy.rest[2][0].tolist() == [0, 1, 2]


@pytest.mark.parametrize(
    ("data", "named"),
    [
        ({"a": 1}, "dict"),
        ("text", "str"),
        ([[1], [2, 3]], "list"),
        ((1, {2}), "set"),
        (np.array([1, None]), "ndarray"),
        (2**70, "int"),
        (np.ma.masked_equal(TABLE, 3), "MaskedArray"),
    ],
)
def test_other_data_is_refused_by_name(data, named):
    with pytest.raises(InputError, match=f"this {named} is not"):
        own_copy(data)


@pytest.mark.parametrize("shape", [0, 1, 9, (3, 5)])
def test_a_private_array_is_zeros_from_the_start_of_a_cache_line(shape):
    array = private_array(shape, np.int32)
    assert np.array_equal(array, np.zeros(shape))
    assert array.ctypes.data % CACHE_LINE == 0
