"""Read the files of a run's folder as any reader would, whoever wrote them last."""

from collections.abc import Iterator
from dataclasses import dataclass

import pyarrow as pa

from pipeline import storage
from pipeline.errors import PipelineError
from pipeline.sources.parquet import open_parquet
from stabcore.graphs.buffers import contiguous
from stabcore.tables.uuids import without_uuids

BATCH_ROWS = 1 << 14
_PANDAS_INDEX = "__index_level_"


class UnreadableError(Exception):
    """A file is no part of this run's table. That is a finding, and the audit goes on."""


@dataclass(frozen=True)
class StoredFile:
    """`name` is the path under OUT."""

    entry: storage.Entry
    name: str
    schema: pa.Schema

    def tables(self) -> Iterator[pa.Table]:
        """The rows, in `schema`."""
        try:
            with open_parquet(self.entry.url, self.entry.size) as parquet:
                self._require_columns(parquet.schema_arrow.names)
                rows = 0
                for batch in parquet.iter_batches(BATCH_ROWS, use_threads=False):
                    batch.validate(full=True)
                    rows += len(batch)
                    found = without_uuids(pa.table(batch))
                    columns = [
                        _as_type(contiguous(found[field.name]), field) for field in self.schema
                    ]
                    yield pa.Table.from_arrays(columns, schema=self.schema)
                if rows != parquet.metadata.num_rows:
                    raise UnreadableError("its row counts disagree")
        except storage.StorageError:
            raise
        except PipelineError as error:
            raise UnreadableError(
                "it is not whole Parquet. If it is a part, remove it and run again"
            ) from error

    def read(self) -> pa.Table:
        return pa.concat_tables([no_rows(self.schema), *self.tables()])

    def _require_columns(self, names: list[str]) -> None:
        for name in self.schema.names:
            if names.count(name) != 1:
                raise UnreadableError(f"it has {names.count(name) or 'no'} columns named {name}")
        for name in names:
            if name not in self.schema.names and not name.startswith(_PANDAS_INDEX):
                raise UnreadableError(f"its column {name} answers no problem of the manifest")


def no_rows(schema: pa.Schema) -> pa.Table:
    return pa.Table.from_arrays([pa.nulls(0, field.type) for field in schema], schema=schema)


def _as_type(values: pa.Array, field: pa.Field) -> pa.Array:
    """Another writer may choose other types, which is harmless only if no value changes."""
    if pa.types.is_dictionary(values.type):
        values = values.dictionary_decode()
    if values.null_count == len(values):
        return pa.nulls(len(values), field.type)
    if values.type == field.type:
        return values.cast(field.type)  # the names of list items may differ
    try:
        cast = values.cast(field.type)
        # pandas knows no item type for a column of empty lists.
        if values.type == pa.list_(pa.null()) or cast.cast(values.type).equals(values):
            return cast
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError, pa.ArrowTypeError):
        pass
    raise UnreadableError(f"its column {field.name} holds {values.type}, and not {field.type}")
