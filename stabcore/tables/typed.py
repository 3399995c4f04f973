"""Which of Arrow's types can play which role."""

import json
from contextlib import suppress

import pyarrow as pa
import pyarrow.compute as pc

from stabcore.buffers import contiguous
from stabcore.tables.edges import ID_ROLES, as_text
from stabcore.tables.ids import unwrapped_but_uuids, unwrapped_type
from stabcore.tables.reading import Reading, shown
from stabcore.tables.roles import FLAGS, Columns


def is_number(type_: pa.DataType) -> bool:
    tests = (pa.types.is_integer, pa.types.is_floating, pa.types.is_decimal)
    return any(test(unwrapped_type(type_)) for test in tests)


def check_types(source: Reading, columns: Columns, types: dict[str, pa.DataType]) -> bool:
    """Refuse a column that cannot play its role. True if the rows must be `mended`."""
    for role, type_ in types.items():
        is_value = is_number(type_) or type_ in (pa.string(), pa.bool_(), pa.null())
        if pa.types.is_nested(type_) or not (is_value or role in ID_ROLES):
            raise source.error(
                f"column {shown(columns.stored[role])} holds {type_}, which cannot be the {role}. "
                f"Name another with {FLAGS[role]}."
            )
        if not _needs_mending(role, type_):
            source.typed_roles.add(role)
    return not source.typed_roles.issuperset(types)


def _needs_mending(role: str, type_: pa.DataType) -> bool:
    if role == "weight":
        return bool(type_ == pa.bool_())
    return bool(pa.types.is_floating(type_) or pa.types.is_decimal(type_))


def mended(edges: pa.Table) -> pa.Table:
    """Ids and marks that a missing value turned into floats become the integers that they were."""
    columns = {role: unwrapped_but_uuids(contiguous(edges[role])) for role in edges.column_names}
    for role, values in columns.items():
        if _needs_mending(role, values.type):
            columns[role] = values.cast(pa.int8()) if role == "weight" else _spelled(values)
    return pa.table(columns)


def _spelled(numbers: pa.Array) -> pa.Array:
    """Whole numbers without a point or an exponent, and NaN as null."""
    if pa.types.is_decimal(numbers.type):
        return pc.replace_substring_regex(as_text(numbers), r"\.0*$|^(0)E-\d+$", r"\1")
    wide = numbers.cast(pa.float64())
    is_whole = pc.and_(pc.equal(wide, pc.floor(wide)), pc.less(pc.abs(wide), 2.0**63))
    whole = pc.if_else(is_whole, wide, 0.0).cast(pa.int64(), safe=False).cast(pa.string())
    return pc.if_else(pc.is_nan(wide), None, pc.if_else(is_whole, whole, as_text(numbers)))


def numeric_columns(schema: pa.Schema) -> list[str]:
    """Those that could be weights. An index that pandas stored is not among them."""
    index = []
    with suppress(ValueError, LookupError, TypeError):
        index = list(json.loads(schema.metadata[b"pandas"])["index_columns"])
    return [field.name for field in schema if is_number(field.type) and field.name not in index]
