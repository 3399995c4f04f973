"""What TUDataset and OGB share: files of bare numbers, with a line for each edge or node."""

from collections.abc import Collection, Iterator, Mapping

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pipeline import storage
from pipeline.formats import table
from pipeline.formats.common.graph import NO_EDGES, graph_ids
from pipeline.formats.common.records import SPACES, Shape, read_columns
from pipeline.formats.common.text import TextFile
from pipeline.sources.source import Source
from stabcore.tables.arrays import Integers, to_integers
from stabcore.tables.edges import TABLE_ROWS
from stabcore.tables.roles import choose_values


def companion(file: TextFile, role: str) -> TextFile:
    return TextFile(Source(file.source.file.companions[role], file.source.options))


def has_beside(file: TextFile, name: str) -> bool:
    return storage.exists(storage.join(file.source.file.url.rpartition("/")[0], name))


def read_alone(file: TextFile, collection: str) -> Iterator[pa.Table]:
    """The file of edges, where the user named it and not the others."""
    file.source.warn(
        f"this is one file of {collection}, and alone is one graph without its weights; "
        "give its folder for the collection, or --format edges"
    )
    return table.read(file)


def _shape(file: TextFile) -> Shape:
    _, first = next(file.lines(), (1, ""))
    separator = "," if "," in first else SPACES
    return Shape(separator, len(first.rstrip(",").split("," if "," in first else None)) or 1, 1)


def integer_columns(file: TextFile, width: int) -> list[Integers]:
    shape, blocks = _shape(file), [[np.zeros(0, np.int64)] * width]
    problem = f"each line must hold {'two whole numbers' if width == 2 else 'one whole number'}."
    if file.head.strip() and shape.width != width:
        raise file.source.error(problem)
    for columns in read_columns(file, shape, range(width)):
        are_whole = (pc.match_substring_regex(cells, r"^\d{1,18}(\.0*)?$") for cells in columns)
        if not all(pc.all(verdicts, skip_nulls=False).as_py() for verdicts in are_whole):
            raise file.source.error(problem)
        digits = (pc.replace_substring_regex(cells, r"\..*", "") for cells in columns)
        blocks.append([to_integers(cells.cast(pa.int64())) for cells in digits])
    return [np.concatenate(pieces) for pieces in zip(*blocks, strict=True)]


def edge_values(
    file: TextFile, edges: int, roles: Collection[str], categories: Collection[str] = ()
) -> dict[str, pa.ChunkedArray]:
    """The weights, and any marks of a matching, from the companions that have a line for each edge.

    A file with one number a line is the weights, unless it holds `categories`.
    """
    places: dict[str, tuple[TextFile, int]] = {}
    numeric: list[str] = []
    for role in roles:
        values = companion(file, role)
        width = _shape(values).width
        names = [role] if width == 1 else [f"{role}[{at}]" for at in range(width)]
        places |= {name: (values, at) for at, name in enumerate(names)}
        numeric += [] if role in categories else names
    usual = [name for name in numeric if name == "edge_weight" or numeric == [name]]
    chosen = choose_values(file.source, list(places), numeric, {}, usual[0] if usual else None)
    return {role: _column(*places[name], edges) for role, name in chosen.items()}


def _column(file: TextFile, at: int, edges: int) -> pa.ChunkedArray:
    blocks = [cells for (cells,) in read_columns(file, _shape(file), [at])]
    column = pa.chunked_array(blocks, pa.string())
    if len(column) != edges:
        raise file.source.error(f"truncated or corrupt: {len(column):,} lines for {edges:,} edges.")
    return column


def collection_tables(
    source: Source,
    numbers: Integers,
    graph_of: Integers,
    ends: list[Integers],
    values: Mapping[str, pa.ChunkedArray],
) -> Iterator[pa.Table]:
    """The edges by graph. `graph_of` gives, for each edge, a place in the graphs' `numbers`."""
    edges = pa.table({"source": ends[0], "target": ends[1], **values})
    empty = np.flatnonzero(np.bincount(graph_of, minlength=len(numbers)) == 0)
    if len(empty):
        source.notice(NO_EDGES)
        zeros = pa.array(np.zeros(len(empty), np.int64))
        loops = pa.table({column.name: zeros.cast(column.type) for column in edges.schema})
        edges, graph_of = pa.concat_tables([edges, loops]), np.concatenate([graph_of, empty])
    ids = pa.array(graph_ids(source, [str(number) for number in numbers]), pa.string())
    source.typed_roles |= {"source", "target"}
    order, edges = np.argsort(graph_of, kind="stable"), edges.combine_chunks()
    for start in range(0, len(order), TABLE_ROWS):
        rows = order[start : start + TABLE_ROWS]
        yield edges.take(rows).add_column(0, "graph_id", ids.take(graph_of[rows]))
