"""Add the players to a plan: read their table on the workers, and give each part its rows."""

from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

from pipeline import storage
from pipeline.clusters.tasks import results_in_order
from pipeline.discovery.archives import unpacked
from pipeline.errors import PipelineError
from pipeline.formats.players import player_source, read_players
from pipeline.planning.parts import Part
from pipeline.planning.routing import Router, strangers_within
from pipeline.planning.survey import Remarks, Stage, Survey, batches_of
from pipeline.sources.files import InputFile, within_reach
from pipeline.sources.options import InputOptions
from pipeline.sources.players import PlayerInput
from stabcore.catalog import PLAYER_COLUMNS
from stabcore.tables.players import with_all_values

if TYPE_CHECKING:
    from distributed import Client


@dataclass(frozen=True)
class PlayerPlan:
    parts: list[Part]
    columns: tuple[str, ...]  # those of cost, protected and capacity that were found
    notices: list[str]
    warnings: list[str]


def plan_players(
    parts: list[Part],
    edges: Survey,
    players: PlayerInput,
    options: InputOptions,
    client: "Client | None",
    folder: str,
) -> PlayerPlan:
    table = _survey(players, options, client, folder)
    found = {role for role, _ in table.mapping} | edges.attribute_names
    notices, warnings = table.file_notices.lines(), table.file_warnings.lines()
    rows = table.layouts if players.has_table else table.layouts + edges.attribute_layouts
    if players.has_table and edges.attribute_names:
        found = {role for role, _ in table.mapping}
        warnings.append(
            f"The node attributes {', '.join(sorted(edges.attribute_names))} are not read, since "
            "there is a table of players. Put their values in that table."
        )
    if players.has_table and not rows:
        warnings.append("The table of players has no rows.")

    folds = bool(options.fold_ids)
    parts = [replace(part, capacity=players.capacity, folds_ids=folds) for part in parts]
    if rows and parts:
        has_graphs = {"graph_id" in layout.file.columns.stored for layout in rows}
        if len(has_graphs) > 1:
            raise PipelineError(
                "Some files of --vertices have a graph column and some do not. "
                "Give all of them one, or none."
            )
        router = Router(edges.types, is_by_graph=has_graphs.pop(), folds_ids=folds, folder=folder)
        parts, strangers = router.route(parts, rows, client)
        if players.has_table:  # a node with attributes and no edge is no misspelling
            if router.is_by_graph:
                strangers += strangers_within(parts, client)
            warnings += strangers.warnings()
    columns = tuple(name for name in PLAYER_COLUMNS if name in found)
    return PlayerPlan(parts, columns, notices, warnings)


def _survey(
    players: PlayerInput, options: InputOptions, client: "Client | None", folder: str
) -> Survey:
    survey, files = Survey(), players.files_to_read
    if client is not None:
        files = list(within_reach(files, storage.join(folder, "copies")))
    files, _ = unpacked(files, folder, partial(results_in_order, client))
    task = partial(_survey_batch, options, players.columns_to_read, storage.join(folder, "staged"))
    for batch in results_in_order(client, task, enumerate(batches_of(files))) if files else ():
        survey.merge(batch)
    return survey


def _survey_batch(
    options: InputOptions, columns: tuple[str, ...], folder: str, batch: tuple[int, list[InputFile]]
) -> Survey:
    number, files = batch
    survey, stage = Survey(), Stage(storage.join(folder, str(number)))
    for file in files:
        source = player_source(file, options)
        for rows in filter(len, read_players(source)):
            stage.add(with_all_values(rows, kept=columns))
        survey.mapping |= dict.fromkeys(source.mapping.items())
        survey.file_notices.merge(Remarks.about(file, source.notices))
        survey.file_warnings.merge(Remarks.about(file, source.warnings))
    survey.layouts = stage.finish()
    return survey
