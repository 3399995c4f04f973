"""The stored answers that an export is of, streamed with their graphs."""

import tempfile
from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa

from pipeline import storage
from pipeline.clusters.connection import connect
from pipeline.clusters.options import ClusterOptions
from pipeline.errors import PipelineError
from pipeline.export.rows import ProvedGraphs
from pipeline.lookup.graph import read_input, stored_rows
from pipeline.output.folder import CERTIFICATES, RESULTS, TABLES, RunFolder
from pipeline.output.stored import (
    Answered,
    MisalignedError,
    StoredPart,
    UnreadableError,
    stored_files,
)
from pipeline.planning.plan import make_plan
from pipeline.sources.parquet import open_parquet
from stabcore.buffers import arrow, contiguous, flags
from stabcore.catalog import player_columns_of
from stabcore.checker.tables import check_run
from stabcore.graphs.table import read_table
from stabcore.schema import certificates_schema, results_schema
from stabcore.tables.uuids import without_uuids
from stabcore.totals.tally import Tally, is_ok

# A larger input is planned by local workers, since regrouping it here would read it many times.
_MOST_BYTES_PLANNED_HERE = 1 << 25
_GRAPHS_AT_ONCE = 1 << 12


@dataclass(frozen=True)
class Selection:
    """All graphs of a run, or those with the given ids."""

    folder: RunFolder
    graph_ids: Sequence[str]
    inputs: Sequence[str]  # where the input is now, if it has moved
    vertices: Sequence[str]

    @property
    def locations(self) -> list[str]:
        """What the run reads or has written. A file written there would become part of it."""
        manifest = self.folder.manifest
        given = [*self.inputs, *self.vertices, *manifest.inputs, *manifest.players.locations]
        return [*given, *(file.url for file in manifest.files), *map(self.folder.path, TABLES)]

    @cached_property
    def tally(self) -> Tally:
        if self.graph_ids:
            return sum(map(Tally.of, self.results()), Tally())
        manifest = self.folder.manifest
        done = self.folder.done_parts(manifest)
        if len(done.indices) < manifest.plan.parts:
            raise PipelineError(
                f"The run in {self.folder.name} is not complete, so an export would lack graphs. "
                "The same `stabcore run` command resumes it."
            )
        return done.tally

    def results(self) -> Iterator[pa.Table]:
        if self.graph_ids:
            yield from (results for results, _ in self._chosen)
            return
        for index in range(self.folder.manifest.plan.parts):
            url = self.folder.part(RESULTS, index)
            with open_parquet(url, storage.entry(url).size) as parquet:
                for batch in parquet.iter_batches(_GRAPHS_AT_ONCE, use_threads=False):
                    yield without_uuids(pa.Table.from_batches([batch]))

    def proved(self) -> Iterator[ProvedGraphs]:
        """The graphs that have an answer. Each is checked, since the input may have changed."""
        options = self.folder.manifest.options
        for edges, roster, results, certificates in self._answered():
            checked = check_run(edges, results, certificates, options, roster)
            for graph_id, kind, reason in checked.findings:
                if kind != "failed":
                    raise self._mismatch(f"{graph_id}: {reason}")
            is_solved = flags(contiguous(is_ok(results)))
            batch = read_table(edges, options.duplicates, roster).batch
            if is_solved.any():
                yield ProvedGraphs(
                    batch=batch.select(np.flatnonzero(is_solved)),
                    results=results.filter(arrow(is_solved)),
                    certificates=certificates,
                    player_columns=player_columns_of(options.problems),
                )

    @cached_property
    def _chosen(self) -> list[tuple[pa.Table, pa.Table | None]]:
        return [stored_rows(self.folder, typed) for typed in dict.fromkeys(self.graph_ids)]

    def _answered(self) -> Iterator[Answered]:
        return self._answered_by_id() if self.graph_ids else self._answered_by_part()

    def _answered_by_id(self) -> Iterator[Answered]:
        for results, certificates in self._chosen:
            if is_ok(results)[0].as_py():
                if certificates is None:
                    raise self._mismatch(f"{results['graph_id'][0]} has no certificate")
                edges, roster = read_input(self.folder, results, self.inputs, self.vertices)
                yield Answered(edges, roster, results, certificates)

    def _answered_by_part(self) -> Iterator[Answered]:
        manifest = self.folder.manifest
        files, players = manifest.find_input(self.inputs, self.vertices, self.folder.url)
        version = manifest.options.format_version
        is_small = sum(file.size for file in files) <= _MOST_BYTES_PLANNED_HERE
        with tempfile.TemporaryDirectory(prefix="stabcore-export-") as scratch:
            with nullcontext() if is_small else connect(ClusterOptions()) as client:
                plan = make_plan(
                    files,
                    manifest.input_options.accepted(),
                    client,
                    scratch,
                    manifest.part_edges,
                    players,
                    format_version=version,
                )
            if plan.digest != manifest.plan.digest:
                raise self._mismatch("its graphs or their sizes differ")
            shape = manifest.options.problems, plan.graph_type, plan.vertex_type, version
            results = stored_files(self.folder, RESULTS, results_schema(*shape))
            certificates = stored_files(self.folder, CERTIFICATES, certificates_schema(*shape))
            try:
                if not len(plan.parts) == len(results) == len(certificates):
                    raise MisalignedError
                for stored in map(StoredPart, plan.parts, results, certificates):
                    yield from stored.with_graphs()
            except (MisalignedError, UnreadableError):
                raise self._mismatch("the stored files are not as the run wrote them") from None

    def _mismatch(self, cause: str) -> PipelineError:
        return PipelineError(
            f"The answers in {self.folder.name} do not fit the input ({cause}), so nothing was "
            "exported. `stabcore audit` says more; run again if the input has changed."
        )
