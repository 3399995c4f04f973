"""Read a part on a worker."""

from collections.abc import Iterable, Iterator

import pyarrow as pa

from pipeline.planning.parts import Part
from pipeline.planning.scan import read_runs
from pipeline.sources.arrays import Integers
from pipeline.sources.edges import EdgeTypes, whole_graphs
from pipeline.sources.parquet import Span, read_span
from pipeline.sources.source import input_error


def read_part(part: Part, skip_rows: int = 0) -> Iterator[pa.Table]:
    """Edge tables of whole graphs, streamed. `skip_rows` must end where a graph does."""
    return whole_graphs(read_edges(_without_first(part.spans, skip_rows), part.types))


def read_graph_sizes(part: Part) -> tuple[pa.Array, Integers]:
    """The id of each graph and its number of rows, in the order of `read_part`."""
    runs = read_runs(part.spans, part.types.graph)
    if runs is None:
        raise input_error(part.spans[0].file.url, "the input changed during the run. Run again.")
    return runs


def read_edges(spans: Iterable[Span], types: EdgeTypes) -> Iterator[pa.Table]:
    for span in spans:
        yield from map(types.applied_to, read_span(span))


def _without_first(spans: Iterable[Span], rows: int) -> Iterator[Span]:
    for file, start, stop in spans:
        if start + rows < stop:
            yield Span(file, start + rows, stop)
        rows = max(rows - (stop - start), 0)
