"""Read the players of one graph, without a cluster and without a plan."""

import tempfile
from collections.abc import Iterator, Sequence

import pyarrow as pa

from pipeline import formats
from pipeline.discovery.archives import unpacked
from pipeline.formats.players import player_source, read_players
from pipeline.lookup.edges import likely_files
from pipeline.sources.files import InputFile
from pipeline.sources.options import InputOptions
from pipeline.sources.players import PlayerInput
from pipeline.sources.source import Source
from stabcore.tables.players import Roster, players_in, with_all_values


def read_roster(
    edges: pa.Table, files: Sequence[InputFile], options: InputOptions, players: PlayerInput
) -> Roster | None:
    """`edges` are those of one graph, from `files`."""
    graph_id, found = edges["graph_id"][0].as_py(), []
    with tempfile.TemporaryDirectory(prefix="stabcore-scratch-") as scratch:
        for rows in _player_rows(graph_id, files, options.accepted(), players, scratch):
            wanted = with_all_values(rows, players.columns_to_read)
            found.append(players_in(edges, wanted, bool(options.fold_ids))[0])
    return Roster.of(pa.concat_tables(found) if found else None, players.capacity)


def _player_rows(
    graph_id: object,
    files: Sequence[InputFile],
    options: InputOptions,
    players: PlayerInput,
    scratch: str,
) -> Iterator[pa.Table]:
    for file in unpacked(players.files_to_read, f"{scratch}/players")[0]:
        yield from read_players(player_source(file, options))
    if players.has_table or not players.attributes:
        return
    for file in likely_files(unpacked(files, scratch)[0], options, graph_id):
        source = Source(file, options, wanted_attributes=players.attributes)
        content = formats.open_source(source)
        for _ in () if isinstance(content, formats.InPlace) else content:
            if source.is_table:  # which has no nodes
                break
        yield from source.players
