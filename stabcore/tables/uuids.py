"""UUID ids. They are worked with as text, which sorts as their bytes do, and stored as UUIDs."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from stabcore import buffers

UUID = pa.uuid()
_TEXT_LENGTH = 36
_DIGIT_PLACES = [at for at in range(_TEXT_LENGTH) if at not in (8, 13, 18, 23)]


def uuid_text(ids: pa.Array) -> pa.Array:
    data = np.frombuffer(ids.buffers()[1] or b"", np.uint8)[16 * ids.offset :][: 16 * len(ids)]
    letters = np.full((len(ids), _TEXT_LENGTH), ord("-"), np.uint8)
    letters[:, _DIGIT_PLACES] = np.frombuffer(data.tobytes().hex().encode(), "u1").reshape(-1, 32)
    text = buffers.strings(buffers.starts(np.full(len(ids), _TEXT_LENGTH)), letters.ravel())
    return pc.if_else(ids.is_valid(), text, None) if ids.null_count else text


def _uuids_of(text: pa.Array) -> pa.Array:
    start, letters = buffers.characters(text.fill_null("0" * 32))
    data = bytes.fromhex(letters[start[0] : start[-1]].tobytes().decode().replace("-", ""))
    storage = pa.Array.from_buffers(pa.binary(16), len(text), [None, pa.py_buffer(data)])
    return pa.ExtensionArray.from_storage(UUID, pc.if_else(text.is_valid(), storage, None))


def with_uuids(table: pa.Table, schema: pa.Schema) -> pa.Table:
    """The table in a schema that differs from its own only in having UUIDs for some text."""
    if table.schema == schema:
        return table
    columns = [_retyped(buffers.contiguous(table[field.name]), field.type) for field in schema]
    return pa.Table.from_arrays(columns, schema=schema)


def without_uuids(table: pa.Table) -> pa.Table:
    """The same rows with text for every UUID, at any depth."""
    return with_uuids(table, pa.schema([f.with_type(_in_text(f.type)) for f in table.schema]))


def _in_text(type_: pa.DataType) -> pa.DataType:
    if pa.types.is_list(type_):
        return pa.list_(type_.value_field.with_type(_in_text(type_.value_type)))
    if pa.types.is_struct(type_):
        return pa.struct([field.with_type(_in_text(field.type)) for field in type_])
    return pa.string() if type_ == UUID else type_


def _retyped(values: pa.Array, type_: pa.DataType) -> pa.Array:
    if values.type == type_:
        return values
    if pa.types.is_list(type_):
        offsets = buffers.starts(buffers.numbers(pc.list_value_length(values).fill_null(0)))
        # Arrow cannot flatten null and empty lists of UUIDs to nothing.
        items = _retyped(values.flatten() if offsets[-1] else values.values[:0], type_.value_type)
        return pa.ListArray.from_arrays(buffers.arrow(offsets), items, type_, mask=values.is_null())
    if pa.types.is_struct(type_):
        fields = [_retyped(v, f.type) for v, f in zip(values.flatten(), type_, strict=True)]
        return pa.StructArray.from_arrays(fields, fields=list(type_), mask=values.is_null())
    return _uuids_of(values) if type_ == UUID else uuid_text(values)
