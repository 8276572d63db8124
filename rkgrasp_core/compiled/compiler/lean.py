"""Spares numba the work that a kernel does not need, which shortens a first run.

A kernel that only other kernels call is linked into each of them. So it needs neither machine code of its
own nor a wrapper for Python, until Python calls it. All of this rests on private parts of numba.
"""

import contextlib
import gc
from collections.abc import Iterator
from typing import Any

from llvmlite import binding
from numba import types
from numba.core.codegen import JITCodeLibrary, JITCPUCodegen
from numba.core.compiler import Compiler, Flags
from numba.core.compiler_lock import global_compiler_lock
from numba.core.errors import NumbaError
from numba.core.registry import CPUDispatcher
from numba.core.typed_passes import AnnotateTypes

from rkgrasp_core.compiled.compiler.shortcuts import load_numba_without_scipy, replaced, shortcuts

RELIED_ON = {
    JITCodeLibrary: (
        "add_ir_module",
        "_optimize_functions",
        "_optimize_final_module",
        "_finalize_final_module",
        "_finalize_dynamic_globals",
        "_get_module_for_linking",
    ),
    CPUDispatcher: ("get_call_template", "add_overload"),
    JITCPUCodegen: ("_library_class", "_module_pass_manager"),
    Flags(): ("_values",),
}
for _owner, _names in RELIED_ON.items():
    for _name in _names:
        getattr(_owner, _name)

DEFAULT_FLAGS = Flags().values()
PYTHON_WRAPPER = "_ZN7cpython"
NUMBAS_OWN = ("_ZN5numba7cpython", "_ZN5numba2np8arrayobj", "_ZN5numba2np9arraymath", "NRT_", "nrt_")
"""How such functions' names begin in machine code."""

_for_linking = [False]
"""Of each compilation under way, innermost last: whether a kernel asked for it. numba's lock guards it."""


class Kernel(CPUDispatcher):
    _is_asked_by_kernel = False
    _linkable_only: frozenset[Any] = frozenset()

    @property
    def is_for_linking(self) -> bool:
        """While it is being compiled."""
        return _for_linking[-1]

    def get_call_template(self, arguments: Any, named: Any) -> Any:
        """How numba compiles a function that the one at hand calls."""
        with global_compiler_lock:
            if self.targetoptions.get("forceinline") or self.targetoptions.get("no_cpython_wrapper"):
                # A helper needs no version for each constant argument, which is often just a first value.
                plain = tuple(
                    types.unliteral(each)
                    if isinstance(each, types.IntegerLiteral | types.BooleanLiteral)
                    else each
                    for each in arguments
                )
                if plain != tuple(arguments):
                    with contextlib.suppress(NumbaError):
                        return self.get_call_template(plain, named)
            self._is_asked_by_kernel = True
            try:
                return super().get_call_template(arguments, named)
            finally:
                self._is_asked_by_kernel = False

    def compile(self, signature: Any) -> Any:
        with global_compiler_lock:
            is_asked_by_kernel, self._is_asked_by_kernel = self._is_asked_by_kernel, False
            arguments = getattr(signature, "args", signature)
            if not is_asked_by_kernel and arguments in self._linkable_only:
                self._linkable_only -= {arguments}
                self.overloads.pop(arguments, None)
            _for_linking.append(is_asked_by_kernel)
            try:
                return super().compile(signature)
            finally:
                _for_linking.pop()

    def add_overload(self, compiled: Any) -> None:
        arguments = tuple(compiled.signature.args)
        if self.is_for_linking:  # Python must not find it
            self._linkable_only |= {arguments}
            self.overloads[arguments] = compiled
        else:
            super().add_overload(compiled)


@contextlib.contextmanager
def _without_collecting() -> Iterator[None]:
    """Compiling makes millions of objects, and the collector would go through them again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


class Pipeline(Compiler):
    def __init__(self, *arguments: Any) -> None:
        with _without_collecting():
            load_numba_without_scipy()
            super().__init__(*arguments)

    def define_pipelines(self) -> list[Any]:
        """What Python cannot call needs no listing for `inspect_types`."""
        pipelines = super().define_pipelines()
        for pipeline in pipelines if self.state.flags.no_cpython_wrapper else ():
            pipeline.passes[:] = [each for each in pipeline.passes if each[0] is not AnnotateTypes]
        return pipelines

    def compile_extra(self, function: Any) -> Any:
        state = self.state
        is_for_linking = _for_linking[-1] and state.flags.no_cfunc_wrapper
        library = state.library = state.targetctx.codegen().create_library(function.__qualname__)
        library.enable_object_caching()
        if isinstance(library, JITCodeLibrary):
            library.__class__ = _ForLinking if is_for_linking else _Library
            library.is_inlined, library.counts_references = state.flags.forceinline, state.flags.nrt
            state.flags.no_cpython_wrapper |= is_for_linking
        state.flags = _Flags(state.flags)
        with (
            _without_collecting(),
            # For numba's own functions, such as `np.empty`, which it compiles as it meets them.
            replaced(state.targetctx.codegen(), "_library_class", _OfNumba),
            shortcuts(function, counts_references=state.flags.nrt),
        ):
            return super().compile_extra(function)


class _Flags(Flags):
    def values(self) -> dict[str, Any]:
        """numba compares these thousands of times in typing one function."""
        return DEFAULT_FLAGS | self._values


class _Library(JITCodeLibrary):
    is_inlined: bool
    counts_references: bool

    def add_ir_module(self, module: Any) -> None:
        """A wrapper for Python is long, and spends its time in calls that no optimizer can shorten."""
        for function in module.functions:
            if function.name.startswith(PYTHON_WRAPPER):
                function.attributes.add("noinline")
                function.attributes.add("optnone")
        super().add_ir_module(module)

    def _optimize_functions(self, module: Any) -> None:
        """numba sets up an optimizer for each function, even one that the module only mentions."""
        module.__class__ = _WorthOptimizing
        try:
            super()._optimize_functions(module)
        finally:
            module.__class__ = binding.ModuleRef

    def _optimize_final_module(self) -> None:
        """numba optimizes twice. The first round is there to bring reference counts together."""
        passes = None if self.counts_references else self._codegen._module_pass_manager()
        if isinstance(passes, tuple):  # and not the lone manager of an older numba
            passes[0].run(self._final_module, passes[1])
        else:
            super()._optimize_final_module()


class _WorthOptimizing(binding.ModuleRef):
    @property
    def functions(self) -> list[Any]:
        return [each for each in _defined(super()) if not each.name.startswith(PYTHON_WRAPPER)]


class _ForLinking(_Library):
    def _optimize_final_module(self) -> None:
        """Its callers optimize all that they link in. Only reference counts gain from an earlier round."""
        if self.counts_references and not self.is_inlined:
            super()._optimize_final_module()

    def _finalize_final_module(self) -> None:
        _leave_out_machine_code(self)
        super()._finalize_final_module()


class _OfNumba(JITCodeLibrary):
    """Any other library that is made meanwhile, such as that of a user's `@njit` helper, stays as it is."""

    def _finalize_final_module(self) -> None:
        names = [each.name for each in _defined(self._final_module)]
        if all(name.startswith(NUMBAS_OWN) for name in names) and any("_ZN" in name for name in names):
            _leave_out_machine_code(self)
        super()._finalize_final_module()


def _defined(module: Any) -> list[Any]:
    return [function for function in module.functions if not function.is_declaration]


def _leave_out_machine_code(library: Any) -> None:
    names = [each.name for each in library._final_module.global_variables]
    if any("numba.unresolved" in name for name in names):  # mutual recursion goes through addresses
        return
    library._finalize_dynamic_globals()
    library._finalized = True
    library._get_module_for_linking()  # which it keeps
    library._finalized = False
    # All that must exist in memory is where numba keeps each function's environment.
    lines = [f'@"{name}" = common global i8* null' for name in names if name.startswith("_ZN08NumbaEnv")]
    whole, empty = library._final_module, binding.parse_assembly("\n".join(lines))
    empty.triple, empty.data_layout = whole.triple, whole.data_layout
    library._final_module = empty
