"""Read one graph, without a cluster and without a plan."""

import tempfile
from collections.abc import Iterator, Sequence
from itertools import accumulate

import pyarrow as pa
import pyarrow.compute as pc

from pipeline import formats
from pipeline.discovery.archives import unpacked
from pipeline.errors import PipelineError
from pipeline.sources.files import InputFile
from pipeline.sources.footer import groups_that_may_hold
from pipeline.sources.options import InputOptions
from pipeline.sources.parquet import Layout, Span, open_parquet, read_span
from pipeline.sources.source import Source
from stabcore.buffers import contiguous
from stabcore.tables.edges import ENDS, EdgeTypes, concatenated
from stabcore.tables.ids import as_type, repeated
from stabcore.tables.reading import shown
from stabcore.tables.spellings import folded_ids, plain_numbers, with_one_spelling


def read_graph(
    files: Sequence[InputFile],
    options: InputOptions,
    graph_id: object,
    graph_type: pa.DataType,
    vertex_type: pa.DataType,
) -> pa.Table:
    """The edge table of one graph. The id and the types are those of the run's results."""
    wanted = pa.scalar(graph_id, graph_type)
    types = EdgeTypes(graph_type, vertex_type)
    options = options.accepted()
    found, is_spelled = [], False
    try:
        with tempfile.TemporaryDirectory(prefix="stabcore-scratch-") as scratch:
            for file in likely_files(unpacked(files, scratch)[0], options, graph_id):
                source = Source(file, options)
                for edges in _tables_that_may_hold(source, wanted):
                    if len(rows := edges.filter(_is_wanted(source, edges["graph_id"], wanted))):
                        found.append(types.applied_to(rows))
                        is_spelled |= not source.typed_roles.issuperset(ENDS)
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
        raise PipelineError("The input's ids no longer have the types of the run's.") from None
    if not found:
        raise PipelineError(f"The input no longer holds the graph {shown(str(graph_id))}.")
    edges = concatenated(found)
    place = edges.column_names.index("graph_id")
    edges = edges.set_column(place, "graph_id", pa.repeat(wanted, len(edges)))  # in one spelling
    if vertex_type != pa.string():
        return edges
    return with_one_spelling(edges, options.fold_ids, merges_floats=is_spelled)


def likely_files(
    files: Sequence[InputFile], options: InputOptions, graph_id: object
) -> Sequence[InputFile]:
    """A graph that is named for a file, or for a place in one, is in that file alone."""
    if isinstance(graph_id, str) and not options.single_graph:
        names = (graph_id, graph_id.rpartition(":")[0])
        for file in files:
            if file.name in names and _is_named_by_file(Source(file, options)):
                return [file]
    return files


def _is_named_by_file(source: Source) -> bool:
    content = formats.open_source(source)
    if not isinstance(content, formats.InPlace):
        next(content, None)
    return source.is_named_by_file


def _is_wanted(source: Source, ids: pa.ChunkedArray | pa.Array, wanted: pa.Scalar) -> pa.Array:
    """Under any spelling that the plan of a run merges."""
    ids = as_type(contiguous(ids), wanted.type)
    is_typed = "graph_id" in source.typed_roles
    if wanted.type != pa.string() or (is_typed and not source.options.fold_ids):
        return pc.equal(ids, wanted)
    key, names = folded_ids if source.options.fold_ids else plain_numbers, pc.unique(ids)
    return pc.is_in(ids, names.filter(pc.equal(key(names), key(pa.repeat(wanted, 1))[0])))


def _tables_that_may_hold(source: Source, wanted: pa.Scalar) -> Iterator[pa.Table]:
    content = formats.open_source(source)
    if not isinstance(content, formats.InPlace):
        yield from content
        return
    for span in _groups_in_range(source, content.layout, wanted):
        id_tables = read_span(span, ["graph_id"])
        if any(_is_wanted(source, table["graph_id"], wanted).true_count for table in id_tables):
            yield from read_span(span)


def _groups_in_range(source: Source, layout: Layout, wanted: pa.Scalar) -> list[Span]:
    file, row_groups = layout
    if "graph_id" in file.columns.constant:
        is_it = _is_wanted(source, repeated(file.columns.constant["graph_id"], 1), wanted)
        return [layout.whole] if is_it.true_count else []
    if source.options.fold_ids and wanted.type == pa.string():  # other spellings sort elsewhere
        return [layout.whole]
    with open_parquet(file.url, file.size) as parquet:
        groups = groups_that_may_hold(parquet, file.columns.stored["graph_id"], wanted.as_py())
    starts = [0, *accumulate(row_groups)]
    return [Span(file, starts[group], starts[group + 1]) for group in groups]
