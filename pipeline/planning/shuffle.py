"""Bring each graph's rows together with Dask's shuffle.

Dask moves rows of (bucket, piece, Arrow bytes), so no value of the user's passes through pandas,
and none passes through the driver.
"""

import uuid
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pipeline import storage
from pipeline.clusters.existing import WORKERS_KEEP_DYING
from pipeline.clusters.tasks import ROUNDS, gathered, results_in_order
from pipeline.errors import PipelineError
from pipeline.planning.reading import read_edges
from pipeline.planning.scan import pieces_of
from pipeline.sources.parquet import Layout, Span, write_edges
from stabcore.buffers import arrow, contiguous
from stabcore.tables.arrays import to_integers
from stabcore.tables.edges import EdgeTypes, conformed, sorted_by_graph, stable_order
from stabcore.tables.ids import stable_hash

if TYPE_CHECKING:
    from distributed import Client

Tables = Callable[[], Iterable[pa.Table]]

BUCKET_ROWS = 1 << 20
_SPLIT_BYTES = 32 << 20
_BLOB_OPTIONS = pa.ipc.IpcWriteOptions(compression="lz4", use_threads=False)


def regroup(
    pieces: Sequence[Tables], buckets: int, folder: str, client: "Client | None"
) -> list[list[str]]:
    """For each bucket, the Parquet files in `folder` that hold its rows, grouped by `graph_id`.

    The tables share one schema. A row's bucket depends on its id alone, a graph's rows keep
    their order, and rows with a null id are dropped.
    """
    written = regroup_layouts(pieces, buckets, folder, client)
    return [[layout.file.url for layout in layouts] for layouts in written]


def regroup_edges(
    layouts: Sequence[Layout],
    types: EdgeTypes,
    schema: pa.Schema,
    folder: str,
    client: "Client | None",
) -> list[Layout]:
    pieces = list(pieces_of(layouts))
    buckets = -(-sum(piece.rows for piece in pieces) // BUCKET_ROWS)
    tables: list[Tables] = [partial(_read_as, schema, types, piece.spans) for piece in pieces]
    return [
        layout for found in regroup_layouts(tables, buckets, folder, client) for layout in found
    ]


def _read_as(schema: pa.Schema, types: EdgeTypes, spans: Sequence[Span]) -> Iterator[pa.Table]:
    return (conformed(edges, schema) for edges in read_edges(spans, types))


def regroup_layouts(
    pieces: Sequence[Tables], buckets: int, folder: str, client: "Client | None"
) -> list[list[Layout]]:
    if buckets == 1 or client is None or not pieces:
        return list(
            results_in_order(client, partial(_gather, pieces, buckets, folder), range(buckets))
        )
    from distributed import KilledWorker
    from distributed.shuffle._exceptions import P2PConsistencyError, P2POutOfDiskError

    for _ in range(ROUNDS):
        try:
            return _shuffle(pieces, buckets, folder, client)
        except (KilledWorker, P2PConsistencyError):
            continue
        except P2POutOfDiskError:
            raise storage.StorageError(
                "A worker's disk filled up during the shuffle. "
                "Set DASK_TEMPORARY_DIRECTORY to a folder with room for the input."
            ) from None
        except RuntimeError as error:
            if "P2P" not in str(error):  # how Dask reports a lost peer
                raise
    raise PipelineError(WORKERS_KEEP_DYING)


def _gather(pieces: Sequence[Tables], buckets: int, folder: str, bucket: int) -> list[Layout]:
    """One bucket without a shuffle, by reading every piece."""
    shares = (share for piece in pieces for share in _shares(piece, buckets))
    return _write_bucket([rows for number, rows in shares if number == bucket], folder, bucket)


def _shuffle(
    pieces: Sequence[Tables], buckets: int, folder: str, client: "Client"
) -> list[list[Layout]]:
    import dask
    import dask.dataframe as dd
    from dask.delayed import delayed

    # Dask would take the bytes for text.
    with dask.config.set({"dataframe.convert-string": False}):
        splits = [_Split(piece, number, buckets) for number, piece in enumerate(pieces)]
        frame = dd.from_map(_Split.__call__, splits, meta=_frame([]), enforce_metadata=False)
        divisions = [*range(buckets), buckets - 1]
        moved = frame.set_index("bucket", divisions=divisions, shuffle_method="p2p")
        writes = [
            delayed(_write_blobs)(partition, folder, bucket)
            for bucket, partition in enumerate(moved.to_delayed())
        ]
        return gathered(client, client.compute(writes))


class _Split:
    """One piece as a frame of blobs. Its name is new each time, so Dask reuses no old result."""

    def __init__(self, piece: Tables, number: int, buckets: int) -> None:
        self._piece, self._number, self._buckets = piece, number, buckets
        self._name = uuid.uuid4().hex

    def __dask_tokenize__(self) -> str:
        return self._name

    def __call__(self) -> Any:
        shares = enumerate(_shares(self._piece, self._buckets))
        return _frame([(bucket, self._number, at, _blob(rows)) for at, (bucket, rows) in shares])


def _frame(rows: list[tuple[int, int, int, bytes]]) -> Any:
    import pandas as pd

    types = {"bucket": "int64", "piece": "int64", "order": "int64", "blob": "object"}
    return pd.DataFrame(rows, columns=list(types)).astype(types)


def _blob(rows: pa.Table) -> bytes:
    sink = pa.BufferOutputStream()
    with pa.ipc.new_stream(sink, rows.schema, options=_BLOB_OPTIONS) as writer:
        writer.write_table(rows)
    return bytes(sink.getvalue())


def _write_blobs(frame: Any, folder: str, bucket: int) -> list[Layout]:
    blobs = frame.sort_values(["piece", "order"])["blob"]
    return _write_bucket([pa.ipc.open_stream(blob).read_all() for blob in blobs], folder, bucket)


def _shares(piece: Tables, buckets: int) -> Iterator[tuple[int, pa.Table]]:
    """The piece's rows by bucket. Many tables are split at once, so that blobs are few."""
    for table in _combined(piece()):
        if table["graph_id"].null_count:
            table = table.filter(table["graph_id"].is_valid())
        ids = pc.dictionary_encode(contiguous(table["graph_id"]))
        of_id = stable_hash(ids.dictionary) % np.uint64(buckets)
        of_row = of_id.astype(np.int64)[to_integers(ids.indices)]
        order = stable_order(of_row, buckets)
        counts = np.bincount(of_row)
        table = table.combine_chunks()
        for bucket, rows in enumerate(np.split(order, np.cumsum(counts)[:-1])):
            if len(rows):
                yield bucket, table.take(arrow(rows))


def _combined(tables: Iterable[pa.Table]) -> Iterator[pa.Table]:
    held: list[pa.Table] = []
    size = 0
    for table in filter(len, tables):
        held.append(table)
        size += table.nbytes
        if size >= _SPLIT_BYTES:
            yield pa.concat_tables(held)
            held, size = [], 0
    if held:
        yield pa.concat_tables(held)


def _write_bucket(tables: list[pa.Table], folder: str, bucket: int) -> list[Layout]:
    if not tables:
        return []
    url = storage.join(folder, f"{bucket}.parquet")
    return [write_edges(url, sorted_by_graph(pa.concat_tables(tables)))]
