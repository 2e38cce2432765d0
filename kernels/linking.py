"""Calls between kernels, compiled so that LLVM works just once on each kernel that Python calls.

Left alone, numba optimises every function and makes machine code for it, and does both again inside
each of its callers. Here a callee gets only as far as LLVM's intermediate code. This extends
numba's private classes, so `jit.py` uses it only with the releases that it was tried on.
"""

import gc
import inspect
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any

import numba
from llvmlite import binding  # type: ignore[import-untyped]
from numba.core import codegen, compiler, typed_passes, types, untyped_passes
from numba.core.caching import FunctionCache
from numba.core.registry import cpu_target
from numba.core.types.misc import VarArg
from numba.core.typing import templates
from numba.extending import lower_builtin

# Kernels hold no closures, comprehensions or array expressions, and looking for them is slow.
_NEEDLESS_PASSES = (untyped_passes.InlineClosureLikes, typed_passes.NopythonRewrites)
# LLVM would melt a long callee into its only caller, and optimise it again at each level.
_MOST_BLOCKS_TO_INLINE = 12


class _Program(codegen.JITCodeLibrary):  # type: ignore[misc]
    """A kernel that Python calls, with everything that it calls."""

    def _optimize_functions(self, module: Any) -> None:
        """Just enough to remove the counting of references, which would stop vectorisation."""
        module.data_layout = self._codegen._data_layout
        for function in module.functions:
            if not function.is_declaration:
                passes = binding.create_new_function_pass_manager()
                passes.add_sroa_pass()
                passes.add_instruction_combine_pass()
                passes.add_simplify_cfg_pass()
                passes.add_refprune_pass()
                passes.run(function, self._codegen._pass_builder())

    def _optimize_final_module(self) -> None:
        # A private copy of a callee is fitted to its callers, and no other program can replace it.
        for function in self._final_module.functions:
            if function.linkage == binding.Linkage.linkonce_odr:
                function.linkage = binding.Linkage.internal
        # Unrolling takes a third of LLVM's time, and no kernel is faster for it.
        tuning = binding.create_pipeline_tuning_options(speed_level=3)
        tuning.loop_vectorization = True
        tuning.loop_unrolling = tuning.loop_interleaving = tuning.slp_vectorization = False
        builder = binding.create_pass_builder(self._codegen._tm, tuning)
        passes = builder.getModulePassManager()
        passes.add_refprune_pass()
        passes.run(self._final_module, builder)


class _Part(_Program):
    """A callee, which is neither optimised nor run until it is part of a program."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


@contextmanager
def _not_collecting() -> Iterator[None]:
    """The compiler makes millions of objects, which Python would scan again and again."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if collecting:
            gc.enable()


class Pipeline(compiler.Compiler):  # type: ignore[misc]
    """numba's compiler, writing to a program or to a part of one."""

    def define_pipelines(self) -> Any:
        (pipeline,) = super().define_pipelines()
        pipeline.passes = [step for step in pipeline.passes if step[0] not in _NEEDLESS_PASSES]
        pipeline.finalize()
        return [pipeline]

    def compile_extra(self, function: Callable[..., Any]) -> Any:
        kind = _Part if self.state.flags.no_compile else _Program
        self.state.library = kind(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        with _not_collecting():
            return super().compile_extra(function)


@cache
def _part(function: Callable[..., Any], arguments: tuple[Any, ...], inlined: bool) -> Any:
    flags = compiler.Flags()
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = flags.nrt = True
    # No fastmath: the last digits would depend on the caller. `linalg.dot` vectorises without it.
    flags.error_model = "numpy"
    contexts = cpu_target.typing_context, cpu_target.target_context
    part = compiler.compile_extra(*contexts, function, arguments, None, flags, {}, None, Pipeline)
    # Not by a flag, since numba compiles its own functions anew for each set of flags.
    body = part.library.get_function(part.fndesc.mangled_name)
    if inlined:
        body.add_function_attribute("alwaysinline")
    elif len(list(body.blocks)) > _MOST_BLOCKS_TO_INLINE:
        body.add_function_attribute("noinline")
    return part


def link(name: Callable[..., Any], function: Callable[..., Any], inlined: bool) -> None:
    """Make a kernel's calls of `name` run `function`. They pass every argument, by position.

    It runs with no Python environment, so it cannot print, or raise with a computed message.
    """

    class Typing(templates.AbstractTemplate):  # type: ignore[misc]
        key = name

        def generic(self, arguments: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
            return None if keywords else _part(function, arguments, inlined).signature

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        part = _part(function, signature.args, inlined)
        context.add_linking_libs([part.library])
        return context.call_internal(builder, part.fndesc, signature, values)

    templates.infer_global(name, types.Function(Typing))
    lower_builtin(name, VarArg(types.Any))(lower)


def entry(kernel: Callable[..., Any], sources: bytes) -> Any:
    """The program that Python calls. Its machine code is kept on disk until `sources` change."""

    def enter(*arguments: Any) -> Any:
        return kernel(*arguments)

    enter.__module__, enter.__qualname__ = kernel.__module__, f"{kernel.__qualname__}.enter"
    compiled = numba.njit(enter, nogil=True, no_cfunc_wrapper=True, pipeline_class=Pipeline)
    with suppress(RuntimeError):  # no writable cache folder
        stored = FunctionCache(inspect.unwrap(kernel))
        stored._cache_file._source_stamp = sources
        compiled._cache = stored
    return compiled


def awaits_caching(program: Any) -> bool:
    stored = getattr(program._cache, "_cache_file", None)
    return stored is not None and not program.overloads and not stored._load_index()
