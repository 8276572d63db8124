"""Quicker ways through the part of numba that is written in Python. They hold only while a kernel compiles.

Each stands in for one private method of numba, and leaves what the kernel computes as it is.
"""

import contextlib
import dis
import inspect
import operator
import sys
from collections.abc import Iterator
from importlib import import_module
from importlib.util import find_spec
from types import CodeType
from typing import Any

from llvmlite.binding import ffi
from numba import types
from numba.core import interpreter, ir, transforms
from numba.core.postproc import PostProcessor, VariableLifetime
from numba.core.types.functions import BaseFunction
from numba.core.typing import signature
from numba.extending import lower_builtin

_numbas_call_type, _numbas_post_process = BaseFunction.get_call_type, PostProcessor.run
_numbas_without_exits = interpreter.peep_hole_delete_with_exit
RELIED_ON = ir.Inst._rec_list_vars, ffi.lib._lock._cblist, transforms.canonicalize_cfg

NUMBERS = (types.Integer, types.Float)
SIMPLE = (*NUMBERS, types.Boolean, types.Array, types.SliceType)

_uncounted: list[Any] = []
"""The functions under way in which it does not matter when a variable dies."""
_signatures: dict[Any, Any] = {}


@contextlib.contextmanager
def shortcuts(function: Any, counts_references: bool) -> Iterator[None]:
    """The caller holds numba's lock, so no other thread compiles meanwhile."""
    _uncounted.append(function if not counts_references and _is_straight(function.__code__) else None)
    try:
        with (
            replaced(BaseFunction, "get_call_type", _call_type),
            replaced(PostProcessor, "run", _post_process),
            replaced(interpreter, "peep_hole_delete_with_exit", _without_exits),
            replaced(ir.Inst, "_rec_list_vars", _variables_in),
            replaced(
                ffi.lib._lock, "_cblist", []
            ),  # it times each call of LLVM, which takes longer than most
        ):
            yield
    finally:
        _uncounted.pop()


@contextlib.contextmanager
def replaced(owner: Any, name: str, value: Any) -> Iterator[None]:
    original = getattr(owner, name)
    setattr(owner, name, value)
    try:
        yield
    finally:
        setattr(owner, name, original)


def load_numba_without_scipy() -> None:
    """numba imports SciPy's linear algebra just to see if it is there. Code that needs it does so later."""
    if "numba.np.arraymath" not in sys.modules and find_spec("scipy"):
        with (
            contextlib.suppress(AttributeError, ImportError),
            replaced(import_module("numba.np.linalg"), "ensure_blas", lambda: None),
        ):
            import_module("numba.np.arraymath")


def _is_straight(code: CodeType) -> bool:
    """Whether it has no inner function, `yield` or `with`."""
    has_inner = any(isinstance(each, CodeType) for each in code.co_consts)
    has_with = code.co_exceptiontable and dis.opmap["WITH_EXCEPT_START"] in code.co_code[::2]
    return not (has_inner or has_with or code.co_flags & inspect.CO_GENERATOR)


def _post_process(self: Any, *arguments: Any, **named: Any) -> None:
    """numba works out some eight times where each variable dies, so as to release what it refers to."""
    code = self.func_ir
    if code.func_id.func is not _uncounted[-1]:
        _numbas_post_process(self, *arguments, **named)
        return
    code.blocks = transforms.canonicalize_cfg(code.blocks)
    code.variable_lifetime, code.generator_info = VariableLifetime(code.blocks), None


def _without_exits(code: Any) -> Any:
    """Only a `with` leaves any to remove."""
    return code if code.func_id.func is _uncounted[-1] else _numbas_without_exits(code)


def _variables_in(self: Any, parts: Any) -> list[Any]:
    """As numba's, with far fewer calls."""
    found = []
    kind = type(parts)
    for part in parts.values() if kind is dict else parts if kind is list or kind is tuple else (parts,):
        kind = type(part)
        if kind is ir.Var:
            found.append(part)
        elif kind is ir.Loc or kind is str or part is None:
            continue
        elif isinstance(part, ir.Inst):
            found += part.list_vars()
        elif isinstance(part, list | tuple | dict):
            found += _variables_in(self, list(part.values() if isinstance(part, dict) else part))
        elif isinstance(part, ir.Var):
            found.append(part)
    return found


def _call_type(self: Any, context: Any, arguments: Any, named: Any) -> Any:
    """numba tries every meaning of `+` anew each time that it meets one."""
    if named or not all(isinstance(each, SIMPLE) for each in arguments):
        return _numbas_call_type(self, context, arguments, named)
    question = self, *arguments
    if found := _signatures.get(question) or _signature_on_numbers(self.typing_key, arguments):
        answer, self._impl_keys[answer.args] = found
        return answer
    answer = _numbas_call_type(self, context, arguments, named)
    # What numba compiles from Python depends on the caller's options too. The rest has the function as key.
    if answer and self._impl_keys.get(answer.args) is self.typing_key:
        _signatures[question] = answer, self.typing_key
    return answer


def _signature_on_numbers(function: Any, arguments: Any) -> Any:
    """numba would compile a function for `min`, `max` and `int`, for each type and each constant."""
    kinds = [types.unliteral(each) for each in arguments]
    if not all(isinstance(each, NUMBERS) for each in kinds):
        return None
    if function is int and len(kinds) == 1 and isinstance(kinds[0], types.Float):
        return signature(types.intp, *kinds), _truncated
    if (function is min or function is max) and len(kinds) > 1 and len(set(kinds)) == 1:
        return signature(kinds[0], *kinds), _least if function is min else _greatest
    return None


def _truncated(context: Any, builder: Any, called: Any, arguments: Any) -> Any:
    return context.cast(builder, arguments[0], called.args[0], called.return_type)


def _extreme(beats: Any, context: Any, builder: Any, called: Any, arguments: Any) -> Any:
    """As in Python, the first of equals wins, and so does a NaN that comes first."""
    compare = context.get_function(beats, signature(types.boolean, *called.args[:2]))
    best = arguments[0]
    for other in arguments[1:]:
        best = builder.select(compare(builder, (other, best)), other, best)
    return best


def _least(*arguments: Any) -> Any:
    return _extreme(operator.lt, *arguments)


def _greatest(*arguments: Any) -> Any:
    return _extreme(operator.gt, *arguments)


for _lowering in (_truncated, _least, _greatest):
    lower_builtin(_lowering, types.VarArg(types.Any))(_lowering)
