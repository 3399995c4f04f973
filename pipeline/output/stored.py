"""Read the files of a run's folder as any reader would, whoever wrote them last."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import pyarrow as pa

from pipeline import storage
from pipeline.errors import PipelineError
from pipeline.output.folder import RunFolder
from pipeline.planning.parts import Part
from pipeline.planning.reading import read_graph_sizes, read_markets
from pipeline.sources.parquet import open_parquet
from stabcore.buffers import arrow, contiguous
from stabcore.tables.arrays import run_starts
from stabcore.tables.players import Roster
from stabcore.tables.uuids import without_uuids
from stabcore.totals.tally import is_ok

BATCH_ROWS = 1 << 11
_PANDAS_INDEX = "__index_level_"


class UnreadableError(Exception):
    """A file is no part of this run's table. That is a finding, and the audit goes on."""


class MisalignedError(Exception):
    """A part's files do not hold just its graphs, in order, as a run writes them."""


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
                    found = without_uuids(pa.Table.from_batches([batch]))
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

    def _require_columns(self, names: list[str]) -> None:
        for name in self.schema.names:
            if names.count(name) != 1:
                raise UnreadableError(f"it has {names.count(name) or 'no'} columns named {name}")
        for name in names:
            if name not in self.schema.names and not name.startswith(_PANDAS_INDEX):
                raise UnreadableError(f"its column {name} answers no problem of the manifest")


def stored_files(folder: RunFolder, table: str, schema: pa.Schema) -> list[StoredFile]:
    """Every file that a reader of the table would see, with a run's parts in their order."""
    entries = sorted(folder.visible_files(table), key=lambda entry: (len(entry.url), entry.url))
    return [StoredFile(entry, entry.url[len(folder.url) + 1 :], schema) for entry in entries]


class Answered(NamedTuple):
    """Some whole graphs, and what is stored about them."""

    edges: pa.Table
    roster: Roster | None
    results: pa.Table
    certificates: pa.Table


class StoredPart(NamedTuple):
    part: Part
    results: StoredFile
    certificates: StoredFile

    def with_graphs(self) -> Iterator[Answered]:
        """The part's graphs and the rows of both files, read in step."""
        results, certificates = _Cursor(self.results), _Cursor(self.certificates)
        has_answers = not certificates.is_at_end()
        markets = read_markets(self.part) if has_answers else [(_ids_only(self.part), None)]
        for edges, roster in markets:
            ids = contiguous(edges["graph_id"])
            claims = results.rows_of(ids.take(arrow(run_starts(ids))))
            proofs = certificates.rows_of(contiguous(claims["graph_id"].filter(is_ok(claims))))
            yield Answered(edges, roster, claims, proofs)
        if not (results.is_at_end() and certificates.is_at_end()):
            raise MisalignedError


class _Cursor:
    def __init__(self, file: StoredFile) -> None:
        self._tables, self._held = file.tables(), no_rows(file.schema)

    def rows_of(self, ids: pa.Array) -> pa.Table:
        """The next rows, which must be those of these graphs."""
        self._read_ahead(len(ids))
        rows, self._held = self._held[: len(ids)], self._held[len(ids) :]
        if not contiguous(rows["graph_id"]).equals(ids):
            raise MisalignedError
        return rows

    def is_at_end(self) -> bool:
        self._read_ahead(1)
        return not len(self._held)

    def _read_ahead(self, rows: int) -> None:
        while len(self._held) < rows and (table := next(self._tables, None)) is not None:
            self._held = pa.concat_tables([self._held, table]) if len(self._held) else table


def _ids_only(part: Part) -> pa.Table:
    """Stands in for edges about which nothing is claimed: they may be too many for a worker."""
    ids = read_graph_sizes(part)[0]
    ends = pa.nulls(len(ids), part.types.vertex)
    return pa.table({"graph_id": ids, "source": ends, "target": ends})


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
