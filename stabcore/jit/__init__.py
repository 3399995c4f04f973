"""The one wrapper around numba: a kernel is written once and runs at three number widths.

A `kernel` is compiled for the element types of its arrays, int64 or `INT128`. When an array holds
Python integers, the same source runs interpreted, as everything does under NUMBA_DISABLE_JIT=1.

Kernels never allocate. They take integers, None, flat arrays, and named tuples of those, and they
call `step` and `inline` functions, which take the same.
"""

from stabcore.jit.cache import CompileError, compile_listeners
from stabcore.jit.int128 import INT128, narrow, widen
from stabcore.jit.wrapper import INTERPRETED, Array, Number, indices, inline, kernel, step

__all__ = [
    "INT128",
    "INTERPRETED",
    "Array",
    "CompileError",
    "Number",
    "compile_listeners",
    "indices",
    "inline",
    "kernel",
    "narrow",
    "step",
    "widen",
]
