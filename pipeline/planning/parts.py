"""Cut grouped rows into parts: batches of whole graphs, sized by their edges."""

import hashlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from pipeline.planning.scan import Scan
from pipeline.sources.parquet import Layout, Span
from stabcore.tables.edges import EdgeTypes

_FEWEST_ROWS = 1 << 14
USUAL_ROWS = 1 << 20
_MOST_ROWS = 1 << 27  # a worker holds a part's answers, encoded, until it commits them
_PARTS_WANTED = 16
# A part may be an eighth too large, so this leaves one for each of a thousand workers.
_MOST_PARTS_WANTED = 1152
_CUTS_A_PART = 8
_WORD = 1 << 64


@dataclass(frozen=True, slots=True)
class Part:
    """Whole graphs, which one task reads."""

    index: int
    rows: int
    spans: tuple[Span, ...]
    types: EdgeTypes
    players: Span | None = None  # its player rows, in a scratch file
    capacity: int | None = None  # --capacity
    folds_ids: bool = False  # its player rows may spell an id otherwise than its edges


class Boundary(NamedTuple):
    """A row of the whole input at which a graph starts, and the sum of the id hashes before it."""

    row: int
    checksum: int
    aligned: bool


def part_rows(total_rows: int, part_edges: int | None, format_version: int) -> int:
    """How many rows a part should have. It never depends on the workers."""
    if part_edges:
        return part_edges
    usual = min(max(total_rows // _PARTS_WANTED, _FEWEST_ROWS), USUAL_ROWS)
    if format_version == 1:  # whose parts did not grow, and must stay as they are to be resumed
        return usual
    return min(max(usual, total_rows // _MOST_PARTS_WANTED), _MOST_ROWS)


def cut_spacing(target_rows: int) -> int:
    return max(target_rows // _CUTS_A_PART, 1)


class Cutter:
    """Chooses the ends of parts from a stream of scans, holding only the open part's cuts.

    A part has at most `target` rows, or an eighth more to end where a row group does, or is one
    graph.
    """

    def __init__(self, target: int) -> None:
        self._target = target
        self._ends = [Boundary(0, 0, True)]
        self._open: list[Boundary] = []
        self._rows = self._checksum = 0

    def add(self, scan: Scan, goes_on: bool) -> None:
        """Take the next piece. `goes_on` says that its first graph began in the piece before."""
        *checksums, checksum = scan.checksums.tolist()
        cuts = zip(scan.cuts.tolist(), checksums, scan.aligned, strict=True)
        for number, (row, before, is_aligned) in enumerate(cuts):
            starts_input = self._rows + row == 0
            is_within_graph = goes_on and number == 0
            if starts_input or is_within_graph:
                continue
            is_first_start_in_piece = goes_on and number == 1
            boundary = Boundary(
                row=self._rows + row,
                checksum=(self._checksum + before) % _WORD,
                aligned=is_aligned or is_first_start_in_piece,
            )
            self._offer(boundary)
        self._rows += scan.rows
        self._checksum = (self._checksum + checksum) % _WORD

    def finish(self) -> list[Boundary]:
        """The start of each part, and the end of the last."""
        if self._rows:
            self._offer(Boundary(self._rows, self._checksum, True))
        return self._ends + self._open[-1:]

    def _offer(self, cut: Boundary) -> None:
        self._open.append(cut)
        while self._open and cut.row - self._ends[-1].row > self._target + self._target // 8:
            end = self._best_end()
            self._ends.append(end)
            del self._open[: self._open.index(end) + 1]

    def _best_end(self) -> Boundary:
        start, target = self._ends[-1].row, self._target
        for cut in reversed(self._open[:-1]):
            # Starting within a row group costs decoding the rows before.
            if cut.aligned and cut.row - start > target // 2:
                return cut
        fitting = [cut for cut in self._open if cut.row - start <= target]
        return fitting[-1] if fitting else self._open[0]


def parts_between(
    ends: list[Boundary], layouts: Iterable[Layout], types: EdgeTypes
) -> Iterator[Part]:
    files = (layout.whole for layout in layouts if layout.rows)
    rest: Span | None = None
    for index in range(len(ends) - 1):
        rows = missing = ends[index + 1].row - ends[index].row
        spans = []
        while missing:
            file, start, stop = rest or next(files)
            cut = min(stop, start + missing)
            spans.append(Span(file, start, cut))
            missing -= cut - start
            rest = Span(file, cut, stop) if cut < stop else None
        yield Part(index, rows, tuple(spans), types)


def digest_of(ends: list[Boundary], types: EdgeTypes) -> str:
    """Equal for two plans when each part holds the same number of rows of the same graphs."""
    digest = hashlib.sha256(f"{types.graph} {types.vertex}".encode())
    for cut in ends:
        digest.update(f" {cut.row}:{cut.checksum}".encode())
    return digest.hexdigest()[:32]
