"""Numba's compiler, less the work that kernels do not need."""

from collections.abc import Callable
from typing import Any

from numba.core import codegen, compiler, ir, types
from numba.core.compiler_machinery import FunctionPass, register_pass
from numba.core.typed_passes import InlineOverloads, NopythonRewrites, PreLowerStripPhis
from numba.core.untyped_passes import InlineClosureLikes, WithLifting

# Kernels have no array expressions, closures or with blocks, but the search for them takes time.
_IDLE_PASSES = (InlineClosureLikes, InlineOverloads, NopythonRewrites, WithLifting)


def _unsigned(index: Any) -> Any:
    if isinstance(index, types.Tuple | types.UniTuple):
        return types.BaseTuple.from_types([_unsigned(part) for part in index.types])
    return types.uintp if isinstance(index, types.Integer) else index


@register_pass(mutates_CFG=False, analysis_only=False)
class _UnsignedIndices(FunctionPass):
    """Numba tests a signed index at every use, in case it counts from the end. Ours never do."""

    _name = "mcsim_unsigned_indices"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        for node, signature in list(state.calltypes.items()):
            reads = isinstance(node, ir.Expr) and node.op == "getitem"
            writes = isinstance(node, ir.SetItem)
            if (reads or writes) and isinstance(signature.args[0], types.Array):
                array, index, *value = signature.args
                del state.calltypes[node]  # it refuses to replace an entry
                state.calltypes[node] = signature.replace(args=(array, _unsigned(index), *value))
        return True


class _KernelCode(codegen.JITCodeLibrary):
    def _optimize_functions(self, module: Any) -> None:
        """Left to the passes over the whole kernel, which would repeat it."""


class _HelperCode(_KernelCode):
    """Optimised, and turned into machine code, only as part of a kernel.

    Numba would do both for each helper alone, and again in every function that calls it.
    """

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class KernelPipeline(compiler.CompilerBase):
    code = _KernelCode

    def define_pipelines(self) -> list[Any]:
        passes = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        passes.passes = [step for step in passes.passes if step[0] not in _IDLE_PASSES]
        passes.add_pass_after(_UnsignedIndices, PreLowerStripPhis)
        passes.finalize()
        return [passes]

    def compile_extra(self, function: Callable[..., Any]) -> Any:
        self.state.library = self.code(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)


class HelperPipeline(KernelPipeline):
    code = _HelperCode

    def compile_extra(self, function: Callable[..., Any]) -> Any:
        self.state.flags.no_compile = True
        return super().compile_extra(function)
