"""METIS and Chaco graphs: a line of sizes, and then on line k the neighbours of vertex k."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import pyarrow as pa

from pipeline.formats.common.graph import Edge, natural, weighted_tables
from pipeline.formats.common.numbers import is_number
from pipeline.formats.common.text import TextFile
from pipeline.sources.files import suffix_of
from pipeline.sources.source import InputError
from stabcore.tables.roles import UNIT_WEIGHTS, name_by_file

_SIZES = r"(\d{1,18})[ \t]+(\d{1,18})(?:[ \t]+([01]{1,3})(?:[ \t]+(\d{1,9}))?)?"
_START = re.compile(rf"(?:\s|%.*+)*+{_SIZES}[ \t]*\n", re.ASCII)
_SAMPLE_LINES = 200


class _Sizes(NamedTuple):
    vertices: int
    edges: int
    vertex_numbers: int  # the size and weights of a vertex, which come before its neighbours
    has_weights: bool


def read(file: TextFile) -> Iterator[pa.Table]:
    source, sizes = file.source, _sizes(file)
    if sizes is None:
        raise source.error("METIS starts with the numbers of vertices and edges; this does not.")
    if not sizes.has_weights and not source.options.unweighted:
        source.notice(UNIT_WEIGHTS)
    if sizes.vertex_numbers:
        source.notice("the weights of vertices are left out")
    return weighted_tables(source, name_by_file(source), _edges(file, sizes))


def is_metis(file: TextFile) -> bool:
    """Whether text that could be a table is METIS. Two lists hardly name each other by chance."""
    sizes = _sizes(file)
    if sizes is None or sizes.edges == 0:
        return False
    rows = list(islice(filter(None, (words for _, words in _lines(file))), _SAMPLE_LINES))
    has_suffix = suffix_of(file.source.file.name) == "graph"
    if has_suffix and len({len(words) for words in rows[1:]}) > 1:
        return True  # it is no table, and the reader will name any damage
    try:
        edges = {frozenset(edge[:2]) for edge in _edges(file, sizes)}
    except InputError:
        return False
    if has_suffix or len({len(words) for words in rows}) > 1:
        return True
    if edges != {frozenset(words) for words in rows[1:]}:
        file.source.ask(
            "it can be read in two ways. Give --format metis if each line lists the neighbours of "
            "a vertex, or --format edges if each is an edge."
        )
    return False


def _sizes(file: TextFile) -> _Sizes | None:
    match = _START.match(file.head)
    if match is None:
        return None
    has_sizes, has_vertex_weights, has_weights = (flag == "1" for flag in (match[3] or "").zfill(3))
    vertex_weights = int(match[4] or 1) if has_vertex_weights else 0
    return _Sizes(int(match[1]), int(match[2]), has_sizes + vertex_weights, has_weights)


def _lines(file: TextFile) -> Iterator[tuple[int, list[str]]]:
    """From the sizes on. A blank line is a vertex without neighbours."""
    has_begun = False
    for block in file.blocks():
        for number, line in enumerate(re.finditer(r"(.*)\n", block.text), block.first_line):
            words = line[1].split()
            is_comment = bool(words) and words[0].startswith("%")
            has_begun = has_begun or (bool(words) and not is_comment)
            if has_begun and not is_comment:
                yield number, words


def _edges(file: TextFile, sizes: _Sizes) -> Iterator[Edge]:
    """Each edge once, or twice if its ends disagree on its weight."""
    awaited: dict[int, dict[int, str]] = {}  # vertex -> earlier one that lists it -> weight
    count = 0
    for vertex, (line, words) in islice(enumerate(_lines(file)), 1, None):
        if vertex > sizes.vertices and words:
            raise file.error(line, f"METIS declares only {sizes.vertices:,} vertices.")
        earlier = awaited.pop(vertex, {})
        for other, weight in _neighbours(file, sizes, line, words):
            if other > vertex and vertex not in awaited.setdefault(other, {}):
                awaited[other][vertex] = weight
                count += 1
            elif other not in earlier:
                raise file.error(line, f"vertex {other} does not list vertex {vertex} in turn.")
            elif earlier.pop(other) == weight:
                continue
            yield str(vertex), str(other), weight
        if earlier:
            raise file.error(line, f"vertex {vertex} does not list vertex {min(earlier)} in turn.")
    if awaited or sizes.edges not in (count, 2 * count):
        whole = count - sum(map(len, awaited.values()))
        raise file.source.error(
            f"truncated or corrupt METIS: it declares {sizes.edges:,} edges, "
            f"but lists {whole:,} at both their ends."
        )


def _neighbours(
    file: TextFile, sizes: _Sizes, line: int, words: list[str]
) -> Iterator[tuple[int, str]]:
    words = words[sizes.vertex_numbers :]
    others = words[::2] if sizes.has_weights else words
    weights = words[1::2] if sizes.has_weights else ["1"] * len(words)
    if len(weights) < len(others) or (sizes.has_weights and not all(map(is_number, weights))):
        raise file.error(line, "in this METIS file a weight must follow each neighbour.")
    for other, weight in zip(map(natural, others), weights, strict=True):
        if not other or other > sizes.vertices:
            raise file.error(line, f"a neighbour is not a number from 1 to {sizes.vertices:,}.")
        yield other, weight
