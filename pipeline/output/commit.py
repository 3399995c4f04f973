"""Encode a part's two files as its graphs are solved, and commit them."""

from collections import Counter
from typing import NamedTuple
from uuid import uuid4

import pyarrow as pa
import pyarrow.parquet as pq

from pipeline import storage
from pipeline.output.folder import CERTIFICATES, FOOTER_KEY, RESULTS, Footer, RunFolder
from stabcore.tables.uuids import with_uuids
from stabcore.totals.tally import Tally

ROW_GROUP_BYTES = 16 << 20
ROW_GROUP_PIECES = 1024


class Outcome(NamedTuple):
    """The rows of some consecutive graphs of a part."""

    results: pa.Table
    certificates: pa.Table | None  # None where no graph was solved
    notices: Counter[str]


class PartWriter:
    """Holds the part encoded, so that a failed write can be tried again."""

    def __init__(self, results: pa.Schema, certificates: pa.Schema) -> None:
        self._results, self._certificates = _Encoder(results), _Encoder(certificates)
        self._tally = Tally()

    def add(self, outcome: Outcome) -> None:
        self._tally += Tally.of(outcome.results) + Tally(outcome.notices)
        self._results.add(outcome.results)
        if outcome.certificates is not None:
            self._certificates.add(outcome.certificates)

    def commit(self, folder: RunFolder, key: str, index: int, searches: bool) -> None:
        attempt = uuid4().hex if searches or self._tally.retryable else ""
        footer = Footer(key, index, attempt, self._tally)
        certificates, results = self._certificates.finish(footer), self._results.finish(footer)
        folder.require_key(key)
        # In this order, no reader sees an answer before its proof.
        storage.write_whole(folder.part(CERTIFICATES, index), certificates)
        storage.write_whole(folder.part(RESULTS, index), results)


class _Encoder:
    def __init__(self, schema: pa.Schema) -> None:
        self._sink = pa.BufferOutputStream()
        self._writer = pq.ParquetWriter(
            self._sink,
            schema,
            compression="snappy",
            use_dictionary=["status"],
            # Readers filter on the flat columns. Statistics of the lists would only cost time.
            write_statistics=[field.name for field in schema if not field.type.num_fields],
            write_page_checksum=True,
        )
        self._held: list[pa.Table] = []
        self._held_bytes = 0

    def add(self, table: pa.Table) -> None:
        self._held.append(table)
        self._held_bytes += table.nbytes
        if self._held_bytes >= ROW_GROUP_BYTES or len(self._held) >= ROW_GROUP_PIECES:
            self._flush()

    def finish(self, footer: Footer) -> bytes:
        self._flush()
        self._writer.add_key_value_metadata({FOOTER_KEY: footer.to_text()})
        self._writer.close()
        return bytes(self._sink.getvalue())

    def _flush(self) -> None:
        if any(self._held):
            self._writer.write_table(with_uuids(pa.concat_tables(self._held), self._writer.schema))
        self._held, self._held_bytes = [], 0
