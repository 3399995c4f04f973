"""Signed integers of 128 bits and more for numba, and the operators that LLVM has for them.

An operation on two widths happens at the wider, and nothing reports an overflow.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core.typeconv import Conversion

from stabcore.jit.signatures import declare


class Wide(types.Type):  # type: ignore[misc]
    """Not a `types.Number`, since numba unifies those through NumPy, which has no such type."""

    def __init__(self, bitwidth: int) -> None:
        self.bitwidth = bitwidth
        super().__init__(f"int{bitwidth}")

    def can_convert_from(self, context: Any, other: Any) -> Any:
        return Conversion.promote if widest(self, other) == self else None

    def unify(self, context: Any, other: Any) -> Any:
        return widest(self, other)


def widest(*kinds: Any) -> Wide | None:
    """The type in which integers meet, or None unless all are integers and one is wide."""
    if not all(isinstance(kind, Wide | types.Integer) for kind in kinds):
        return None
    wide = [kind for kind in kinds if isinstance(kind, Wide)]
    return max(wide, key=lambda kind: kind.bitwidth, default=None)


def widen(value: int) -> int:
    """Make an integer at least 128 bits wide, so that a product of two int64 does not overflow."""
    return value


def narrow(value: int) -> int:
    """Make a number that is known to be small an int64."""
    return value


def as_item_of(numbers: Any, value: int) -> int:
    """Give a number the width of an array's items, which must hold it."""
    return value


def _resize(context: Any, builder: Any, source: Any, target: Any, value: Any) -> Any:
    resized = ir.IntType(target.bitwidth)
    if target.bitwidth <= source.bitwidth:
        return builder.trunc(value, resized)
    is_signed = isinstance(source, Wide) or source.signed
    return builder.sext(value, resized) if is_signed else builder.zext(value, resized)


def _convert(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return _resize(context, builder, signature.args[-1], signature.return_type, args[-1])


def define(function: Any, operands: int, lower: Callable[..., Any], result: Any = None) -> None:
    """Let `function` take wide operands, which `lower` gets at one width."""

    def rule(*args: Any) -> Any:
        kind = widest(*args) if len(args) == operands else None
        return None if kind is None else (result or kind)(*[kind] * operands)

    declare(function, rule)
    extending.lower_builtin(function, *[Wide] * operands)(lower)


def _instruction(emit: Callable[..., Any]) -> Callable[..., Any]:
    return lambda context, builder, signature, args: emit(builder, *args)


def _comparison(symbol: str) -> Callable[..., Any]:
    return lambda builder, left, right: builder.icmp_signed(symbol, left, right)


def _choice(symbol: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.select(builder.icmp_signed(symbol, a, b), a, b)


def _register() -> None:
    extending.register_model(Wide)(
        lambda manager, kind: extending.models.PrimitiveModel(
            manager, kind, ir.IntType(kind.bitwidth)
        )
    )
    for source in (types.Integer, Wide):
        extending.lower_cast(source, Wide)(_resize)
    for functions, emit in (
        ((operator.add, operator.iadd), ir.IRBuilder.add),
        ((operator.sub, operator.isub), ir.IRBuilder.sub),
        ((operator.and_, operator.iand), ir.IRBuilder.and_),
        ((operator.lshift, operator.ilshift), ir.IRBuilder.shl),
        ((operator.rshift, operator.irshift), ir.IRBuilder.ashr),
        ((min,), _choice("<")),
        ((max,), _choice(">")),
    ):
        for function in functions:
            define(function, 2, _instruction(emit))
    symbols = {"lt": "<", "le": "<=", "eq": "==", "ne": "!=", "ge": ">=", "gt": ">"}
    for name, symbol in symbols.items():
        define(getattr(operator, name), 2, _instruction(_comparison(symbol)), types.boolean)
    define(operator.neg, 1, _instruction(ir.IRBuilder.neg))
    define(abs, 1, _instruction(lambda builder, a: _choice(">")(builder, a, builder.neg(a))))

    declare(widen, lambda value: (widest(Wide(128), value) or Wide(128))(types.unliteral(value)))
    declare(narrow, lambda value: types.int64(types.unliteral(value)))
    declare(as_item_of, lambda numbers, value: numbers.item(numbers, types.unliteral(value)))
    for conversion in (widen, narrow, as_item_of):
        extending.lower_builtin(conversion, types.VarArg(types.Any))(_convert)


_register()
