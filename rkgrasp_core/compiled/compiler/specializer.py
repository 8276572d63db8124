"""Compiles a decoder once more, for one instance: its arrays' shapes and its plain numbers become constants.

numba compiles for data of any size. With the sizes known, LLVM unrolls short loops and turns divisions into
multiplications. The costs stay the same to the last bit, so it does not matter when a search changes over.
"""

import contextlib
import re
import uuid
from functools import lru_cache
from typing import Any

from llvmlite import binding, ir

from rkgrasp_core.compiled.compiler.internals import CHANGES, global_compiler_lock

Words = tuple[int | None, ...]
"""The data as it lies in memory, eight bytes at a time. None stands for an array's address."""

INEXACT = re.compile(r" (fast|reassoc|contract|afn|arcp) |@llvm\.pow\.")
"""With `fastmath`, or in a power of floats, a constant may change how a result is rounded."""
SECONDS_PER_LINE = 2e-4
"""About how long LLVM takes."""


def specialized(entry: Any, n_keys: int, words: Words, seconds: float) -> int | None:
    """The address of a C function like `entry`, if one can be made in about so many `seconds`."""
    with global_compiler_lock, contextlib.suppress(RuntimeError, *CHANGES):  # `entry` itself will do
        code = str(entry._library._get_module_for_linking())
        if SECONDS_PER_LINE * code.count("\n") < seconds and not INEXACT.search(code):
            return _compiled(entry, code, n_keys, words)
    return None


@lru_cache(maxsize=16)
def _compiled(entry: Any, code: str, n_keys: int, words: Words) -> int:
    """The workers share it, since their data differs only in the addresses."""
    code = re.sub(r"(?m)^(attributes .*)noinline", r"\1inlinehint", code)  # so the constants get through
    module = binding.parse_assembly(re.sub(r", !invariant\.load !\d+", "", code))  # the copy is written
    name = f"specialized_{uuid.uuid4().hex}"
    caller = binding.parse_assembly(str(_caller(name, entry.native_name, n_keys, words)))
    caller.triple, caller.data_layout = module.triple, module.data_layout
    module.link_in(caller)
    for function in module.functions:
        if not function.is_declaration and function.name != name:
            # The linker finds even an internal function by name, and would give it to other code.
            function.linkage, function.name = "internal", f"{name}.{function.name}"
    library = entry._library.codegen.create_library(name)
    library._optimize_functions = lambda module: None  # they are optimized already
    library.add_llvm_module(module)
    return int(library.get_pointer_to_function(name))


def _caller(name: str, callee: str, n_keys: int, words: Words) -> ir.Module:
    """It calls `callee` with a copy of the data, in which all but the addresses are constants."""
    module, word = ir.Module(), ir.IntType(64)
    address, prototype = ir.IntType(8).as_pointer(), ir.FunctionType(ir.DoubleType(), [word] * 3)
    function = ir.Function(module, prototype, name)
    keys, _, data = function.args
    builder = ir.IRBuilder(function.append_basic_block())
    original, copy = builder.inttoptr(data, address.as_pointer()), builder.alloca(address, len(words))
    for place, value in enumerate(words):
        source, target = (builder.gep(each, [word(place)], inbounds=True) for each in (original, copy))
        if value is None:
            builder.store(builder.load(source), target)
        else:
            builder.store(word(value), builder.bitcast(target, word.as_pointer()))
    arguments = [keys, word(n_keys), builder.ptrtoint(copy, word)]
    builder.ret(builder.call(ir.Function(module, prototype, callee), arguments))
    return module
