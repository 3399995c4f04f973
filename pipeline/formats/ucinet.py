"""UCINET's DL language: matrices, edge lists and node lists, of one mode or two."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, groupby

import pyarrow as pa

from pipeline.formats.common.graph import (
    Edge,
    graph_ids,
    natural,
    weighted_tables,
    with_sides_apart,
    without_edges,
)
from pipeline.formats.common.names import are_names
from pipeline.formats.common.numbers import is_zero
from pipeline.formats.common.text import TextFile
from stabcore.tables.reading import shown

Row = tuple[int, list[str]]  # a line's number and its words

_START = re.compile(r"\s*dl[\s,:]+(?P<size>n[rcm]?\s*=)?", re.IGNORECASE)
_DATA = re.compile(r"\bdata[ \t]*(?::|$)", re.IGNORECASE | re.MULTILINE)
_WORD = re.compile(r""""([^"]*)"|'([^']*)'(?![^\s,])|([^\s,]+)""")
_SIDE = r"(?:(?P<{}>row|col|matrix|level)\w*\s+)?"
_STATEMENT = re.compile(
    r"[\s,;:]*(?:(?P<key>n[rcm]?|format|diagonal)\b[\s=:]*(?P<value>\w+)"
    rf"|{_SIDE.format('within')}(?:labels?[\s=:]+)?(?P<embedded>embedded)"
    rf"|{_SIDE.format('side')}labels?[ \t]*[:=\n](?P<labels>.*?)"
    r"(?=\b(?:(?:row|col|matrix|level)\w*[ \t]+)?labels?[ \t]*(?::|embedded)"
    r"|\b(?:format|diagonal|n[rcm])\s*=|\Z))",
    re.IGNORECASE | re.DOTALL,
)
_SHORT_FORMATS = {"fm": "fullmatrix", "uh": "upperhalf", "lh": "lowerhalf"}
_FORMAT = re.compile(r"(full|upper|lower)(?:matrix|half)?|(edge|node|e|n)l(?:ist)?(1|2|1b)?")


def matches(file: TextFile) -> bool:
    """DL may also be the name of a vertex."""
    start = _START.match(file.head)
    return start is not None and bool(start["size"] or re.search(r"(?i)\bdata\s*:", file.head))


@dataclass
class _Mode:
    """The rows, or the columns."""

    size: int
    labels: list[str]
    is_embedded: bool  # the data spell the labels out


@dataclass
class _Heading:
    settings: dict[str, str] = field(default_factory=dict)
    labels: dict[str, str] = field(default_factory=dict)  # "", row, col or matrix -> their text
    embedded: set[str] = field(default_factory=set)


def read(file: TextFile) -> Iterator[pa.Table]:
    heading, rows = _split(file)
    return _DlReader(file, heading).tables(rows)


def _words(text: str) -> list[str]:
    return ["".join(groups) for groups in _WORD.findall(text)]


def _split(file: TextFile) -> tuple[_Heading, Iterator[Row]]:
    lines, above = file.lines(), list[str]()
    for number, line in lines:
        if data := _DATA.search(line):
            heading = _heading(file, "\n".join([*above, line[: data.start()]]))
            rest = chain([(number, line[data.end() :])], lines)
            return heading, ((n, words) for n, text in rest if (words := _words(text)))
        above.append(line)
    raise file.source.error("truncated or corrupt DL: there is no line 'data:'.")


def _heading(file: TextFile, text: str) -> _Heading:
    heading, position = _Heading(), len("dl") if _START.match(text) else 0
    while statement := _STATEMENT.match(text, position):
        side = (statement["within"] or statement["side"] or "").lower().replace("level", "matrix")
        if statement["key"]:
            heading.settings[statement["key"].lower()] = statement["value"].lower()
        elif statement["embedded"]:
            heading.embedded.add(side)
        else:
            heading.labels[side] = statement["labels"]
        position = statement.end()
    if rest := text[position:].strip(" \t\n,;:"):
        raise file.source.error(f"its DL heading cannot be read from {shown(rest)} on.")
    return heading


class _DlReader:
    def __init__(self, file: TextFile, heading: _Heading) -> None:
        self._file, self._heading = file, heading
        name = heading.settings.get("format", "fullmatrix")
        layout = _FORMAT.fullmatch(_SHORT_FORMATS.get(name, name))
        if layout is None:
            raise file.source.error(
                f"the DL format {shown(name)} cannot be read. Export it as edgelist1 or fullmatrix."
            )
        self._half, self._list, self._variant = layout[1], (layout[2] or " ")[0], layout[3]
        self._rows, self._columns = self._mode("row", "nr"), self._mode("col", "nc")
        self._count = self._number("nm", "1")
        if self._half in ("upper", "lower") and self._rows.size != self._columns.size:
            raise file.source.error("only a square matrix has an upper or a lower half.")

    def _number(self, key: str, default: str) -> int:
        number = natural(self._heading.settings.get(key, default))
        if not number:
            raise self._file.source.error("DL starts with the number of nodes, as in 'dl n=5'.")
        return number

    def _labels(self, text: str, count: int) -> list[str]:
        """Some programs leave labels that hold spaces unquoted, between commas or lines."""
        pieces = [
            [p.strip() for p in re.split(mark, text) if p.strip()] for mark in ("[,\n]", "\n")
        ]
        for labels in (_words(text), *pieces):
            if len(labels) in (0, count):
                return labels
        raise self._file.source.error(f"it has {len(_words(text)):,} labels, not {count:,}.")

    def _mode(self, side: str, key: str) -> _Mode:
        heading = self._heading
        size = self._number(key, heading.settings.get("n", ""))
        labels = self._labels(heading.labels.get(side, heading.labels.get("", "")), size)
        if not are_names(self._file.source, labels, size):
            labels = []
        return _Mode(size, labels, is_embedded=bool(heading.embedded & {"", side}))

    def tables(self, rows: Iterator[Row]) -> Iterator[pa.Table]:
        source = self._file.source
        graphs = list(self._matrices(rows) if self._half else self._lists(rows))
        if len(graphs) != self._count:
            raise source.error(f"truncated DL: it has {len(graphs):,} of {self._count:,} matrices.")
        titles = self._labels(self._heading.labels.get("matrix", ""), self._count)
        for graph_id, edges in zip(
            graph_ids(source, titles or [""] * self._count), graphs, strict=True
        ):
            if not edges:
                yield without_edges(source, graph_id)
                continue
            sides_clash = self._is_two_mode() and {e[0] for e in edges} & {e[1] for e in edges}
            are_numbered = self._is_two_mode() and all(e[0].isdigit() for e in edges)
            for table in weighted_tables(source, graph_id, edges):
                yield with_sides_apart(source, table) if sides_clash or are_numbered else table

    def _is_two_mode(self) -> bool:
        are_counted_apart = "n" not in self._heading.settings and self._labels_differ()
        return self._variant == "2" or self._rows.size != self._columns.size or are_counted_apart

    def _labels_differ(self) -> bool:
        rows, columns = set(self._rows.labels), set(self._columns.labels)
        return bool(rows and columns) and rows != columns

    def _modes(self) -> tuple[_Mode, _Mode]:
        """With one mode, the labels of either side name both."""
        rows, columns = self._rows, self._columns
        if not self._is_two_mode() and self._labels_differ():
            self._file.source.warn(
                "the columns were read as the rows' nodes, though their labels differ; "
                "if they are other nodes, write nr= and nc= in place of n="
            )
            columns.labels = rows.labels
        elif not self._is_two_mode():
            is_bare = self._half == "full" and not (rows.labels or columns.labels)
            if is_bare and "n" not in self._heading.settings:
                self._file.source.warn(
                    "nr equals nc, so the rows and columns were read as the same nodes; "
                    "write n= if they are, and else give each side its labels"
                )
            rows.labels, columns.labels = (
                rows.labels or columns.labels,
                columns.labels or rows.labels,
            )
        return rows, columns

    def _lists(self, rows: Iterator[Row]) -> Iterator[list[Edge]]:
        """A line of `!` ends each matrix."""
        modes, edges, count = self._modes(), list[Edge](), 0
        if not self._is_two_mode():
            modes[0].is_embedded = modes[1].is_embedded = any(m.is_embedded for m in modes)
        for is_end, group in groupby(rows, key=lambda row: row[1] == ["!"]):
            for place, (line, words) in enumerate(group, 1):
                if is_end:
                    yield edges
                    edges, count = [], count + 1
                else:
                    edges += self._listed(modes, line, place, words)
        if edges or count < self._count:
            yield edges

    def _listed(
        self, modes: Sequence[_Mode], line: int, place: int, words: list[str]
    ) -> list[Edge]:
        first, *others = words
        if self._list == "e":
            if len(words) not in (2, 3):
                raise self._file.error(line, "an edge is two ends, and perhaps a weight.")
            ends = self._name(modes[0], line, first), self._name(modes[1], line, others[0])
            return [(*ends, words[2] if len(words) == 3 else "1")]
        # In nodelist1b, a line starts with a count, and its place tells the node.
        node = self._name(modes[0], line, str(place) if self._variant == "1b" else first)
        return [(node, self._name(modes[1], line, other), "1") for other in others]

    def _name(self, mode: _Mode, line: int, word: str) -> str:
        if mode.is_embedded:
            return word
        number = natural(word)
        if number is not None and 1 <= number <= mode.size:
            return mode.labels[number - 1] if mode.labels else str(number)
        if word not in mode.labels:
            raise self._file.error(line, f"{shown(word)} is not a node from 1 to {mode.size:,}.")
        return word

    def _matrices(self, rows: Iterator[Row]) -> Iterator[list[Edge]]:
        """A matrix may break its lines anywhere."""
        words = (word for _, line in rows for word in line if word != "!")
        for first in words:
            yield self._matrix(chain([first], words))

    def _matrix(self, words: Iterator[str]) -> list[Edge]:
        def take() -> str:
            if (word := next(words, None)) is None:
                raise self._file.source.error(
                    "truncated DL: a matrix does not have the stated size."
                )
            return word

        rows, columns = self._rows, self._columns
        if columns.is_embedded:
            columns.labels = [take() for _ in range(columns.size)]
        labels, cells = [], []
        for row in range(rows.size):
            if rows.is_embedded:
                labels.append(take())
            cells += [(row, at, word) for at in self._places(row) if not is_zero(word := take())]
        rows.labels = labels or rows.labels
        if any(len(set(mode.labels)) < len(mode.labels) for mode in (rows, columns)):
            raise self._file.source.error("two rows or two columns of a matrix have one label.")
        sources, targets = (m.labels or list(map(str, range(1, m.size + 1))) for m in self._modes())
        return [(sources[row], targets[at], word) for row, at, word in cells]

    def _places(self, row: int) -> Iterator[int]:
        """The columns that the file lists for this row."""
        start = row if self._half == "upper" else 0
        stop = row + 1 if self._half == "lower" else self._columns.size
        has_diagonal = self._heading.settings.get("diagonal", "present")[0] not in "an"
        return (at for at in range(start, stop) if has_diagonal or at != row)
