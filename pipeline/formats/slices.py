"""A large edge list of plain text, read in slices of whole lines by several workers.

A slice gives up on anything that its own bytes cannot settle, and the file is then read whole. So
slices give the same rows, or none: every message and line number comes from the usual reader.
"""

import copy
import io
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import IO

import pyarrow as pa

from pipeline.formats.common.numbers import with_plain_weights
from pipeline.formats.common.text import MAX_LINE_CHARACTERS, TextFile, has_controls
from pipeline.formats.edge_list import EdgeList
from pipeline.sources.source import Source
from stabcore.buffers import contiguous
from stabcore.tables.ids import as_integers

_SEARCH_BYTES = 1 << 16


class Utf8File(TextFile):
    """Taken for UTF-8 unseen, since deciding that would read all of it. Other bytes are errors."""

    @property
    def _encoding(self) -> str:
        return "utf-8"

    @property
    def is_as_stored(self) -> bool:
        """It is not compressed, and no option names another encoding."""
        with self.open_bytes() as data:
            is_plain = data.read(len(self.magic)) == self.magic
        return is_plain and (self.source.options.encoding or "utf-8").lower() in ("utf-8", "utf8")


@dataclass(frozen=True)
class Slice:
    """The lines that start from byte `start` to before `stop`."""

    decided: Source  # with what was chosen and said when the file was opened
    edge_list: EdgeList
    start: int
    stop: int

    def open(self) -> tuple[Source, Iterator[pa.Table]]:
        source, edge_list = copy.deepcopy(self.decided), self.edge_list
        if self.start:
            edge_list = replace(edge_list, dialect=replace(edge_list.dialect, first_line=1))
        file = _Lines(source, self._bytes(source))
        tables = with_plain_weights(source, partial(edge_list.tables, file))
        return source, (_with_integers(source, edges) for edges in tables)

    def _bytes(self, source: Source) -> bytes:
        with TextFile(source).open_stored(block=_SEARCH_BYTES) as stored:
            start, stop = _line_start(stored, self.start), _line_start(stored, self.stop)
            if stop - self.stop >= MAX_LINE_CHARACTERS:
                raise source.error("its lines are too long to slice.")
            stored.seek(start)
            data = stored.read(stop - start)
        # If no slice before this one ends within quotes, this one starts outside them.
        if (b'"' in data and data.count(b'"') % 2) or has_controls(data, source):
            raise source.error("a slice of it ends within quotes, or is no text.")
        return data


def slices_of(source: Source, edge_list: EdgeList, size: int) -> list[Slice]:
    starts = range(0, source.file.size, size)
    return [Slice(source, edge_list, at, min(at + size, source.file.size)) for at in starts]


def _with_integers(source: Source, edges: pa.Table) -> pa.Table:
    """They are far quicker to store and to read again than their text, and print back as it."""
    columns = {role: contiguous(edges[role]) for role in edges.column_names}
    for role in columns.keys() - source.typed_roles - {"matched"}:
        integers = as_integers(columns[role])
        columns[role] = columns[role] if integers is None else integers
    return pa.table(columns)


class _Lines(Utf8File):
    def __init__(self, source: Source, data: bytes) -> None:
        super().__init__(source)
        self._data = data

    @contextmanager
    def open_bytes(self) -> Iterator[IO[bytes]]:
        try:
            yield io.BytesIO(self._data)
        except UnicodeError:
            raise self.source.error("it is not UTF-8.") from None


def _line_start(stored: IO[bytes], position: int) -> int:
    """The first from `position` on, or the end of the file."""
    if position == 0:
        return 0
    stored.seek(position - 1)
    searched = 0
    while searched <= MAX_LINE_CHARACTERS and (piece := stored.read(_SEARCH_BYTES)):
        if b"\n" in piece:
            return position + searched + piece.index(b"\n")
        searched += len(piece)
    return position - 1 + searched
