"""Parquet edge tables, and runs of their rows."""

import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from pipeline import storage
from pipeline.sources.source import InputError, input_error
from stabcore.tables.edges import ROLES, TABLE_BYTES, TABLE_ROWS
from stabcore.tables.roles import Columns, listed

_MOST_WORDS = 1 << 16
_WORD_TYPES = (pa.string(), pa.large_string(), pa.binary(), pa.large_binary())
_TAIL_ROWS = 1 << 10
_LOCAL_BLOCK_BYTES = 1 << 18


@dataclass(frozen=True, slots=True)
class EdgeFile:
    """A Parquet file with a row for each edge: the user's own, or one in the scratch folder."""

    url: str
    size: int
    columns: Columns


class Span(NamedTuple):
    """Rows `start` to `stop` of one file."""

    file: EdgeFile
    start: int
    stop: int


class Layout(NamedTuple):
    """A file, and the number of rows in each of its row groups."""

    file: EdgeFile
    row_groups: tuple[int, ...]

    @property
    def rows(self) -> int:
        return sum(self.row_groups)

    @property
    def whole(self) -> Span:
        return Span(self.file, 0, self.rows)


def rows_in(layouts: Iterable[Layout]) -> int:
    return sum(layout.rows for layout in layouts)


@contextmanager
def open_parquet(url: str, size: int, dictionaries: Sequence[str] = ()) -> Iterator[pq.ParquetFile]:
    """A file that is read page by page. Damage met inside the block is an error that names it.

    Leave the footer's column chunks to Arrow's reader: asking for a damaged one ends the process.
    """
    is_local = storage.is_local(url)
    with _open_local(url) if is_local else storage.open_file(url, size, block=1) as stream:
        try:
            yield pq.ParquetFile(
                stream,
                read_dictionary=list(dictionaries),
                buffer_size=_LOCAL_BLOCK_BYTES if is_local else storage.REMOTE_BLOCK_BYTES,
                pre_buffer=False,
                page_checksum_verification=True,
            )
        except MemoryError:
            raise
        except (pa.ArrowException, OSError, UnicodeError) as error:
            if isinstance(error, OSError) and error.errno:
                raise storage.failure("read", url, error) from None
            cause = str(error).strip().partition("\n")[0]
            if isinstance(error, pa.ArrowNotImplementedError) and "64 bits" in cause:
                raise input_error(
                    url,
                    f"column {listed(_wide_columns(stream))} holds 128-bit integers (Int128), "
                    "which cannot be read. Cast it to Int64, a decimal or text.",
                ) from None
            if isinstance(error, pa.ArrowNotImplementedError):
                raise input_error(url, f"it uses what Arrow cannot read ({cause}).") from None
            raise input_error(url, f"truncated or corrupt Parquet ({cause})") from None


def _wide_columns(stream: Any) -> list[str]:
    """Those of 16 plain bytes. The footer is read with the key of Arrow's own schema spoilt."""
    stream.seek(-8, os.SEEK_END)
    stream.seek(-8 - int.from_bytes(stream.read(4), "little"), os.SEEK_END)
    footer = stream.read().replace(b"ARROW:schema", b"arrow:schema")
    columns = pq.read_metadata(pa.BufferReader(b"PAR1" + footer)).schema
    return [c.path for c in columns if c.length == 16 and c.logical_type.type == "NONE"]


def _open_local(url: str) -> Any:
    """Arrow's own file, which reads without a copy and without the GIL."""
    return storage.retrying("read", url, lambda _, path: pa.OSFile(os.fsencode(path)))


def row_group_sizes(parquet: pq.ParquetFile) -> tuple[int, ...]:
    metadata = parquet.metadata
    sizes = tuple(metadata.row_group(group).num_rows for group in range(metadata.num_row_groups))
    if sum(sizes) != metadata.num_rows or min(sizes, default=0) < 0:
        raise pa.ArrowInvalid("its row counts disagree")
    return sizes


def read_batches(
    parquet: pq.ParquetFile, names: Sequence[str], start: int, stop: int, batch_rows: int
) -> Iterator[pa.RecordBatch]:
    """Rows `start` to `stop` of these columns. Call it inside `open_parquet`."""
    group_stop = 0
    for group, size in enumerate(row_group_sizes(parquet)):
        position, group_stop = group_stop, group_stop + size
        last = min(stop, group_stop)
        if max(start, position) >= last:
            continue
        # A graph that straddles into this group needs only its first page.
        rows = min(batch_rows, max(last - position, _TAIL_ROWS))
        for batch in parquet.iter_batches(rows, [group], list(names), use_threads=False):
            wanted = batch[max(start - position, 0) : last - position]
            position += len(batch)
            if len(wanted):
                _check_text(wanted)
                yield wanted
            if position >= last:
                break
        if position < last:
            raise pa.ArrowInvalid("a row group ends early")
    if group_stop < stop:
        raise pa.ArrowInvalid("it has lost rows since the run began")


def _check_text(batch: pa.RecordBatch) -> None:
    """Arrow's reader takes any bytes for text. ASCII is the quick case."""
    for column in batch.columns:
        is_text = column.type in (pa.string(), pa.large_string())
        if not is_text or np.frombuffer(column.buffers()[2] or b"", np.int8).min(initial=0) < 0:
            column.validate(full=True)


def read_span(span: Span, roles: Sequence[str] = ROLES) -> Iterator[pa.Table]:
    """The span's rows in the file's own types, except that ids may come with a dictionary.

    Repetitive text decodes twice as fast that way. Other text is slower, and some encodings cannot
    be read so, in which cases the rest is read plainly.
    """
    file, start, stop = span
    names = [file.columns.stored[role] for role in roles if role in file.columns.stored]
    ids = [name for name in names if name != file.columns.stored.get("weight")]
    with suppress(InputError), open_parquet(file.url, file.size, ids) as parquet:
        for batch in read_batches(parquet, names, start, stop, TABLE_ROWS):
            yield from (file.columns.edges_of(rows, roles) for rows in _fit_to_expand(batch))
            start += len(batch)
            if any(
                len(getattr(column, "dictionary", ())) > _MOST_WORDS for column in batch.columns
            ):
                break
    if start < stop:
        with open_parquet(file.url, file.size) as parquet:
            for batch in read_batches(parquet, names, start, stop, TABLE_ROWS):
                yield file.columns.edges_of(batch, roles)


def _fit_to_expand(batch: pa.RecordBatch) -> Iterator[pa.RecordBatch]:
    """In slices whose text stays modest when each row gets its own copy of a dictionary's word."""
    longest = 1
    for column in batch.columns:
        if pa.types.is_dictionary(column.type) and column.dictionary.type in _WORD_TYPES:
            longest = max(longest, pc.max(pc.binary_length(column.dictionary)).as_py() or 0)
    rows = max(TABLE_BYTES // longest, 1)
    return (batch[at : at + rows] for at in range(0, len(batch), rows))


def read_plainly(span: Span) -> Iterator[pa.Table]:
    """All stored columns of a scratch file, by their roles, without dictionaries."""
    file, start, stop = span
    stored = file.columns.stored
    with open_parquet(file.url, file.size) as parquet:
        for batch in read_batches(parquet, list(stored.values()), start, stop, TABLE_ROWS):
            yield file.columns.edges_of(batch, list(stored))


def write_edges(url: str, edges: pa.Table) -> Layout:
    """Write a scratch file, in row groups that make any row quick to reach."""
    sink = pa.BufferOutputStream()
    texts = [field.name for field in edges.schema if field.type == pa.string()]
    integers = [field.name for field in edges.schema if field.type == pa.int64()]
    # Names repeat. Digits hardly compress, and take longer to than to read.
    names = [role for role in texts if role != "weight"]
    pq.write_table(
        edges,
        sink,
        TABLE_ROWS,
        use_dictionary=names,
        compression={role: "snappy" if role in names else "none" for role in edges.column_names},
        column_encoding=dict.fromkeys(integers, "DELTA_BINARY_PACKED"),
        write_statistics=False,
    )
    data = sink.getvalue()
    storage.write_whole(url, data.to_pybytes(), durable=False)
    columns = Columns({role: role for role in edges.column_names}, {})
    return Layout(EdgeFile(url, len(data), columns), row_group_sizes(pq.ParquetFile(data)))
