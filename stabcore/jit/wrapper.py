"""The decorators, and the choice between machine code and the interpreter."""

from collections.abc import Callable, Iterator
from functools import wraps
from typing import Any, ParamSpec, TypeAlias, TypeVar

import numba
import numpy as np

from stabcore.jit.cache import compiled
from stabcore.jit.family import INTERPRETED, UNBOUNDED, Array, is_wide
from stabcore.jit.flat import Flat
from stabcore.jit.steps import register_step
from stabcore.jit.wide import Wide

Number: TypeAlias = Any  # an integer as wide as the weights

_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_P = ParamSpec("_P")
_R = TypeVar("_R")


def indices(length: int, fill: int | None = None) -> Array:
    """An array for vertex, edge or arc numbers, which all stay below 2**31."""
    return np.empty(length, np.int32) if fill is None else np.full(length, fill, np.int32)


def step(function: Callable[_P, _R]) -> Callable[_P, _R]:
    """Let kernels call `function`. It stays an ordinary Python function too."""
    register_step(function, always_inline=False)
    return function


def inline(function: Callable[_P, _R]) -> Callable[_P, _R]:
    """A `step` for inner loops, which always becomes part of its caller."""
    register_step(function, always_inline=True)
    return function


def kernel(function: Callable[_P, _R]) -> Callable[_P, _R]:
    """An entry point from Python. It compiles on first use and runs without the GIL."""
    by_element_types: dict[tuple[Any, ...], Callable[..., _R]] = {}

    def interpreted(*args: Any) -> _R:
        plain: Callable[..., _R] = function
        return plain(*map(_for_interpreter, args))

    @wraps(function)
    def call(*args: _P.args, **keywords: _P.kwargs) -> _R:
        assert not keywords, "kernels take positional arguments"
        key = tuple(_element_types(args))
        if key not in by_element_types:
            by_element_types[key] = (
                interpreted
                if INTERPRETED or any(element is UNBOUNDED for element in key)
                else compiled(function, tuple(map(_numba_type, args)), nogil=True, **_OPTIONS)
            )
        return by_element_types[key](*args)

    return call


def _element_types(values: tuple[Any, ...]) -> Iterator[Any]:
    for value in values:
        if isinstance(value, np.ndarray):
            if not value.flags.c_contiguous:
                raise TypeError("kernels take contiguous arrays")
            yield value.dtype
        elif isinstance(value, tuple):
            yield from _element_types(value)
        else:
            yield value is None


def _numba_type(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return Flat(
            Wide(8 * value.itemsize) if is_wide(value.dtype) else numba.from_dtype(value.dtype)
        )
    if isinstance(value, tuple):
        return numba.types.BaseTuple.from_types([_numba_type(part) for part in value], type(value))
    return numba.types.none if value is None else numba.types.int64


def _for_interpreter(value: Any) -> Any:
    """A memoryview reads as Python integers, which cannot overflow as NumPy's scalars do."""
    if isinstance(value, np.ndarray):
        return value if value.dtype == UNBOUNDED else value.data
    if isinstance(value, tuple):
        return type(value)(*map(_for_interpreter, value))
    return value if value is None else int(value)
