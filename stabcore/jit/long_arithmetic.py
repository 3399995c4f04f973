"""`*`, `//`, `%` and `divmod` for wide integers, with Python's rounding.

LLVM would write out a long product in full, which is slow to compile, and for a quotient it would
call a routine that the JIT cannot always find. These loops run only compiled.
"""

import operator
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils

from stabcore.jit.flat import Flat
from stabcore.jit.signatures import declare
from stabcore.jit.steps import lowering_of, register_step
from stabcore.jit.wide import Wide, define, narrow, widest

_WIDEST_WRITTEN_OUT = 256
_WORDS = Flat(types.uint32)
_LOW_BITS = (1 << 63) - 1


def _words_of(value: Any) -> Any:
    """A copy of a number on the stack, as an array of 32-bit words from the lowest."""


def _from_words(words: Any, like: Any) -> Any:
    """The inverse of `_words_of(like)`."""


def _times_word(value: Any, word: Any) -> Any:
    """The product with an int64 that is not negative."""


def _lower_words_of(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    words = context.make_helper(builder, _WORDS)
    words.data = builder.bitcast(cgutils.alloca_once_value(builder, args[0]), words.data.type)
    words.length = context.get_constant(types.int64, signature.args[0].bitwidth // 32)
    return words._getvalue()


def _lower_from_words(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    address = builder.bitcast(builder.extract_value(args[0], 0), ir.PointerType(args[1].type))
    return builder.load(address, typ=args[1].type)


def _lower_times_word(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.mul(args[0], builder.zext(args[1], args[0].type))


def _long_product(left: Any, right: Any) -> Any:
    """It takes a round for each 63 bits of the right factor."""
    if right < 0:
        left, right = -left, -right
    product = _times_word(left, narrow(right) & _LOW_BITS)
    while right > _LOW_BITS:
        left, right = left << 63, right >> 63
        product += _times_word(left, narrow(right) & _LOW_BITS)
    return product


def _divide(value: Any, divisor: Any) -> Any:
    if value >= 0 and 0 < divisor < 1 << 31:
        return _divide_by_word(value, narrow(divisor))
    return _divide_signed(value, divisor)


def _divide_by_word(value: Any, divisor: int) -> Any:
    words, remainder = _words_of(value), 0
    for at in range(len(words) - 1, -1, -1):
        part = (remainder << 32) | words[at]
        if part:
            words[at], remainder = part // divisor, part % divisor
    return _from_words(words, value), (value & 0) + remainder


def _divide_signed(value: Any, divisor: Any) -> Any:
    """By shifting and subtracting, in two rounds for each bit of the quotient."""
    quotient, rest, multiple, shifts = value & 0, abs(value), abs(divisor), 0
    if rest <= _LOW_BITS and 0 < multiple <= _LOW_BITS:
        small_quotient, small_remainder = divmod(narrow(value), narrow(divisor))
        return quotient + small_quotient, quotient + small_remainder
    while 0 < multiple <= rest >> 1:
        multiple, shifts = multiple << 1, shifts + 1
    for _ in range(shifts + 1):
        quotient <<= 1
        if rest >= multiple:
            quotient, rest = quotient + 1, rest - multiple
        multiple >>= 1
    if (value < 0) != (divisor < 0):
        quotient = -quotient
        if rest > 0:
            quotient, rest = quotient - 1, abs(divisor) - rest
    return quotient, (-rest if divisor < 0 else rest)


_lower_long_product = lowering_of(_long_product, always_inline=False)
_lower_divide = lowering_of(_divide, always_inline=True)


def _lower_product(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    if signature.return_type.bitwidth <= _WIDEST_WRITTEN_OUT:
        return builder.mul(*args)
    return _lower_long_product(context, builder, signature, args)


def _lower_part(index: int) -> Any:
    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        both = types.UniTuple(signature.return_type, 2)(*signature.args)
        return builder.extract_value(_lower_divide(context, builder, both, args), index)

    return lower


def _type_divmod(*args: Any) -> Any:
    kind = widest(*args)
    return None if kind is None else types.UniTuple(kind, 2)(kind, kind)


def register_operators() -> None:
    for primitive, rule, lower in (
        (_words_of, lambda value: _WORDS(value), _lower_words_of),
        (_from_words, lambda words, like: like(words, like), _lower_from_words),
        (_times_word, lambda value, word: value(value, types.int64), _lower_times_word),
    ):
        declare(primitive, rule)
        extending.lower_builtin(primitive, types.VarArg(types.Any))(lower)
    register_step(_divide_by_word, always_inline=True)
    register_step(_divide_signed, always_inline=False)
    for functions, lower in (
        ((operator.mul, operator.imul), _lower_product),
        ((operator.floordiv, operator.ifloordiv), _lower_part(0)),
        ((operator.mod, operator.imod), _lower_part(1)),
    ):
        for function in functions:
            define(function, 2, lower)
    declare(divmod, _type_divmod)
    extending.lower_builtin(divmod, Wide, Wide)(_lower_divide)
