"""The task of a run: solve one part on a worker, and commit it."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

import pyarrow as pa

from pipeline import storage
from pipeline.clusters.compiling import watch_compiler
from pipeline.errors import PipelineError
from pipeline.output.commit import Outcome, PartWriter
from pipeline.output.folder import FOOTER_KEY, TABLES, Footer, RunFolder
from pipeline.planning.parts import Part
from pipeline.planning.reading import read_markets
from pipeline.running.guard import Guard, Limits
from pipeline.sources.parquet import open_parquet
from stabcore.options import SolveOptions
from stabcore.schema import certificates_schema, results_schema
from stabcore.tables.uuids import without_uuids
from stabcore.totals.tally import NOTICES, RETRYABLE

LARGE_PART_ROWS = 1 << 21


class Assignment(NamedTuple):
    part: Part
    only_failed: bool  # the part is done, and its timeout and crashed rows get another try


@dataclass(frozen=True)
class PartSolver:
    folder: RunFolder
    key: str
    options: SolveOptions
    timeout: float | None
    scratch: str

    def __call__(self, assignment: Assignment) -> None:
        part, only_failed = assignment
        writer = None
        if not (only_failed or self.timeout):
            writer = self._try_unguarded(part)
        if writer is None:
            limits = Limits.on_this_worker(self.timeout)
            guard = Guard(part, self.options, limits, self._schemas(part)[0])
            outcomes = self._retried(part, guard) if only_failed else guard.solve(0, part.rows)
            writer = self._written(part, outcomes)
        writer.commit(self.folder, self.key, part.index, self.options.has_searches)
        if part.rows > LARGE_PART_ROWS:
            # Dask would count what Arrow keeps for reuse, and may pause the worker over it.
            pa.default_memory_pool().release_unused()

    def _try_unguarded(self, part: Part) -> PartWriter | None:
        """Solve in the worker itself, which is fastest, unless that has failed before."""
        # A mark that outlives its task tells the next one that the worker died on this part.
        mark = storage.join(self.scratch, f"solving-{part.index}")
        if storage.exists(mark):
            return None
        storage.write_whole(mark, b"", durable=False)
        try:
            return self._written(part, self._solved_here(part))
        except PipelineError:
            raise
        except Exception:
            return None  # the guard will find the graph, or tell why it cannot
        finally:
            storage.remove(mark)

    def _solved_here(self, part: Part) -> Iterator[Outcome]:
        from stabcore import solving

        watch_compiler()
        for edges, roster in read_markets(part):
            solved = solving.solve_table(edges, self.options, roster)
            yield Outcome(solved.results, solved.certificates, solved.notices)

    def _retried(self, part: Part, guard: Guard) -> Iterator[Outcome]:
        """The part's stored rows, with those that timed out or crashed solved again."""
        results, certificates, footer = self._stored(part)
        ids, starts = guard.graphs
        if not results["graph_id"].equals(pa.chunked_array([ids])):
            yield from guard.solve(0, part.rows)
            return
        notices = Counter({name: footer.tally.counts[name] for name in NOTICES})
        yield Outcome(results[:0], None, notices)
        first = solved = 0
        for has_failed, group in groupby(results["status"].to_pylist(), RETRYABLE.__contains__):
            statuses = list(group)
            last, proofs = first + len(statuses), statuses.count("ok")
            if has_failed:
                yield from guard.solve(int(starts[first]), int(starts[last]))
            else:
                yield Outcome(results[first:last], certificates.slice(solved, proofs), Counter())
            first, solved = last, solved + proofs

    def _stored(self, part: Part) -> tuple[pa.Table, pa.Table, Footer]:
        tables = []
        for table, schema in zip(TABLES, self._schemas(part), strict=True):
            url = self.folder.part(table, part.index)
            with open_parquet(url, storage.entry(url).size) as parquet:
                tables.append(without_uuids(parquet.read(use_threads=False)).cast(schema))
                footer = Footer.from_text(parquet.metadata.metadata[FOOTER_KEY.encode()])
        return tables[0], tables[1], footer

    def _written(self, part: Part, outcomes: Iterable[Outcome]) -> PartWriter:
        writer = PartWriter(*self._schemas(part, as_stored=True))
        for outcome in outcomes:
            writer.add(outcome)
        return writer

    def _schemas(self, part: Part, as_stored: bool = False) -> tuple[pa.Schema, pa.Schema]:
        ids = part.types.stored if as_stored else (part.types.graph, part.types.vertex)
        shape = self.options.problems, *ids
        version = self.options.format_version
        return results_schema(*shape, version), certificates_schema(*shape, version)
