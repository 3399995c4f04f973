"""Readers, one a format. Each turns a file into edge tables, in any row order.

A new text format is one module with `PATTERN`, `SUFFIXES` and `read`, and an entry in `_FORMATS`.
"""

import re
from collections.abc import Callable, Iterator
from functools import partial

import pyarrow as pa

from pipeline.formats import dimacs, gml, graphml, matrix_market, networkx, pajek, table
from pipeline.formats.common.graph import without_edges
from pipeline.formats.common.numbers import with_plain_weights
from pipeline.formats.common.text import TextFile
from pipeline.formats.parquet import InPlace, open_edges
from pipeline.sources.columns import name_by_file
from pipeline.sources.source import Source

__all__ = ["InPlace", "open_source"]

_FORMATS = (graphml, matrix_market, pajek, dimacs, gml, networkx)
_PARQUET_SUFFIXES = ("parquet", "parq", "pq")
_OTHER_SUFFIXES = re.compile(
    r"xls[xmb]?|ods|zip|tar|tgz|7z|rar|jsonl?|ndjson|np[yz]|pt|pkl|pickle|h5|mat|rds|rda"
    r"|arrow|feather|orc|avro|gexf|dot|gv|gdf|tgf|adjlist|metis|g6|s6|lgl|dl|sif"
)


def open_source(source: Source) -> InPlace | Iterator[pa.Table]:
    """A Parquet edge table that can be read where it is, or else the file's edges."""
    content = _open(source)
    if source.options.graph_per_file and not isinstance(content, InPlace):
        return _even_if_empty(source, content)
    return content


def _even_if_empty(source: Source, tables: Iterator[pa.Table]) -> Iterator[pa.Table]:
    first = next(filter(len, tables), None)
    yield without_edges(source, name_by_file(source)) if first is None else first
    yield from tables


def _open(source: Source) -> InPlace | Iterator[pa.Table]:
    if source.file.size == 0:
        return iter(())
    suffix = _suffix(source.file.name)
    if suffix in _PARQUET_SUFFIXES:
        return open_edges(source)
    if _OTHER_SUFFIXES.fullmatch(suffix):
        raise source.error(
            f".{suffix} files cannot be read. Save it as Parquet, CSV or GraphML, "
            "or leave it out by giving the other files as a glob."
        )
    file = TextFile(source)
    if file.magic == b"PAR1":
        return open_edges(source)
    return with_plain_weights(source, partial(_reader(file, suffix), file))


def _suffix(name: str) -> str:
    match = re.search(r"\.(\w+)$", re.sub(r"\.(gz|bz2|xz|zst)$", "", name.lower()))
    return match[1] if match else ""


def _reader(file: TextFile, suffix: str) -> Callable[[TextFile], Iterator[pa.Table]]:
    """The content decides. A suffix only keeps a damaged file from passing for a table."""
    by_content = (module for module in _FORMATS if module.PATTERN.match(file.head))
    by_suffix = (module for module in _FORMATS if suffix in module.SUFFIXES)
    read: Callable[[TextFile], Iterator[pa.Table]] = next(by_content, next(by_suffix, table)).read
    return read
