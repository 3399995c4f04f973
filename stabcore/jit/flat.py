"""How a kernel sees a NumPy array: a pointer and a length.

numba's own arrays are seven words each, count references and wrap negative indices, which slows
both the searches and their compilation; nor can they hold wide integers. A flat array supports
`len(a)`, `a[i]`, `a[i] = x` and `a[start:stop]`, and reads every narrower integer as an int64.
NUMBA_BOUNDSCHECK=1 checks each index.
"""

import operator
from typing import Any

from numba import config, extending, types
from numba.core import cgutils

from stabcore.jit.signatures import declare


class Flat(types.Type):  # type: ignore[misc]
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        self.item = types.int64 if isinstance(dtype, types.Integer) else dtype
        super().__init__(f"flat({dtype})")


class _FlatModel(extending.models.StructModel):  # type: ignore[misc]
    def __init__(self, manager: Any, flat: Flat) -> None:
        members = [("data", types.CPointer(flat.dtype)), ("length", types.int64)]
        super().__init__(manager, flat, members)


def _unbox(flat: Flat, array: Any, c: Any) -> Any:
    """Borrow the array's memory; the caller's reference keeps it alive."""
    adapted = c.context.make_array(types.Array(types.uint8, 1, "C"))(c.context, c.builder)
    failed = c.pyapi.numba_array_adaptor(
        array, c.builder.bitcast(adapted._getpointer(), c.pyapi.voidptr)
    )
    view = c.context.make_helper(c.builder, flat)
    view.data = c.builder.bitcast(adapted.data, view.data.type)
    view.length = adapted.nitems
    return extending.NativeValue(view._getvalue(), is_error=cgutils.is_not_null(c.builder, failed))


def _require_below(context: Any, builder: Any, index: Any, limit: Any) -> None:
    if config.BOUNDSCHECK:
        with cgutils.if_unlikely(builder, builder.icmp_unsigned(">=", index, limit)):
            context.call_conv.return_user_exc(builder, IndexError, ("index out of bounds",))


def _address(context: Any, builder: Any, array: Any, index: Any) -> Any:
    _require_below(context, builder, index, builder.extract_value(array, 1))
    return builder.gep(builder.extract_value(array, 0), [index], inbounds=True)


def _load(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    flat = signature.args[0]
    stored = context.unpack_value(builder, flat.dtype, _address(context, builder, *args), align=1)
    return context.cast(builder, stored, flat.dtype, flat.item)


def _store(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    flat = signature.args[0]
    value = context.cast(builder, args[2], flat.item, flat.dtype)
    context.pack_value(builder, flat.dtype, value, _address(context, builder, *args[:2]), align=1)
    return context.get_dummy_value()


def _slice(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    view = context.make_helper(builder, signature.args[0], args[0])
    bounds = context.make_helper(builder, signature.args[1], args[1])
    one = context.get_constant(types.int64, 1)
    _require_below(context, builder, bounds.start, builder.add(bounds.stop, one))
    _require_below(context, builder, bounds.stop, builder.add(view.length, one))
    view.data = builder.gep(view.data, [bounds.start])
    view.length = builder.sub(bounds.stop, bounds.start)
    return view._getvalue()


def _length(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.extract_value(args[0], 1)


def _type_load(flat: Flat, index: Any) -> Any:
    if isinstance(index, types.SliceType):
        return flat(flat, types.slice2_type)
    return flat.item(flat, types.int64)


def _declare(function: Any, rule: Any) -> None:
    declare(function, lambda first, *rest: rule(first, *rest) if isinstance(first, Flat) else None)


extending.register_model(Flat)(_FlatModel)
extending.unbox(Flat)(_unbox)
_declare(len, lambda flat: types.int64(flat))
_declare(operator.getitem, _type_load)
_declare(operator.setitem, lambda flat, *_: types.none(flat, types.int64, flat.item))
extending.lower_builtin(len, Flat)(_length)
extending.lower_builtin(operator.getitem, Flat, types.Integer)(_load)
extending.lower_builtin(operator.getitem, Flat, types.SliceType)(_slice)
extending.lower_builtin(operator.setitem, Flat, types.Integer, types.Any)(_store)
