"""The one wrapper around numba: a kernel is written once and runs at every width of integer.

A `kernel` is compiled for the element types of its arrays, when it first meets them. `WIDTHS` has
those for numbers. When an array holds Python integers, the same source runs interpreted, as
everything does under NUMBA_DISABLE_JIT=1.

Kernels never allocate. They take integers, None, flat arrays, and named tuples of those, and they
call `step` and `inline` functions, which take the same. At every width they have comparisons,
`+ - * // % & << >>`, `divmod`, `abs`, and `min` and `max` of two.
"""

try:
    from stabcore.jit.cache import CompileError, compile_listeners
    from stabcore.jit.family import (
        INTERPRETED,
        UNBOUNDED,
        WIDTH_DIGITS,
        WIDTHS,
        Array,
        Width,
        at_width,
        to_integers,
        to_width,
        width_for,
    )
    from stabcore.jit.long_arithmetic import register_operators
    from stabcore.jit.wide import as_item_of, narrow, widen
    from stabcore.jit.wrapper import Number, indices, inline, kernel, step

    register_operators()
except Exception as error:  # these modules use parts of numba that are not public
    raise ImportError(
        f"The installed numba does not fit stabcore ({type(error).__name__}: {error}). "
        "Install stabcore again, so that pip picks a numba that it is tested with.",
        name="numba",
    ) from error

__all__ = [
    "INTERPRETED",
    "UNBOUNDED",
    "WIDTHS",
    "WIDTH_DIGITS",
    "Array",
    "CompileError",
    "Number",
    "Width",
    "as_item_of",
    "at_width",
    "compile_listeners",
    "indices",
    "inline",
    "kernel",
    "narrow",
    "step",
    "to_integers",
    "to_width",
    "widen",
    "width_for",
]
