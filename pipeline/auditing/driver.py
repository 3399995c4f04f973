"""The driver of an audit.

A folder that is as its run left it is checked part by part. Any other is first regrouped with
the input, by graph id, so that the verdict depends on the rows alone and not on where they lie.
"""

import os
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from functools import partial

import pyarrow as pa
from distributed import Client

from pipeline import storage
from pipeline.auditing.checks import Bucket, Checker, inspect
from pipeline.auditing.verdict import Verdict
from pipeline.clusters.compiling import compile_notice
from pipeline.clusters.connection import connect
from pipeline.clusters.options import ClusterOptions
from pipeline.clusters.tasks import completed
from pipeline.errors import PipelineError
from pipeline.output.folder import CERTIFICATES, RESULTS, SCRATCH, TABLES, RunFolder
from pipeline.output.manifest import changed_input
from pipeline.output.scratch import scratch_folder
from pipeline.output.stored import StoredFile, StoredPart, stored_files
from pipeline.planning.parts import Part
from pipeline.planning.plan import Plan, make_plan
from pipeline.planning.reading import read_part, read_players_by_graph
from pipeline.planning.shuffle import BUCKET_ROWS, regroup
from pipeline.progress import progress
from pipeline.sources.files import InputFile
from pipeline.summaries import FINDINGS, AuditSummary
from pipeline.text import say
from stabcore.schema import certificates_schema, results_schema
from stabcore.tables.edges import conformed
from stabcore.tables.players import players_schema


@dataclass(frozen=True)
class Audit:
    """One call of `stabcore audit`. `inputs` is None where the input has not moved."""

    folder: RunFolder
    inputs: Sequence[str] | None
    report: str | None
    scratch: str | None
    cluster: ClusterOptions
    client: Client | None
    vertices: Sequence[str] | None = None

    def carry_out(self) -> AuditSummary:
        started = time.monotonic()
        manifest = self.folder.manifest
        files, players = manifest.find_input(self.inputs, self.vertices, self.folder.url)
        self._refuse_unsafe_report([*files, *players.files])
        with self._scratch() as scratch, connect(self.cluster, self.client) as client:
            options = manifest.input_options.accepted()
            plan = make_plan(
                files,
                options,
                client,
                scratch,
                manifest.part_edges,
                players,
                format_version=manifest.options.format_version,
            )
            with compile_notice(client):
                verdict = self._check(client, plan, scratch)
        changes = changed_input(manifest, files, players)
        summary = self._summary(plan, verdict, changes, time.monotonic() - started)
        if self.report:
            _write_report(self.report, verdict, summary)
        return summary

    def _refuse_unsafe_report(self, files: list[InputFile]) -> None:
        if self.report is None:
            return
        url = storage.absolute(self.report)
        name = storage.without_credentials(self.report)
        if not url.lower().endswith((".html", ".htm")) or storage.is_folder(url):
            raise PipelineError(f"--report {name} must name a file that ends in .html.")
        kept = [*(file.url for file in files), *map(self.folder.path, TABLES)]
        if any(storage.is_within(url, location) for location in kept):
            raise PipelineError(f"--report {name} would spoil the run or its input. Name another.")

    @contextmanager
    def _scratch(self) -> Iterator[str]:
        """Under OUT where the workers need that or it costs nothing, and else on this machine."""
        url, root = self.folder.url, self.folder.path(SCRATCH)
        is_here = self.cluster.is_local and self.client is None
        is_out_unfit = not os.access(url, os.W_OK) if storage.is_local(url) else is_here
        with ExitStack() as stack:
            if self.scratch:
                root = storage.join(storage.absolute(self.scratch), "stabcore-scratch")
            elif is_out_unfit:
                root = storage.join(stack.enter_context(tempfile.TemporaryDirectory()), SCRATCH)
            yield stack.enter_context(scratch_folder(root, "audit"))

    def _check(self, client: Client, plan: Plan, scratch: str) -> Verdict:
        options = self.folder.manifest.options
        types = plan.graph_type, plan.vertex_type
        claims = results_schema(options.problems, *types, options.format_version)
        proofs = certificates_schema(options.problems, *types, options.format_version)
        schemas = plan.schema, claims, proofs, players_schema(*types)
        checker = Checker(
            options, bool(self.report), schemas, self.folder.manifest.players.capacity
        )
        results = stored_files(self.folder, RESULTS, claims)
        certificates = stored_files(self.folder, CERTIFICATES, proofs)
        if len(results) == len(certificates) == len(plan.parts):
            parts = list(map(StoredPart, plan.parts, results, certificates))
            if verdict := _check_in_place(client, checker, parts):
                return verdict
        say("The files are not laid out as the input is. Matching their rows by graph id.")
        return _check_regrouped(client, checker, plan, (results, certificates), scratch)

    def _summary(
        self, plan: Plan, verdict: Verdict, changes: list[str], seconds: float
    ) -> AuditSummary:
        manifest, notices = self.folder.manifest, plan.notices + verdict.tally.notices()
        if changes:
            notices.append(
                f"The input's fingerprints differ from the run's ({', '.join(changes)}). "
                "The verdict is on the input as it is now."
            )
        if not self.folder.is_marked_complete():
            notices.append("The run is not complete. The same `stabcore run` command resumes it.")
        found = {kind: verdict.counts[kind] for kind in FINDINGS}
        is_all_proved = verdict.counts["proved"] == verdict.counts["graphs"] == plan.graphs
        return AuditSummary(
            ok=is_all_proved and not any(found.values()) and not plan.null_id_rows,
            output=self.folder.name,
            problems=list(manifest.options.problems),
            graphs=plan.graphs,
            answers=verdict.tally.answers(),
            null_id_rows=plan.null_id_rows,
            notices=notices,
            warnings=plan.warnings,
            proved=verdict.counts["proved"],
            **found,
            searched=dict(sorted(verdict.searched.items())),
            findings=[finding._asdict() for finding in verdict.findings],
            report=self.report and storage.without_credentials(self.report),
            seconds=round(seconds, 3),
        )


def _check_in_place(client: Client, checker: Checker, parts: list[StoredPart]) -> Verdict | None:
    """None as soon as one pair of files is not that of its part."""
    total = Verdict()
    parts.sort(key=lambda stored: -stored.part.rows)
    with (
        progress("Checking", sum(stored.part.rows for stored in parts)) as advance,
        closing(completed(client, "check", checker.check_part, parts, advance)) as finished,
    ):
        for stored, verdict in finished:
            if verdict is None:
                return None
            total += verdict
            advance(stored.part.rows)
    return total


def _check_regrouped(
    client: Client, checker: Checker, plan: Plan, tables: Sequence[list[StoredFile]], scratch: str
) -> Verdict:
    total = Verdict()
    pieces = [[partial(_edges_of, part, plan.schema) for part in plan.parts]]
    for files in tables:
        readable = set()
        for file, verdict in completed(client, "inspect", inspect, files, lambda _: None):
            total += verdict
            if not verdict.counts["unreadable"]:
                readable.add(file.name)
        pieces.append([partial(StoredFile.tables, f) for f in files if f.name in readable])
    pieces.append([partial(read_players_by_graph, part) for part in plan.parts if part.players])
    count = max(plan.rows, total.counts["stored_rows"]) // BUCKET_ROWS + 1
    regrouped = [
        regroup(each, count, storage.join(scratch, f"by-id-{number}"), client)
        for number, each in enumerate(pieces)
    ]
    with progress("Checking", plan.rows) as advance:
        buckets = map(Bucket, *regrouped)
        for _, verdict in completed(client, "check", checker.check_bucket, buckets, advance):
            total += verdict
            advance(plan.rows // count)
    return total


def _edges_of(part: Part, schema: pa.Schema) -> Iterator[pa.Table]:
    return (conformed(edges, schema) for edges in read_part(part))


def _write_report(location: str, verdict: Verdict, summary: AuditSummary) -> None:
    from pipeline.report.page import render
    from pipeline.report.statistics import Statistics

    page = render(verdict.statistics or Statistics(), summary.to_json())
    storage.write_whole(storage.absolute(location), page.encode(errors="backslashreplace"))
