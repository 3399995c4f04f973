"""Pajek networks and projects, streamed. An edge without a weight weighs 1, as in Pajek."""

import re
from collections.abc import Iterable, Iterator
from itertools import groupby

import pyarrow as pa

from pipeline.formats.common.graph import Edge, graph_ids, natural, weighted_tables
from pipeline.formats.common.names import are_names
from pipeline.formats.common.numbers import is_zero
from pipeline.formats.common.text import TextFile
from pipeline.sources.files import suffix_of
from stabcore.tables.reading import shown

# A title may come first, without any mark.
PATTERN = re.compile(
    r"(?:\s|[%#].*+|/\*.*+)*+(?:\*(?:vertices|network)\b|(?:.*+\s++){1,20}?\*vertices[ \t]+\d)",
    re.IGNORECASE,
)
# Partitions, vectors, permutations, clusters, hierarchies and names.
SIDE_SUFFIXES = ("clu", "vec", "per", "cls", "hie", "nam")

Line = tuple[int, str]

_TITLE = re.compile(r"^[ \t]*\*net(?:work)?\b(.*)", re.IGNORECASE | re.MULTILINE)
_EDGE_SECTION = re.compile(r"\*(edges|arcs|matrix)", re.IGNORECASE)
_NO_NETWORK = "this Pajek file describes vertices, and is no network. Give the .net file or folder."
_VERTEX = re.compile(r'(\S+)\s*(?:"(.*?)(?<!\\)"(?!\S)|"(.*)"|(\S+))?')
_WORD = re.compile(r'"[^"]*"|\S+')
_DRAWING = re.compile(r"[cwpsal]|ap|l[prca]|lphi|fos|font|[hak][12]|\[.*")
_SECTIONS = ("*vertices", "*edges", "*arcs", "*matrix")
_NOT_NETWORKS = ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy")


def read(file: TextFile) -> Iterator[pa.Table]:
    if suffix_of(file.source.name) in SIDE_SUFFIXES and not _EDGE_SECTION.search(file.head):
        raise file.source.error(_NO_NETWORK)
    titles = [title.strip() for block in file.blocks() for title in _TITLE.findall(block.text)]
    ids = graph_ids(file.source, titles or [""])
    is_empty = True
    for network, lines in groupby(_network_lines(file), key=lambda item: item[0]):
        if titles and network == 0:
            raise file.source.error("some lines come before the first *Network.")
        edges = _Network(file).edges(line for _, line in lines)
        yield from weighted_tables(file.source, ids[max(network - 1, 0)], edges)
        is_empty = False
    if is_empty:
        raise file.source.error("truncated or corrupt Pajek: there is no *Vertices line.")


def _network_lines(file: TextFile) -> Iterator[tuple[int, Line]]:
    """The lines of networks, each with the number of *Network lines before it."""
    network, is_network, is_title = 0, True, True
    for number, line in file.lines():
        if line[0] == "*" and _TITLE.match(line):
            network, is_network, is_title = network + 1, True, True
        elif line[0] == "*" and line.lower().startswith(_NOT_NETWORKS):
            is_network = False
        elif is_network and not line.startswith(("%", "#", "/*")):
            is_title = is_title and not line.lower().startswith(_SECTIONS)
            if not is_title:
                yield network, (number, line)


class _Network:
    def __init__(self, file: TextFile) -> None:
        self._file = file
        self._line = 0
        self._size = self._first_mode = 0
        self._has_bare_values = False  # in place of the vertices' numbers, as a partition has
        self._labels: dict[int, str] = {}
        self._numbers: dict[str, int] = {}

    def edges(self, lines: Iterable[Line]) -> Iterator[Edge]:
        sections = self._sections(lines)
        heading, rows = next(sections)
        listed = self._read_vertices(heading, rows)
        has_edges = False
        for heading, rows in sections:
            kind, has_edges = heading[0].lower(), True
            if kind in ("*edges", "*arcs"):
                yield from map(self._edge, rows)
            elif kind in ("*edgeslist", "*arcslist"):
                for first, *others in map(str.split, rows):
                    yield from ((self._name(first), self._name(o.lstrip("-")), "1") for o in others)
            elif kind == "*matrix":
                yield from self._matrix(rows)
            else:
                raise self._file.error(self._line, f"Pajek has no section {shown(kind)} here.")
        if not has_edges and self._has_bare_values:
            raise self._file.source.error(_NO_NETWORK)
        if not has_edges and 0 < listed < self._size:
            raise self._file.error(self._line, "truncated Pajek: it ends among the vertices.")

    def _sections(self, lines: Iterable[Line]) -> Iterator[tuple[list[str], Iterator[str]]]:
        count = 0

        def section(line: Line) -> int:
            nonlocal count
            self._line = line[0]
            count += line[1].startswith("*")
            return count

        for _, group in groupby(lines, key=section):
            texts = (text for _, text in group)
            yield next(texts).split(), texts

    def _read_vertices(self, heading: list[str], rows: Iterable[str]) -> int:
        sizes = [natural(word) for word in heading[1:3]]
        if heading[0].lower() != "*vertices" or not sizes or sizes[0] is None:
            raise self._file.error(self._line, "Pajek starts with *Vertices and their number.")
        self._size, self._first_mode = sizes[0], (sizes[1:] or [0])[0] or 0
        listed = 0
        for match in filter(None, map(_VERTEX.match, rows)):
            number, *labels = match.groups()
            listed += 1
            if (label := next((text for text in labels if text is not None), None)) is not None:
                self._labels[self._number(number)] = re.sub(r'\\"|&#34;', '"', label)
            elif number != str(listed):
                self._has_bare_values = True
        if not are_names(self._file.source, self._labels.values(), self._size):
            self._labels = {}
        self._numbers = {label: number for number, label in self._labels.items()}
        return listed

    def _number(self, word: str) -> int:
        number = natural(word)
        if number is None:
            number = self._numbers.get(word.strip('"'))
        if number is None or not 1 <= number <= self._size:
            problem = f"{shown(word)} is not a vertex from 1 to {self._size:,}."
            raise self._file.error(self._line, problem)
        return number

    def _name(self, word: str) -> str:
        number = self._number(word)
        return self._labels[number] if self._labels else str(number)

    def _edge(self, row: str) -> Edge:
        words = _WORD.findall(row) if '"' in row else row.split()
        if words[0].endswith(":"):  # the number of a relation
            del words[0]
        if len(words) < 2:
            raise self._file.error(self._line, "truncated Pajek: an edge lacks an end.")
        has_weight = len(words) > 2 and not _DRAWING.fullmatch(words[2])
        return self._name(words[0]), self._name(words[1]), words[2] if has_weight else "1"

    def _matrix(self, rows: Iterable[str]) -> Iterator[Edge]:
        """A two-mode network's matrix has the first mode's rows and the second's columns."""
        height, width = self._first_mode or self._size, self._size - self._first_mode
        count = 0
        for count, word in enumerate((word for row in rows for word in row.split()), 1):
            if count <= height * width and not is_zero(word):
                i, j = divmod(count - 1, width)
                yield self._name(str(i + 1)), self._name(str(self._first_mode + j + 1)), word
        if count != height * width:
            problem = f"the matrix has {count:,} entries, not {height * width:,}."
            raise self._file.error(self._line, problem)
