"""Write any input as a Parquet edge table grouped by graph: the plan of a run, written out."""

import json
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import partial
from secrets import token_hex
from typing import TYPE_CHECKING, BinaryIO

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from pipeline import storage
from pipeline.clusters.connection import connect
from pipeline.clusters.options import ClusterOptions
from pipeline.clusters.tasks import results_in_order
from pipeline.discovery import Location
from pipeline.discovery.players import discover_with_players
from pipeline.discovery.selection import CONVERSION, SUCCESS
from pipeline.errors import PipelineError
from pipeline.planning.parts import Part
from pipeline.planning.plan import Plan, make_plan
from pipeline.planning.reading import read_part, read_players_by_graph
from pipeline.sources.files import InputFile
from pipeline.sources.options import InputOptions
from pipeline.sources.players import ATTRIBUTES_FOLDER, PLAYERS_FOLDER, PlayerInput
from stabcore.catalog import PLAYER_COLUMNS
from stabcore.tables.edges import conformed
from stabcore.tables.ids import are_integers
from stabcore.tables.players import PLAYER_IDS
from stabcore.tables.uuids import UUID, with_uuids
from stabcore.version import __version__

if TYPE_CHECKING:
    from distributed import Client

_WRITTEN = re.compile(
    rf"part-\d{{6,}}\.parquet|_scratch-[0-9a-f]{{8}}|{PLAYERS_FOLDER}|{ATTRIBUTES_FOLDER}"
)
_NUMBER_TYPES = (pa.int64(), pa.float64())


@dataclass(frozen=True)
class Conversion:
    output: str
    graphs: int
    rows: int
    files: int
    null_id_rows: int  # left out
    columns: dict[str, str]
    notices: list[str]
    warnings: Sequence[str] = ()
    first_edges: Sequence[str] = ()


def convert(
    inputs: Sequence[Location],
    output: Location,
    options: InputOptions | None = None,
    *,
    vertices: Sequence[Location] = (),
    overwrite: bool = False,
    cluster: ClusterOptions | None = None,
    client: "Client | None" = None,
) -> Conversion:
    """Write `inputs` to the folder `output`, which then gives the same answers without options."""
    options, folder = options or InputOptions(), storage.absolute(output)
    files, tables = discover_with_players(inputs, vertices, exclude=[folder])
    players = PlayerInput(list(map(storage.absolute, vertices)), tables, attributes=PLAYER_COLUMNS)
    earlier = _earlier_files(folder, [*files, *tables], overwrite)
    scratch = storage.join(folder, f"_scratch-{token_hex(4)}")
    try:
        with connect(cluster or ClusterOptions(), client) as workers:
            plan = make_plan(files, options, workers, scratch, players=players)
            writer = _writer(plan, folder, options.duplicates, workers)
            # Only now, with the input known to be good, does an earlier conversion give way.
            for name in [SUCCESS, *earlier]:
                storage.remove(storage.join(folder, name))
            note = json.dumps({"program_version": __version__, "columns": plan.columns})
            storage.write_whole(storage.join(folder, CONVERSION), note.encode())
            rows = sum(results_in_order(workers, writer.write, plan.parts))
            kept_in = storage.join(
                folder, PLAYERS_FOLDER if players.has_table else ATTRIBUTES_FOLDER
            )
            write_players = partial(_write_players, kept_in, plan.player_columns)
            list(results_in_order(workers, write_players, [p for p in plan.parts if p.players]))
    finally:
        with suppress(storage.StorageError):
            storage.remove(scratch)
    storage.write_whole(storage.join(folder, SUCCESS), b"")
    return Conversion(
        output=storage.without_credentials(folder),
        graphs=plan.graphs,
        rows=rows,
        files=len(plan.parts),
        null_id_rows=plan.null_id_rows,
        columns=plan.columns,
        notices=plan.notices,
        warnings=plan.warnings,
        first_edges=plan.first_edges,
    )


def _earlier_files(folder: str, inputs: Sequence[InputFile], overwrite: bool) -> list[str]:
    """What an earlier conversion wrote to `folder`. Refuses a folder that holds anything else."""
    shown = storage.without_credentials(folder)
    if any(storage.is_within(file.url, folder) for file in inputs):
        raise PipelineError(f"The output {shown} is, or holds, the input. Give -o a new folder.")
    if storage.exists(folder) and not storage.is_folder(folder):
        raise PipelineError(f"The output {shown} is a file. Give -o a folder.")
    names = storage.list_names(folder)
    written = [name for name in names if _WRITTEN.fullmatch(name) or storage.is_unfinished(name)]
    ours = {*written, CONVERSION, SUCCESS} if CONVERSION in names else set()
    if foreign := [n for n in names if n not in ours and not n.startswith((".", "_scratch-"))]:
        raise PipelineError(
            f"{shown} holds {foreign[0]}, which convert did not write. Give -o a new folder."
        )
    if SUCCESS in names and not overwrite:
        raise PipelineError(f"{shown} holds an earlier conversion. --overwrite replaces it.")
    return written


@dataclass(frozen=True)
class _Writer:
    folder: str
    schema: pa.Schema
    duplicates: str | None

    def with_weights(self, type_: pa.DataType) -> "_Writer":
        fields = [field for field in self.schema if field.name != "weight"]
        fields.insert(3, pa.field("weight", type_))
        return replace(self, schema=pa.schema(fields))

    def weight_types(self, part: Part) -> set[pa.DataType]:
        """The number types that hold all of the part's weights exactly."""
        return set.intersection(*(_exact_types(edges["weight"]) for edges in self._tables(part)))

    def write(self, part: Part) -> int:
        rows = 0
        uuids = part.types.uuid_roles
        schema = pa.schema([f.with_type(UUID) if f.name in uuids else f for f in self.schema])

        def write_to(file: BinaryIO) -> None:
            nonlocal rows
            rows = 0
            with pq.ParquetWriter(file, schema, write_page_checksum=True) as parquet:
                for edges in self._tables(part):
                    parquet.write_table(with_uuids(edges, schema))
                    rows += len(edges)

        storage.write_whole(storage.join(self.folder, f"part-{part.index:06}.parquet"), write_to)
        return rows

    def _tables(self, part: Part) -> Iterator[pa.Table]:
        for edges in read_part(part):
            if self.duplicates is not None:
                from stabcore.graphs.duplicates import merged_rows

                edges = merged_rows(edges, self.duplicates)
            yield conformed(edges, self.schema)


def _write_players(folder: str, columns: Sequence[str], part: Part) -> None:
    rows = pa.concat_tables(read_players_by_graph(part)).select([*PLAYER_IDS, *columns])
    write = partial(pq.write_table, rows, write_page_checksum=True)
    storage.write_whole(storage.join(folder, f"part-{part.index:06}.parquet"), write)


def _writer(plan: Plan, folder: str, duplicates: str | None, client: "Client") -> _Writer:
    """Weights that come as text are written as numbers if that changes none of them."""
    writer = _Writer(folder, plan.schema, duplicates)
    if duplicates is None and "weight" not in plan.schema.names:
        return writer.with_weights(pa.int64())
    if duplicates is None and plan.schema.field("weight").type != pa.string():
        return writer
    fitting = set(_NUMBER_TYPES)
    for types in results_in_order(
        client, writer.with_weights(pa.string()).weight_types, plan.parts
    ):
        fitting &= types
    return writer.with_weights(next((t for t in _NUMBER_TYPES if t in fitting), pa.string()))


def _exact_types(weights: pa.ChunkedArray) -> set[pa.DataType]:
    texts = pc.unique(weights).drop_null()
    types = {pa.int64()} if are_integers(texts) else set()
    with suppress(pa.ArrowInvalid, ArithmeticError):
        printed = texts.cast(pa.float64()).cast(pa.string())
        differs = pc.not_equal(printed, texts)
        pairs = zip(*(side.filter(differs).to_pylist() for side in (texts, printed)), strict=True)
        if all(Decimal(text) == Decimal(double) for text, double in pairs):
            types.add(pa.float64())
    return types
