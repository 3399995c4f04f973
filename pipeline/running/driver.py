"""The driver of a run. It sees the plan and the parts' footers, and never a graph."""

import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from pipeline import storage
from pipeline.clusters.compiling import compile_notice
from pipeline.clusters.connection import connect
from pipeline.clusters.options import ClusterOptions
from pipeline.clusters.tasks import completed
from pipeline.discovery import discover
from pipeline.discovery.players import discover_players, discover_with_players, kept_players
from pipeline.errors import PipelineError
from pipeline.output import claim
from pipeline.output.folder import SCRATCH, DoneParts, RunFolder
from pipeline.output.manifest import Manifest, PlanFacts, Request, changed_files
from pipeline.output.scratch import scratch_folder
from pipeline.output.status import status_of
from pipeline.planning.plan import Plan, make_plan
from pipeline.progress import progress
from pipeline.running.task import Assignment, PartSolver
from pipeline.sources.options import InputOptions
from pipeline.sources.players import PlayerInput
from pipeline.summaries import RunSummary
from pipeline.text import say, say_what_was_read
from stabcore.catalog import player_columns_of, problems_named
from stabcore.options import SolveOptions
from stabcore.totals.words import counted

if TYPE_CHECKING:
    from distributed import Client

# Edges in a part, where an edge costs far more than it does in the compiled kernels.
SEARCH_PART_EDGES = 1 << 12
IGRAPH_PART_EDGES = 1 << 14
# A part is solved again if a run on another machine replaced one of its two files meanwhile.
ROUNDS = 3


@dataclass(frozen=True)
class Run:
    """One call of `stabcore run`."""

    inputs: Sequence[str]
    folder: RunFolder
    options: SolveOptions
    input_options: InputOptions
    cluster: ClusterOptions
    client: "Client | None"
    part_edges: int | None
    timeout: float | None
    retry_failed: bool
    overwrite: bool
    solve: str = ""  # as it was given, since what `all` means depends on the players
    vertices: Sequence[str] = ()
    capacity: int | None = None

    def carry_out(self) -> RunSummary:
        started = time.monotonic()
        claim.refuse_input_inside(self.folder, [*self.inputs, *self.vertices])
        with claim.claimed(self.folder) as earlier:
            resumed = None if self.overwrite else earlier
            request, done = self._request(resumed), DoneParts()
            if resumed:
                claim.refuse_changes(self.folder, resumed, request)
                done = self.folder.done_parts(resumed)
            kept = len(done.indices - self._to_retry(done))
            if resumed and kept == resumed.plan.parts:
                manifest = claim.follow_moved_input(self.folder, resumed, request)
            else:
                manifest, done = self._work(request, earlier, done)
            claim.finish(self.folder, manifest)
        status = status_of(self.folder, manifest, done, is_marked=True)
        status.notices.extend(claim.stray_notices(self.folder))
        return RunSummary(
            **vars(status),
            parts_solved=manifest.plan.parts - kept,
            columns=manifest.plan.columns,
            seconds=round(time.monotonic() - started, 3),
        )

    def _work(
        self, request: Request, earlier: Manifest | None, done: DoneParts
    ) -> tuple[Manifest, DoneParts]:
        """Plan, and solve the parts that are not `done`."""
        with ExitStack() as stack:
            scratch = stack.enter_context(scratch_folder(self.folder.path(SCRATCH), "run"))
            # Storage that cannot be written fails here, before a cluster is started.
            storage.write_whole(storage.join(scratch, "started"), b"", durable=False)
            client = stack.enter_context(connect(self.cluster, self.client))
            self._require_shared(client, scratch)
            resumed = None if self.overwrite else earlier
            plan = self._plan(request, resumed, client, scratch)
            if request.players.has_table:
                request = self._with_problems(request, plan.player_columns, resumed)
            plan = replace(
                plan, notices=plan.notices + request.players.misfits(plan.player_columns)
            )
            manifest = self._manifest(request, plan, resumed)
            _announce(plan, done)
            # Only now, with the input known to be good, does an earlier run give way.
            claim.begin(self.folder, manifest, clear=self.overwrite and earlier is not None)
            solver = PartSolver(self.folder, manifest.key, request.options, self.timeout, scratch)
            with self._saying_how_to_resume():
                done = self._solve(client, solver, plan, manifest, done)
        self._refuse_changed_input(request)
        return manifest, done

    def _plan(
        self, request: Request, resumed: Manifest | None, client: "Client", scratch: str
    ) -> Plan:
        options = self.input_options.accepted() if resumed else self.input_options
        return make_plan(
            request.files,
            options,
            client,
            scratch,
            request.part_edges,
            request.players,
            format_version=request.options.format_version,
        )

    def _manifest(self, request: Request, plan: Plan, resumed: Manifest | None) -> Manifest:
        if not plan.parts:
            raise PipelineError("No row of the input has a graph id. Check --graph-col.")
        facts = PlanFacts(
            digest=plan.digest,
            parts=len(plan.parts),
            graphs=plan.graphs,
            rows=plan.rows,
            null_id_rows=plan.null_id_rows,
            columns=plan.columns,
            notices=plan.notices,
            warnings=plan.warnings,
        )
        if resumed and resumed.plan.digest != plan.digest:
            change = (
                f"the input no longer falls into the parts of stabcore {resumed.program_version}"
            )
            raise claim.cannot_resume(self.folder, [change])
        return Manifest.of(request, facts, resumed.key if resumed else None)

    def _request(self, resumed: Manifest | None) -> Request:
        usual = resumed.part_edges if resumed else _usual_part_edges(self.options)
        part_edges = self.part_edges or usual
        options = self.options
        if resumed:  # all parts of a folder have the same columns
            options = replace(options, format_version=resumed.options.format_version)
        files, tables = discover_with_players(
            self.inputs, self.vertices, [self.folder.url], options.format_version
        )
        claim.refuse_input_inside(self.folder, (file.url for file in (*files, *tables)))
        players = PlayerInput(list(self.vertices), tables, self.capacity)
        request = Request(
            options, self.input_options, part_edges, list(self.inputs), files, players=players
        )
        return self._with_problems(request, (), resumed)

    def _with_problems(
        self, request: Request, table_columns: Sequence[str], resumed: Manifest | None
    ) -> Request:
        """Settle what `--solve` means, given the columns of the table of players, once known."""
        given = [*table_columns, *(() if self.capacity is None else ("capacity",))]
        problems = problems_named(self.solve, given, resumed.options.problems if resumed else ())
        return replace(
            request,
            options=replace(request.options, problems=problems),
            players=replace(request.players, attributes=player_columns_of(problems)),
        )

    def _to_retry(self, done: DoneParts) -> set[int]:
        return done.retryable if self.retry_failed else set()

    def _require_shared(self, client: "Client", scratch: str) -> None:
        """Workers elsewhere would write a local OUT to disks of their own."""
        if storage.is_local(scratch) and not (self.cluster.is_local and self.client is None):
            seen = client.run(storage.exists, scratch, on_error="ignore")
            if blind := [address for address, sees in seen.items() if not sees]:
                raise PipelineError(
                    f"The worker at {blind[0]} cannot see {self.folder.url}. "
                    "Give -o a folder that all machines share, or an object store's URL."
                )

    def _solve(
        self, client: "Client", solver: PartSolver, plan: Plan, manifest: Manifest, done: DoneParts
    ) -> DoneParts:
        retried = self._to_retry(done)
        for _ in range(ROUNDS):
            kept = done.indices - retried
            parts = [part for part in plan.parts if part.index not in kept]
            # The largest start first, so that none of them is left to run alone at the end.
            parts.sort(key=lambda part: -part.rows)
            work = (Assignment(part, part.index in retried) for part in parts)
            with (
                compile_notice(client),
                progress("Solving", plan.rows, plan.rows - sum(p.rows for p in parts)) as advance,
                closing(completed(client, "solve", solver, work, advance)) as finished,
            ):
                for assignment, _ in finished:
                    advance(assignment.part.rows)
            self.folder.require_key(manifest.key)
            done, retried = self.folder.done_parts(manifest), set()
            if len(done.indices) == len(plan.parts):
                return done
        raise PipelineError(
            f"Parts that the workers wrote do not stay in {self.folder.name}. "
            "See that all machines share that folder, and that nothing else writes to it."
        )

    def _refuse_changed_input(self, request: Request) -> None:
        """Files that were added meanwhile do no harm, nor do changes to one that was copied."""
        read = (*request.files, *request.players.files)
        watched = {file.url: file for file in read if not storage.is_copied(file.url)}
        inputs, vertices = (
            [location for location in locations if not storage.is_copied(location)]
            for locations in (self.inputs, self.vertices)
        )
        found = discover(inputs, [self.folder.url]) if inputs else []
        found += discover_players(vertices or kept_players(inputs, found), [self.folder.url])
        now = [replace(file, name=watched[file.url].name) for file in found if file.url in watched]
        if changes := changed_files(list(watched.values()), now):
            raise PipelineError(
                f"The input changed during the run: {', '.join(changes)}. "
                "Run again, with --overwrite."
            )

    @contextmanager
    def _saying_how_to_resume(self) -> Iterator[None]:
        again = "the same command without --overwrite" if self.overwrite else "the same command"
        try:
            yield
        except (KeyboardInterrupt, storage.StorageError) as stop:
            stop.add_note(
                f"Finished parts are kept in {self.folder.name}. To resume, give {again}."
            )
            raise


def _usual_part_edges(options: SolveOptions) -> int | None:
    """None leaves the size to the planner."""
    sizes = []
    if options.has_searches:
        sizes.append(SEARCH_PART_EDGES)
    if options.engine == "igraph":
        sizes.append(IGRAPH_PART_EDGES)
    return min(sizes, default=None)


def _announce(plan: Plan, done: DoneParts) -> None:
    say_what_was_read(plan.columns, plan.first_edges, plan.notices, plan.warnings)
    size = f"{counted(plan.graphs, 'graph')} ({counted(plan.rows, 'row')})"
    before = f", {len(done.indices):,} of them done before" if done.indices else ""
    say(f"Solving {size} in {counted(len(plan.parts), 'part')}{before}.")
