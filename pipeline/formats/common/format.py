"""What the registry knows of a format."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import pyarrow as pa

from pipeline.formats.common.text import TextFile
from pipeline.sources.parquet import Layout
from stabcore.tables.ids import Kind


@dataclass(frozen=True)
class InPlace:
    """A Parquet edge table that can be read where it is."""

    layout: Layout
    graph_kinds: set[Kind]
    vertex_kinds: set[Kind]
    sample: pa.Table  # an edge table without rows


Content: TypeAlias = InPlace | Iterator[pa.Table]


class Bundle(NamedTuple):
    """The files of one download, by their paths under INPUT."""

    main: str
    used: Mapping[str, str]  # what a companion is for -> its path, whether or not it is there
    unused: str  # a pattern for the paths that are left out


@dataclass(frozen=True)
class Format:
    """`name` is what `--format` takes. Suffixes are in lower case, without the point."""

    name: str
    read: Callable[[TextFile], Content]
    suffixes: tuple[str, ...] = ()
    # The content test. That of a text format may count on the file being text.
    matches: Callable[[TextFile], object] = lambda _: False
    # A binary format is known by its suffix or content whatever `--format` says, and its reader
    # sees to the decimal mark of any weights that are text.
    is_binary: bool = False
    # In a folder, a file with one of these suffixes is data only if it `holds_graphs`.
    shared_suffixes: tuple[str, ...] = ()
    holds_graphs: Callable[[TextFile], bool] = lambda _: False
    has_node_attributes: bool = False
    # In a folder, a file with one of these suffixes describes a graph and is none.
    side_suffixes: tuple[str, ...] = ()
    # A table's rows under their own column names, which is how a table of players is read.
    rows: Callable[[TextFile], Iterator[pa.Table]] | None = None
    # Which of a folder's paths are read together.
    bundles: Callable[[Collection[str]], Iterable[Bundle]] = lambda _: ()
