"""What compiled code calls. Importing this package imports numba.

All but the three functions that take a `Walk` work from plain Python too.
"""

from rkgrasp_core.compiled.cache import helper, inlined, kernel
from rkgrasp_core.compiled.compiler.sharing import compile_ahead
from rkgrasp_core.compiled.keys import (
    LARGEST_KEY,
    choose_subset,
    clamp,
    copy_keys,
    keys_for_order,
    order_by_keys,
    pick,
    scale,
)
from rkgrasp_core.compiled.ranking import Ranking, new_ranking, rerank
from rkgrasp_core.compiled.search import (
    Search,
    below,
    evaluate,
    random_order,
    shuffle,
    spend,
    stopped,
    submit,
    uniform,
)
from rkgrasp_core.compiled.walk import Walk, segment_of, set_key, swap_keys

__all__ = [
    "LARGEST_KEY",
    "Ranking",
    "Search",
    "Walk",
    "below",
    "choose_subset",
    "clamp",
    "compile_ahead",
    "copy_keys",
    "evaluate",
    "helper",
    "inlined",
    "kernel",
    "keys_for_order",
    "new_ranking",
    "order_by_keys",
    "pick",
    "random_order",
    "rerank",
    "scale",
    "segment_of",
    "set_key",
    "shuffle",
    "spend",
    "stopped",
    "submit",
    "swap_keys",
    "uniform",
]
