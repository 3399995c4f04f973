"""Readers, one a format. Each turns a file into edge tables, in any row order."""

import re
from collections.abc import Iterator
from functools import partial
from typing import cast

import pyarrow as pa

from pipeline.errors import PipelineError
from pipeline.formats.common.format import Content, Format, InPlace
from pipeline.formats.common.graph import without_edges
from pipeline.formats.common.numbers import with_plain_weights
from pipeline.formats.common.placeholders import refuse_placeholder
from pipeline.formats.common.text import TextFile
from pipeline.formats.registry import FORMATS, TABLE, TABLE_READINGS
from pipeline.formats.slices import Slice, Utf8File, slices_of
from pipeline.formats.table import plain_edge_list
from pipeline.sources.files import InputFile, suffix_of
from pipeline.sources.options import InputOptions
from pipeline.sources.source import InputError, Source
from stabcore.tables.reading import shown
from stabcore.tables.roles import name_by_file

__all__ = [
    "FORMATS",
    "InPlace",
    "binary_format_of",
    "format_named",
    "is_graph_file",
    "may_be_table",
    "open_slices",
    "open_source",
    "rows_of",
]

# These are refused by name, unless their content is that of a known format.
_FOREIGN_SUFFIXES = re.compile(
    r"xlsb?|ods|7z|rar|pt|pkl|pickle|h5|mat|rds|rda"
    r"|arrow|feather|orc|avro|dot|gv|gdf|tgf|adjlist|g6|s6|lgl|sif"
)


def open_source(source: Source) -> Content:
    """A Parquet edge table that can be read where it is, or else the file's edges."""
    content = _open(source)
    if source.options.graph_per_file and not isinstance(content, InPlace):
        return _even_if_empty(source, content)
    return content


def may_be_table(file: InputFile) -> bool:
    """As far as its name tells."""
    suffix = suffix_of(file.name)
    return not file.companions and not any(suffix in each.suffixes for each in FORMATS)


def open_slices(source: Source, size: int) -> list[Slice]:
    """An edge list of plain text in slices of `size` bytes, and none for any other file."""
    file = Utf8File(source)
    is_table = file.is_as_stored and _format_of(file) is TABLE
    edge_list = plain_edge_list(file) if is_table else None
    return slices_of(source, edge_list, size) if edge_list else []


def rows_of(source: Source) -> Iterator[pa.Table]:
    """A table's rows, under its own column names."""
    if source.file.size == 0:
        return iter(())
    file = TextFile(source)
    refuse_placeholder(file)
    format_ = _format_of(file)
    if format_.rows is None:
        raise source.error(
            f"it holds a graph ({format_.name}), and not a table. Give the players as CSV or "
            "Parquet, or as node attributes of the input itself."
        )
    return format_.rows(file)


def format_named(name: str) -> Format:
    """A format also goes by its suffixes."""
    for format_ in FORMATS:
        if name.lower() in (format_.name, *format_.suffixes):
            return format_
    names = ", ".join(sorted(format_.name for format_ in FORMATS))
    raise PipelineError(f"--format {shown(name)} is unknown. It is one of {names}.")


def is_graph_file(file: InputFile) -> bool:
    """Whether a file holds graphs, where its suffix is one that other files have too."""
    suffix, text = suffix_of(file.name), TextFile(Source(file, InputOptions()))
    try:
        return any(each.holds_graphs(text) for each in FORMATS if suffix in each.shared_suffixes)
    except InputError:
        return False


def binary_format_of(file: TextFile) -> Format | None:
    binary = [each for each in FORMATS if each.is_binary]
    by_suffix = (each for each in binary if suffix_of(file.source.name) in each.suffixes)
    return next(by_suffix, None) or next((each for each in binary if each.matches(file)), None)


def _even_if_empty(source: Source, tables: Iterator[pa.Table]) -> Iterator[pa.Table]:
    first = next(filter(len, tables), None)
    yield without_edges(source, name_by_file(source)) if first is None else first
    yield from tables


def _open(source: Source) -> Content:
    if source.file.size == 0 and not source.file.companions:
        return iter(())
    file = TextFile(source)
    refuse_placeholder(file)
    format_ = _format_of(file)
    if source.options.name_col is not None and not format_.has_node_attributes:
        source.notice("this format has no node attributes, so --name-col does not apply")
    if format_.is_binary:
        return format_.read(file)
    return with_plain_weights(source, partial(_tables, format_, file))


def _tables(format_: Format, file: TextFile) -> Iterator[pa.Table]:
    return cast(Iterator[pa.Table], format_.read(file))  # only Parquet stays in place


def _format_of(file: TextFile) -> Format:
    """In text the content decides. A suffix only keeps a damaged file from passing for a table."""
    source, suffix = file.source, suffix_of(file.source.file.name)
    given = source.options.format and format_named(source.options.format)
    by_suffix = next((each for each in FORMATS if suffix in each.suffixes), None)
    if given in TABLE_READINGS and by_suffix and _matches(by_suffix, file):
        return by_suffix  # the option is meant for the tables beside it
    text = (each for each in FORMATS if not each.is_binary and _matches(each, file))
    found = binary_format_of(file) or given or next(text, by_suffix)
    if found is None and _FOREIGN_SUFFIXES.fullmatch(suffix):
        raise source.error(
            f".{suffix} files cannot be read. Save it as Parquet, CSV or GraphML, "
            "or leave it out by giving the other files as a glob."
        )
    return found or TABLE


def _matches(format_: Format, file: TextFile) -> bool:
    """A file of another program need not be text. Any other that is not has that for its fault."""
    try:
        return bool(format_.matches(file))
    except InputError:
        if _FOREIGN_SUFFIXES.fullmatch(suffix_of(file.source.name)):
            return False
        raise
