"""Plan a job: which graphs each task reads. The workers have no bearing on the result."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import pyarrow as pa

from pipeline import storage
from pipeline.clusters.tasks import results_in_bundles, results_in_order
from pipeline.discovery.archives import unpacked
from pipeline.errors import PipelineError
from pipeline.planning.lookalikes import Lookalikes, find_lookalikes, with_graphs_renamed
from pipeline.planning.parts import (
    USUAL_ROWS,
    Boundary,
    Cutter,
    Part,
    cut_spacing,
    digest_of,
    part_rows,
    parts_between,
)
from pipeline.planning.players import plan_players
from pipeline.planning.preview import first_edges
from pipeline.planning.scan import Proof, Scan, pieces_of, scan_piece
from pipeline.planning.shuffle import regroup_edges
from pipeline.planning.splitting import survey_input
from pipeline.sources.files import InputFile, within_reach
from pipeline.sources.options import InputOptions
from pipeline.sources.parquet import Layout, rows_in
from pipeline.sources.players import PlayerInput
from stabcore.catalog import FORMAT_VERSION
from stabcore.tables.edges import shared_schema

if TYPE_CHECKING:
    from distributed import Client

MAX_GRAPH_EDGES = 500_000_000
# The driver keeps few hashes at first, since the ranges of ids usually prove the grouping.
_FEW_HASHES = 1 << 20
_MOST_HASHES = 1 << 25
_MOST_SCANS = 1 << 8  # as tasks


@dataclass(frozen=True)
class Plan:
    parts: list[Part]
    graph_type: pa.DataType
    vertex_type: pa.DataType
    schema: pa.Schema  # holds the rows of every part without loss
    graphs: int
    rows: int  # in the parts, so without `null_id_rows`
    null_id_rows: int
    columns: dict[str, str]  # role -> the columns that play it
    notices: list[str]
    warnings: list[str]
    first_edges: list[str]
    player_columns: tuple[str, ...]  # those of cost, protected and capacity that were found
    digest: str


def make_plan(
    files: Sequence[InputFile],
    options: InputOptions,
    client: "Client | None",
    scratch: str,
    part_edges: int | None = None,
    players: PlayerInput | None = None,
    *,
    format_version: int = FORMAT_VERSION,
) -> Plan:
    """The parts may refer to files in `scratch`. Without a client, this process does the work.

    A run of an earlier format version gets the parts that it began with.
    """
    if part_edges is not None and part_edges < 1:
        raise PipelineError("A part must hold at least one edge.")
    if client is not None:
        files = list(within_reach(files, storage.join(scratch, "copies")))
    files, left_out = unpacked(files, scratch, partial(results_in_order, client))
    players, staged = players or PlayerInput(), storage.join(scratch, "staged")
    survey = survey_input(
        files, options, client, staged, may_split=format_version > 1, attributes=players.attributes
    )
    if not survey.layouts:
        raise PipelineError(f"The input holds no edges: {_names(files)}.")
    if format_version == 1:  # which stores them so
        survey.take_uuids_as_bytes()
    types, layouts = survey.types, survey.layouts
    schema = shared_schema([types.applied_to(table).schema for table in survey.samples.values()])
    input_rows = rows_in(layouts)
    target = part_rows(input_rows, part_edges, format_version)
    has_grown = not part_edges and target > USUAL_ROWS

    def cut(layouts: list[Layout], folder: str) -> tuple[list[Boundary], int, Lookalikes]:
        def scans(with_hashes: bool) -> Iterable[Scan | None]:
            pieces = list(pieces_of(layouts))
            if has_grown:  # parts this large need few places to end
                pieces = [piece._replace(group_starts=(0,)) for piece in pieces]
            scan = partial(scan_piece, types.graph, cut_spacing(target), with_hashes)
            return results_in_bundles(client, scan, pieces, _MOST_SCANS, is_light=True)

        grouping = find_grouping(scans, target, hashes=0 if has_grown else _FEW_HASHES)
        if grouping is None:
            layouts = regroup_edges(layouts, types, schema, storage.join(folder, "grouped"), client)
            grouping = find_grouping(scans, target, hashes=0, is_known=True)
        assert grouping is not None
        ends, graphs = grouping
        parts = list(parts_between(ends, layouts, types))
        _refuse_huge_graphs(parts)
        merged = storage.join(folder, "merged")
        return (
            ends,
            graphs,
            find_lookalikes(parts, graphs, survey, options.fold_ids, client, merged),
        )

    ends, graphs, lookalikes = cut(layouts, scratch)
    if lookalikes.graph_names:  # graphs that become one must be brought together
        folder, first = storage.join(scratch, "renamed"), lookalikes
        ends, graphs, lookalikes = cut(with_graphs_renamed(first, client, folder), folder)
        lookalikes.notices = list(dict.fromkeys(first.notices + lookalikes.notices))
    folder = storage.join(scratch, "players")
    market = plan_players(lookalikes.parts, survey, players, options, client, folder)
    return Plan(
        parts=market.parts,
        graph_type=types.graph,
        vertex_type=types.vertex,
        schema=schema,
        graphs=graphs,
        rows=ends[-1].row,
        null_id_rows=input_rows - ends[-1].row,
        columns=survey.columns,
        notices=left_out + survey.notices + lookalikes.notices + market.notices,
        warnings=survey.file_warnings.lines() + lookalikes.warnings + market.warnings,
        first_edges=first_edges(survey.layouts, types),
        player_columns=market.columns,
        digest=digest_of(ends, types),
    )


def find_grouping(
    scans: Callable[[bool], Iterable[Scan | None]],
    target_rows: int,
    hashes: int,
    is_known: bool = False,
) -> tuple[list[Boundary], int] | None:
    """The ends of the parts and the number of graphs, if the rows are proved to be grouped.

    The first pass keeps so many `hashes`. `scans` is told whether any are wanted.
    """
    capacity = hashes
    while True:
        proof, cutter = Proof(capacity), Cutter(target_rows)
        for scan in scans(capacity > 0):
            if scan is None:
                return None
            cutter.add(scan, goes_on=proof.add(scan))
        if is_known or proof.holds():
            return cutter.finish(), proof.graphs
        if not capacity < proof.graphs <= _MOST_HASHES:
            return None
        capacity = proof.graphs


def _names(files: Sequence[InputFile]) -> str:
    return ", ".join(file.name for file in files[:3]) + (", ..." if len(files) > 3 else "")


def _refuse_huge_graphs(parts: Iterable[Part]) -> None:
    for part in parts:
        if part.rows > MAX_GRAPH_EDGES:
            url = storage.without_credentials(part.spans[0].file.url)
            raise PipelineError(
                f"A graph in {url} has {part.rows:,} edges; the limit is {MAX_GRAPH_EDGES:,}. "
                "Give each of its connected components its own graph id."
            )
