"""The call that solves a collection."""

import time
from collections.abc import Iterable
from typing import Any

import pyarrow as pa

from stabcore.catalog import player_columns_of, problems_named
from stabcore.collection.arranging import arranged, read_players
from stabcore.collection.graphs import Gathered
from stabcore.collection.solved import SolvedCollection
from stabcore.options import EXACT_SECONDS, SolveOptions, TableOptions, out_of_range
from stabcore.schema import certificates_schema, results_schema
from stabcore.solving import solve_table
from stabcore.tables.frames import FrameReading, in_keywords, is_frame
from stabcore.tables.players import misfits
from stabcore.tables.uuids import with_uuids
from stabcore.totals.tally import Tally


def solve(
    edges: Any,
    solve: str | Iterable[str] = (),
    *,
    vertices: Any = None,
    capacity: int | None = None,
    exact: bool = False,
    exact_seconds: float = EXACT_SECONDS,
    engine: str = "compiled",
    graph_col: str | None = None,
    source_col: str | None = None,
    target_col: str | None = None,
    weight_col: str | None = None,
    matched_col: str | None = None,
    unweighted: bool = False,
    single_graph: bool = False,
    duplicates: str | None = None,
    fold_ids: bool | None = None,
) -> SolvedCollection:
    """Solve every graph of a collection in this process, and give the rows that a run would.

    `edges` is a table with Arrow's stream interface, such as one of pandas, Polars or DuckDB, in
    any order of rows. It may also be a list or a mapping of graphs. `vertices` is a table of
    players. The other arguments are the flags of `stabcore run`.

    A table that cannot be read raises `InvalidGraphError`. A graph with a bad row gets the status
    `invalid`, and the others are solved.

    >>> import stabcore
    >>> solved = stabcore.solve({"triangle": [(0, 1), (1, 2), (0, 2)], "pair": [(0, 1)]})
    >>> solved.results.select(["graph_id", "stable"]).to_pydict()
    {'graph_id': ['triangle', 'pair'], 'stable': [False, True]}
    >>> solved.verify()
    """
    started = time.monotonic()
    table_options = TableOptions(
        graph_col=graph_col,
        source_col=source_col,
        target_col=target_col,
        weight_col=weight_col,
        matched_col=matched_col,
        unweighted=unweighted,
        single_graph=single_graph,
        duplicates=duplicates,
    )
    if fault := table_options.conflict() or out_of_range(engine, exact_seconds, capacity):
        raise ValueError(in_keywords(fault))

    notes, players = FrameReading(table_options), FrameReading(table_options)
    player_rows = None if vertices is None else read_players(vertices, players)
    given = [*players.mapping, *(() if capacity is None else ("capacity",))]
    options = SolveOptions(_problems(solve, given), engine, exact, exact_seconds, duplicates)
    player_columns = player_columns_of(options.problems)

    if not is_frame(edges):
        # The options apply to each graph. The table that they make has the usual columns.
        notes = FrameReading(TableOptions(duplicates=duplicates))
        gathered = Gathered(table_options, player_columns, notes)
        gathered.add_all(edges)
        edges, attributes = gathered.edge_table(), gathered.player_table()
        if attributes is not None and vertices is None:
            player_rows = read_players(attributes, players)
        elif attributes is not None:
            notes.warn("the vertices' attributes are not read, since there is a table of players")
    ready = arranged(edges, player_rows, capacity, notes, fold_ids)

    pieces = [solve_table(rows, options, roster) for rows, roster in ready.pieces()]
    tally = sum((Tally.of(piece.results) + Tally(piece.notices) for piece in pieces), Tally())
    unused = misfits(player_columns, players.mapping, vertices is not None, capacity is not None)
    shape = options.problems, *ready.types.stored
    return SolvedCollection(
        results=_joined((piece.results for piece in pieces), results_schema(*shape)),
        certificates=_joined((piece.certificates for piece in pieces), certificates_schema(*shape)),
        notices=(*map(in_keywords, notes.notices + players.notices + unused), *tally.notices()),
        warnings=tuple(map(in_keywords, notes.warnings + players.warnings)),
        null_id_rows=ready.null_id_rows,
        seconds=time.monotonic() - started,
        _input=ready,
        _options=options,
        _tally=tally,
    )


def _problems(solve: str | Iterable[str], player_columns: Iterable[str]) -> tuple[str, ...]:
    try:
        return problems_named(solve, player_columns)
    except ValueError as unknown:
        raise ValueError(in_keywords(str(unknown))) from None


def _joined(tables: Iterable[pa.Table], schema: pa.Schema) -> pa.Table:
    return pa.concat_tables(with_uuids(table, schema) for table in tables)
