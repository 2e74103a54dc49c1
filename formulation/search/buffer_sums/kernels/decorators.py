"""How the functions of the search are compiled."""

from collections.abc import Callable
from typing import Any

from numba.core import compiler, compiler_machinery, ir, typed_passes, types

from .....common import compiled


def kernel(function: Callable[..., Any]) -> Any:
    """Compile a function that only other compiled functions call. It must not allocate, or use a negative index."""
    return _compile(function)


def inlined(function: Callable[..., Any]) -> Any:
    """Compile a kernel into each of its callers. That pays for one that is called for every leg."""
    return _compile(function, forceinline=True)


def _compile(function: Callable[..., Any], **options: bool) -> Any:
    # Without allocations there are no references to count, and without callers in Python no wrappers to build.
    unused = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return compiled(function, cache=False, pipeline_class=_Compiler, **unused, **options)


@compiler_machinery.register_pass(mutates_CFG=False, analysis_only=False)
class _UnsignedIndices(compiler_machinery.FunctionPass):
    """Read each index of an array as unsigned. Allowing for negative ones costs a seventh of the time."""

    _name = "shipfront_unsigned_indices"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> Any:
        for site, signature in list(state.calltypes.items()):
            is_access = isinstance(site, ir.SetItem) or (isinstance(site, ir.Expr) and site.op == "getitem")
            if is_access and isinstance(signature.args[0], types.Array):
                array, index, *value = signature.args
                del state.calltypes[site]
                state.calltypes[site] = signature.replace(args=(array, _unsigned(index), *value))
        return True  # Tells numba that the pass changed the function.


def _unsigned(index: Any) -> Any:
    if isinstance(index, types.BaseTuple):
        parts: Any = index
        return types.BaseTuple.from_types([_unsigned(part) for part in parts])
    return types.uintp if isinstance(index, types.Integer) else index


class _Compiler(compiler.CompilerBase):
    def define_pipelines(self) -> list[Any]:
        pipeline = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        pipeline.add_pass_after(_UnsignedIndices, typed_passes.NoPythonSupportedFeatureValidation)
        pipeline.finalize()
        return [pipeline]
