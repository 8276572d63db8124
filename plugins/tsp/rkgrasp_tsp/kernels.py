"""Three ways to compile a function that allocates nothing.

Such code can do without numba's reference counting, which would cost more than the work itself
whenever a tuple of arrays is passed on. Leaving out the wrappers halves the time to compile.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from rkgrasp_core.compiled import kernel

_LEAN = {"_nrt": False, "no_cfunc_wrapper": True}

entry = kernel(**_LEAN, forceinline=False)
"""For a kernel that Python calls."""
helper = kernel(**_LEAN, forceinline=False, no_cpython_wrapper=True)
"""For one that only compiled code may call."""
inlined = kernel(**_LEAN, forceinline=True, no_cpython_wrapper=True)
"""For a small helper."""

wide: Any = np.int64
"""Widens a node or a constant, so that the helpers that take it compile for one type only."""


def read_only(array: NDArray[Any]) -> NDArray[Any]:
    """Mark an array as one that the workers share."""
    array.flags.writeable = False
    return array
