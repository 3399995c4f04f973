"""Which row groups of a Parquet file may hold an id, by the statistics in its footer.

Arrow's accessors for a column chunk end the whole process if one is damaged. So the footer, a
struct in Thrift's compact encoding, is decoded here; the numbers are the fields of parquet.thrift.
"""

import io
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

_ROW_GROUPS, _CHUNKS, _CHUNK_METADATA, _STATISTICS = 4, 1, 3, 12
_OLD_MAX, _OLD_MIN, _MAX, _MIN = 1, 2, 5, 6
_TRUE, _FALSE, _BYTE, _DOUBLE, _BINARY, _LIST, _STRUCT = 1, 2, 3, 7, 8, 9, 12


def groups_that_may_hold(parquet: pq.ParquetFile, name: str, value: object) -> list[int]:
    """All of them, unless `value` is an integer or text and the column is of that kind too."""
    paths = [column.path for column in parquet.schema]
    kind = parquet.schema_arrow.field(name).type
    kind = kind.value_type if pa.types.is_dictionary(kind) else kind
    is_text = type(value) is str and kind in (pa.string(), pa.large_string(), pa.string_view())
    is_integer = type(value) is int and pa.types.is_integer(kind)
    if name not in paths or not (is_text or is_integer):
        return list(range(parquet.num_row_groups))
    # The old fields are in signed order, whatever the type.
    is_signed = pa.types.is_signed_integer(kind)
    wanted: Any = value.encode(errors="surrogatepass") if isinstance(value, str) else value

    def may_hold(statistics: dict[int, Any]) -> bool:
        fields = (_OLD_MIN, _OLD_MAX) if is_signed and _MIN not in statistics else (_MIN, _MAX)
        if not all(field in statistics for field in fields):
            return True
        least, most = (statistics[field] for field in fields)
        if is_integer:
            least, most = (
                int.from_bytes(each, "little", signed=is_signed) for each in (least, most)
            )
        return bool(least <= wanted <= most or least > most)

    found = enumerate(_statistics(parquet.metadata, paths.index(name)))
    return [group for group, statistics in found if may_hold(statistics)]


def _statistics(metadata: pq.FileMetaData, column: int) -> list[dict[int, Any]]:
    """By row group. Arrow writes the footer anew, so its encoding is sound."""
    metadata.write_metadata_file(sink := pa.BufferOutputStream())
    footer = _struct(io.BytesIO(sink.getvalue()[len(b"PAR1") :]))
    chunks = (dict(enumerate(group[_CHUNKS])).get(column, {}) for group in footer[_ROW_GROUPS])
    return [chunk.get(_CHUNK_METADATA, {}).get(_STATISTICS, {}) for chunk in chunks]


def _struct(stream: io.BytesIO) -> dict[int, Any]:
    fields, number = {}, 0
    while header := stream.read(1)[0]:
        step, kind = divmod(header, 16)
        number = number + step if step else _varint(stream) >> 1
        fields[number] = kind == _TRUE if kind in (_TRUE, _FALSE) else _value(stream, kind)
    return fields


def _value(stream: io.BytesIO, kind: int) -> Any:
    """Numbers stay encoded, since none is needed."""
    if kind == _STRUCT:
        return _struct(stream)
    if kind == _LIST:
        length, of_kind = divmod(stream.read(1)[0], 16)
        return [_value(stream, of_kind) for _ in range(_varint(stream) if length == 15 else length)]
    if kind == _BINARY:
        return stream.read(_varint(stream))
    if kind in (_TRUE, _FALSE, _BYTE, _DOUBLE):
        return stream.read(8 if kind == _DOUBLE else 1)
    return _varint(stream)


def _varint(stream: io.BytesIO) -> int:
    number = shift = 0
    while (byte := stream.read(1)[0]) >= 128:
        number, shift = number | (byte - 128) << shift, shift + 7
    return number | byte << shift
