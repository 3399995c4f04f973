"""Prove from the id column that each graph's rows are adjacent, and find where to cut them."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pipeline.sources.parquet import Layout, Span, read_span
from stabcore.buffers import arrow, contiguous
from stabcore.tables.arrays import Integers, run_starts
from stabcore.tables.ids import Hashes, as_keys, as_type, repeated, stable_hash, unwrapped
from stabcore.tables.uuids import UUID

PIECE_ROWS = 1 << 21
PIECE_FILES = 64

# The least and the greatest of some ids, under one order.
Range = tuple[Any, Any]


class Piece(NamedTuple):
    """Whole row groups that one task reads. `group_starts` count from the piece's first row."""

    spans: tuple[Span, ...]
    group_starts: tuple[int, ...]
    rows: int


class Scan(NamedTuple):
    """A piece in which no graph comes twice. A run is a graph's rows within the piece."""

    rows: int
    runs: int
    first: int | bytes  # the key of the first run, which may go on from the piece before
    last: int | bytes
    ranges: tuple[Range, ...]  # of the other runs' keys, under each order; none if there are none
    hashes: Hashes  # of every run's id, unless the driver would not keep them
    cuts: Integers  # some rows at which a run starts, beginning with 0
    aligned: Sequence[bool]  # for each cut: it is the first in its row group
    checksums: Hashes  # for each cut, and for the end: the sum of the id hashes of rows before it


def pieces_of(layouts: Iterable[Layout]) -> Iterator[Piece]:
    spans: list[Span] = []
    starts: list[int] = []
    rows = 0
    for file, row_groups in layouts:
        position = 0
        for size in filter(None, row_groups):
            if rows and (rows + size > PIECE_ROWS or len(spans) == PIECE_FILES):
                yield Piece(tuple(spans), tuple(starts), rows)
                spans, starts, rows = [], [], 0
            start = spans.pop().start if spans and position else position
            position += size
            spans.append(Span(file, start, position))
            starts.append(rows)
            rows += size
    if rows:
        yield Piece(tuple(spans), tuple(starts), rows)


def read_runs(spans: Iterable[Span], graph_type: pa.DataType) -> tuple[pa.Array, Integers] | None:
    """The id and the length of each run of rows with one id, or None if an id is null."""
    ids, lengths = [], []
    for batch_ids, batch_lengths in (
        runs for span in spans for runs in _batch_runs(span, graph_type)
    ):
        if batch_ids.null_count:
            return None
        ids.append(as_type(batch_ids, graph_type))
        lengths.append(batch_lengths)
    all_ids = pa.concat_arrays(ids)
    starts = run_starts(all_ids)
    return all_ids.take(arrow(starts)), np.add.reduceat(np.concatenate(lengths), starts)


def _batch_runs(span: Span, graph_type: pa.DataType) -> Iterator[tuple[pa.Array, Integers]]:
    constants = span.file.columns.constant
    if "graph_id" in constants:
        yield repeated(constants["graph_id"], 1), np.array([span.stop - span.start])
        return
    for table in read_span(span, ["graph_id"]):
        ids = contiguous(table["graph_id"])
        if ids.type == UUID:  # the run may know them as text or as bytes
            ids = as_type(ids, graph_type)
        elif not pa.types.is_dictionary(ids.type):
            ids = unwrapped(ids)
        starts = np.arange(len(ids)) if ids.null_count else run_starts(ids)
        yield ids.take(arrow(starts)), np.diff(starts, append=len(ids))


def scan_piece(graph_type: pa.DataType, step: int, with_hashes: bool, piece: Piece) -> Scan | None:
    """None if the piece must be regrouped."""
    runs = read_runs(piece.spans, graph_type)
    scan = None if runs is None else summarize(*runs, piece.group_starts, step)
    return scan if scan is None or with_hashes else scan._replace(hashes=np.zeros(0, np.uint64))


def summarize(
    ids: pa.Array, lengths: Integers, group_starts: Sequence[int], step: int
) -> Scan | None:
    """The cuts are the graph boundaries on both sides of every `step`th row, so a graph longer
    than `step` has a cut at each end."""
    hashes = stable_hash(ids)
    if not are_distinct(hashes.copy()) and len(pc.unique(ids)) < len(ids):
        return None
    starts = np.concatenate(([0], np.cumsum(lengths)))
    rows = int(starts[-1])
    after_marks = np.searchsorted(starts, np.append(np.arange(0, rows, step), rows), side="right")
    aligned = np.searchsorted(starts, group_starts)
    runs = np.unique(np.concatenate((after_marks - 1, after_marks, aligned, [len(ids) - 1])))
    runs = runs[runs < len(ids)]
    checksums = np.zeros(len(starts), np.uint64)
    np.cumsum(hashes * lengths.astype(np.uint64), out=checksums[1:])
    keys = as_keys(ids)
    return Scan(
        rows=rows,
        runs=len(ids),
        first=keys[0].as_py(),
        last=keys[-1].as_py(),
        ranges=_ranges(keys[1:]),
        hashes=hashes,
        cuts=starts[runs],
        aligned=np.isin(runs, aligned).tolist(),
        checksums=checksums[np.append(runs, len(ids))],
    )


def _extremes(keys: pa.Array) -> Range:
    extremes = pc.min_max(keys)
    return extremes["min"].as_py(), extremes["max"].as_py()


def _ranges(keys: pa.Array) -> tuple[Range, ...]:
    """Text has two orders: by its bytes, and shorter first, which sorts g9 before g10."""
    if len(keys) == 0:
        return ()
    if pa.types.is_integer(keys.type):
        return (_extremes(keys),)
    lengths = pc.binary_length(keys)
    least = _extremes(keys.filter(pc.equal(lengths, pc.min(lengths))))[0]
    greatest = _extremes(keys.filter(pc.equal(lengths, pc.max(lengths))))[1]
    return _extremes(keys), ((len(least), least), (len(greatest), greatest))


def _range_of_one(key: int | bytes) -> tuple[Range, ...]:
    if isinstance(key, int):
        return ((key, key),)
    return (key, key), ((len(key), key), (len(key), key))


def are_distinct(hashes: Hashes) -> bool:
    """Sorts `hashes` in place."""
    hashes.sort()
    return not np.any(hashes[1:] == hashes[:-1])


class Proof:
    """Evidence that no graph starts in two pieces: disjoint ranges of ids, or distinct hashes.

    It keeps at most `capacity` hashes, and two ranges a piece.
    """

    def __init__(self, capacity: int) -> None:
        self.graphs = 0
        self._hashes = np.empty(capacity, np.uint64)
        self._ranges: list[tuple[Range, ...]] = []
        self._last: int | bytes | None = None

    def add(self, scan: Scan) -> bool:
        """Take the next piece. True if its first graph goes on from the piece before."""
        goes_on = scan.first == self._last
        self._last = scan.last
        if not goes_on:
            self._ranges.append(_range_of_one(scan.first))
        if scan.ranges:
            self._ranges.append(scan.ranges)
        start, self.graphs = self.graphs, self.graphs + scan.runs - goes_on
        if not self.lacks_hashes:
            self._hashes[start : self.graphs] = scan.hashes[int(goes_on) :]
        return goes_on

    @property
    def lacks_hashes(self) -> bool:
        return self.graphs > len(self._hashes)

    def holds(self) -> bool:
        for ranges in zip(*self._ranges, strict=True):
            if all(before[1] < after[0] for before, after in pairwise(sorted(ranges))):
                return True
        return not self.lacks_hashes and are_distinct(self._hashes[: self.graphs])
