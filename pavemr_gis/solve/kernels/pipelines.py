"""Numba's compiler, without the work that the kernels have no use for.

By default every function is optimised twice and turned into machine code, and then again as part of
each of its callers. Here that is done once, for the kernel that Python calls. The methods that are
replaced are private to Numba: if it renames them, the kernels are slower and just as right.

In this package, **an index into an array must never be negative**: the test for one is left out.
"""

from typing import Any, cast

from numba import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.compiler_machinery import register_pass
from numba.core.lowering import Lower
from numba.core.typed_passes import NativeLowering

from .vectors import address_of

# The kernels' loops are short, and explicit vectors serve the ones that matter.
OPTIMISATION = {"opt": 2, "loop_vectorize": False}


class _KernelLibrary(JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        """Leave out the first of Numba's two passes, which only serves reference counts."""
        try:
            passes, builder = self._codegen._module_pass_manager(**OPTIMISATION)
        except (AttributeError, TypeError):  # Another release of Numba, such as 0.61.
            super()._optimize_final_module()
        else:
            passes.run(self._final_module, builder)

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout


class _InnerLibrary(_KernelLibrary):
    """Holds a function's LLVM code for its callers to link, and makes no machine code of it."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True
        self._codegen = cast(Any, _NoMachineCode(self._codegen))


class _NoMachineCode:
    """Stands for Numba's code generator where it would write into a function's machine code."""

    def __init__(self, codegen: Any) -> None:
        self._real = codegen

    def __getattr__(self, name: str) -> Any:
        return getattr(self._real, name)

    def set_env(self, name: str, environment: Any) -> None:
        pass


class _PlainIndexing(Lower):
    """Reads and writes one entry of a contiguous array at its address, with no more ado."""

    def lower_getitem(self, resty: Any, expr: Any, value: Any, index: Any, signature: Any) -> Any:
        if (address := self._address(value, index)) is None:
            return super().lower_getitem(resty, expr, value, index, signature)
        entry = self.context.unpack_value(self.builder, signature.return_type, address)
        return self.context.cast(self.builder, entry, signature.return_type, resty)

    def lower_setitem(self, target: Any, index: Any, value: Any, signature: Any) -> Any:
        if (address := self._address(target, index)) is None:
            return super().lower_setitem(target, index, value, signature)
        given, dtype = self.typeof(value.name), self.typeof(target.name).dtype
        entry = self.context.cast(self.builder, self.loadvar(value.name), given, dtype)
        return self.context.pack_value(self.builder, dtype, entry, address)

    def _address(self, array: Any, index: Any) -> Any:
        kinds = self.typeof(array.name), self.typeof(index.name)
        parts = kinds[1].types if isinstance(kinds[1], types.UniTuple | types.Tuple) else kinds[1:]
        plain = (
            self.fndesc.modname.startswith(__package__)
            and isinstance(kinds[0], types.Array)
            and (kinds[0].layout, kinds[0].ndim) == ("C", len(parts))
            and all(isinstance(part, types.Integer) for part in parts)
        )
        if not plain:
            return None
        values = self.loadvar(array.name), self.loadvar(index.name)
        return address_of(self.context, self.builder, kinds, *values)


@register_pass(mutates_CFG=True, analysis_only=False)
class _Lowering(NativeLowering):
    _name = "pavemr_lowering"
    lowering_class = _PlainIndexing


class KernelCompiler(Compiler):
    library_class: Any = _KernelLibrary

    def define_pipelines(self) -> Any:
        pipelines = super().define_pipelines()
        for pipeline in pipelines:
            passes = pipeline.passes
            pipeline.passes = [(_Lowering if p is NativeLowering else p, n) for p, n in passes]
            pipeline.finalize()
        return pipelines

    def compile_extra(self, function: Any) -> Any:
        library = self.library_class(self.state.targetctx.codegen(), function.__qualname__)
        library.enable_object_caching()
        self.state.library = library
        return super().compile_extra(function)


class InnerCompiler(KernelCompiler):
    library_class = _InnerLibrary
