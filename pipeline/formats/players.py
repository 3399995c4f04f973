"""A table of players, in any format that has rows and columns."""

import re
from collections.abc import Callable, Iterator
from functools import partial

import pyarrow as pa
import pyarrow.compute as pc

from pipeline import formats
from pipeline.formats.common.numbers import with_plain_weights
from pipeline.sources.files import InputFile
from pipeline.sources.options import InputOptions
from pipeline.sources.source import InputError, Source
from stabcore.tables.players import choose_player_columns, names_players, player_rows
from stabcore.tables.roles import end_pairs

_NAMED_FOR_PLAYERS = re.compile(r"(^|[/._ -])(players|vertices)[/._ -]", re.IGNORECASE)


def player_source(file: InputFile, options: InputOptions) -> Source:
    """Of the edges' options, those apply that say how text is spelled and what names the graph."""
    shared = ("graph_col", "decimal", "encoding", "comments")
    given = {name: getattr(options, name) for name in shared}
    return Source(file, type(options)(header=True, **given))


def read_players(source: Source) -> Iterator[pa.Table]:
    """Player rows, whose numbers are plain decimals."""
    with_plain_costs = partial(_plain_numbers, source, "cost", partial(_rows, source))
    return _plain_numbers(source, "capacity", with_plain_costs)


def is_table_of_players(file: InputFile) -> bool:
    """Whether a file among the input is named for players, and has their columns and no ends."""
    if not _NAMED_FOR_PLAYERS.search(file.name):
        return False
    source = player_source(file, InputOptions())
    try:
        names: list[str] = next((table.column_names for table in formats.rows_of(source)), [])
    except InputError:
        return False
    return names_players(names) and not end_pairs(source, names)


def _rows(source: Source) -> Iterator[pa.Table]:
    for table in formats.rows_of(source):
        yield player_rows(source, choose_player_columns(source, table.column_names), table)


def _plain_numbers(
    source: Source, role: str, read: Callable[[], Iterator[pa.Table]]
) -> Iterator[pa.Table]:
    """One column by the rules for weights, apart from words such as inf."""

    def with_weights() -> Iterator[pa.Table]:
        return (rows.append_column("weight", rows[role]) for rows in read())

    try:
        for rows in with_plain_weights(source, with_weights):
            has_digits = pc.match_substring_regex(rows[role], r"\d")
            plain = pc.if_else(has_digits, rows["weight"], rows[role])
            yield rows.drop_columns("weight").set_column(rows.column_names.index(role), role, plain)
    except InputError as doubt:
        raise InputError(re.sub(r"(?<=: the |: its )weight", "value", str(doubt))) from None
