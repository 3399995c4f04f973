"""Read a part on a worker."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import pyarrow as pa

from pipeline.planning.parts import Part
from pipeline.planning.scan import read_runs
from pipeline.sources.parquet import Span, read_plainly, read_span
from pipeline.sources.source import input_error
from stabcore.tables.arrays import Integers
from stabcore.tables.edges import EdgeTypes, whole_graphs
from stabcore.tables.players import Roster, players_in


def read_part(part: Part, skip_rows: int = 0) -> Iterator[pa.Table]:
    """Edge tables of whole graphs, streamed. `skip_rows` must end where a graph does."""
    return whole_graphs(read_edges(_without_first(part.spans, skip_rows), part.types))


def read_markets(part: Part, skip_rows: int = 0) -> Iterator[tuple[pa.Table, Roster | None]]:
    """The tables of `read_part`, each with its players, if the run has any data on them."""
    roster = Roster.of(read_listed_players(part) if part.players else None, part.capacity)
    for edges in read_part(part, skip_rows):
        if roster and roster.rows and part.folds_ids:
            yield edges, replace(roster, rows=players_in(edges, roster.rows, folds=True)[0])
        else:
            yield edges, roster and roster.narrowed_to(edges)


def read_listed_players(part: Part) -> pa.Table:
    assert part.players is not None
    return pa.concat_tables(read_plainly(part.players))


def read_players_by_graph(part: Part) -> Iterator[pa.Table]:
    """The listed players that are in the part's graphs, with the ids that the edges have."""
    for edges, roster in read_markets(part) if part.players else ():
        assert roster is not None
        yield players_in(edges, roster.rows)[0]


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
