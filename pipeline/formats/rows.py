"""Parquet and text tables as they are: named columns that have no roles yet.

The first table of each reader has no rows, so that the names alone cost little.
"""

from collections.abc import Iterator
from functools import partial

import pyarrow as pa

from pipeline.formats.common.dialect import find_dialect, is_glued
from pipeline.formats.common.records import Record, Shape, read_columns
from pipeline.formats.common.text import TextFile
from pipeline.sources.parquet import open_parquet, read_batches
from stabcore.tables.edges import TABLE_ROWS
from stabcore.tables.reading import shown


def parquet_rows(file: TextFile) -> Iterator[pa.Table]:
    with open_parquet(file.source.file.url, file.source.file.size) as parquet:
        names, count = parquet.schema_arrow.names, parquet.metadata.num_rows
        yield pa.Table.from_batches([], parquet.schema_arrow)
        for batch in read_batches(parquet, names, 0, count, TABLE_ROWS):
            yield pa.Table.from_batches([batch])


def text_rows(file: TextFile) -> Iterator[pa.Table]:
    dialect = find_dialect(file)
    if dialect is None or dialect.names is None:
        return
    file.source.points_may_group = dialect.separator == ";"
    names = dialect.names
    yield pa.table([pa.nulls(0, pa.string())] * len(names), names=names)
    is_comment = partial(_is_comment, file, len(names))
    shape = Shape(dialect.separator, len(names), dialect.first_line, is_comment)
    for cells in read_columns(file, shape, range(len(names))):
        yield pa.table(cells, names=names)


def _is_comment(file: TextFile, width: int, record: Record) -> bool:
    if file.source.options.comments is not None:
        return file.source.options.comments
    if len(record.cells) == width and is_glued(record):
        doubt = f"{shown(record.cells[0])} may start a comment or be a name."
        raise file.error(record.line, f"{doubt} Give --comments or --no-comments.")
    return True
