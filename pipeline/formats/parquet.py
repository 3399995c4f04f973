"""What a Parquet file holds, judged by its footer."""

import json
from collections.abc import Iterator
from contextlib import suppress
from functools import partial

import pyarrow as pa

from pipeline.formats import lists
from pipeline.formats.common.format import Content, InPlace
from pipeline.formats.common.numbers import with_plain_weights
from pipeline.formats.common.text import TextFile
from pipeline.sources.parquet import EdgeFile, Layout, open_parquet, read_span, row_group_sizes
from pipeline.sources.source import Source
from stabcore.tables.edges import ENDS
from stabcore.tables.ids import Kind, kind_of, repeated, unwrapped_type
from stabcore.tables.roles import choose_columns, end_pairs
from stabcore.tables.typed import check_types, mended, numeric_columns
from stabcore.tables.uuids import UUID

# A part that starts within a row group decodes the rows before it, so larger groups are staged.
MAX_GROUP_ROWS = 1 << 22


def matches(file: TextFile) -> bool:
    return file.magic == b"PAR1"


def read(text: TextFile) -> Content:
    source = text.source
    with open_parquet(source.file.url, source.file.size) as parquet:
        schema, row_groups = parquet.schema_arrow, row_group_sizes(parquet)
        names = schema.names
    if not any(row_groups):
        return iter(())
    source.unescaped_keys = _keys_of_fastparquet(schema)
    if _has_a_row_a_graph(source, schema):
        return with_plain_weights(source, partial(lists.read, source))
    columns = choose_columns(source, names, numeric_columns(schema))
    types = {role: unwrapped_type(schema.field(name).type) for role, name in columns.stored.items()}
    needs_mending = check_types(source, columns, types)
    layout = Layout(EdgeFile(source.file.url, source.file.size, columns), row_groups)
    if source.options.decimal is not None and types.get("weight") == pa.string():
        return with_plain_weights(source, partial(_all_rows, layout))
    if needs_mending or max(row_groups) > MAX_GROUP_ROWS:
        return _all_rows(layout)
    kinds: dict[str, Kind] = dict(types)
    kinds |= {r: UUID for r, name in columns.stored.items() if schema.field(name).type == UUID}
    for role, value in columns.constant.items():
        kinds[role] = kind_of(repeated(value, 1), role in source.typed_roles)
    sample = columns.edges_of(pa.table({columns.stored[r]: pa.nulls(0, types[r]) for r in types}))
    return InPlace(layout, {kinds["graph_id"]}, {kinds[r] for r in ENDS}, sample)


def _all_rows(layout: Layout) -> Iterator[pa.Table]:
    return map(mended, read_span(layout.whole))


def _has_a_row_a_graph(source: Source, schema: pa.Schema) -> bool:
    """Whether the ends are to be looked for inside nested columns."""
    if not any(pa.types.is_nested(unwrapped_type(field.type)) for field in schema):
        return False
    single = [field.name for field in schema if not lists.is_list(field.type)]
    return not end_pairs(source, [*single, *source.partitions])


def _keys_of_fastparquet(schema: pa.Schema) -> tuple[str, ...]:
    """It names its hive keys, and does not escape a slash in their values as others do."""
    with suppress(ValueError, LookupError, TypeError):
        about = json.loads(schema.metadata[b"pandas"])
        if about["creator"]["library"] == "fastparquet":
            return tuple(str(column["name"]) for column in about["partition_columns"])
    return ()
