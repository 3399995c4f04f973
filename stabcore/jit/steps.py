"""Functions that kernels call.

numba would optimise each one and emit its machine code, and then do both again in every caller up
the chain. A step is only translated; the kernel that links it does the rest, once.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

from numba import extending, types
from numba.core import compiler
from numba.core.registry import cpu_target

from stabcore.jit.signatures import declare


def register_step(function: Callable[..., Any], always_inline: bool) -> None:
    def rule(*args: Any) -> Any:
        return _translate(function, tuple(map(types.unliteral, args)), always_inline).signature

    declare(function, rule)
    extending.lower_builtin(function, types.VarArg(types.Any))(lowering_of(function, always_inline))


def lowering_of(function: Callable[..., Any], always_inline: bool) -> Callable[..., Any]:
    """What emits a call of `function`, in the form that numba asks for."""

    def call(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        callee = _translate(function, signature.args, always_inline)
        context.add_linking_libs([callee.library])
        return context.call_internal(builder, callee.fndesc, signature, args)

    return call


@cache
def _translate(function: Any, argument_types: tuple[Any, ...], always_inline: bool) -> Any:
    flags = compiler.Flags()
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
    flags.nrt, flags.error_model, flags.forceinline = False, "numpy", always_inline
    typing, target = cpu_target.typing_context, cpu_target.target_context
    library = target.codegen().create_library(function.__name__)
    library._optimize_final_module = lambda: None
    library._finalize_final_module = lambda: setattr(library, "_finalized", True)
    return compiler.compile_extra(
        typing, target, function, argument_types, None, flags, {}, library
    )
