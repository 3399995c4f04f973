"""Write a recipe's collection as Parquet files, one task a file."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import pyarrow.parquet as pq

from pipeline import storage
from pipeline.clusters.connection import connect
from pipeline.clusters.options import ClusterOptions
from pipeline.errors import PipelineError
from pipeline.generate.recipe import Recipe
from pipeline.generate.tables import graph_count, part_count, part_table
from pipeline.progress import progress

if TYPE_CHECKING:
    from distributed import Client

RECIPE, SUCCESS = "_recipe.json", "_SUCCESS"
ROW_GROUP = 128 * 1024
_PART = re.compile(r"part-\d+\.parquet")


@dataclass(frozen=True)
class Generated:
    output: str
    graphs: int
    edges: int
    files: int


def generate(
    recipe: Recipe,
    output: str,
    *,
    overwrite: bool = False,
    cluster: ClusterOptions | None = None,
    client: Client | None = None,
) -> Generated:
    """The files depend on the recipe alone. `_SUCCESS` is written last."""
    folder = storage.absolute(output)
    _claim(folder, recipe, overwrite)
    edges = sum(_written_parts(recipe, folder, cluster or ClusterOptions(), client))
    storage.write_whole(storage.join(folder, SUCCESS), b"")
    shown = storage.without_credentials(output)
    return Generated(shown, graph_count(recipe), edges, part_count(recipe))


def _claim(folder: str, recipe: Recipe, overwrite: bool) -> None:
    """Make `folder` this recipe's. Only what `generate` wrote is ever removed."""
    shown = storage.without_credentials(folder)
    if storage.exists(folder) and not storage.is_folder(folder):
        raise PipelineError(f"{shown} is a file. Give -o a folder.")
    names = storage.list_names(folder)
    description = (json.dumps(recipe.settings(), indent=2) + "\n").encode()
    if RECIPE in names:
        if not overwrite and storage.read_bytes(storage.join(folder, RECIPE)) != description:
            raise PipelineError(
                f"{shown} holds a collection made with other options. Add --overwrite to "
                "replace it, or give -o another folder."
            )
        for name in names:  # in sorted order, so `_SUCCESS` goes before any part
            if name == SUCCESS or _PART.fullmatch(name) or storage.is_unfinished(name):
                storage.remove(storage.join(folder, name))
    elif strangers := [name for name in names if not name.startswith(".")]:
        raise PipelineError(
            f"{shown} holds files that generate did not write, such as {strangers[0]}. "
            "Give -o a new or empty folder."
        )
    storage.write_whole(storage.join(folder, RECIPE), description)


def _written_parts(
    recipe: Recipe, folder: str, cluster: ClusterOptions, client: Client | None
) -> Iterator[int]:
    """The number of edges in each."""
    parts, write = part_count(recipe), partial(_write_part, recipe, folder)
    if parts == 1 and cluster.is_local and client is None:
        yield write(0)  # quicker than starting workers
        return
    from pipeline.clusters.tasks import completed

    most_edges = recipe.graphs * recipe.edges_bound
    with connect(cluster, client) as workers, progress("Generating", most_edges) as advance:
        for _, edges in completed(workers, "generate", write, range(parts), advance):
            advance(most_edges // parts)
            yield edges


def _write_part(recipe: Recipe, folder: str, part: int) -> int:
    table = part_table(recipe, part)
    digits = max(5, len(str(part_count(recipe))))
    storage.write_whole(
        storage.join(folder, f"part-{part:0{digits}}.parquet"),
        lambda file: pq.write_table(table, file, row_group_size=ROW_GROUP),
    )
    return len(table)
